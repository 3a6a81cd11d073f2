/* Turns the live network's scores into beats and unusable spans, frame by frame. A beat is decided
 * once, at its frame or the next. Spans follow seconds behind, and give way to the beats. */
#ifndef QN_DETECTOR_LIVE_PICKER_H
#define QN_DETECTOR_LIVE_PICKER_H

#include "detector/fusion.h"
#include "detector/judge.h"
#include "detector/spans.h"

/* What the network says of one lead at a frame. */
typedef struct {
    qn_score score;
    float offset; /* frames from here on to the beat */
} qn_live_score;

enum {
    /* The frames by which the spans trail the newest one. */
    QN_LIVE_SPAN_FRAMES = (int)QN_TRACK_SETTLED_S * QN_FRAME_RATE + 4,
    QN_LIVE_RING = 128 /* a power of two that is no less */
};

typedef struct {
    qn_fusion fusion;
    qn_open_span span;
    bool is_noise[QN_LIVE_RING]; /* a ring, by frame */
    int64_t beat_frame;          /* that of the last mark */
    int64_t noise_start;         /* the first frame of the present noise */
    int64_t noise_frames;        /* for which it has lasted, since any fault */
} qn_live_picker_state;

typedef struct {
    qn_judge judge;
    qn_vote *votes; /* by lead */
    qn_live_picker_state state;
} qn_live_picker;

/* The seconds of samples and of faults that the tracks must keep. */
#define QN_LIVE_SAMPLES_S 0.5
#define QN_LIVE_FAULTS_S (QN_TRACK_SETTLED_S + 0.5)

/* `picker` starts zeroed. */
qrsnet_status qn_live_picker_init(qn_live_picker *picker, qn_thresholds thresholds, double rate,
                                  size_t lead_count, qn_arena *arena);
void qn_live_picker_reset(qn_live_picker *picker);

/* The most seconds by which a beat trails the track. */
double qn_live_picker_delay(double rate);

/* Delivers what frame number `frame` determines, from a score for each lead. `length` is the
 * recording's, or INT64_MAX until it ends. */
qrsnet_status qn_live_picker_advance(qn_live_picker *picker, const qn_scored_lead *leads,
                                     const qn_live_score *scores, int64_t frame, int64_t length,
                                     const qrsnet_listener *listener);

#endif
