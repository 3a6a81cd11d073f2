#include "detector/conditioner.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

/* Trained weights depend on every number here. */
static const double POLE = 0.95;             /* each of two high-pass filters, at about 1 Hz */
static const double GAIN = 0.5;              /* of a mean magnitude of 1 */
static const float SOFT_LIMIT = 8;           /* no row reaches this */
static const double ROUNDING_FLOOR = 1e-13;  /* of the level: below it, only rounding moves */
static const double SMALLEST_SCALE = 1e-150; /* keeps gains finite and the filters normal */

static const double LOWEST_RATE = 40, HIGHEST_RATE = 100e3;

enum {
    LAG_BLOCKS = QN_SCALE_BLOCKS / 2,
    BLOCKS_A_SCALE = 4,
    BATCH_BLOCKS = 32
};

qrsnet_status qn_conditioner_check_rate(double rate)
{
    if (rate < LOWEST_RATE || rate > HIGHEST_RATE)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED,
                       "the sampling rate, after any time scale, is %g Hz: "
                       "the detector works from %g to %g Hz",
                       rate, LOWEST_RATE, HIGHEST_RATE);
    return QRSNET_OK;
}

qrsnet_status qn_conditioner_init(qn_conditioner *conditioner, double rate, size_t keep)
{
    *conditioner = (qn_conditioner){0};
    QN_TRY(qn_decimator_init(&conditioner->decimator, rate / QN_ROW_RATE));
    return qn_tape_init(&conditioner->rows, sizeof(float[QN_ROW_CHANNELS]), keep, QN_MAX_NEW_ROWS);
}

void qn_conditioner_release(qn_conditioner *conditioner)
{
    qn_decimator_release(&conditioner->decimator);
    qn_tape_release(&conditioner->rows);
}

void qn_conditioner_reset(qn_conditioner *conditioner)
{
    conditioner->state = (qn_conditioner_state){0};
    qn_tape_reset(&conditioner->rows);
}

double qn_conditioner_delay(const qn_conditioner *conditioner)
{
    const qn_decimator *decimator = &conditioner->decimator;
    const double filter_rows = ((double)decimator->taps / 2 + 1) / decimator->ratio + 1;
    return (filter_rows + (LAG_BLOCKS + 1) * QN_ROW_BLOCK) / QN_ROW_RATE;
}

/* Filters four samples in place. `before` has the last input and the last output. */
static QN_ALWAYS_INLINE void high_pass_quad(qn_quad *samples, double before[2])
{
    const qn_quad x = *samples,
                  decays = {POLE, POLE * POLE, POLE * POLE * POLE, POLE * POLE * POLE * POLE};
    qn_quad y = x - (qn_quad){before[0], x[0], x[1], x[2]};
    qn_accumulate_lanes(&y, POLE);
    *samples = y + decays * before[1];
    before[0] = x[3];
    before[1] = y[3] + decays[3] * before[1];
}

/* Filters a block in place, and gives its mean magnitude. */
static double high_pass(double stages[2][2], double *block)
{
    qn_quad magnitudes = {0};
    QN_UNROLL_4
    for (size_t i = 0; i < QN_ROW_BLOCK; i += 4) {
        qn_quad y = *(const qn_quad *)(block + i);
        high_pass_quad(&y, stages[0]);
        high_pass_quad(&y, stages[1]);
        *(qn_quad *)(block + i) = y;
        magnitudes += (qn_quad){fabs(y[0]), fabs(y[1]), fabs(y[2]), fabs(y[3])};
    }
    const double magnitude = qn_quad_sum(&magnitudes) / QN_ROW_BLOCK;
    if (magnitude > ROUNDING_FLOOR * fabs(stages[0][0]) + SMALLEST_SCALE)
        return magnitude;
    memset(block, 0, QN_ROW_BLOCK * sizeof *block);
    stages[0][1] = stages[1][0] = stages[1][1] = 0;
    return 0;
}

/* The new blocks, after those that the state held. Each step takes them all before the next
 * begins, so that the processor need not wait for one block's result. */
typedef struct {
    size_t count;
    double filtered[LAG_BLOCKS + BATCH_BLOCKS][QN_ROW_BLOCK];
    double magnitudes[QN_SCALE_BLOCKS - 1 + BATCH_BLOCKS];
    double local_gains[1 + BATCH_BLOCKS], usual_gains[1 + BATCH_BLOCKS];
} block_batch;

static void filter_batch(qn_conditioner_state *state, block_batch *batch)
{
    double stages[2][2], *magnitudes = batch->magnitudes + QN_SCALE_BLOCKS - 1;
    memcpy(stages, state->stages, sizeof stages);
    for (size_t k = 0; k < batch->count; k++)
        magnitudes[k] = high_pass(stages, batch->filtered[LAG_BLOCKS + k]);
    memcpy(state->stages, stages, sizeof stages);
    for (size_t i = 0; state->polarity == 0 && i < batch->count * QN_ROW_BLOCK; i++) {
        const double value = batch->filtered[LAG_BLOCKS + i / QN_ROW_BLOCK][i % QN_ROW_BLOCK];
        if (fabs(value) > 1e-3 * magnitudes[i / QN_ROW_BLOCK])
            state->polarity = copysign(1, value);
    }
}

/* A local scale is the mean magnitude under a triangular window. */
static void find_gains(qn_conditioner_state *state, block_batch *batch)
{
    static const double window[QN_SCALE_BLOCKS] = {0.05, 0.1, 0.15, 0.2, 0.2, 0.15, 0.1, 0.05};
    const double gain = GAIN * state->polarity;
    double scales[BATCH_BLOCKS];
    batch->local_gains[0] = state->local_gain;
    batch->usual_gains[0] = state->usual_gain;
    for (size_t k = 0; k < batch->count; k++) {
        double scale = 0;
        for (size_t i = 0; i < QN_SCALE_BLOCKS; i++)
            scale += window[i] * batch->magnitudes[k + i];
        scales[k] = scale;
        batch->local_gains[k + 1] = scale > 0 ? gain / scale : 0;
    }
    for (size_t k = 0; k < batch->count; k++) {
        state->blocks++;
        if (scales[k] > 0 && (state->blocks % BLOCKS_A_SCALE == 0 || state->scales.count == 0))
            state->usual_gain = gain / qn_running_median_add(&state->scales, scales[k]);
        batch->usual_gains[k + 1] = state->usual_gain;
    }
    state->local_gain = batch->local_gains[batch->count];
}

static QN_ALWAYS_INLINE float soft_limit(double value)
{
    const float size = fabsf((float)value), bounded = size < 1e9F ? size : 1e9F;
    return copysignf(bounded * SOFT_LIMIT / (SOFT_LIMIT + bounded), (float)value);
}

/* A block lies between two gains. */
static void scale_block(const block_batch *batch, size_t index, float *rows)
{
    const double *local = batch->local_gains + index, *usual = batch->usual_gains + index;
    const double local_step = (local[1] - local[0]) / QN_ROW_BLOCK;
    const double usual_step = (usual[1] - usual[0]) / QN_ROW_BLOCK;
    const double *block = batch->filtered[index];
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
    for (int i = 0; i < QN_ROW_BLOCK; i++) {
        rows[2 * i] = soft_limit(block[i] * (local[0] + local_step * i));
        rows[2 * i + 1] = soft_limit(block[i] * (usual[0] + usual_step * i));
    }
}

static void advance(qn_conditioner *conditioner, const qn_track *track)
{
    qn_conditioner_state *state = &conditioner->state;
    const int64_t ready =
        qn_decimator_ready(&conditioner->decimator, qn_track_ecg(track)->end) / QN_ROW_BLOCK;
    const int64_t row_count = qn_max_index(ready - LAG_BLOCKS, 0) * QN_ROW_BLOCK;
    qn_tape_extend(&conditioner->rows, (size_t)(row_count - conditioner->rows.end));
    for (int64_t first = state->blocks; first < ready; first = state->blocks) {
        block_batch batch;
        batch.count = qn_min_size((size_t)(ready - first), BATCH_BLOCKS);
        memcpy(batch.filtered, state->filtered, sizeof state->filtered);
        memcpy(batch.magnitudes, state->magnitudes, sizeof state->magnitudes);
        qn_decimator_run(&conditioner->decimator, qn_track_ecg(track), first * QN_ROW_BLOCK,
                         batch.count * QN_ROW_BLOCK, (double *)(batch.filtered + LAG_BLOCKS));
        filter_batch(state, &batch);
        find_gains(state, &batch);
        for (size_t k = (size_t)qn_max_index(LAG_BLOCKS - first, 0); k < batch.count; k++)
            scale_block(
                &batch, k,
                qn_tape_at(&conditioner->rows, (first + (int64_t)k - LAG_BLOCKS) * QN_ROW_BLOCK));
        memcpy(state->filtered, batch.filtered + batch.count, sizeof state->filtered);
        memcpy(state->magnitudes, batch.magnitudes + batch.count, sizeof state->magnitudes);
    }
}

QN_ALSO_WIDE_VOID(advance, (qn_conditioner * conditioner, const qn_track *track),
                  (conditioner, track));

void qn_conditioner_advance(qn_conditioner *conditioner, const qn_track *track)
{
    QN_WIDEST(advance)(conditioner, track);
}
