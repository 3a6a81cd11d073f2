#include "detector/judge.h"

#include "core/error.h"

#include <string.h>

static const double REFRACTORY_S = 0.17;
/* The threshold rises as noise alone becomes likely, well before a span of it begins. */
static const float NOISY_LOGIT = -1;
static const float NOISE_GAIN = 1.5F;
/* A similarity of 0 to 1 moves a logit by its distance from the neutral one, times the gain. */
static const float NEUTRAL_SIMILARITY = 0.2F;
static const float SIMILARITY_GAIN = 4;
static const float AGREEMENT = 1.4F;   /* several leads' similarity counts for more */
static const float SURE_LOGIT = 3.5F;  /* templates are learnt from beats above this */
static const float REACH_BELOW = 2.5F; /* peaks further below the threshold are not weighed */
static const double LONGEST_INTERVAL = 2.0 * QN_FRAME_RATE, INTERVAL_MEMORY = 0.8;

qrsnet_status qn_judge_init(qn_judge *judge, qn_thresholds thresholds, double rate,
                            size_t lead_count, qn_arena *arena)
{
    judge->thresholds = thresholds;
    judge->lead_count = lead_count;
    judge->memories = qn_take(arena, lead_count, sizeof *judge->memories);
    if (judge->memories == NULL)
        return QRSNET_ERROR_MEMORY;
    return qn_decimator_init_in(&judge->decimator, rate / QN_TEMPLATE_RATE, arena);
}

void qn_judge_release(qn_judge *judge)
{
    qn_free(judge->memories);
    qn_decimator_release(&judge->decimator);
}

void qn_judge_reset(qn_judge *judge)
{
    judge->past = (qn_beat_memory){0};
    memset(judge->memories, 0, judge->lead_count * sizeof *judge->memories);
}

float qn_judge_floor(const qn_judge *judge)
{
    return judge->thresholds.beat_logit - judge->thresholds.rhythm_gain - REACH_BELOW;
}

/* A weak peak is likelier to be a beat once one is due than just after another. */
static float threshold_at(const qn_judge *judge, double frame)
{
    if (judge->past.beats < 2)
        return judge->thresholds.beat_logit;
    const double phase = (frame - judge->past.last_frame) / judge->past.usual_interval;
    const double due = fmin(fmax((phase - 0.6) / 0.3, -1), 1);
    return judge->thresholds.beat_logit - judge->thresholds.rhythm_gain * (float)due;
}

/* How much the shape of the signal at `frame` adds to a peak's logit. */
static float template_evidence(qn_judge *judge, const qn_scored_lead *leads, double frame)
{
    double sum = 0, count = 0;
    for (size_t i = 0; i < judge->lead_count; i++) {
        qn_lead_memory *memory = &judge->memories[i];
        qn_templates_match(&memory->templates, &judge->decimator, leads[i].track,
                           frame / QN_FRAME_RATE, &memory->match);
        if (!isnan(memory->match.similarity)) {
            sum += memory->match.similarity - NEUTRAL_SIMILARITY;
            count++;
        }
    }
    return count == 0 ? 0 : SIMILARITY_GAIN * (count > 1 ? AGREEMENT : 1) * (float)(sum / count);
}

bool qn_judge_weigh(qn_judge *judge, const qn_scored_lead *leads, int64_t earliest, qn_peak *peak)
{
    peak->verdict = peak->logit + template_evidence(judge, leads, peak->frame);
    if (peak->verdict <=
        threshold_at(judge, peak->frame) + NOISE_GAIN * fmaxf(peak->noise - NOISY_LOGIT, 0))
        return false;
    const qn_track *track = leads[peak->lead].track;
    const int64_t centre = llround(peak->frame * track->rate / QN_FRAME_RATE);
    peak->mark = qn_place_mark(track, centre, earliest, &judge->memories[peak->lead].marks);
    return peak->mark >= 0;
}

static void remember_beat(qn_beat_memory *past, const qn_peak *beat)
{
    const double interval = fmin(beat->frame - past->last_frame, LONGEST_INTERVAL);
    const double memory = past->beats > 1 ? INTERVAL_MEMORY : 0;
    past->usual_interval = memory * past->usual_interval + (1 - memory) * interval;
    past->last_frame = beat->frame;
    past->last_mark = beat->mark;
    past->beats++;
}

qrsnet_status qn_judge_deliver(qn_judge *judge, const qn_scored_lead *leads, const qn_peak *peak,
                               const qrsnet_listener *listener)
{
    const qn_track *track = leads[peak->lead].track;
    if (judge->past.beats > 0 &&
        (double)(peak->mark - judge->past.last_mark) < REFRACTORY_S * track->rate)
        return QRSNET_OK;
    if (judge->thresholds.checks_height &&
        !qn_mark_fits_lead(track, peak->mark, peak->verdict, &judge->memories[peak->lead].marks))
        return QRSNET_OK;
    remember_beat(&judge->past, peak);
    for (size_t i = 0; peak->logit > SURE_LOGIT && i < judge->lead_count; i++)
        qn_templates_learn(&judge->memories[i].templates, &judge->memories[i].match);
    if (listener->beat == NULL)
        return QRSNET_OK;
    return listener->beat(listener->context, peak->mark, qn_probability(peak->verdict));
}
