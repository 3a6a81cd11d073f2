/* What is settled about a signal's beats before they are classified. */
#ifndef QN_RHYTHM_SCREENING_H
#define QN_RHYTHM_SCREENING_H

#include "core/span_list.h"
#include "rhythm/quality.h"

#include <qrsnet/spool.h>

typedef struct {
    qrsnet_signal recorded; /* the caller's */
    qrsnet_signal signal;   /* that, or a copy of it without its hum */
    double time_scale;
    double rate; /* over the time scale: every duration in this folder is a human's */
    const qrsnet_beats *beats;
    size_t count;
    const int64_t *marks;
    qn_beat_quality *quality;
    float *doubt_around; /* each beat: 0 in clean signal */
    uint8_t *trusted;
    qn_span_list stretches; /* all but the long gaps */
    qn_span_list af;
    qrsnet_spool *copy;
} qn_screening;

/* `signal` is accepted, and it and `beats` outlive the result. `has_confidences` is whether those
 * of the beats mean what the built-in detector's do. The result is released whether this succeeds
 * or not. */
qrsnet_status qn_screen(const qrsnet_signal *signal, double time_scale, const qrsnet_beats *beats,
                        bool has_confidences, size_t threads, qn_screening *screening);

/* Frees `quality` and `doubt_around` ahead of the rest. */
void qn_screening_drop_quality(qn_screening *screening);
void qn_screening_release(qn_screening *screening);

/* The signal with its rate over the time scale. */
static inline qrsnet_signal qn_scaled_signal(const qn_screening *screening)
{
    qrsnet_signal signal = screening->signal;
    signal.rate = screening->rate;
    return signal;
}

/* The seconds from the beat before. */
static inline double qn_interval_at(const qn_screening *screening, size_t beat)
{
    return (double)(screening->marks[beat] - screening->marks[beat - 1]) / screening->rate;
}

#endif
