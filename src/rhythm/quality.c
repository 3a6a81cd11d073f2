#include "rhythm/quality.h"

#include "core/error.h"
#include "core/series.h"
#include "core/signal.h"
#include "core/wide.h"
#include "core/workers.h"
#include "rhythm/qrs_band.h"

#include <math.h>
#include <string.h>

static const double JOLT = 4; /* usual ranges: no beat, but an electrode that comes loose */
static const double SMALLEST_RANGE = 1e-140;
static const double WARM_UP_S = 8; /* of the band, before a beat */
static const float ALIKE = 0.97F;  /* no better twin is looked for */

/* In rows of the band. */
enum {
    BEFORE = 14,
    WIDTH = 32,
    SHIFT = 4, /* either way */
    SHIFTS = 2 * SHIFT + 1,
    GUARD = 15,       /* from a mark to where noise is measured */
    T_WAVE_REACH = 80 /* from a mark to where the lead must be quiet */
};

enum {
    STRETCH = 1024, /* beats that a thread takes at once */
    NEARBY = 16,
    CLOSE = 3,
    RANGES = 5,
    HUMMING_HOPS = 10,
    LANES = 8
};
_Static_assert(SHIFTS == LANES + 1, "an octet of shifts, and one more");

typedef struct {
    float rows[WIDTH], energy;
    double phase; /* of the mark after its row */
} complex_shape;

/* One lead, as it is played. */
typedef struct {
    qn_qrs_band *band;
    int64_t origin; /* the sample at which the band started */
    int64_t heavy_hops;
    const int64_t *marks;
    qn_beat_quality *rows;
    double ratio; /* samples a row */
    size_t next;  /* beat */
    double unit;  /* makes the rows fit a float */
    complex_shape nearby[NEARBY];
    double ranges[RANGES], usual_range;
    /* Since the last beat: */
    int64_t cursor, last_row;
    int64_t quiet_end; /* a sample */
    double squares, counted;
} reader;

static int64_t row_of(const reader *lead, size_t beat)
{
    return (int64_t)((double)(lead->marks[beat] - lead->origin) / lead->ratio) + QN_BAND_DELAY;
}

static void read_between_beats(reader *lead, int64_t end)
{
    if (end <= lead->cursor)
        return;
    const double bound = QN_BAND_QUIET * lead->usual_range;
    const double *values = qn_tape_at(&lead->band->rows, lead->cursor);
    double squares = 0;
    for (int64_t row = lead->cursor; row < end && lead->quiet_end == INT64_MAX; row++) {
        const double most = row - lead->last_row < T_WAVE_REACH ? 4 * bound : bound;
        if (fabs(values[row - lead->cursor]) >= most ||
            qn_qrs_band_is_disconnected(lead->band, row))
            lead->quiet_end = lead->origin + (int64_t)((double)row * lead->ratio);
    }
    for (int64_t i = 0; i < end - lead->cursor; i++)
        squares += values[i] * values[i];
    lead->squares += squares;
    lead->counted += (double)(end - lead->cursor);
    lead->cursor = end;
}

/* `next` is the sample of the next beat, or the signal's length. */
static void end_interval(reader *lead, int64_t next)
{
    if (lead->next == 0)
        return;
    int64_t *best = &lead->rows[lead->next - 1].quiet_end;
    *best = qn_max_index(*best, qn_min_index(lead->quiet_end, next));
}

/* The products of `rows`, at each of SHIFTS places, with `other`, which moves on by `step`. */
static void slide(const float *rows, const float *other, size_t step, float products[SHIFTS])
{
    qn_octet lanes[SHIFTS] = {0};
    for (size_t shift = 0; shift < SHIFTS; shift++)
        for (size_t i = 0; i < WIDTH; i += LANES)
            lanes[shift] += *(const qn_octet *)(rows + shift + i) *
                            *(const qn_octet *)(other + shift * step + i);
    qn_add_octet_lanes(lanes, products);
    products[LANES] = qn_octet_sum(&lanes[LANES]);
}

/* The similarity of `other` to the best place in `rows`, and that place's shift. */
static float compare(const float *rows, const float *energies, const complex_shape *other,
                     double *shift)
{
    float fits[SHIFTS];
    slide(rows, other->rows, 0, fits);
    for (size_t i = 0; i < SHIFTS; i++)
        fits[i] = 2 * fits[i] / (energies[i] + other->energy + 1e-30F);
    size_t best = 0;
    for (size_t i = 1; i < SHIFTS; i++)
        best = fits[i] > fits[best] ? i : best;
    *shift = (double)best - SHIFT;
    if (best == 0 || best == SHIFTS - 1)
        return fits[best];
    const float rise = fits[best + 1] - fits[best - 1];
    const float step = rise / (2 * (2 * fits[best] - fits[best - 1] - fits[best + 1]));
    *shift += step;
    return fits[best] + rise * step / 4;
}

static void compare_with_nearby(reader *lead, const double *centre)
{
    const size_t beat = lead->next;
    float rows[WIDTH + 2 * SHIFT], energies[SHIFTS];
    for (int i = 0; i < WIDTH + 2 * SHIFT; i++)
        rows[i] = qn_bounded(centre[i - BEFORE - SHIFT] * lead->unit, 1e9);
    slide(rows, rows, 1, energies);
    const double place = (double)(lead->marks[beat] - lead->origin) / lead->ratio;
    const double phase = place - trunc(place);

    qn_beat_quality *own = &lead->rows[beat];
    for (size_t back = 1;
         back <= qn_min_size(beat, NEARBY) && (back == 1 || own->similarity < ALIKE); back++) {
        const complex_shape *other = &lead->nearby[(beat - back) % NEARBY];
        double shift = 0;
        const float similarity = compare(rows, energies, other, &shift);
        own->similarity = qn_greaterf(similarity, own->similarity);
        lead->rows[beat - back].similarity =
            qn_greaterf(similarity, lead->rows[beat - back].similarity);
        if (back <= CLOSE) {
            own->recurrence = qn_greaterf(similarity, own->recurrence);
            lead->rows[beat - back].recurrence =
                qn_greaterf(similarity, lead->rows[beat - back].recurrence);
        }
        if (back == 1 && similarity > own->match) {
            own->match = similarity;
            own->lag = (float)((shift + other->phase - phase) / QN_BAND_RATE);
        }
    }
    complex_shape *kept = &lead->nearby[beat % NEARBY];
    memcpy(kept->rows, rows + SHIFT, sizeof kept->rows);
    kept->energy = energies[SHIFT];
    kept->phase = phase;
}

static void measure_range(reader *lead, const double *centre)
{
    double ranges[RANGES];
    lead->ranges[lead->next % RANGES] = qn_qrs_band_range(centre);
    memcpy(ranges, lead->ranges, sizeof ranges);
    lead->usual_range = qn_series_median(ranges, qn_min_size(lead->next + 1, RANGES));
}

static void read_beat(reader *lead)
{
    const int64_t mark = lead->marks[lead->next], row = row_of(lead, lead->next);
    const double *centre = qn_tape_at(&lead->band->rows, row);
    end_interval(lead, mark);
    measure_range(lead, centre);
    if (qn_qrs_band_is_disconnected(lead->band, row)) {
        lead->nearby[lead->next % NEARBY] = (complex_shape){0};
    } else {
        if (lead->unit == 0 && lead->usual_range > SMALLEST_RANGE)
            lead->unit = 1 / lead->usual_range;
        compare_with_nearby(lead, centre);
        const double noise = sqrt(lead->squares / fmax(lead->counted, 1)) / lead->usual_range;
        lead->rows[lead->next].noise = fminf(lead->rows[lead->next].noise, (float)fmin(noise, 1));
    }
    lead->next++;
    lead->last_row = row;
    lead->cursor = row + GUARD;
    const bool is_jolt = lead->ranges[(lead->next - 1) % RANGES] > JOLT * lead->usual_range;
    lead->quiet_end = is_jolt ? mark : INT64_MAX;
    lead->squares = lead->counted = 0;
}

/* Once a lead is no longer quiet, nothing matters until shortly before the next beat. */
static void skip_to_next_beat(reader *lead)
{
    const qn_track *track = &lead->band->track;
    const double second = floor((double)lead->marks[lead->next] / track->rate - WARM_UP_S);
    const int64_t origin = (int64_t)(second * track->rate);
    if (lead->quiet_end == INT64_MAX || origin <= lead->origin + track->samples.end)
        return;
    lead->heavy_hops += track->hum->state.heavy_hops;
    qn_qrs_band_reset(lead->band);
    lead->origin = origin;
    lead->cursor = 0;
}

static void play_on(reader *lead, const qrsnet_signal *signal)
{
    const size_t origin = (size_t)lead->origin;
    const qrsnet_signal rest = qn_signal_slice(signal, origin, signal->length - origin);
    qn_qrs_band_advance(lead->band, &rest, 0);
}

static void read_beats(reader *lead, const qrsnet_signal *signal, size_t count)
{
    const qn_tape *rows = &lead->band->rows;
    while (lead->next < count) {
        const int64_t row = row_of(lead, lead->next);
        read_between_beats(lead, qn_min_index(row - GUARD, rows->end));
        if (row - BEFORE + WIDTH + SHIFT <= rows->end) {
            read_beat(lead);
        } else {
            skip_to_next_beat(lead);
            play_on(lead, signal);
        }
    }
}

QN_ALSO_WIDE_VOID(read_beats, (reader * lead, const qrsnet_signal *signal, size_t count),
                  (lead, signal, count));

static void read_after_last_beat(reader *lead, const qrsnet_signal *signal)
{
    const int64_t length = (int64_t)signal->length;
    const int64_t last_row = (int64_t)((double)(length - lead->origin) / lead->ratio) - GUARD;
    for (; lead->cursor < last_row && lead->quiet_end == INT64_MAX; play_on(lead, signal))
        read_between_beats(lead, qn_min_index(last_row, lead->band->rows.end));
    end_interval(lead, length);
}

typedef struct {
    qn_qrs_band band;
    bool has_hum;
    qn_beat_quality rows[STRETCH + 2 * NEARBY];
} worker_state;

typedef struct {
    const qrsnet_signal *signal;
    const qrsnet_beats *beats;
    qn_beat_quality *rows;
    worker_state *workers;
} survey;

static qrsnet_status measure_stretch(void *context, size_t index, size_t worker)
{
    const survey *all = context;
    worker_state *own = &all->workers[worker];
    const size_t total = qrsnet_beats_count(all->beats), first = index * STRETCH;
    const size_t lead_in = qn_min_size(first, NEARBY), left = total - first;
    const size_t count = lead_in + qn_min_size(left, STRETCH + NEARBY);
    const int64_t *marks = qrsnet_beats_samples(all->beats) + first - lead_in;
    for (size_t i = 0; i < count; i++)
        own->rows[i] = (qn_beat_quality){.noise = 1, .quiet_end = marks[i]};
    for (size_t i = 0; i < all->signal->leads; i++) {
        const qrsnet_signal signal = qn_signal_lead(all->signal, i);
        reader lead = {.band = &own->band,
                       .marks = marks,
                       .rows = own->rows,
                       .ratio = signal.rate / QN_BAND_RATE};
        qn_qrs_band_reset(&own->band);
        QN_WIDEST(read_beats)(&lead, &signal, count);
        if (left <= STRETCH)
            read_after_last_beat(&lead, &signal);
        own->has_hum |= lead.heavy_hops + own->band.track.hum->state.heavy_hops >= HUMMING_HOPS;
    }
    memcpy(all->rows + first, own->rows + lead_in, qn_min_size(left, STRETCH) * sizeof *own->rows);
    return QRSNET_OK;
}

qrsnet_status qn_measure_quality(const qrsnet_signal *signal, double true_rate,
                                 const qrsnet_beats *beats, size_t threads, qn_beat_quality *rows,
                                 bool *has_hum)
{
    const size_t stretches = (qrsnet_beats_count(beats) + STRETCH - 1) / STRETCH;
    threads = qn_useful_threads(threads, stretches);
    survey all = {signal, beats, rows, qn_alloc(threads, sizeof(worker_state))};
    if (all.workers == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0; i < threads && status == QRSNET_OK; i++)
        status = qn_qrs_band_init(&all.workers[i].band, signal->rate, true_rate);
    if (status == QRSNET_OK)
        status = qn_parallel_for(threads, stretches, measure_stretch, &all);
    *has_hum = false;
    for (size_t i = 0; i < threads; i++) {
        *has_hum |= all.workers[i].has_hum;
        qn_qrs_band_release(&all.workers[i].band);
    }
    qn_free(all.workers);
    return status;
}
