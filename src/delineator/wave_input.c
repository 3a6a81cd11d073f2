#include "delineator/wave_input.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/wide.h"

#include <math.h>
#include <qrsnet/filter.h>
#include <string.h>

/* Trained weights depend on every number here. Reaches are in samples, to either side. */
enum {
    BASELINE_REACH = 150,
    SCALE_REACH = 500,
    DENS_ORDER = 3
};
enum {
    LANES = 8
};
static const double DENS_LOW_HZ = 0.5, DENS_HIGH_HZ = 40;
static const double ROUNDING_FLOOR = 1e-10; /* of the largest sample */

/* A bridged copy, whose largest magnitude is 1. */
static qrsnet_status copy_bounded(const double *samples, size_t length, bool has_gaps, double *copy)
{
    if (has_gaps) {
        samples = memcpy(copy, samples, length * sizeof *copy);
        QN_TRY(qrsnet_bridge_gaps(copy, length));
    }
    double tops[LANES] = {0}, largest = 1e-300;
    size_t done = 0;
    for (; done + LANES <= length; done += LANES)
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
        for (size_t k = 0; k < LANES; k++)
            tops[k] = qn_greater(fabs(samples[done + k]), tops[k]);
    for (size_t k = 0; k < LANES; k++)
        largest = fmax(fmax(largest, tops[k]), done + k < length ? fabs(samples[done + k]) : 0);
    const double gain = 1 / largest;
    for (size_t i = 0; i < length; i++)
        copy[i] = samples[i] * gain;
    return QRSNET_OK;
}

/* Above 0 if the larger deflections point up. */
static double skew_of(const double *wave, size_t length)
{
    qn_quad sums = {0};
    double rest = 0;
    for (; length >= 4; length -= 4, wave += 4)
        sums += *(const qn_quad *)wave *
                (qn_quad){fabs(wave[0]), fabs(wave[1]), fabs(wave[2]), fabs(wave[3])};
    while (length-- > 0)
        rest += wave[length] * fabs(wave[length]);
    return rest + qn_quad_sum(&sums);
}

/* Divides the first third of `scratch` by the mean magnitude of the samples present around each,
 * and turns it so that its larger deflections point up. */
static void standardise(const double *samples, size_t length, bool has_gaps, double *scratch,
                        float *input)
{
    double *wave = scratch, *work = scratch + length, *scale = work + length;
    for (size_t i = 0; has_gaps && i < length; i++)
        wave[i] = isfinite(samples[i]) ? wave[i] : 0;
    for (size_t i = 0; i < length; i++)
        work[i] = fabs(wave[i]);
    qn_moving_average(work, length, SCALE_REACH, scale);
    for (size_t i = 0; i < length; i++)
        wave[i] = scale[i] > ROUNDING_FLOOR ? wave[i] / scale[i] : 0;
    if (has_gaps) {
        for (size_t i = 0; i < length; i++)
            work[i] = isfinite(samples[i]) ? 1 : 0;
        qn_moving_average(work, length, SCALE_REACH, scale);
        for (size_t i = 0; i < length; i++)
            wave[i] *= scale[i];
    }
    const double sign = skew_of(wave, length) < 0 ? -1 : 1;
    for (size_t i = 0; i < length; i++)
        input[i] = (float)(sign * wave[i]);
}

static qrsnet_status delineator_input(const double *samples, size_t length, double *scratch,
                                      float *input)
{
    double *wave = scratch, *once = scratch + length, *baseline = once + length;
    const bool has_gaps = !qn_is_whole(samples, length);
    QN_TRY(copy_bounded(samples, length, has_gaps, wave));
    qn_moving_average(wave, length, BASELINE_REACH, once);
    qn_moving_average(once, length, BASELINE_REACH, baseline);
    for (size_t i = 0; i < length; i++)
        wave[i] -= baseline[i];
    standardise(samples, length, has_gaps, scratch, input);
    for (size_t i = 0; i < length; i++) /* linear for a P wave, a square root for a QRS */
        input[i] /= sqrtf(sqrtf(1 + input[i] * input[i]));
    return QRSNET_OK;
}

QN_ALSO_WIDE(qrsnet_status, delineator_input,
             (const double *samples, size_t length, double *scratch, float *input),
             (samples, length, scratch, input));

qrsnet_status qn_delineator_input(const double *samples, size_t length, double *scratch,
                                  float *input)
{
    return QN_WIDEST(delineator_input)(samples, length, scratch, input);
}

qrsnet_status qn_dens_input(const double *samples, size_t length, double *scratch, float *input)
{
    double sections[6 * DENS_ORDER];
    size_t count = 0;
    QN_TRY(qrsnet_butterworth(DENS_ORDER, DENS_LOW_HZ, DENS_HIGH_HZ, QRSNET_WAVE_RATE, sections,
                              &count));
    const bool has_gaps = !qn_is_whole(samples, length);
    QN_TRY(copy_bounded(samples, length, has_gaps, scratch));
    QN_TRY(qrsnet_filter_zero_phase(sections, count, scratch, length));
    standardise(samples, length, has_gaps, scratch, input);
    return QRSNET_OK;
}

static qrsnet_status with_scratch(qn_wave_input_fn *stage, const double *samples, size_t length,
                                  float *input)
{
    qn_clear_error();
    if (length == 0)
        return QRSNET_OK;
    QN_REQUIRE(samples);
    QN_REQUIRE(input);
    double *scratch = qn_alloc(length, QN_WAVE_INPUT_SCRATCH * sizeof *scratch);
    if (scratch == NULL)
        return QRSNET_ERROR_MEMORY;
    const qrsnet_status status = stage(samples, length, scratch, input);
    qn_free(scratch);
    return status;
}

qrsnet_status qrsnet_delineator_input(const double *samples, size_t length, float *input)
{
    return with_scratch(qn_delineator_input, samples, length, input);
}

qrsnet_status qrsnet_dens_input(const double *samples, size_t length, float *input)
{
    return with_scratch(qn_dens_input, samples, length, input);
}
