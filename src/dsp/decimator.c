#include "dsp/decimator.h"

#include "core/memory.h"
#include "core/wide.h"
#include "dsp/sinc.h"

#include <math.h>
#include <string.h>

/* Both in samples of the slower rate. */
static const double HALF_WIDTH = 2.8;
static const double CUTOFF = 0.39;

enum {
    TAP_GROUP = 8,
    PHASES_AN_OUTPUT = 64
};

qrsnet_status qn_decimator_init(qn_decimator *decimator, double ratio)
{
    return qn_decimator_init_in(decimator, ratio, NULL);
}

qrsnet_status qn_decimator_init_in(qn_decimator *decimator, double ratio, qn_arena *arena)
{
    const double stretch = fmax(ratio, 1);
    *decimator = (qn_decimator){
        .ratio = ratio, .taps = qn_round_up((size_t)ceil(2 * HALF_WIDTH * stretch), TAP_GROUP)};
    while ((1U << decimator->phase_bits) * stretch < PHASES_AN_OUTPUT)
        decimator->phase_bits++;
    const size_t phases = (size_t)1 << decimator->phase_bits, taps = decimator->taps;
    decimator->weights = qn_take(arena, phases * taps, sizeof(double));
    if (decimator->weights == NULL)
        return QRSNET_ERROR_MEMORY;
    const qn_sinc sinc = {QN_WINDOW_BIWEIGHT, HALF_WIDTH * stretch, 2 * CUTOFF * HALF_WIDTH};
    for (size_t phase = 0; phase < phases; phase++)
        qn_sinc_taps(sinc, (double)taps / 2 - 1 + (double)phase / (double)phases, taps,
                     decimator->weights + phase * taps);
    return QRSNET_OK;
}

void qn_decimator_release(qn_decimator *decimator)
{
    qn_free(decimator->weights);
    decimator->weights = NULL;
}

int64_t qn_decimator_ready(const qn_decimator *decimator, int64_t inputs)
{
    const double usable = (double)inputs - (double)decimator->taps / 2 - 1;
    return usable > 0 ? (int64_t)(usable / decimator->ratio) : 0;
}

int64_t qn_decimator_needs(const qn_decimator *decimator, int64_t outputs)
{
    const double ratio = decimator->ratio, rounding = 1.0F / (float)(1U << decimator->phase_bits);
    return (int64_t)((double)(outputs - 1) * ratio + rounding +
                     HALF_WIDTH * (ratio > 1 ? ratio : 1)) +
           1;
}

/* One output, still spread over four lanes. `position` is in phases. */
static QN_ALWAYS_INLINE void weigh(const qn_decimator *decimator, size_t taps, const qn_tape *input,
                                   int64_t position, qn_quad *lanes)
{
    const unsigned bits = decimator->phase_bits;
    const int64_t first = (position >> bits) - (int64_t)(taps / 2) + 1 - input->first;
    const size_t phase = (size_t)(position & ((1 << bits) - 1));
    const qn_quad *x = (const qn_quad *)((const double *)input->items + first);
    const qn_quad *w = (const qn_quad *)(decimator->weights + phase * taps);
    qn_quad sum = x[0] * w[0] + x[1] * w[1];
    for (size_t k = 2; k < taps / 4; k += 2)
        sum += x[k] * w[k] + x[k + 1] * w[k + 1];
    *lanes = sum;
}

/* Compiled several times. The sums keep one order, so every version gives the same bits. */
static QN_ALWAYS_INLINE void run(qn_decimator decimator, size_t taps, qn_tape input, int64_t first,
                                 size_t count, double *out)
{
    const double step = decimator.ratio * (double)(1U << decimator.phase_bits);
    qn_quad indices = (double)first + (qn_quad){0, 1, 2, 3}, sums[4];
    for (size_t i = 0; i < count; i += 4) {
        const qn_quad positions = indices * step + 0.5;
        QN_UNROLL_4
        for (size_t k = 0; k < 4; k++)
            weigh(&decimator, taps, &input, (int64_t)positions[k], &sums[k]);
        qn_add_lanes(sums, out + i);
        indices += 4;
    }
}

/* With a ratio of 1, four outputs share their weights. The sums keep the order of run(). */
static void run_in_step(const double *weights, const double *x, size_t count, double *out)
{
    double w[TAP_GROUP];
    memcpy(w, weights, sizeof w);
    for (size_t i = 0; i < count; i += 4) {
        qn_quad sums[4];
        QN_UNROLL_4
        for (size_t k = 0; k < 4; k++)
            sums[k] =
                *(const qn_quad *)(x + i + k) * w[k] + *(const qn_quad *)(x + i + k + 4) * w[k + 4];
        *(qn_quad *)(out + i) = (sums[0] + sums[2]) + (sums[1] + sums[3]);
    }
}

static void run_unrolled(const qn_decimator *decimator, const qn_tape *input, int64_t first,
                         size_t count, double *out)
{
    if (QN_SPECIALISES && decimator->ratio == 1)
        run_in_step(decimator->weights, qn_tape_at(input, first + 1 - TAP_GROUP / 2), count, out);
    else if (QN_SPECIALISES && decimator->taps == TAP_GROUP) /* up to 182 Hz into 128 */
        run(*decimator, TAP_GROUP, *input, first, count, out);
    else if (QN_SPECIALISES && decimator->taps == 2 * TAP_GROUP) /* up to 365 Hz */
        run(*decimator, 2 * TAP_GROUP, *input, first, count, out);
    else
        run(*decimator, decimator->taps, *input, first, count, out);
}

QN_ALSO_WIDE_VOID(run_unrolled,
                  (const qn_decimator *decimator, const qn_tape *input, int64_t first, size_t count,
                   double *out),
                  (decimator, input, first, count, out));

void qn_decimator_run(const qn_decimator *decimator, const qn_tape *input, int64_t first,
                      size_t count, double *out)
{
    QN_WIDEST(run_unrolled)(decimator, input, first, count, out);
}
