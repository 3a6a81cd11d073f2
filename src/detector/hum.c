#include "detector/hum.h"

#include "core/error.h"
#include "core/series.h"
#include "core/wide.h"

#include <math.h>
#include <qrsnet/beats.h>
#include <string.h>

/* Amplitudes of hum, beside the ECG's range. */
static const double SLIGHT = 0.015; /* less moves no mark */
static const double HEAVY = 0.1;
static const double DOMINANT = 0.25; /* with less than this of the ECG left, the lead is off */
static const double RESIDUE = 0.005; /* of the hum: what a fit leaves is no ECG */

static const double LEAST_SHARE = 0.4; /* of a frame's slope, as between beats, that is hum */
/* In a frame of few samples, a tone explains much of any noise by chance, and must explain more. */
static const double CHANCE_SAMPLES = 64;
static const double CUT_DISCOUNT = 0.85;
static const double SIZE_DECAY = 0.8; /* a stretch */

/* In hops, of 0.1 s. */
enum {
    HOLD = 30,
    TRIAL = 4, /* where a frame is cut short, and no fit can be good */
    STRETCH = 8,
    SHORTEST_ALONE = 17,
    PROBE_EVERY = 2,
    HARMONICS_EVERY = 8
};

enum {
    RANGE_SAMPLES = 12 /* of a hop, at least */
};

qrsnet_status qn_hum_init(qn_hum *hum, double rate, double true_rate, const qn_tape *samples)
{
    hum->hop = (size_t)(QN_HUM_DELAY_S / 2 * rate);
    hum->least_share = fmax(LEAST_SHARE, 1 - exp(-CHANCE_SAMPLES / (double)(2 * hum->hop)));
    QN_TRY(qn_mains_init(&hum->mains, rate, true_rate, 2 * hum->hop));
    hum->hum = qn_alloc(hum->mains.padded, sizeof(double));
    if (hum->hum == NULL)
        return QRSNET_ERROR_MEMORY;
    return qn_tape_init(&hum->cleaned, sizeof(double), samples->keep,
                        samples->capacity - samples->keep + hum->hop);
}

void qn_hum_release(qn_hum *hum)
{
    qn_mains_release(&hum->mains);
    qn_tape_release(&hum->cleaned);
    qn_free(hum->hum);
    hum->hum = NULL;
}

void qn_hum_reset(qn_hum *hum)
{
    qn_mains_reset(&hum->mains);
    qn_tape_reset(&hum->cleaned);
    memset(hum->hum, 0, 2 * hum->hop * sizeof(double));
    hum->state = (qn_hum_state){0};
}

/* Starts or prolongs the fitting if either mains stands out in the frame. */
static void listen(qn_hum *hum)
{
    qn_hum_state *state = &hum->state;
    const double least = SLIGHT * state->ecg_size;
    double best = hum->least_share * (qn_mains_is_cut(&hum->mains) ? CUT_DISCOUNT : 1);
    qn_mains_evidence evidence[QN_MAINS_COUNT];
    qn_mains_probe(&hum->mains, state->frames % HARMONICS_EVERY == 0 ? 0 : least, evidence);
    for (size_t which = 0; which < QN_MAINS_COUNT; which++) {
        const qn_mains_evidence found = evidence[which];
        if (found.share > best && found.amplitude > qn_greater(least, state->amplitude / 2)) {
            best = found.share;
            if (state->frames > state->fit_until)
                qn_mains_reset(&hum->mains);
            state->which = which;
            state->fit_until = qn_max_index(
                state->fit_until, state->frames + (best > hum->least_share ? HOLD : TRIAL));
        }
    }
}

static void fit_frame(qn_hum *hum, const double *samples, const uint8_t *faults)
{
    qn_hum_state *state = &hum->state;
    const bool listens = state->frames % PROBE_EVERY == 0;
    const bool taken = (listens || state->frames < state->fit_until) &&
                       qn_mains_take(&hum->mains, samples, faults, QRSNET_CAUSE_MISSING);
    if (taken && listens)
        listen(hum);
    state->amplitude = 0;
    if (taken && state->frames < state->fit_until)
        state->amplitude =
            qn_mains_fit(&hum->mains, state->which, HEAVY * state->ecg_size, hum->hum);
    state->heavy_hops += state->ecg_size > 0 && state->amplitude > HEAVY * state->ecg_size;
}

/* Writes one hop. As in the track, a gap holds the level, and a long one is joined up. */
static void subtract(qn_hum *hum, const double *samples, const uint8_t *faults, double *cleaned)
{
    qn_hum_state *state = &hum->state;
    if (state->frames > state->fit_until && state->offset == 0) {
        memcpy(cleaned, samples, hum->hop * sizeof *cleaned);
        return;
    }
    if (state->gap == 0 && memchr(faults, QRSNET_CAUSE_MISSING, hum->hop) == NULL) {
        const double offset = state->offset;
        for (size_t i = 0; i < hum->hop; i++)
            cleaned[i] = samples[i] - hum->hum[i] - offset;
        return;
    }
    for (size_t i = 0; i < hum->hop; i++) {
        const double last = cleaned[(ptrdiff_t)i - 1], sample = samples[i] - hum->hum[i];
        if (faults[i] == QRSNET_CAUSE_MISSING) {
            cleaned[i] = last;
            state->gap++;
            continue;
        }
        if (state->gap >= (int64_t)hum->hop)
            state->offset = sample - last;
        state->gap = 0;
        cleaned[i] = sample - state->offset;
    }
}

static double range_of(const double *samples, size_t count)
{
    const size_t step = qn_max_size(count / RANGE_SAMPLES, 1);
    double lows[] = {*samples, *samples}, highs[] = {*samples, *samples}; /* two at once */
    for (size_t i = step; i < count; i += 2 * step)
        for (size_t k = 0; k < 2; k++) {
            const double sample = samples[i + k * step < count ? i + k * step : i];
            lows[k] = qn_lesser(sample, lows[k]);
            highs[k] = qn_greater(sample, highs[k]);
        }
    return qn_greater(highs[0], highs[1]) - qn_lesser(lows[0], lows[1]);
}

/* A median of several stretches, which the jolt where hum sets in does not move. */
static void measure_ecg(qn_hum_state *state, double range)
{
    state->size = range > state->size ? range : state->size;
    if (state->frames % STRETCH != 0)
        return;
    state->sizes[state->frames / STRETCH % QN_HUM_SIZES] = state->size;
    state->size = 0;
    double sizes[QN_HUM_SIZES];
    memcpy(sizes, state->sizes, sizeof sizes);
    const double decay = state->hops_alone > 0 ? 1 : SIZE_DECAY;
    state->ecg_size = qn_greater(qn_series_median(sizes, QN_HUM_SIZES), decay * state->ecg_size);
}

/* Cleaned, a loose electrode would look like a pause. `faults_end` follows the hop. */
static void note_hum_alone(qn_hum *hum, double range, uint8_t *faults_end)
{
    qn_hum_state *state = &hum->state;
    const double bound = DOMINANT * state->ecg_size;
    const bool alone = state->amplitude > bound && range < fmax(bound, RESIDUE * state->amplitude);
    state->hops_alone = alone ? state->hops_alone + 1 : 0;
    if (state->hops_alone < SHORTEST_ALONE)
        return;
    const size_t hops = state->hops_alone == SHORTEST_ALONE ? SHORTEST_ALONE : 1;
    for (uint8_t *fault = faults_end - hops * hum->hop; fault < faults_end; fault++)
        *fault = *fault == 0 ? QRSNET_CAUSE_NOISE : *fault;
}

/* Frame n covers hops n - 1 and n, and completes the first of them. */
static void advance(qn_hum *hum, const qn_tape *samples, qn_tape *faults)
{
    qn_hum_state *state = &hum->state;
    const size_t hop = hum->hop;
    const int64_t frames = samples->end / (int64_t)hop;
    qn_tape_extend(&hum->cleaned,
                   (size_t)(qn_max_index(frames - 1, 0) * (int64_t)hop - hum->cleaned.end));
    for (; state->frames < frames; state->frames++) {
        const int64_t first = (state->frames - 1) * (int64_t)hop;
        const double *raw = qn_tape_at(samples, first);
        uint8_t *flags = qn_tape_at(faults, first);
        double *cleaned = qn_tape_at(&hum->cleaned, first);
        fit_frame(hum, raw, flags);
        subtract(hum, raw, flags, cleaned);
        if (state->frames <= state->fit_until) {
            memcpy(hum->hum, hum->hum + hop, hop * sizeof(double));
            memset(hum->hum + hop, 0, hop * sizeof(double));
        }
        const double range = range_of(cleaned, hop);
        note_hum_alone(hum, range, flags + hop);
        measure_ecg(state, range);
    }
}

QN_ALSO_WIDE_VOID(advance, (qn_hum * hum, const qn_tape *samples, qn_tape *faults),
                  (hum, samples, faults));

void qn_hum_advance(qn_hum *hum, const qn_tape *samples, qn_tape *faults)
{
    QN_WIDEST(advance)(hum, samples, faults);
}
