#include "classifier/waveform.h"

#include "classifier/order.h"
#include "classifier/presence.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"
#include "core/wide.h"
#include "dsp/sinc.h"

#include <math.h>
#include <qrsnet/filter.h>
#include <string.h>

enum {
    LANES = 4,
    OCTET = 8,
    SEARCH_RADIUS = 20, /* waveform samples around the mark in which the centre is sought */
    CENTRING_ROUNDS = 3
};

static const double cutoff = 35;        /* Hz: keeps the QRS and loses mains hum */
static const double kernel_reach = 1.5; /* periods of the cutoff, to either side */
static const double finest_rate = 8000; /* Hz: the grid on which a beat is centred */
static const double most_offset = 0.07; /* seconds */

struct qn_waveform_cutter {
    qrsnet_signal lead;
    double step;   /* signal samples from one waveform sample to the next */
    size_t taps;   /* of a kernel: a multiple of OCTET */
    size_t phases; /* kernels from one signal sample to the next */
    double unit;   /* makes the samples fit a float, whatever their unit */
    size_t radius; /* the buffer holds this many samples to either side of the mark */
    double *buffer;
    float *scaled, *kernels;
};

qrsnet_status qn_waveform_cutter_create(const qrsnet_signal *lead, double unit,
                                        qn_waveform_cutter **cutter)
{
    *cutter = NULL;
    qn_waveform_cutter *made = *cutter = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    const double reach = kernel_reach * lead->rate / fmin(cutoff, lead->rate / 2);
    made->lead = *lead;
    made->unit = unit;
    made->step = lead->rate / QN_WAVEFORM_RATE;
    made->taps = qn_round_up(2 * (size_t)ceil(reach), OCTET);
    made->phases = (size_t)ceil(finest_rate / lead->rate);
    made->radius = made->taps / 2 + 2 +
                   (size_t)((QRSNET_SHAPE_LENGTH - QN_WAVEFORM_CENTRE) * made->step +
                            most_offset * lead->rate);
    const size_t buffered = 2 * made->radius + 1;
    made->buffer = qn_alloc(buffered, sizeof(double));
    made->kernels = qn_alloc(made->phases * made->taps + buffered, sizeof(float));
    if (made->buffer == NULL || made->kernels == NULL) {
        qn_waveform_cutter_free(made);
        *cutter = NULL;
        return QRSNET_ERROR_MEMORY;
    }
    made->scaled = made->kernels + made->phases * made->taps;
    for (size_t phase = 0; phase < made->phases; phase++) {
        qn_sinc_taps((qn_sinc){QN_WINDOW_HANN, reach, 2 * kernel_reach},
                     (double)made->taps / 2 - 1 + ((double)phase + 0.5) / (double)made->phases,
                     made->taps, made->buffer);
        for (size_t i = 0; i < made->taps; i++)
            made->kernels[phase * made->taps + i] = (float)made->buffer[i];
    }
    return QRSNET_OK;
}

void qn_waveform_cutter_free(qn_waveform_cutter *cutter)
{
    if (cutter == NULL)
        return;
    qn_free(cutter->buffer);
    qn_free(cutter->kernels);
    qn_free(cutter);
}

/* Samples beyond the signal's ends are missing. */
static void read_around(qn_waveform_cutter *cutter, size_t mark)
{
    const size_t radius = cutter->radius, before = qn_min_size(mark, radius);
    const size_t count = before + qn_min_size(cutter->lead.length - mark, radius + 1);
    for (size_t i = 0; count <= 2 * radius && i <= 2 * radius; i++)
        cutter->buffer[i] = NAN;
    qn_signal_read(&cutter->lead, 0, mark - before, count, cutter->buffer + radius - before);
}

/* The share of the buffer that is missing, from `start` up to `end` waveform samples after the
 * mark. */
static float missing_share(const qn_waveform_cutter *cutter, int start, int end)
{
    const size_t first = (size_t)((double)cutter->radius + start * cutter->step);
    const size_t count = (size_t)((end - start) * cutter->step);
    size_t missing = 0;
    for (size_t i = first; i < first + count; i++)
        missing += !isfinite(cutter->buffer[i]);
    return (float)missing / (float)count;
}

/* The buffer, less its middle sample and in the cutter's unit, for `interpolate`. */
static void scale_buffer(qn_waveform_cutter *cutter)
{
    const double level = cutter->buffer[cutter->radius], gain = 1 / cutter->unit, most = 1e12;
    for (size_t i = 0; i <= 2 * cutter->radius; i++)
        cutter->scaled[i] = qn_bounded((cutter->buffer[i] - level) * gain, most);
}

/* Low-passed values at the waveform's rate, from `start` waveform samples after the mark on.
 * `count` is a multiple of OCTET. */
static void interpolate(const qn_waveform_cutter *cutter, double start, int count, float *out)
{
    const int octets = (int)cutter->taps / OCTET, phases = (int)cutter->phases;
    const double radius = (double)cutter->radius, step = cutter->step;
    const float *first_tap = cutter->scaled + 1 - cutter->taps / 2;
    int wholes[QRSNET_SHAPE_LENGTH], rows[QRSNET_SHAPE_LENGTH];
    for (int k = 0; k < count; k++) {
        const double at = radius + (start + k) * step;
        wholes[k] = (int)at;
        rows[k] = (int)((at - wholes[k]) * phases) * octets;
    }
    for (int k = 0; k < count; k += OCTET) {
        qn_octet lanes[OCTET];
#pragma GCC unroll 8
        for (int j = 0; j < OCTET; j++) {
            const qn_octet *kernel = (const qn_octet *)cutter->kernels + rows[k + j];
            const qn_octet *samples = (const qn_octet *)(first_tap + wholes[k + j]);
            lanes[j] = kernel[0] * samples[0];
            for (int i = 1; i < octets; i++)
                lanes[j] += kernel[i] * samples[i];
        }
        qn_add_octet_lanes(lanes, out + k);
    }
}

static float sum_of(const float lanes[LANES])
{
    return (lanes[0] + lanes[2]) + (lanes[1] + lanes[3]);
}

/* The mean and the spread of the times of the slopes near `near`, in samples from `middle`. */
static float slope_centre(const float *middle, float near, float *spread)
{
    const float reach = 18;
    float totals[LANES] = {0}, firsts[LANES] = {0}, seconds[LANES] = {0};
    for (int i = -SEARCH_RADIUS; i < SEARCH_RADIUS; i += LANES)
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
        for (int k = 0; k < LANES; k++) {
            const float apart = (float)(i + k) - near, taper = 1 - apart * apart / (reach * reach);
            const float slope = middle[i + k + 1] - middle[i + k - 1];
            const bool counts = (taper > 0) & (i + k > -SEARCH_RADIUS);
            const float weight = counts ? slope * slope * taper * taper : 0;
            totals[k] += weight;
            firsts[k] += weight * apart;
            seconds[k] += weight * apart * apart;
        }
    const float total = sum_of(totals), first = sum_of(firsts), second = sum_of(seconds);
    *spread = total > 0 ? sqrtf(second / total) : 0;
    return total > 0 ? near + first / total : near;
}

/* Marks sit on whichever peak their maker prefers; the centre of the slopes is the same for all. */
static double find_centre(const qn_waveform_cutter *cutter)
{
    float around[2 * SEARCH_RADIUS + OCTET], centre = 0, spread = 0;
    interpolate(cutter, -SEARCH_RADIUS - 1, 2 * SEARCH_RADIUS + OCTET, around);
    for (int round = 0; round < CENTRING_ROUNDS; round++)
        centre = slope_centre(around + SEARCH_RADIUS + 1, centre, &spread);
    const double most = most_offset * QN_WAVEFORM_RATE;
    return fmax(-most, fmin(most, centre));
}

/* The largest bend over 4 ms to either side, where a pacing spike would be. */
static double sharpest_bend(const qn_waveform_cutter *cutter, double centre)
{
    const double rate = cutter->lead.rate, at = (double)cutter->radius + centre * cutter->step;
    const size_t lag = (size_t)fmax(1, round(0.004 * rate));
    const double *x = cutter->buffer;
    double largest = 0;
    for (size_t i = (size_t)(at - 0.14 * rate); i <= (size_t)(at + 0.02 * rate); i++) {
        const double bend = fabs(x[i] - x[i - lag] / 2 - x[i + lag] / 2);
        largest = bend > largest ? bend : largest;
    }
    return largest;
}

/* Takes off the line through the medians of the stretches before the QRS and after the ST. */
static void remove_baseline(float *samples)
{
    enum {
        STRETCH = 38,
        APART = QRSNET_SHAPE_LENGTH - STRETCH
    };
    float copy[QRSNET_SHAPE_LENGTH];
    memcpy(copy, samples, sizeof copy);
    const float early = qn_quantile(copy, STRETCH, 0.5F);
    const float slope = (qn_quantile(copy + APART, STRETCH, 0.5F) - early) / APART;
    for (int i = 0; i < QRSNET_SHAPE_LENGTH; i++)
        samples[i] -= early + slope * ((float)i - (STRETCH - 1) / 2.0F);
}

static QN_ALWAYS_INLINE void measure_part(const float *samples, size_t stride, bool detrend,
                                          qn_wave_vector *wave)
{
    const float middle = (QN_WAVE_LENGTH - 1) / 2.0F;
    const float inertia = QN_WAVE_LENGTH * (QN_WAVE_LENGTH * QN_WAVE_LENGTH - 1) / 12.0F;
    qn_wave_vector part, ones, times;
    for (int i = 0; i < QN_WAVE_LENGTH; i++) {
        part.direction[i] = samples[(size_t)i * stride];
        ones.direction[i] = 1;
        times.direction[i] = (float)i - middle;
    }
    const float mean = qn_wave_correlation(&part, &ones) / QN_WAVE_LENGTH;
    const float slope = detrend ? qn_wave_correlation(&part, &times) / inertia : 0;
    for (int i = 0; i < QN_WAVE_LENGTH; i++)
        part.direction[i] -= mean + slope * times.direction[i];
    wave->size = sqrtf(qn_wave_correlation(&part, &part));
    const float gain = wave->size > 0 ? 1 / wave->size : 0;
    for (int i = 0; i < QN_WAVE_LENGTH; i++)
        wave->direction[i] = part.direction[i] * gain;
}

static void measure(qn_waveform *waveform)
{
    const float *centre = waveform->samples + QN_WAVEFORM_CENTRE;
    measure_part(centre - 33, 1, true, &waveform->parts[QN_PART_P]);    /* -264 to -80 ms */
    measure_part(centre - 11, 1, false, &waveform->parts[QN_PART_QRS]); /* -88 to 96 ms */
    measure_part(centre + 10, 2, false, &waveform->parts[QN_PART_T]);   /* 80 to 448 ms */
    slope_centre(centre, 0, &waveform->width);
}

static void cut(qn_waveform_cutter *cutter, int64_t mark, qn_waveform *waveform)
{
    *waveform = (qn_waveform){0};
    const double range = qn_qrs_range(&cutter->lead, mark);
    if (range == 0)
        return;
    read_around(cutter, (size_t)mark);
    if (!qn_is_whole(cutter->buffer, 2 * cutter->radius + 1)) {
        waveform->missing_before = missing_share(cutter, -QN_WAVEFORM_CENTRE, 0);
        waveform->missing_after =
            missing_share(cutter, 0, QRSNET_SHAPE_LENGTH - QN_WAVEFORM_CENTRE);
        qrsnet_bridge_gaps(cutter->buffer, 2 * cutter->radius + 1);
    }
    scale_buffer(cutter);
    const double centre = find_centre(cutter);
    interpolate(cutter, centre - QN_WAVEFORM_CENTRE, QRSNET_SHAPE_LENGTH, waveform->samples);
    remove_baseline(waveform->samples);
    measure(waveform);
    waveform->offset = (float)(centre / QN_WAVEFORM_RATE);
    waveform->sharpness = (float)fmin(sharpest_bend(cutter, centre) / range, 2);
    waveform->visible = true;
}

QN_ALSO_WIDE_VOID(cut, (qn_waveform_cutter * cutter, int64_t mark, qn_waveform *waveform),
                  (cutter, mark, waveform));

void qn_waveform_cut(qn_waveform_cutter *cutter, int64_t mark, qn_waveform *waveform)
{
    QN_WIDEST(cut)(cutter, mark, waveform);
}

void qn_median_waveform(const qn_waveform *const *chosen, size_t count, qn_waveform *median)
{
    const size_t taken = qn_min_size(count, QN_MOST_IN_MEDIAN);
    float rows[QN_MOST_IN_MEDIAN][QRSNET_SHAPE_LENGTH];
    for (size_t k = 0; k < taken; k++)
        memcpy(rows[k], chosen[k * count / taken]->samples, sizeof rows[k]);
    qn_sort_columns(rows[0], taken, QRSNET_SHAPE_LENGTH);
    for (size_t i = 0; i < QRSNET_SHAPE_LENGTH; i++)
        median->samples[i] = taken > 0 ? rows[(taken - 1) / 2][i] / 2 + rows[taken / 2][i] / 2 : 0;
    measure(median);
}
