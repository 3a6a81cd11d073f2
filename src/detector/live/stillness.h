/* Finds the faults of detector/stuck.h sample by sample, without keeping seconds of signal. */
#ifndef QN_DETECTOR_LIVE_STILLNESS_H
#define QN_DETECTOR_LIVE_STILLNESS_H

#include "detector/track.h"

typedef struct {
    double value;
    int64_t end; /* the sample after the last that had it */
} qn_level;

/* Starts zeroed. */
typedef struct {
    qn_level levels[QN_STUCK_LEVELS + 1]; /* the latest different values, the newest first */
    size_t level_count;                   /* since the last faulty sample */
    int64_t start;                        /* the sample after that one */
    double low, high, mean;               /* of the last seconds, fading */
    uint8_t cause;                        /* of the stretch that reaches the newest sample, or 0 */
    size_t stuck_levels;                  /* which that stretch keeps to */
} qn_stillness;

/* Examines the last `fresh` samples, which are a frame's. It notes causes in the track up to
 * QN_TRACK_SETTLED_S back, but not before `earliest`. */
void qn_stillness_advance(qn_stillness *still, qn_track *track, size_t fresh, int64_t earliest);

/* Whether the samples from `since` on move, but among too few levels to hold a beat. */
bool qn_is_flickering(const qn_stillness *still, int64_t since);

#endif
