/* One beat, cut from the caller's samples at a fixed rate and centred on its QRS. */
#ifndef QN_CLASSIFIER_WAVEFORM_H
#define QN_CLASSIFIER_WAVEFORM_H

#include "core/wide.h"

#include <qrsnet/features.h>

#include <stdbool.h>

enum {
    QN_WAVEFORM_RATE = 125, /* Hz */
    QN_WAVEFORM_CENTRE = 48,
    QN_MOST_IN_MEDIAN = 31,
    QN_WAVE_LENGTH = 24 /* the stretch over which two beats' waves are compared */
};

typedef enum {
    QN_PART_P,
    QN_PART_QRS,
    QN_PART_T,
    QN_PART_COUNT
} qn_part;

/* A wave with its offset taken out. The direction has length 1, or is all zeros. */
typedef struct {
    float direction[QN_WAVE_LENGTH];
    float size;
} qn_wave_vector;

typedef struct {
    float samples[QRSNET_SHAPE_LENGTH];
    qn_wave_vector parts[QN_PART_COUNT];
    float width;     /* the spread of the QRS's slopes in time, in samples */
    float sharpness; /* the sharpest bend over the range, before filtering: high if paced */
    float offset;    /* seconds from the caller's mark to the centre */
    float missing_before, missing_after; /* shares of the cut to either side of the mark */
    bool visible; /* false if the QRS is missing or flat; all else is then zero */
} qn_waveform;

typedef struct qn_waveform_cutter qn_waveform_cutter;

/* `lead` is an accepted signal of one lead, and waveforms are in multiples of `unit`. */
qrsnet_status qn_waveform_cutter_create(const qrsnet_signal *lead, double unit,
                                        qn_waveform_cutter **cutter);
void qn_waveform_cutter_free(qn_waveform_cutter *cutter);

/* `mark` is a sample of the signal. */
void qn_waveform_cut(qn_waveform_cutter *cutter, int64_t mark, qn_waveform *waveform);

/* The median of up to QN_MOST_IN_MEDIAN of `chosen`, evenly spaced, with its parts and width. */
void qn_median_waveform(const qn_waveform *const *chosen, size_t count, qn_waveform *median);

/* -1 to 1. */
static inline float qn_wave_correlation(const qn_wave_vector *a, const qn_wave_vector *b)
{
    qn_quartet sums = {0};
    for (int i = 0; i < QN_WAVE_LENGTH; i += 4)
        sums += *(const qn_quartet *)(a->direction + i) * *(const qn_quartet *)(b->direction + i);
    return (sums[0] + sums[1]) + (sums[2] + sums[3]);
}

/* The squared length of the difference between two waves. */
static inline float qn_wave_squared_distance(const qn_wave_vector *a, const qn_wave_vector *b)
{
    const float apart = a->size - b->size;
    const float squared = apart * apart + 2 * a->size * b->size * (1 - qn_wave_correlation(a, b));
    return squared > 0 ? squared : 0;
}

#endif
