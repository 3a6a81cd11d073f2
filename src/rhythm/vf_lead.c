#include "rhythm/vf_lead.h"

#include "core/error.h"

#include <string.h>

enum {
    ROWS_A_FRAME = QN_ROW_RATE / QN_VF_FRAME_RATE,
    MAX_LOOKAHEAD_ROWS = 16 * QN_ROW_RATE,
    /* Bounds both what a chunk adds to a tape, and how far one tape runs ahead of the other. */
    TAPE_FRAMES = (QN_MAX_NEW_ROWS + MAX_LOOKAHEAD_ROWS) / ROWS_A_FRAME
};

static qrsnet_status check_shape(qn_flow_shape shape)
{
    if (shape.input_channels != QN_ROW_CHANNELS || shape.stride != ROWS_A_FRAME ||
        shape.output_channels * sizeof(float) != sizeof(qn_vf_score))
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the VF network must turn %d rows of %d channels into 4 probabilities",
                       ROWS_A_FRAME, QN_ROW_CHANNELS);
    if (shape.lookahead + shape.period > MAX_LOOKAHEAD_ROWS / 2)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "the VF network looks %zu rows ahead: the limit is %d",
                       shape.lookahead + shape.period, MAX_LOOKAHEAD_ROWS / 2);
    return QRSNET_OK;
}

qrsnet_status qn_vf_lead_init(qn_vf_lead *lead, const qn_network *network, double rate)
{
    QN_TRY(qn_conditioner_check_rate(rate));
    QN_TRY(qn_flow_create(network, QN_MAX_NEW_ROWS, &lead->flow));
    QN_TRY(check_shape(qn_flow_describe(lead->flow)));
    QN_TRY(qn_track_init(&lead->track, rate));
    QN_TRY(qn_conditioner_init(&lead->conditioner, rate, 0));
    QN_TRY(qn_tape_init(&lead->scores, sizeof(qn_vf_score), TAPE_FRAMES, TAPE_FRAMES));
    return qn_tape_init(&lead->dead, sizeof(bool), TAPE_FRAMES, TAPE_FRAMES);
}

void qn_vf_lead_release(qn_vf_lead *lead)
{
    qn_flow_free(lead->flow);
    qn_track_release(&lead->track);
    qn_conditioner_release(&lead->conditioner);
    qn_tape_release(&lead->scores);
    qn_tape_release(&lead->dead);
}

void qn_vf_lead_reset(qn_vf_lead *lead)
{
    qn_flow_reset(lead->flow);
    qn_track_reset(&lead->track);
    qn_conditioner_reset(&lead->conditioner);
    qn_tape_reset(&lead->scores);
    qn_tape_reset(&lead->dead);
}

int64_t qn_vf_frame_start(int64_t frame, double rate)
{
    return (int64_t)((double)frame * rate / QN_VF_FRAME_RATE + 0.5);
}

static void score_new_rows(qn_vf_lead *lead)
{
    const qn_tape *rows = &lead->conditioner.rows;
    const int64_t first = rows->end;
    qn_conditioner_advance(&lead->conditioner, &lead->track);
    const float *scores = NULL;
    const size_t count =
        qn_flow_push(lead->flow, qn_tape_at(rows, first), (size_t)(rows->end - first), &scores);
    memcpy(qn_tape_extend(&lead->scores, count), scores, count * sizeof(qn_vf_score));
}

static void note_dead_frames(qn_vf_lead *lead)
{
    const qn_track *track = &lead->track;
    const double settled_s = (double)track->faults.end / track->rate - QN_TRACK_SETTLED_S;
    const int64_t first = lead->dead.end;
    const int64_t end = qn_max_index((int64_t)(settled_s * QN_VF_FRAME_RATE), first);
    bool *dead = qn_tape_extend(&lead->dead, (size_t)(end - first));
    for (int64_t frame = first; frame < end; frame++) {
        const int64_t start = qn_vf_frame_start(frame, track->rate);
        const size_t count = (size_t)(qn_vf_frame_start(frame + 1, track->rate) - start);
        *dead++ = memchr(qn_tape_at(&track->faults, start), 0, count) == NULL;
    }
}

int64_t qn_vf_lead_advance(qn_vf_lead *lead, const qrsnet_signal *whole, size_t index)
{
    qn_track_append_next(&lead->track, whole, index);
    score_new_rows(lead);
    note_dead_frames(lead);
    return qn_min_index(lead->scores.end, lead->dead.end);
}

const qn_vf_score *qn_vf_lead_score(const qn_vf_lead *lead, int64_t frame)
{
    const bool *dead = qn_tape_at(&lead->dead, frame);
    return *dead ? NULL : qn_tape_at(&lead->scores, frame);
}
