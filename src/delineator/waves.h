/* Class probabilities into the waves of one beat. */
#ifndef QN_DELINEATOR_WAVES_H
#define QN_DELINEATOR_WAVES_H

#include <qrsnet/wave_stages.h>

#include <stdbool.h>

enum {
    QN_POINT_COUNT = QRSNET_POINT_T_OFF + 1,
    QN_WAVE_NEIGHBOURS = 48
};

typedef enum qn_wave_class {
    QN_NO_WAVE,
    QN_P_WAVE,
    QN_QRS_COMPLEX,
    QN_T_WAVE
} qn_wave_class;

/* A stretch of one lead, with what a network made of it. */
typedef struct qn_labelled_lead {
    const double *samples;      /* not finite where missing */
    const float *probabilities; /* QRSNET_WAVE_CLASSES a sample */
    size_t length;
    double rate;         /* after any time scale */
    bool is_whole;       /* no sample is missing, and no row of probabilities */
    bool compares_beats; /* waves are judged by those of the beats nearby too */
} qn_labelled_lead;

typedef struct qn_beat_waves {
    double points[QN_POINT_COUNT];
    double deviations[QN_POINT_COUNT]; /* of the boundaries, as the network doubts them */
} qn_beat_waves;

/* Finds the waves of the beat at `beat`. Its neighbours, which may be infinite, are the previous
 * and the next, the two beyond those, and so on. All positions are fractional indices into `lead`;
 * the points of an absent wave are NaN. */
void qn_find_waves(const qn_labelled_lead *lead, double beat,
                   const double neighbours[QN_WAVE_NEIGHBOURS], qn_beat_waves *waves);

/* Finds the first QRS complex at or after `*cursor`, and moves that past it. Returns its
 * confidence and stores its largest deflection in `*peak`, or returns 0 if there is none. */
float qn_next_complex(const qn_labelled_lead *lead, size_t *cursor, size_t *peak);

#endif
