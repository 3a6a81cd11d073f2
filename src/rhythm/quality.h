/* What the signal itself says of its beats, whichever detector found them. */
#ifndef QN_RHYTHM_QUALITY_H
#define QN_RHYTHM_QUALITY_H

#include <qrsnet/beats.h>
#include <qrsnet/signal.h>

#include <stdbool.h>

/* Each figure is that of the best lead, from 3 to 25 Hz. A similarity is 1 for the same
 * waveform at the same size, and 0 for none. */
typedef struct {
    float noise;       /* the RMS since the beat before, over the usual QRS range */
    float similarity;  /* to the most similar of the beats nearby */
    float recurrence;  /* the same among the three to either side */
    float match;       /* the similarity to the beat before */
    float lag;         /* seconds by which their waveforms and their marks disagree */
    int64_t quiet_end; /* the lead is quiet and connected from this beat up to that sample */
} qn_beat_quality;

/* Fills a row a beat. `signal` is accepted, its rate is over the time scale, and `true_rate` is
 * not. `has_hum` is whether any lead has enough mains hum near its beats to alter their waves. */
qrsnet_status qn_measure_quality(const qrsnet_signal *signal, double true_rate,
                                 const qrsnet_beats *beats, size_t threads, qn_beat_quality *rows,
                                 bool *has_hum);

#endif
