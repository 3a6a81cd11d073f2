/* Turns a track into the live network's rows, one a frame, from its past alone. A row is scaled
 * as a whole, so a wave keeps its shape at the signal's start and after any change of gain. */
#ifndef QN_DETECTOR_LIVE_FEATURES_H
#define QN_DETECTOR_LIVE_FEATURES_H

#include "detector/track.h"
#include "dsp/decimator.h"
#include "dsp/running_median.h"

#include <qrsnet/live.h>

enum {
    QN_LIVE_STEP_RATE = 128, /* to which the decimator must take the track */
    QN_LIVE_STEPS = QN_LIVE_STEP_RATE / QRSNET_LIVE_RATE, /* a frame */
    QN_LIVE_WINDOW = 16,                                  /* steps */
    QN_LIVE_RECENT = 32,                                  /* frames */
    QN_LIVE_PEAK = 48                                     /* frames */
};

/* Starts zeroed. */
typedef struct {
    double polarity; /* that of the first movement; 0 before it */
    double last_input, first_stage, second_stage, notches[2][2], last_output; /* the filters */
    double window[QN_LIVE_WINDOW];
    /* These leave out the frames that are missing or perfectly still. */
    size_t frames;
    double sizes[QN_LIVE_RECENT], sharpnesses[QN_LIVE_PEAK]; /* rings, by that number */
    double peak;                                             /* the highest of those sharpnesses */
    qn_running_median recent_sizes, peaks;
    double usual_size, usual_peak;
} qn_live_features;

/* The samples that frames up to `frame` need. */
static inline int64_t qn_live_needs(const qn_decimator *decimator, int64_t frame)
{
    return qn_decimator_needs(decimator, (frame + 1) * QN_LIVE_STEPS);
}

/* The least room of a track that is appended to a frame at a time. */
qn_track_room qn_live_features_room(double rate);

/* Gives the next row. The track has just what it needs, of which the last `fresh` samples are new.
 */
void qn_live_features_next(qn_live_features *state, const qn_decimator *decimator, qn_track *track,
                           int64_t frame, size_t fresh, float row[QRSNET_LIVE_CHANNELS]);

#endif
