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
    BATCH_BLOCKS = 16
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

static QN_ALWAYS_INLINE void high_pass(qn_conditioner_state *state, const double *input)
{
    const size_t slot = (size_t)state->blocks % QN_SCALE_BLOCKS;
    double one[] = {state->last_input, state->first_stage},
           two[] = {state->first_stage, state->second_stage};
    qn_quad magnitudes = {0};
    QN_UNROLL_4
    for (size_t i = 0; i < QN_ROW_BLOCK; i += 4) {
        qn_quad y = *(const qn_quad *)(input + i);
        high_pass_quad(&y, one);
        high_pass_quad(&y, two);
        *(qn_quad *)(state->filtered[slot] + i) = y;
        magnitudes += (qn_quad){fabs(y[0]), fabs(y[1]), fabs(y[2]), fabs(y[3])};
    }
    double last = one[0], first = one[1], second = two[1];
    double magnitude = qn_quad_sum(&magnitudes) / QN_ROW_BLOCK;
    if (magnitude <= ROUNDING_FLOOR * fabs(last) + SMALLEST_SCALE) {
        memset(state->filtered[slot], 0, sizeof state->filtered[slot]);
        first = second = magnitude = 0;
    }
    for (size_t i = 0; state->polarity == 0 && i < QN_ROW_BLOCK; i++)
        if (fabs(state->filtered[slot][i]) > 1e-3 * magnitude)
            state->polarity = copysign(1, state->filtered[slot][i]);
    state->magnitudes[slot] = magnitude;
    state->last_input = last;
    state->first_stage = first;
    state->second_stage = second;
    state->blocks++;
}

/* The mean magnitude around the middle of the ring, under a triangular window. */
static double local_scale(const qn_conditioner_state *state)
{
    static const double window[QN_SCALE_BLOCKS] = {0.05, 0.1, 0.15, 0.2, 0.2, 0.15, 0.1, 0.05};
    double scale = 0;
    for (size_t i = 0; i < QN_SCALE_BLOCKS; i++)
        scale += window[i] * state->magnitudes[((size_t)state->blocks + i) % QN_SCALE_BLOCKS];
    return scale;
}

static QN_ALWAYS_INLINE float soft_limit(double value)
{
    const float size = fabsf((float)value), bounded = size < 1e9F ? size : 1e9F;
    return copysignf(bounded * SOFT_LIMIT / (SOFT_LIMIT + bounded), (float)value);
}

/* Moves the gains on by one block, and scales the block that lies between old and new. */
static QN_ALWAYS_INLINE void scale_block(qn_conditioner_state *state, float *rows)
{
    const double scale = local_scale(state);
    const double local_from = state->local_gain, usual_from = state->usual_gain;
    state->local_gain = scale > 0 ? GAIN * state->polarity / scale : 0;
    if (scale > 0 && (state->blocks % BLOCKS_A_SCALE == 0 || state->scales.count == 0))
        state->usual_gain = GAIN * state->polarity / qn_running_median_add(&state->scales, scale);
    if (rows == NULL)
        return;
    const double local_step = (state->local_gain - local_from) / QN_ROW_BLOCK;
    const double usual_step = (state->usual_gain - usual_from) / QN_ROW_BLOCK;
    const double *block = state->filtered[(state->blocks - 1 - LAG_BLOCKS) % QN_SCALE_BLOCKS];
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
    for (int i = 0; i < QN_ROW_BLOCK; i++) {
        rows[2 * i] = soft_limit(block[i] * (local_from + local_step * i));
        rows[2 * i + 1] = soft_limit(block[i] * (usual_from + usual_step * i));
    }
}

static QN_ALWAYS_INLINE void advance(qn_conditioner *conditioner, const qn_track *track)
{
    qn_conditioner_state *state = &conditioner->state;
    const int64_t ready =
        qn_decimator_ready(&conditioner->decimator, qn_track_ecg(track)->end) / QN_ROW_BLOCK;
    const int64_t row_count = qn_max_index(ready - LAG_BLOCKS, 0) * QN_ROW_BLOCK;
    qn_tape_extend(&conditioner->rows, (size_t)(row_count - conditioner->rows.end));
    while (state->blocks < ready) {
        double resampled[BATCH_BLOCKS * QN_ROW_BLOCK];
        const size_t count = qn_min_size((size_t)(ready - state->blocks), BATCH_BLOCKS);
        qn_decimator_run(&conditioner->decimator, qn_track_ecg(track), state->blocks * QN_ROW_BLOCK,
                         count * QN_ROW_BLOCK, resampled);
        for (size_t block = 0; block < count; block++) {
            const int64_t row = (state->blocks - LAG_BLOCKS) * QN_ROW_BLOCK;
            high_pass(state, resampled + block * QN_ROW_BLOCK);
            scale_block(state, row < 0 ? NULL : qn_tape_at(&conditioner->rows, row));
        }
    }
}

QN_ALSO_WIDE_VOID(advance, (qn_conditioner * conditioner, const qn_track *track),
                  (conditioner, track))

void qn_conditioner_advance(qn_conditioner *conditioner, const qn_track *track)
{
    QN_WIDEST(advance)(conditioner, track);
}
