/* The scores of several leads as one, leaning on the leads that have lately been sure. */
#ifndef QN_DETECTOR_FUSION_H
#define QN_DETECTOR_FUSION_H

#include "detector/scores.h"

typedef struct {
    float beat, noise; /* logits */
    uint8_t lead;      /* the one to place a mark on */
    bool is_noise;     /* no lead shows an ECG */
} qn_frame;

typedef struct {
    float doubt;    /* the lead's recent half-hearted peaks */
    float activity; /* its recent highest probability */
} qn_lead_quality;

typedef struct {
    qn_lead_quality quality[QRSNET_MAX_LEADS];
    size_t mark_lead; /* the lead that marks are placed on */
    bool in_noise;
} qn_fusion;

/* What one lead says of a frame. */
typedef struct {
    qn_score score;
    float doubt; /* qn_doubt() of a summit here, or 0 */
    bool is_faulty;
} qn_vote;

static inline float qn_doubt(float logit)
{
    const float beat = qn_probability(logit);
    return beat * (1 - beat);
}

/* A span of noise begins above `noise_logit`. */
qn_frame qn_fuse_votes(qn_fusion *fusion, const qn_vote *votes, size_t lead_count,
                       float noise_logit);

/* Fuses `count` frames from number `first` on. The scores must reach one frame further. */
void qn_fuse(qn_fusion *fusion, const qn_scored_lead *leads, size_t lead_count, float noise_logit,
             int64_t first, size_t count, qn_frame *frames);

#endif
