/* Turns a track into the built-in detector's input: 128 Hz, no baseline, and two channels that
 * no unit, offset or polarity changes. One is scaled by the surrounding second, and so follows a
 * change of gain at once. The other is scaled by the last 16 s, so a pause stays quiet. */
#ifndef QN_DETECTOR_CONDITIONER_H
#define QN_DETECTOR_CONDITIONER_H

#include "detector/track.h"
#include "dsp/decimator.h"
#include "dsp/running_median.h"

enum {
    QN_ROW_RATE = 128,
    QN_ROW_CHANNELS = 2,
    QN_ROW_BLOCK = 16, /* rows come in blocks of this many */
    QN_SCALE_BLOCKS = 8,
    /* The most rows that one chunk of a track gives. */
    QN_MAX_NEW_ROWS = (int)QN_TRACK_CHUNK_S * QN_ROW_RATE + 2 * QN_ROW_BLOCK
};

typedef struct {
    int64_t blocks;      /* filtered so far */
    double polarity;     /* that of the first movement; 0 before it */
    double stages[2][2]; /* each high-pass filter's last input and output */
    double filtered[QN_SCALE_BLOCKS / 2][QN_ROW_BLOCK]; /* the blocks that await their scale */
    double magnitudes[QN_SCALE_BLOCKS - 1];             /* of the newest blocks */
    qn_running_median scales;                           /* of the recent local scales */
    double local_gain, usual_gain; /* at the start of the next block to leave */
} qn_conditioner_state;

typedef struct {
    qn_decimator decimator;
    qn_conditioner_state state;
    qn_tape rows; /* float[QN_ROW_CHANNELS] */
} qn_conditioner;

/* Fails unless the detector can work at `rate`. */
qrsnet_status qn_conditioner_check_rate(double rate);

/* `keep` rows stay readable before the newest ones. */
qrsnet_status qn_conditioner_init(qn_conditioner *conditioner, double rate, size_t keep);
void qn_conditioner_release(qn_conditioner *conditioner);
void qn_conditioner_reset(qn_conditioner *conditioner);

/* Appends the rows that the track now determines. Call it after each append to the track. */
void qn_conditioner_advance(qn_conditioner *conditioner, const qn_track *track);

/* The most seconds by which the rows trail the track. */
double qn_conditioner_delay(const qn_conditioner *conditioner);

#endif
