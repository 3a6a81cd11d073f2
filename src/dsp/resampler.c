/* A windowed sinc, tabulated at evenly spaced phases between two input samples. Where the rates
 * have a small common period every output falls on a phase; otherwise two phases are blended. */
#include "dsp/resampler.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/wide.h"
#include "dsp/sinc.h"

#include <math.h>

enum {
    MAX_RATIO = 4096,
    LOBES = 10,
    MAX_PHASES = 128, /* in a sample of the lower rate; blending them errs by under 1e-4 */
    LANES = 8,        /* independent sums, which the compiler keeps in vectors */
    COMMON_TAPS = 32, /* from 301 to 400 Hz into 250 */
    BLOCK = 2048      /* input samples read at a time, besides the kernel's own width */
};

struct qn_resampler {
    double step;    /* input samples an output */
    double advance; /* phases an output */
    uint32_t phases;
    size_t taps;
    size_t before;  /* taps before the input sample at or before the output */
    double *kernel; /* phases + 1 rows of taps */
    double *block;
};

static qrsnet_status check_rates(double rate, double new_rate)
{
    QN_TRY(qn_check_rate(rate));
    QN_TRY(qn_check_rate(new_rate));
    if (fmax(rate / new_rate, new_rate / rate) > MAX_RATIO)
        return QN_FAIL(QRSNET_ERROR_LIMIT,
                       "cannot resample from %g to %g Hz: the limit is a factor of %d", rate,
                       new_rate, MAX_RATIO);
    return QRSNET_OK;
}

static void tabulate(qn_resampler *resampler, double width)
{
    const qn_sinc sinc = {QN_WINDOW_KAISER, LOBES * width, LOBES};
    for (size_t phase = 0; phase <= resampler->phases; phase++)
        qn_sinc_taps(sinc, (double)resampler->before + (double)phase / (double)resampler->phases,
                     resampler->taps, resampler->kernel + phase * resampler->taps);
}

qrsnet_status qn_resampler_create(double rate, double new_rate, qn_resampler **resampler)
{
    *resampler = NULL;
    QN_TRY(check_rates(rate, new_rate));
    qn_resampler *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->step = rate / new_rate;
    const double width = fmax(made->step, 1);
    const size_t most_phases = (size_t)ceil(MAX_PHASES / width);
    made->phases = 1;
    while (fmod(rate * (double)made->phases, new_rate) != 0 && made->phases < most_phases)
        made->phases++;
    made->advance = rate * (double)made->phases / new_rate;
    made->before = (size_t)ceil(LOBES * width) - 1;
    made->taps = qn_round_up(2 * made->before + 2, LANES);
    made->kernel = qn_alloc((made->phases + 1) * made->taps, sizeof(double));
    made->block = qn_alloc(BLOCK + 2 * made->taps, sizeof(double));
    if (made->kernel == NULL || made->block == NULL) {
        qn_resampler_free(made);
        return QRSNET_ERROR_MEMORY;
    }
    tabulate(made, width);
    *resampler = made;
    return QRSNET_OK;
}

void qn_resampler_free(qn_resampler *resampler)
{
    if (resampler == NULL)
        return;
    qn_free(resampler->kernel);
    qn_free(resampler->block);
    qn_free(resampler);
}

/* Fills the block from `before` samples ahead of sample `origin`, level beyond the ends. */
static void read_block(qn_resampler *resampler, const qrsnet_signal *signal, size_t lead,
                       size_t origin)
{
    const size_t size = BLOCK + 2 * resampler->taps;
    const size_t head = resampler->before - qn_min_size(resampler->before, origin);
    const size_t start = origin + head - resampler->before;
    const size_t count = qn_min_size(size - head, signal->length - start);
    double *block = resampler->block;
    qn_signal_read(signal, lead, start, count, block + head);
    for (size_t i = 0; i < head; i++)
        block[i] = block[head];
    for (size_t i = head + count; i < size; i++)
        block[i] = block[head + count - 1];
}

/* A dot product, still spread over four lanes. */
static QN_ALWAYS_INLINE void weigh(const double *a, const double *b, size_t count, qn_quad *lanes)
{
    const qn_quad *x = (const qn_quad *)a, *y = (const qn_quad *)b;
    qn_quad low = x[0] * y[0], high = x[1] * y[1];
    for (size_t i = 2; i < count / 4; i += 2) {
        low += x[i] * y[i];
        high += x[i + 1] * y[i + 1];
    }
    *lanes = low + high;
}

static QN_ALWAYS_INLINE double dot(const double *a, const double *b, size_t count)
{
    qn_quad lanes;
    weigh(a, b, count, &lanes);
    return qn_quad_sum(&lanes);
}

/* Where every output falls on a phase: gives them four at a time from phase number `tick` of the
 * block on, and counts them. */
static QN_ALWAYS_INLINE size_t run_on_phases(const qn_resampler *resampler, size_t taps,
                                             size_t tick, size_t count, double *out)
{
    const size_t phases = resampler->phases, advance = (size_t)resampler->advance;
    const size_t stride = advance / phases, turn = advance % phases * taps, cycle = phases * taps;
    const double *kernel = resampler->kernel, *input = resampler->block + tick / phases;
    count = qn_min_size(count, ((BLOCK + taps) * phases - tick) / advance) / 4 * 4;
    for (size_t i = 0, row = tick % phases * taps; i < count; i += 4) {
        qn_quad lanes[4];
        QN_UNROLL_4
        for (size_t k = 0; k < 4; k++) {
            weigh(kernel + row, input, taps, &lanes[k]);
            const bool wraps = row + turn >= cycle;
            row += turn - (wraps ? cycle : 0);
            input += stride + wraps;
        }
        qn_add_lanes(lanes, out + i);
    }
    return count;
}

static QN_ALWAYS_INLINE size_t run_taps(const qn_resampler *resampler, size_t taps, size_t origin,
                                        size_t first, size_t count, double *out)
{
    const int64_t phases = resampler->phases;
    const double advance = resampler->advance, start = (double)origin * (double)phases;
    const double share = 1 / (double)phases;
    size_t i = 0;
    if (advance == floor(advance))
        i = run_on_phases(resampler, taps, (size_t)((double)first * advance - start), count, out);
    for (; i < count; i++) {
        const double place = (double)(int64_t)(first + i) * advance - start;
        const int64_t tick = (int64_t)place, sample = (int64_t)(((double)tick + 0.5) * share);
        if ((size_t)sample > BLOCK + taps)
            return i;
        const double *row = resampler->kernel + (size_t)(tick - sample * phases) * taps;
        const double *input = resampler->block + sample, value = dot(row, input, taps);
        const double beyond = place - (double)tick;
        out[i] = beyond > 0 ? value + beyond * (dot(row + taps, input, taps) - value) : value;
    }
    return count;
}

/* Gives outputs from number `first` on, as far as the block reaches, and counts them. */
static size_t run_block(const qn_resampler *resampler, size_t origin, size_t first, size_t count,
                        double *out)
{
    return resampler->taps == COMMON_TAPS
               ? run_taps(resampler, COMMON_TAPS, origin, first, count, out)
               : run_taps(resampler, resampler->taps, origin, first, count, out);
}

QN_ALSO_WIDE(size_t, run_block,
             (const qn_resampler *resampler, size_t origin, size_t first, size_t count,
              double *out),
             (resampler, origin, first, count, out));

void qn_resampler_run(qn_resampler *resampler, const qrsnet_signal *signal, size_t lead,
                      size_t first, size_t count, double *out)
{
    if (resampler->step == 1) {
        qn_signal_read(signal, lead, first, count, out);
        return;
    }
    for (size_t i = 0; i < count;) {
        const size_t origin =
            (size_t)((double)(first + i) * resampler->advance) / resampler->phases;
        read_block(resampler, signal, lead, origin);
        i += QN_WIDEST(run_block)(resampler, origin, first + i, count - i, out + i);
    }
}

qrsnet_status qrsnet_resampled_length(size_t length, double rate, double new_rate,
                                      size_t *new_length)
{
    qn_clear_error();
    QN_REQUIRE(new_length);
    QN_TRY(check_rates(rate, new_rate));
    const double exact = rate == new_rate ? (double)length : (double)length * new_rate / rate;
    if (fmax(exact, (double)length) > fmin(0x1p44, (double)(SIZE_MAX / sizeof(double))))
        return QN_FAIL(QRSNET_ERROR_LIMIT, "%zu samples are too many to resample", length);
    *new_length = (size_t)ceil(exact);
    return QRSNET_OK;
}

/* Resamples a bridged copy, for the rare signal that needs one. */
static qrsnet_status run_bridged(qn_resampler *resampler, const qrsnet_signal *signal, size_t lead,
                                 double *out, size_t new_length)
{
    double *copy = qn_alloc(signal->length, sizeof *copy);
    if (copy == NULL)
        return QRSNET_ERROR_MEMORY;
    qn_signal_read(signal, lead, 0, signal->length, copy);
    const qrsnet_status status = qrsnet_bridge_gaps(copy, signal->length);
    const qrsnet_signal bridged = qn_signal_of(copy, signal->length, signal->rate);
    qn_resampler_run(resampler, &bridged, 0, 0, new_length, out);
    qn_free(copy);
    return status;
}

qrsnet_status qrsnet_resample(const qrsnet_signal *signal, size_t lead, double new_rate,
                              double *out, size_t new_length)
{
    qn_clear_error();
    qrsnet_signal ours;
    size_t expected = 0;
    QN_TRY(qn_signal_accept_spooled(signal, &ours));
    QN_TRY(qrsnet_resampled_length(ours.length, ours.rate, new_rate, &expected));
    if (lead >= ours.leads)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "there is no lead %zu among %zu", lead, ours.leads);
    if (new_length != expected)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the resampled signal has %zu samples, not %zu",
                       expected, new_length);
    if (new_length == 0)
        return QRSNET_OK;
    QN_REQUIRE(out);

    qn_resampler *resampler = NULL;
    QN_TRY(qn_resampler_create(ours.rate, new_rate, &resampler));
    qn_resampler_run(resampler, &ours, lead, 0, new_length, out);
    size_t finite = 0;
    while (finite < new_length && isfinite(out[finite]))
        finite++;
    const qrsnet_status status =
        finite == new_length ? QRSNET_OK : run_bridged(resampler, &ours, lead, out, new_length);
    qn_resampler_free(resampler);
    QN_TRY(status);
    return qn_signal_status(&ours);
}
