/* One beat of one lead, cut down to what tells of the atria. The numbers here and in
 * af_features.c are part of what the weights mean: other ones need a new method name. */
#ifndef QN_RHYTHM_AF_BEAT_H
#define QN_RHYTHM_AF_BEAT_H

#include "core/wide.h"
#include "rhythm/af_series.h"

/* Places among a beat's slopes, which lie 20 ms apart. */
enum {
    QN_AF_P_START = 8,   /* -280 ms */
    QN_AF_P_LENGTH = 10, /* up to -100 ms */
    QN_AF_CENTRE = 22,
    QN_AF_ST_START = 27, /* 100 ms */
    QN_AF_SLOPES = 44,
    QN_AF_QRS_LENGTH = 16 /* of the QRS's own slopes, 10 ms apart */
};

/* All is 0 but the timing unless the beat is shown. Sizes are in units of the beat's own QRS. */
typedef struct {
    bool timed, shown;
    float seconds, log_seconds; /* since the centre of the beat before, if timed */
    float offset;               /* seconds from the mark to the QRS's centre */
    float log_size;             /* of the QRS, in the signal's unit */
    float width;                /* seconds */
    float skew;                 /* above 0 if the QRS points up */
    float roughness;            /* mean square, before the QRS */
    float p_energy, log_p_energy;
    float qrs[QN_AF_QRS_LENGTH]; /* a unit vector */
    float slopes[QN_AF_SLOPES];  /* 0 where not clear */
    float clear[QN_AF_SLOPES];   /* 1, or 0 from the QRS of the beat before or after outwards */
} qn_af_beat;

/* The doubles of scratch that cutting needs. */
size_t qn_af_cut_room(double rate);

/* Cuts `count` beats of the series, from number `first` on. The first is not timed. */
void qn_af_cut(const qrsnet_signal *signal, size_t lead, const qn_af_series *series, size_t first,
               size_t count, double *scratch, qn_af_beat *beats);

static inline float qn_af_dot(const float *a, const float *b, size_t count)
{
    qn_quartet sums = {0};
    const size_t whole = count / 4 * 4;
    for (size_t i = 0; i < whole; i += 4)
        sums += *(const qn_quartet *)(a + i) * *(const qn_quartet *)(b + i);
    for (size_t i = whole; i < count; i++)
        sums[0] += a[i] * b[i];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

#endif
