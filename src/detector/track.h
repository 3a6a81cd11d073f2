/* The last seconds of one lead at the caller's rate, with its gaps filled and its faults noted. */
#ifndef QN_DETECTOR_TRACK_H
#define QN_DETECTOR_TRACK_H

#include "detector/hum.h"
#include "detector/stuck.h"

#include <qrsnet/beats.h>
#include <qrsnet/signal.h>

#include <stdbool.h>

/* The most seconds that are appended at once. */
#define QN_TRACK_CHUNK_S 16.0
/* The seconds before the newest chunk that stay readable. */
#define QN_TRACK_HISTORY_S 4.0
/* A sample's fault is final once this many seconds have followed it. */
#define QN_TRACK_SETTLED_S 2.0

typedef struct {
    double rate;
    qn_tape samples; /* double: starts at 0, and holds its value through a gap */
    qn_tape faults;  /* uint8_t: a qrsnet_cause, or 0 */
    double offset;   /* taken off each sample */
    int64_t gap;     /* missing samples just before the next one */
    bool started;    /* a sample that is not missing has come */
    qn_stuck stuck;
    qn_hum *hum; /* NULL unless it is cancelled */
} qn_track;

qrsnet_status qn_track_init(qn_track *track, double rate);
void qn_track_release(qn_track *track);
void qn_track_reset(qn_track *track);

/* In samples: how many of each kind stay readable, and the most that are appended at once. */
typedef struct {
    size_t samples, faults, chunk;
} qn_track_room;

/* A shorter track, which takes only qn_track_append_plain(). */
qrsnet_status qn_track_init_in(qn_track *track, double rate, qn_track_room room, qn_arena *arena);

/* Appends the first `count` samples of a lead, or missing ones if `block` is NULL. It notes those
 * that are missing, and no other fault. */
void qn_track_append_plain(qn_track *track, const qrsnet_signal *block, size_t lead, size_t count);

/* Has a new track cancel mains hum. `true_rate` is the rate before any time scale. */
qrsnet_status qn_track_cancel_hum(qn_track *track, double true_rate);

/* The samples to look for beats in: without their hum, if that is cancelled. */
static inline const qn_tape *qn_track_ecg(const qn_track *track)
{
    return track->hum != NULL ? &track->hum->cleaned : &track->samples;
}

/* The most samples that are appended at once. */
size_t qn_track_chunk(double rate);

/* Appends one lead of an accepted signal. */
void qn_track_append(qn_track *track, const qrsnet_signal *block, size_t lead);

/* Appends missing samples, which carry the end of a recording through every later stage. */
void qn_track_append_missing(qn_track *track, size_t count);

/* Appends the next chunk of a whole signal, or a second of missing samples once it is over. */
void qn_track_append_next(qn_track *track, const qrsnet_signal *whole, size_t lead);

/* A sample's qrsnet_cause, or 0. */
static inline uint8_t qn_track_fault(const qn_track *track, int64_t sample)
{
    return *(const uint8_t *)qn_tape_at(&track->faults, sample);
}

#endif
