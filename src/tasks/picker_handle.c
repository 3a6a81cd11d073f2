#include <qrsnet/picker.h>

#include "core/beats.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "detector/conditioner.h"
#include "detector/picker.h"
#include "tasks/methods.h"

_Static_assert(QRSNET_PICKER_RATE == QN_FRAME_RATE, "the public rate");
_Static_assert(QRSNET_PICKER_CHANNELS * sizeof(float) == sizeof(qn_score), "the public frame");

static const qn_score NOTHING = {-20, -20};

struct qrsnet_picker {
    qn_thresholds thresholds;
    bool cancels_hum;
};

/* Plays a whole signal and its scores to the picker, as a stream would. */
typedef struct {
    qn_track tracks[QRSNET_MAX_LEADS];
    qn_tape scores[QRSNET_MAX_LEADS];
    qn_scored_lead leads[QRSNET_MAX_LEADS];
    qn_picker picker;
} playback;

qrsnet_status qrsnet_picker_create(const qrsnet_model *model, qrsnet_picker **picker)
{
    qn_clear_error();
    QN_REQUIRE(picker);
    *picker = NULL;
    qn_thresholds thresholds;
    const qn_method *method = NULL;
    QN_TRY(qn_accept_stream_detector(&model, &method));
    if (method->stream->create != qn_cascade_stream_create)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "the method '%s' has no such picker",
                       method->name);
    QN_TRY(qn_read_thresholds(model, method->stream->checks_height, &thresholds));
    *picker = qn_alloc(1, sizeof **picker);
    if (*picker == NULL)
        return QRSNET_ERROR_MEMORY;
    **picker = (qrsnet_picker){thresholds, method->stream->cancels_hum};
    return QRSNET_OK;
}

void qrsnet_picker_free(qrsnet_picker *picker)
{
    qn_free(picker);
}

/* Brings a lead's scores level with its track. */
static qrsnet_status append_scores(qn_tape *tape, const qn_track *track, const float *scores,
                                   size_t frames)
{
    const size_t first = (size_t)tape->end;
    const size_t end = (size_t)((double)track->samples.end * QN_FRAME_RATE / track->rate);
    qn_score *room = qn_tape_extend(tape, end - first);
    for (size_t frame = first; frame < end; frame++, room++) {
        *room = frame < frames ? (qn_score){scores[2 * frame], scores[2 * frame + 1]} : NOTHING;
        if (!isfinite(room->beat) || !isfinite(room->noise))
            return QN_FAIL(QRSNET_ERROR_ARGUMENT, "a score of frame %zu is not finite", frame);
    }
    return QRSNET_OK;
}

static qrsnet_status play(playback *player, const qrsnet_picker *handle,
                          const qrsnet_signal *signal, const float *scores, size_t frames,
                          qrsnet_beats *beats)
{
    for (size_t i = 0; i < signal->leads; i++) {
        QN_TRY(qn_track_init(&player->tracks[i], signal->rate));
        if (handle->cancels_hum)
            QN_TRY(qn_track_cancel_hum(&player->tracks[i], signal->rate));
        QN_TRY(
            qn_tape_init(&player->scores[i], sizeof(qn_score), QN_KEPT_FRAMES, QN_MAX_NEW_FRAMES));
        player->leads[i] = (qn_scored_lead){&player->tracks[i], &player->scores[i]};
    }
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, beats);
    qn_picker *picker = &player->picker;
    QN_TRY(qn_picker_init(picker, handle->thresholds, signal->rate, signal->leads));
    const int64_t length = (int64_t)signal->length;
    while (!qn_picker_is_done(picker, signal->rate, length)) {
        for (size_t i = 0; i < signal->leads; i++) {
            const float *own = frames == 0 ? NULL : scores + i * frames * QRSNET_PICKER_CHANNELS;
            qn_track_append_next(&player->tracks[i], signal, i);
            QN_TRY(append_scores(&player->scores[i], &player->tracks[i], own, frames));
        }
        QN_TRY(qn_picker_advance(picker, player->leads, length, &listener));
    }
    return QRSNET_OK;
}

qrsnet_status qrsnet_picker_run(qrsnet_picker *picker, const qrsnet_signal *signal,
                                const float *scores, size_t frames, qrsnet_beats **beats)
{
    qn_clear_error();
    QN_REQUIRE(beats);
    *beats = NULL;
    QN_REQUIRE(picker);
    if (frames > 0)
        QN_REQUIRE(scores);
    qrsnet_signal whole;
    qrsnet_beats *found = NULL;
    QN_TRY(qn_signal_accept(signal, &whole));
    QN_TRY(qn_conditioner_check_rate(whole.rate));
    QN_TRY(qrsnet_beats_create(&found));
    playback *player = qn_alloc(1, sizeof *player);
    if (player == NULL)
        return qn_beats_hand_over(QRSNET_ERROR_MEMORY, found, beats);
    const qrsnet_status status = play(player, picker, &whole, scores, frames, found);
    for (size_t i = 0; i < whole.leads; i++) {
        qn_track_release(&player->tracks[i]);
        qn_tape_release(&player->scores[i]);
    }
    qn_picker_release(&player->picker);
    qn_free(player);
    return qn_beats_hand_over(status, found, beats);
}
