#include "detector/cascade.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/wide.h"
#include "model/model.h"

#include <string.h>

enum {
    ROWS_A_FRAME = QN_ROW_RATE / QN_FRAME_RATE,
    LEAD_FRAMES = 10,                     /* a network takes over this long before a doubt */
    MAX_LOOKAHEAD_ROWS = 2 * QN_ROW_RATE, /* more would outrun the tapes' history */
    MAX_PERIOD_ROWS = QN_ROW_RATE / 2,
    SCAN_FRAMES = 32 /* that are searched for doubt at once */
};

/* The model has the bounds for beats. The glance never has the last word on noise. */
static const qn_hand_over TO_SCOUT = {.noise_low = -2.6F,
                                      .noise_high = INFINITY,
                                      .warm_up_rows = 2 * QN_ROW_RATE,
                                      .hold_frames = 3 * QN_FRAME_RATE};
static const qn_hand_over TO_MAIN = {.noise_low = -2,
                                     .noise_high = 4,
                                     .warm_up_rows = 4 * QN_ROW_RATE,
                                     .hold_frames = 2 * QN_FRAME_RATE};

static qrsnet_status open_flow(const qrsnet_model *model, const char *name, qn_flow **flow,
                               qn_flow_shape *shape)
{
    const qn_network *network = NULL;
    QN_TRY(qn_model_network(model, name, &network));
    QN_TRY(qn_flow_create(network, QN_MAX_NEW_ROWS, flow));
    *shape = qn_flow_describe(*flow);
    if (shape->input_channels != QN_ROW_CHANNELS || shape->stride != ROWS_A_FRAME ||
        shape->output_channels * sizeof(float) != sizeof(qn_score))
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the detector's network '%s' must turn 4 rows of 2 channels into 2 scores",
                       name);
    if (shape->lookahead > MAX_LOOKAHEAD_ROWS || shape->period > MAX_PERIOD_ROWS)
        return QN_FAIL(QRSNET_ERROR_LIMIT,
                       "the detector's network '%s' looks %zu rows ahead and strides by %zu: "
                       "the limits are %d and %d",
                       name, shape->lookahead, shape->period, MAX_LOOKAHEAD_ROWS, MAX_PERIOD_ROWS);
    return QRSNET_OK;
}

static qrsnet_status add_tier(qn_cascade *cascade, const qrsnet_model *model, const char *name,
                              qn_hand_over rule)
{
    qn_tier *tier = &cascade->tiers[cascade->count++];
    QN_TRY(open_flow(model, name, &tier->flow, &tier->shape));
    tier->rule = rule;
    tier->lag = (int64_t)tier->shape.lookahead;
    if (tier > cascade->tiers) {
        tier->lag = qn_max_index(tier->lag, tier[-1].lag + (LEAD_FRAMES + 1) * ROWS_A_FRAME);
        QN_TRY(qn_tape_init(&tier->own, sizeof(qn_score), QN_KEPT_FRAMES, QN_MAX_NEW_FRAMES));
    }
    return qn_tape_init(&tier->scores, sizeof(qn_score), QN_KEPT_FRAMES, QN_MAX_NEW_FRAMES);
}

static qrsnet_status read_bounds(const qrsnet_model *model, const char *low_name,
                                 const char *high_name, qn_hand_over *rule)
{
    double low = 0, high = 0;
    QN_TRY(qn_model_number(model, low_name, -1e3, 1e3, &low));
    QN_TRY(qn_model_number(model, high_name, low, 1e3, &high));
    rule->beat_low = (float)low;
    rule->beat_high = (float)high;
    return QRSNET_OK;
}

qrsnet_status qn_cascade_init(qn_cascade *cascade, const qrsnet_model *model)
{
    qn_hand_over to_scout = TO_SCOUT, to_main = TO_MAIN;
    QN_TRY(read_bounds(model, "doubt_low", "doubt_high", &to_main));
    if (!isnan(qrsnet_model_parameter(model, "glance_low"))) {
        QN_TRY(read_bounds(model, "glance_low", "glance_high", &to_scout));
        QN_TRY(add_tier(cascade, model, "glance", (qn_hand_over){0}));
    }
    QN_TRY(add_tier(cascade, model, "scout", to_scout));
    if (cascade->tiers[cascade->count - 1].lag > MAX_LOOKAHEAD_ROWS)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "the detector's glance looks too far ahead");
    return add_tier(cascade, model, "main", to_main);
}

void qn_cascade_release(qn_cascade *cascade)
{
    for (qn_tier *tier = cascade->tiers; tier < cascade->tiers + cascade->count; tier++) {
        qn_flow_free(tier->flow);
        qn_tape_release(&tier->own);
        qn_tape_release(&tier->scores);
    }
}

static void restart(qn_tier *tier, int64_t row)
{
    qn_flow_reset(tier->flow);
    if (tier->own.items != NULL)
        qn_tape_reset(&tier->own);
    tier->state.start = tier->state.end = row;
}

void qn_cascade_reset(qn_cascade *cascade)
{
    for (qn_tier *tier = cascade->tiers; tier < cascade->tiers + cascade->count; tier++) {
        tier->state = (qn_tier_state){0};
        qn_tape_reset(&tier->scores);
        restart(tier, 0);
    }
}

double qn_cascade_delay(const qn_cascade *cascade)
{
    return (double)(cascade->tiers[cascade->count - 1].lag + ROWS_A_FRAME) / QN_ROW_RATE;
}

static void feed(qn_tier *tier, const qn_tape *rows, int64_t end, qn_tape *scores)
{
    const float *output = NULL;
    const int64_t first = tier->state.end;
    const size_t count =
        qn_flow_push(tier->flow, qn_tape_at(rows, first), (size_t)(end - first), &output);
    if (count > 0)
        memcpy(qn_tape_extend(scores, count), output, count * sizeof(qn_score));
    tier->state.end = end;
}

static void copy_scores(qn_tape *to, int64_t end, const qn_tape *from, int64_t from_start)
{
    const size_t count = (size_t)(end - to->end);
    const void *scores = qn_tape_at(from, to->end - from_start);
    memcpy(qn_tape_extend(to, count), scores, count * sizeof(qn_score));
}

static void score_with_network(qn_tier *tier, const qn_tape *rows, int64_t end_frame)
{
    const int64_t lookahead = (int64_t)tier->shape.lookahead, period = (int64_t)tier->shape.period;
    const int64_t start =
        (tier->scores.end * ROWS_A_FRAME - tier->rule.warm_up_rows) / period * period;
    if (start > tier->state.end)
        restart(tier, start);
    while (tier->scores.end < end_frame) {
        const int64_t end =
            qn_min_index(end_frame * ROWS_A_FRAME + lookahead, tier->state.end + QN_MAX_NEW_ROWS);
        feed(tier, rows, end, &tier->own);
        const int64_t ready = (end - lookahead) / ROWS_A_FRAME;
        if (ready > tier->scores.end)
            copy_scores(&tier->scores, ready, &tier->own, tier->state.start / ROWS_A_FRAME);
    }
}

/* Scores the frames up to `end`: those still in doubt with the network, then as the tier before. */
static void score_until(qn_tier *tier, const qn_tape *rows, int64_t end)
{
    const int64_t own_end = qn_min_index(tier->state.doubt_until, end);
    if (own_end > tier->scores.end)
        score_with_network(tier, rows, own_end);
    if (end > tier->scores.end)
        copy_scores(&tier->scores, end, &tier[-1].scores, 0);
}

static bool has_doubt(qn_hand_over rule, const qn_score *scores, int64_t count)
{
    int found = 0;
    for (const qn_score *score = scores; score < scores + count; score++)
        found |=
            (qn_is_summit(score) & (score->beat > rule.beat_low) & (score->beat < rule.beat_high)) |
            ((score->noise > rule.noise_low) & (score->noise < rule.noise_high));
    return found != 0;
}

static void advance(qn_tier *tier, const qn_tape *rows)
{
    qn_tier_state *state = &tier->state;
    const int64_t end = (rows->end - tier->lag) / ROWS_A_FRAME;
    if (end <= 0)
        return;
    qn_tape_make_room(&tier->scores, (size_t)(end - tier->scores.end));
    while (state->examined < end + LEAD_FRAMES) {
        const int64_t first = state->examined;
        const int64_t count = qn_min_index(end + LEAD_FRAMES - first, SCAN_FRAMES);
        const qn_score *scores = qn_tape_at(&tier[-1].scores, first);
        state->examined += count;
        if (!has_doubt(tier->rule, scores, count))
            continue;
        for (int64_t i = 0; i < count; i++) {
            if (!has_doubt(tier->rule, scores + i, 1))
                continue;
            if (first + i - LEAD_FRAMES > state->doubt_until)
                score_until(tier, rows, first + i - LEAD_FRAMES);
            state->doubt_until = first + i + tier->rule.hold_frames;
        }
    }
    score_until(tier, rows, end);
}

QN_ALSO_WIDE_VOID(advance, (qn_tier * tier, const qn_tape *rows), (tier, rows));

void qn_cascade_advance(qn_cascade *cascade, const qn_tape *rows)
{
    qn_tier *first = cascade->tiers;
    if (rows->end == first->state.end)
        return;
    feed(first, rows, rows->end, &first->scores);
    for (qn_tier *tier = first + 1; tier < first + cascade->count; tier++)
        QN_WIDEST(advance)(tier, rows);
}
