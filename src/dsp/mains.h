/* Finds and fits mains hum in one frame of a signal: 50 or 60 Hz, with its harmonics at whatever
 * frequencies the sampling folded them to. */
#ifndef QN_DSP_MAINS_H
#define QN_DSP_MAINS_H

#include <qrsnet/base.h>

#include <complex.h>
#include <stdbool.h>

enum {
    QN_MAINS_COUNT = 2, /* 50 and 60 Hz */
    QN_MAINS_HARMONICS = 5
};

typedef enum {
    QN_TONE_IGNORED, /* it falls on 0 Hz or on a lower, free harmonic */
    QN_TONE_FREE,    /* above the band of the ECG, so each frame is fitted afresh */
    QN_TONE_LOCKED   /* within that band, so it is learnt slowly, in step with the fundamental */
} qn_tone_kind;

/* Turns a frame's products with a cosine and a sine into the best fit of the two. */
typedef struct {
    double cosine, sine, cross;
} qn_tone_solver;

typedef struct {
    qn_tone_kind kind;
    qn_tone_solver solver;         /* for a frame with nothing missing */
    const double *cosines, *sines; /* over a frame */
    double complex from_slope;     /* turns the phasor of the slope into that of the signal */
    double complex lock;           /* running sums: the phasor times the fundamental's ... */
    double lock_weight;            /* ... and the fundamental's power */
} qn_tone;

typedef struct {
    size_t length, padded; /* of a frame */
    size_t lag;            /* the fits are to differences this far apart, which have no baseline */
    double *window;        /* Hann: those of frames that overlap by half add up to 1 */
    double *cut_window;    /* without the missing samples */
    const double *weights; /* one of those two */
    double *slope, weight_sum;
    double last_power; /* of the fundamental, in the last fit */
    qn_tone tones[QN_MAINS_COUNT][QN_MAINS_HARMONICS];
} qn_mains;

typedef struct {
    double amplitude;
    double share; /* of the power of the frame's slope */
} qn_mains_evidence;

/* `rate` is after the time scale, and `true_rate` before it. `mains` starts zeroed. */
qrsnet_status qn_mains_init(qn_mains *mains, double rate, double true_rate, size_t length);
void qn_mains_release(qn_mains *mains);

/* Forgets the locked harmonics. */
void qn_mains_reset(qn_mains *mains);

/* Takes a frame, without the samples whose flag is `missing`. Both arrays are read from `lag`
 * samples before it. False if too few are left. */
bool qn_mains_take(qn_mains *mains, const double *samples, const uint8_t *flags, uint8_t missing);

static inline bool qn_mains_is_cut(const qn_mains *mains)
{
    return mains->weight_sum < (double)mains->length / 2;
}

/* How much of the frame the first three harmonics of each mains explain. If `least` is above 0,
 * a mains whose fundamental has a lower amplitude, or a faint share, is passed over. */
void qn_mains_probe(const qn_mains *mains, double least,
                    qn_mains_evidence evidence[QN_MAINS_COUNT]);

/* Adds the frame's hum, under its window, to the `padded` values of `hum`, and returns its
 * amplitude. The locked harmonics are left alone under an amplitude of `least_to_lock`. This uses
 * the frame up. */
double qn_mains_fit(qn_mains *mains, size_t which, double least_to_lock, double *hum);

#endif
