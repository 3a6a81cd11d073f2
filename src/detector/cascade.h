/* Scores one lead's rows with networks of rising cost: the glance, if the model has one, the scout
 * and the main network. The first reads everything, and each other only where the one before is in
 * doubt. Which scores a frame depends on the signal alone, never on how it was cut into blocks. */
#ifndef QN_DETECTOR_CASCADE_H
#define QN_DETECTOR_CASCADE_H

#include "detector/conditioner.h"
#include "detector/scores.h"
#include "nn/flow.h"

#include <qrsnet/model.h>

enum {
    /* The rows that the conditioner must keep, for a network to start some way back. */
    QN_CASCADE_KEPT_ROWS = 8 * QN_ROW_RATE,
    QN_MOST_TIERS = 3
};

/* When a network takes over from the one before. */
typedef struct {
    float beat_low, beat_high;   /* at a peak between these logits */
    float noise_low, noise_high; /* or where the logit of noise alone is between these */
    int64_t warm_up_rows;        /* that it reads first */
    int64_t hold_frames;         /* for which it keeps on */
} qn_hand_over;

typedef struct {
    int64_t examined;    /* frames of the tier before that have been searched for doubt */
    int64_t doubt_until; /* the network scores the frames before this one */
    int64_t start, end;  /* the row at which it last started, and the next that it takes */
} qn_tier_state;

typedef struct {
    qn_flow *flow;
    qn_flow_shape shape;
    qn_hand_over rule;
    int64_t lag;    /* rows by which `scores` trail */
    qn_tape own;    /* the network's scores, counted from where it started */
    qn_tape scores; /* those, or else the tier's before */
    qn_tier_state state;
} qn_tier;

typedef struct {
    qn_tier tiers[QN_MOST_TIERS];
    size_t count;
} qn_cascade;

/* `cascade` starts zeroed, and is released whether this succeeds or not. */
qrsnet_status qn_cascade_init(qn_cascade *cascade, const qrsnet_model *model);
void qn_cascade_release(qn_cascade *cascade);
void qn_cascade_reset(qn_cascade *cascade);

/* Appends the scores that `rows` now determine. Call it each time that the rows have grown. */
void qn_cascade_advance(qn_cascade *cascade, const qn_tape *rows);

static inline const qn_tape *qn_cascade_scores(const qn_cascade *cascade)
{
    return &cascade->tiers[cascade->count - 1].scores;
}

/* The most seconds by which the scores trail the rows. */
double qn_cascade_delay(const qn_cascade *cascade);

#endif
