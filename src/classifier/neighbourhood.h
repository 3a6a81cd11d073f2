/* What is usual in the minutes around a beat: the patient's own waveforms and intervals. */
#ifndef QN_CLASSIFIER_NEIGHBOURHOOD_H
#define QN_CLASSIFIER_NEIGHBOURHOOD_H

#include "classifier/waveform.h"

enum {
    QN_BLOCK_BEATS = 32,      /* beats that share a neighbourhood */
    QN_NEIGHBOUR_REACH = 112, /* beats to either side of the block */
    QN_NEIGHBOURS = QN_BLOCK_BEATS + 2 * QN_NEIGHBOUR_REACH
};

typedef struct {
    qn_waveform waveform;
    bool timed, trusted;
    float seconds, interval; /* since the previous beat, and their logarithm, if `timed` */
    float onset, offset;     /* see qn_overview */
} qn_cut_beat;

/* What a cluster of beats is asked about. */
enum {
    QN_TRAIT_RR, /* against the usual interval */
    QN_TRAIT_RR_CHANGE,
    QN_TRAIT_COMPENSATION,
    QN_TRAIT_P_CORRELATION, /* with the dominant beat */
    QN_TRAIT_COUNT
};

typedef struct {
    const qn_cut_beat *beats;    /* in time order */
    size_t count;                /* 1 to QN_NEIGHBOURS */
    const qn_waveform *baseline; /* see qn_overview */

    qn_waveform dominant;   /* the median of the beats that are not early */
    qn_waveform post_pause; /* of those after the longest intervals: sinus, even among ectopics */
    float scale;            /* the dominant beat's range, signed as its larger deflection */
    float scatter[QN_PART_COUNT]; /* how far a wave usually lies from the dominant one */
    float p_consistency;          /* the usual correlation with the dominant P: low in AF */
    float short_interval, usual_interval, long_interval; /* logarithms */
    float successive_difference;    /* the usual change from one interval to the next */
    float rr_change[QN_NEIGHBOURS]; /* each beat's interval against the one before; 0 if unknown */
    /* Laid out for comparing one beat with all at once. */
    _Alignas(32) float waves[QN_PART_COUNT][QN_WAVE_LENGTH]
                            [QN_NEIGHBOURS];      /* less the dominant beat's */
    float energies[QN_PART_COUNT][QN_NEIGHBOURS]; /* of those */
    float traits[QN_TRAIT_COUNT][QN_NEIGHBOURS];
    float comparable[QN_NEIGHBOURS]; /* 1 if timed and visible; else 0, as past the last */
} qn_neighbourhood;

/* Works out all other fields from the first three. */
void qn_neighbourhood_survey(qn_neighbourhood *around);

/* A quantile of the intervals of beats `first` up to `end`; 0 if none is timed. */
float qn_interval_quantile(const qn_neighbourhood *around, size_t first, size_t end, float share);

/* A quantile of how much those intervals differ from the ones `lag` beats earlier. */
float qn_difference_quantile(const qn_neighbourhood *around, size_t first, size_t end, size_t lag,
                             float share);

#endif
