/* Turns the scores of one or more leads into beats and unusable spans, as the scores arrive. */
#ifndef QN_DETECTOR_PICKER_H
#define QN_DETECTOR_PICKER_H

#include "detector/fusion.h"
#include "detector/judge.h"
#include "detector/spans.h"

typedef struct {
    qn_fusion fusion;
    qn_open_span span;
    int64_t next_frame; /* the first not yet tried as a peak */
} qn_picker_state;

typedef struct {
    qn_judge judge;
    qn_tape frames; /* qn_frame */
    qn_picker_state state;
} qn_picker;

/* `picker` starts zeroed, and is released whether this succeeds or not. */
qrsnet_status qn_picker_init(qn_picker *picker, qn_thresholds thresholds, double rate,
                             size_t lead_count);
void qn_picker_release(qn_picker *picker);
void qn_picker_reset(qn_picker *picker);

/* Delivers what the leads now determine. `length` is the recording's, or INT64_MAX until it ends.
 */
qrsnet_status qn_picker_advance(qn_picker *picker, const qn_scored_lead *leads, int64_t length,
                                const qrsnet_listener *listener);

/* Whether everything in a recording of `length` samples has been delivered. */
bool qn_picker_is_done(const qn_picker *picker, double rate, int64_t length);

/* The most seconds by which a beat trails the track, when the scores trail it by `score_delay`. */
double qn_picker_delay(double score_delay);

#endif
