#include "detector/fusion.h"

static const float DOUBT_DECAY = 0.98F; /* a frame */
static const float ACTIVITY_DECAY = 0.99F;
static const float LEAST_DOUBT = 0.3F;
/* A lead that sees a beat outweighs one that sees none, since a beat can be flat in one lead. */
static const float LOWEST_LOGIT = -5;
static const float HIGHEST_LOGIT = 8;
static const float NOISE_HYSTERESIS = 4;
static const float FAULTY_WEIGHT = 1e-6F;
static const float LEAVE_MARK_LEAD = 8, RETURN_TO_FIRST = 2; /* times the weight of the lead left */

static bool is_noise(qn_fusion *fusion, float logit, float threshold)
{
    fusion->in_noise = logit > threshold - (fusion->in_noise ? NOISE_HYSTERESIS : 0);
    return fusion->in_noise;
}

static float update_quality(qn_lead_quality *quality, const qn_vote *vote)
{
    const qn_score *score = &vote->score;
    const float beat = qn_probability(score->beat);
    quality->doubt = quality->doubt * DOUBT_DECAY + vote->doubt + 1e-9F;
    quality->activity = fmaxf(quality->activity * ACTIVITY_DECAY, beat + 1e-3F);
    const float presence = quality->activity * (1.001F - qn_probability(score->noise));
    return presence * presence / (quality->doubt + LEAST_DOUBT);
}

/* Marks stay on the first lead while it is good, since intervals suffer at each change. */
static size_t choose_mark_lead(size_t mark_lead, const float *weights, size_t best)
{
    if (weights[0] * RETURN_TO_FIRST >= weights[best])
        return 0;
    return weights[mark_lead] * LEAVE_MARK_LEAD >= weights[best] ? mark_lead : best;
}

static void fill_lone_frame(qn_fusion *fusion, qn_score score, float noise_logit, qn_frame *frame)
{
    frame->beat = score.beat;
    frame->noise = score.noise;
    frame->lead = 0;
    frame->is_noise = is_noise(fusion, score.noise, noise_logit);
}

qn_frame qn_fuse_votes(qn_fusion *fusion, const qn_vote *votes, size_t lead_count,
                       float noise_logit)
{
    if (lead_count == 1) {
        qn_frame frame;
        fill_lone_frame(fusion, votes->score, noise_logit, &frame);
        return frame;
    }
    float weights[QRSNET_MAX_LEADS] = {0}, sum = 0, total = 0;
    float least_noise = INFINITY;
    size_t best = 0;
    for (size_t i = 0; i < lead_count; i++) {
        const qn_score *score = &votes[i].score;
        weights[i] = update_quality(&fusion->quality[i], &votes[i]);
        if (votes[i].is_faulty)
            weights[i] *= FAULTY_WEIGHT;
        else
            least_noise = fminf(least_noise, score->noise);
        sum += weights[i] * fminf(fmaxf(score->beat, LOWEST_LOGIT), HIGHEST_LOGIT);
        total += weights[i];
        best = weights[i] > weights[best] ? i : best;
    }
    fusion->mark_lead = choose_mark_lead(fusion->mark_lead, weights, best);
    return (qn_frame){.beat = sum / total,
                      .noise = isinf(least_noise) ? -INFINITY : least_noise,
                      .lead = (uint8_t)fusion->mark_lead,
                      .is_noise = isinf(least_noise) ? fusion->in_noise
                                                     : is_noise(fusion, least_noise, noise_logit)};
}

static qn_frame fuse_frame(qn_fusion *fusion, const qn_scored_lead *leads, size_t lead_count,
                           float noise_logit, int64_t frame)
{
    const int64_t sample = qn_frame_start(frame, leads->track->rate);
    qn_vote votes[QRSNET_MAX_LEADS];
    for (size_t i = 0; i < lead_count; i++) {
        const qn_score *score = qn_tape_at(leads[i].scores, frame);
        votes[i] = (qn_vote){*score, qn_is_summit(score) ? qn_doubt(score->beat) : 0,
                             qn_track_fault(leads[i].track, sample) != 0};
    }
    return qn_fuse_votes(fusion, votes, lead_count, noise_logit);
}

void qn_fuse(qn_fusion *fusion, const qn_scored_lead *leads, size_t lead_count, float noise_logit,
             int64_t first, size_t count, qn_frame *frames)
{
    if (lead_count > 1) {
        for (size_t i = 0; i < count; i++)
            frames[i] = fuse_frame(fusion, leads, lead_count, noise_logit, first + (int64_t)i);
        return;
    }
    const qn_score *scores = qn_tape_at(leads->scores, first);
    for (size_t i = 0; i < count; i++)
        fill_lone_frame(fusion, scores[i], noise_logit, &frames[i]);
}
