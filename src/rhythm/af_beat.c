/* A running sum of the samples around a mark gives the mean over any bin at the cost of two
 * look-ups, so a beat comes to 100 Hz from any rate with one addition a sample. */
#include "rhythm/af_beat.h"

#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"
#include "core/wide.h"

#include <math.h>
#include <qrsnet/filter.h>

enum {
    SLOPE_REACH = 3, /* bins to either side that a slope is made of */
    CENTRE_BIN = 2 * QN_AF_CENTRE + SLOPE_REACH,
    BINS = 2 * CENTRE_BIN + 1,
    SEARCH_REACH = 14, /* bins around the mark in which the centre is sought */
    CENTRING_ROUNDS = 3
};

/* All in seconds. */
static const double bin_width = 0.01, most_offset = 0.07, shortest_interval = 0.1;
static const double needed_before = 0.3, needed_after = 0.1; /* around the mark */
static const double longest_bridged = 0.04;                  /* of that, missing */
static const double other_qrs_reach = 0.1;

static const float steepest = 4;         /* QRS sizes: what is steeper is artefact */
static const float least_energy = 1e-6F; /* far under any P wave's */

typedef struct {
    double rate;
    size_t radius; /* samples to either side of the mark */
    double *sums;  /* sums[i] is that of the samples before number i */
} window;

static size_t radius_at(double rate)
{
    return 2 + (size_t)(((CENTRE_BIN + 1) * bin_width + most_offset) * rate);
}

size_t qn_af_cut_room(double rate)
{
    return 2 * radius_at(rate) + 2;
}

static bool too_much_missing(const window *around, const double *samples)
{
    const size_t last = around->radius + (size_t)(needed_after * around->rate);
    size_t missing = 0;
    for (size_t i = around->radius - (size_t)(needed_before * around->rate); i <= last; i++)
        missing += !isfinite(samples[i]);
    return (double)missing > longest_bridged * around->rate;
}

/* Samples beyond the signal's ends are missing. */
static void read_around(const window *around, const qrsnet_signal *signal, size_t lead, size_t mark)
{
    const size_t radius = around->radius, length = 2 * radius + 1;
    const size_t before = qn_min_size(mark, radius);
    const size_t count = before + qn_min_size(signal->length - mark, radius + 1);
    double *samples = around->sums + 1;
    for (size_t i = 0; count < length && i < length; i++)
        samples[i] = NAN;
    qn_signal_read(signal, lead, mark - before, count, samples + radius - before);
}

/* Turns the samples into their sums. False if one is missing. */
static bool accumulate(const window *around)
{
    double *samples = around->sums + 1;
    const double level = samples[around->radius];
    const size_t length = 2 * around->radius + 1;
    double sum = around->sums[0] = 0;
    size_t i = 0;
    for (; i + 4 <= length; i += 4) {
        qn_quad through = *(qn_quad *)(samples + i) - level;
        qn_accumulate_lanes(&through, 1);
        *(qn_quad *)(samples + i) = sum + through;
        sum += through[3];
    }
    for (; i < length; i++)
        samples[i] = sum += samples[i] - level;
    return isfinite(sum);
}

/* False if the beat cannot be seen. */
static bool sum_around(const window *around, const qrsnet_signal *signal, size_t lead, size_t mark)
{
    read_around(around, signal, lead, mark);
    if (accumulate(around))
        return true;
    read_around(around, signal, lead, mark);
    if (too_much_missing(around, around->sums + 1))
        return false;
    qrsnet_bridge_gaps(around->sums + 1, 2 * around->radius + 1);
    return accumulate(around);
}

/* The sums over `reach` bins to either side of one that lies `offset` seconds after the mark. */
static void fill_bins(const window *around, double offset, int reach, double *bins)
{
    const double step = bin_width * around->rate;
    const double start =
        (double)around->radius + 0.5 + offset * around->rate - (reach + 0.5) * step;
    double edges[BINS + 1], shares[BINS + 1];
    int wholes[BINS + 1];
    for (int k = 0; k <= 2 * reach + 1; k++) {
        wholes[k] = (int)(start + k * step);
        shares[k] = start + k * step - wholes[k];
    }
    for (int k = 0; k <= 2 * reach + 1; k++) {
        const double *sums = around->sums + wholes[k];
        edges[k] = sums[0] + shares[k] * (sums[1] - sums[0]);
    }
    for (int k = 0; k <= 2 * reach; k++)
        bins[k] = edges[k + 1] - edges[k];
}

/* The rise over 20 ms. It is blind to 50 Hz, and nearly to 60 Hz, as is the one over 40 ms. */
static double quick_slope(const double *bin)
{
    return bin[2] + 2 * (bin[1] - bin[-1]) - bin[-2];
}

static double slow_slope(const double *bin)
{
    return bin[3] + 2 * (bin[2] - bin[-2]) + bin[1] - bin[-1] - bin[-3];
}

/* Marks sit on whichever peak their maker prefers; the centre of the slopes is the same for all.
 * Returns the steepest slope, which is 0 in a flat lead. */
static double find_centre(const window *around, qn_af_beat *beat)
{
    enum {
        COUNT = 2 * SEARCH_REACH + 1,
        PADDED = (COUNT + 3) / 4 * 4
    };
    double bins[COUNT + 4], slopes[COUNT], largest = 0;
    fill_bins(around, 0, SEARCH_REACH + 2, bins);
    for (int i = 0; i < COUNT; i++) {
        slopes[i] = fabs(quick_slope(bins + 2 + i));
        largest = slopes[i] > largest ? slopes[i] : largest;
    }
    if (!isnormal(largest))
        return 0;
    const double gain = 1 / largest;
    float steepness[PADDED] = {0}, centre = SEARCH_REACH, spread = 0;
    for (int i = 0; i < COUNT; i++)
        steepness[i] = (float)(gain * slopes[i]);
    for (int round = 0; round < CENTRING_ROUNDS; round++) {
        float roots[PADDED], moments[PADDED]; /* of the weights */
        for (int i = 0; i < PADDED; i++) {
            const float apart = (float)i - centre;
            const float taper = 1 - apart * apart * (1.0F / (SEARCH_REACH * SEARCH_REACH));
            roots[i] = steepness[i] * (taper > 0 ? taper : 0);
            moments[i] = roots[i] * apart;
        }
        const float share = 1 / (qn_af_dot(roots, roots, PADDED) + 1e-9F);
        centre += share * qn_af_dot(roots, moments, PADDED);
        spread = share * qn_af_dot(moments, moments, PADDED);
    }
    beat->offset =
        (float)fmax(-most_offset, fmin(most_offset, (centre - SEARCH_REACH) * bin_width));
    beat->width = sqrtf(spread) * (float)bin_width;
    return largest;
}

/* False if there is no QRS to measure the rest by. */
static bool measure(const window *around, qn_af_beat *beat)
{
    const double largest = find_centre(around, beat);
    if (largest == 0)
        return false;
    double bins[BINS], gain = 1 / largest;
    fill_bins(around, beat->offset, CENTRE_BIN, bins);
    const double *qrs = bins + CENTRE_BIN - QN_AF_QRS_LENGTH / 2;
    for (int i = 0; i < QN_AF_QRS_LENGTH; i++)
        beat->qrs[i] = qn_bounded(gain * quick_slope(qrs + i), steepest);
    const float size = sqrtf(qn_af_dot(beat->qrs, beat->qrs, QN_AF_QRS_LENGTH));
    if (size < 0.01F)
        return false;
    gain /= size;
    beat->log_size = (float)-log(gain);
    float height = 0;
    for (int i = 0; i < QN_AF_QRS_LENGTH; i++) {
        beat->qrs[i] /= size;
        height += beat->qrs[i];
        beat->skew += height * height * height;
    }
    for (int i = 0; i < QN_AF_SLOPES; i++)
        beat->slopes[i] = qn_bounded(gain * slow_slope(bins + SLOPE_REACH + 2 * i), steepest);
    const double *p = bins + SLOPE_REACH + 2 * QN_AF_P_START;
    for (int i = 0; i < 2 * QN_AF_P_LENGTH; i++) {
        const float bend = qn_bounded(gain * (p[i + 1] - p[i] - p[i - 1] + p[i - 2]), steepest);
        beat->roughness += bend * bend * (0.5F / QN_AF_P_LENGTH);
    }
    return true;
}

/* Blanks what belongs to the beats `before` and `after` seconds away. */
static void keep_clear(qn_af_beat *beat, double before, double after)
{
    for (int i = 0; i < QN_AF_SLOPES; i++) {
        const double time = 2 * bin_width * (i - QN_AF_CENTRE);
        beat->clear[i] = time > other_qrs_reach - before && time < after - other_qrs_reach ? 1 : 0;
        beat->slopes[i] *= beat->clear[i];
    }
    const float *p = beat->slopes + QN_AF_P_START;
    beat->p_energy = least_energy + qn_af_dot(p, p, QN_AF_P_LENGTH) / QN_AF_P_LENGTH;
    beat->log_p_energy = logf(beat->p_energy);
}

static double seconds_before(const qn_af_series *series, size_t index, double rate)
{
    if (index == 0 || index == series->count)
        return INFINITY;
    return (double)(series->marks[index].sample - series->marks[index - 1].sample) / rate;
}

static void cut(const qrsnet_signal *signal, size_t lead, const qn_af_series *series, size_t first,
                size_t count, double *scratch, qn_af_beat *beats)
{
    const window around = {signal->rate, radius_at(signal->rate), scratch};
    for (size_t i = 0; i < count; i++) {
        const qn_af_mark *mark = &series->marks[first + i];
        const double before = seconds_before(series, first + i, signal->rate);
        qn_af_beat *beat = &beats[i];
        if (i + 1 < count)
            qn_signal_prefetch(signal, lead, (size_t)mark[1].sample, around.radius);
        *beat = (qn_af_beat){.shown = true};
        if (sum_around(&around, signal, lead, (size_t)mark->sample) && measure(&around, beat))
            keep_clear(beat, before, seconds_before(series, first + i + 1, signal->rate));
        else
            *beat = (qn_af_beat){0};
        beat->timed = i > 0 && mark->timed;
        if (beat->timed) {
            const double shift = beat->shown && beat[-1].shown ? beat->offset - beat[-1].offset : 0;
            beat->seconds = (float)fmax(before + shift, shortest_interval);
            beat->log_seconds = logf(beat->seconds);
        }
    }
}

QN_ALSO_WIDE_VOID(cut,
                  (const qrsnet_signal *signal, size_t lead, const qn_af_series *series,
                   size_t first, size_t count, double *scratch, qn_af_beat *beats),
                  (signal, lead, series, first, count, scratch, beats));

void qn_af_cut(const qrsnet_signal *signal, size_t lead, const qn_af_series *series, size_t first,
               size_t count, double *scratch, qn_af_beat *beats)
{
    QN_WIDEST(cut)(signal, lead, series, first, count, scratch, beats);
}
