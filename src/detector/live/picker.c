#include "detector/live/picker.h"

#include "core/error.h"

#include <qrsnet/live.h>
#include <string.h>

_Static_assert(QRSNET_LIVE_RATE == QN_FRAME_RATE, "the judge counts in frames");

static const double DELAY_S = 0.25;
static const double SLOWEST_RATE = 100; /* below it, the resampler's reach adds to the delay */
static const double REACH = 4;          /* samples */
/* A beat is decided at one of the two frames around it. If it is in doubt, the later one shows
 * more of what follows, such as the QRS after a P wave; if not, the earlier leaves its mark room.
 */
static const float EARLY_LOGIT = 2.5F;
static const float STALE = -1.5F; /* an offset */
static const float CLEAN_LOGIT = -4, CLEAN_GAIN = 0.5F, MOST_CLEAN_GAIN = 1.2F;
static const float HIGHEST_LOGIT = 5.3F; /* as sure as the other detector gets */

enum {
    LAG_FRAMES = (int)(QRSNET_LIVE_LAG * QN_FRAME_RATE + 0.5),
    NOISE_ONSET_FRAMES = QN_FRAME_RATE, /* the network needs up to this long to tell */
    BEAT_FRAMES = 3                     /* to either side of a beat there is no noise */
};

qrsnet_status qn_live_picker_init(qn_live_picker *picker, qn_thresholds thresholds, double rate,
                                  size_t lead_count, qn_arena *arena)
{
    QN_TRY(qn_judge_init(&picker->judge, thresholds, rate, lead_count, arena));
    picker->votes = qn_take(arena, lead_count, sizeof *picker->votes);
    return picker->votes != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

void qn_live_picker_reset(qn_live_picker *picker)
{
    memset(&picker->state, 0, sizeof picker->state);
    memset(picker->votes, 0, picker->judge.lead_count * sizeof *picker->votes);
    qn_judge_reset(&picker->judge);
}

double qn_live_picker_delay(double rate)
{
    return rate < SLOWEST_RATE ? DELAY_S + REACH / rate - REACH / SLOWEST_RATE : DELAY_S;
}

static bool is_ripe(const qn_live_score *score, float logit)
{
    return score->offset <= (logit > EARLY_LOGIT ? 1.0F : 0.0F) && score->offset > STALE;
}

static qn_frame fuse(qn_live_picker *picker, const qn_scored_lead *leads,
                     const qn_live_score *scores, int64_t sample)
{
    const size_t count = picker->judge.lead_count;
    for (size_t i = 0; i < count; i++) {
        const bool is_summit = count > 1 && fabsf(scores[i].offset) <= 0.5F;
        picker->votes[i] =
            (qn_vote){scores[i].score, is_summit ? qn_doubt(scores[i].score.beat) : 0,
                      qn_track_fault(leads[i].track, sample) != 0};
    }
    return qn_fuse_votes(&picker->state.fusion, picker->votes, count,
                         picker->judge.thresholds.noise_logit);
}

/* The usual lead if it shows this beat, and else the one that shows it best. */
static size_t lead_to_mark(const qn_live_score *scores, size_t lead_count, size_t usual)
{
    size_t best = usual;
    for (size_t i = 0; scores[usual].score.beat <= 0 && i < lead_count; i++)
        best = scores[i].score.beat > scores[best].score.beat ? i : best;
    return best;
}

/* Where the network is sure that there is no noise, an odd or early wave is likelier a beat. */
static float cleanness(float noise)
{
    const float gain = CLEAN_GAIN * (CLEAN_LOGIT - noise);
    return gain < 0 ? 0 : gain > MOST_CLEAN_GAIN ? MOST_CLEAN_GAIN : gain;
}

static qrsnet_status try_frame(qn_live_picker *picker, const qn_scored_lead *leads,
                               const qn_live_score *scores, qn_frame fused, int64_t frame,
                               const qrsnet_listener *listener)
{
    qn_judge *judge = &picker->judge;
    const size_t lead = lead_to_mark(scores, judge->lead_count, fused.lead);
    if (fused.beat <= qn_judge_floor(judge) || !is_ripe(&scores[lead], fused.beat))
        return QRSNET_OK;
    qn_peak peak = {.frame = (double)frame - QRSNET_LIVE_LAG * QN_FRAME_RATE + scores[lead].offset,
                    .logit = fminf(fused.beat + cleanness(fused.noise), HIGHEST_LOGIT),
                    .noise = fused.noise,
                    .lead = lead};
    if (judge->past.beats > 0 && peak.frame < judge->past.last_frame + BEAT_FRAMES)
        return QRSNET_OK;
    const qn_track *track = leads->track;
    const int64_t earliest =
        track->samples.end - (int64_t)(qn_live_picker_delay(track->rate) * track->rate);
    if (!qn_judge_weigh(judge, leads, earliest, &peak))
        return QRSNET_OK;
    QN_TRY(qn_judge_deliver(judge, leads, &peak, listener));
    picker->state.beat_frame =
        (int64_t)((double)judge->past.last_mark * QN_FRAME_RATE / track->rate);
    return QRSNET_OK;
}

static void note_noise(qn_live_picker_state *state, int64_t first, int64_t end, bool is_noise)
{
    for (int64_t frame = qn_max_index(first, 0); frame < end; frame++)
        state->is_noise[(size_t)frame % QN_LIVE_RING] = is_noise;
}

static bool are_all_faulty(const qn_live_picker *picker)
{
    for (size_t i = 0; i < picker->judge.lead_count; i++)
        if (!picker->votes[i].is_faulty)
            return false;
    return true;
}

/* Noise is dated back, but never over a beat. If it is over at once, as is the network's doubt
 * after a dead lead, it was none. `judged` is the frame that the network has just spoken of. */
static void follow_noise(qn_live_picker *picker, bool is_noise, int64_t judged)
{
    qn_live_picker_state *state = &picker->state;
    const qn_beat_memory *past = &picker->judge.past;
    const int64_t beat = picker->state.beat_frame;
    const int64_t clear = past->beats > 0 ? beat + BEAT_FRAMES + 1 : 0;
    if (is_noise && judged >= clear) {
        if (are_all_faulty(picker)) {
            state->noise_start = judged;
            state->noise_frames = 0;
        } else if (state->noise_frames == 0) {
            state->noise_start = qn_max_index(judged - NOISE_ONSET_FRAMES, clear);
        }
        note_noise(state, state->noise_frames == 0 ? state->noise_start : judged, judged + 1, true);
        state->noise_frames++;
        return;
    }
    const bool was_brief = state->noise_frames > 0 && state->noise_frames < NOISE_ONSET_FRAMES;
    const int64_t end = judged < clear ? qn_min_index(beat - BEAT_FRAMES, judged) : judged;
    note_noise(state, was_brief ? qn_min_index(state->noise_start, end) : end, judged + 1, false);
    state->noise_frames = 0;
}

qrsnet_status qn_live_picker_advance(qn_live_picker *picker, const qn_scored_lead *leads,
                                     const qn_live_score *scores, int64_t frame, int64_t length,
                                     const qrsnet_listener *listener)
{
    qn_live_picker_state *state = &picker->state;
    const double rate = leads->track->rate;
    const int64_t judged = frame - LAG_FRAMES, settled = judged + 1 - QN_LIVE_SPAN_FRAMES;
    const qn_frame fused = fuse(picker, leads, scores, qn_frame_start(judged, rate));
    QN_TRY(try_frame(picker, leads, scores, fused, frame, listener));
    follow_noise(picker, fused.is_noise, judged);
    if (settled < 0)
        return QRSNET_OK;
    QN_TRY(qn_spans_advance(&state->span, leads, picker->judge.lead_count,
                            qn_min_index(qn_frame_start(settled + 1, rate), length),
                            state->is_noise[(size_t)settled % QN_LIVE_RING], listener));
    return state->span.end == length ? qn_spans_close(&state->span, listener) : QRSNET_OK;
}
