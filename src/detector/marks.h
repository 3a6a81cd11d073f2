/* Moves a beat from where a network saw it to the dominant peak of the caller's own samples. */
#ifndef QN_DETECTOR_MARKS_H
#define QN_DETECTOR_MARKS_H

#include "detector/track.h"

/* A mark moves, and samples are read, at most this many seconds away. */
#define QN_MARK_REACH_S 0.11

/* As `earliest`, this bounds nothing. */
#define QN_ANY_MARK (INT64_MIN / 2)

/* Of one lead. Starts zeroed. */
typedef struct {
    /* Whether its peaks point up or down, so that the mark does not hop between an R and an S
     * wave of nearly one size. */
    double polarity;
    double last_height, usual_height;
} qn_mark_memory;

/* The sample for a beat near `centre`, from `earliest` on, or -1 if those are all faulty. */
int64_t qn_place_mark(const qn_track *track, int64_t centre, int64_t earliest,
                      qn_mark_memory *memory);

/* Whether the mark just placed is tall enough to be a beat's. A low one may be a ripple that a
 * pause has magnified, or the P wave of a beat whose peak the signal lacks. */
bool qn_mark_fits_lead(const qn_track *track, int64_t mark, float logit, qn_mark_memory *memory);

#endif
