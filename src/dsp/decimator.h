/* Resamples a tape as it grows, with a short windowed sinc. Output n lies at input n * ratio,
 * computed afresh each time, so nothing drifts. */
#ifndef QN_DSP_DECIMATOR_H
#define QN_DSP_DECIMATOR_H

#include "dsp/tape.h"

enum {
    QN_DECIMATOR_SLACK = 8
};

typedef struct {
    double ratio; /* input samples an output sample */
    size_t taps;
    unsigned phase_bits;
    double *weights; /* [1 << phase_bits][taps] */
} qn_decimator;

qrsnet_status qn_decimator_init(qn_decimator *decimator, double ratio);
qrsnet_status qn_decimator_init_in(qn_decimator *decimator, double ratio, qn_arena *arena);
void qn_decimator_release(qn_decimator *decimator);

/* How many outputs the first `inputs` samples determine. */
int64_t qn_decimator_ready(const qn_decimator *decimator, int64_t inputs);

/* The fewest inputs that determine the first `outputs`. The tape needs room for QN_DECIMATOR_SLACK
 * more, which are read and weigh nothing. */
int64_t qn_decimator_needs(const qn_decimator *decimator, int64_t outputs);

/* Computes `count` outputs, a multiple of four, from number `first` on, from a tape of doubles. */
void qn_decimator_run(const qn_decimator *decimator, const qn_tape *input, int64_t first,
                      size_t count, double *out);

#endif
