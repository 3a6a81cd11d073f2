/* Finds where a lead is flat, flickers between a few levels, or rests on an amplifier's rail. */
#ifndef QN_DETECTOR_STUCK_H
#define QN_DETECTOR_STUCK_H

#include "dsp/tape.h"

#define QN_FLAT_S 1.9      /* shorter stretches occur between slow, clean beats */
#define QN_SATURATED_S 0.3 /* longer than any clipped wave */

enum {
    QN_STUCK_LEVELS = 3
}; /* a dead lead may flicker by a count either way */

/* Starts zeroed. */
typedef struct {
    uint8_t cause; /* of the stretch that reaches the newest sample, or 0 */
    size_t level_count;
    double levels[QN_STUCK_LEVELS];
} qn_stuck;

/* Examines the samples from `first` on, and notes causes in `faults`, up to 2 s back. */
void qn_stuck_advance(qn_stuck *stuck, double rate, const qn_tape *samples, qn_tape *faults,
                      int64_t first);

#endif
