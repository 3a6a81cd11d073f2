/* Decides whether a network's peak is a beat, from its shape and the rhythm too, and marks it. */
#ifndef QN_DETECTOR_JUDGE_H
#define QN_DETECTOR_JUDGE_H

#include "detector/marks.h"
#include "detector/scores.h"
#include "detector/templates.h"

#include <qrsnet/stream.h>

typedef struct {
    float beat_logit;   /* a surer peak is a beat, where the rhythm says nothing */
    float rhythm_gain;  /* how far that falls where a beat is due, and rises just after one */
    float noise_logit;  /* a span of noise begins above this */
    bool checks_height; /* of a peak, against the lead's beats */
} qn_thresholds;

/* What is remembered of one lead's beats. */
typedef struct {
    qn_mark_memory marks;
    qn_templates templates;
    qn_template_match match; /* of the peak in hand */
} qn_lead_memory;

typedef struct {
    int64_t beats, last_mark;
    double last_frame, usual_interval; /* in frames */
} qn_beat_memory;

typedef struct {
    qn_thresholds thresholds;
    size_t lead_count;
    qn_lead_memory *memories;
    qn_decimator decimator; /* to QN_TEMPLATE_RATE */
    qn_beat_memory past;
} qn_judge;

typedef struct {
    double frame;
    float logit, noise; /* the network's */
    size_t lead;        /* to place the mark on */
    float verdict;      /* the logit, with what the shape adds */
    int64_t mark;
} qn_peak;

/* `judge` starts zeroed. Without an arena it is released, whether this succeeds or not. */
qrsnet_status qn_judge_init(qn_judge *judge, qn_thresholds thresholds, double rate,
                            size_t lead_count, qn_arena *arena);
void qn_judge_release(qn_judge *judge);
void qn_judge_reset(qn_judge *judge);

/* A peak up to this logit is not worth weighing. */
float qn_judge_floor(const qn_judge *judge);

/* Whether the peak is likely enough. If so it gets its verdict, and a mark from `earliest` on. */
bool qn_judge_weigh(qn_judge *judge, const qn_scored_lead *leads, int64_t earliest, qn_peak *peak);

/* Delivers that peak as a beat, unless it is too soon after the last or too low. */
qrsnet_status qn_judge_deliver(qn_judge *judge, const qn_scored_lead *leads, const qn_peak *peak,
                               const qrsnet_listener *listener);

#endif
