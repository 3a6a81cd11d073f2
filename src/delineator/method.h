/* A delineating method: from a piece of one lead, at QRSNET_WAVE_RATE, to class probabilities. */
#ifndef QN_DELINEATOR_METHOD_H
#define QN_DELINEATOR_METHOD_H

#include "delineator/wave_input.h"

#include <stdbool.h>

typedef struct qn_wave_method {
    qn_wave_input_fn *input;
    /* Makes one thread's state, for pieces of up to `max_length` samples. */
    qrsnet_status (*create)(const qrsnet_model *model, size_t max_length, void **state);
    qrsnet_status (*run)(void *state, const float *input, size_t length, float *probabilities);
    void (*release)(void *state); /* also one that is NULL, or that failed half made */
    bool any_rate;                /* false: the model's rate must be QRSNET_WAVE_RATE */
    bool compares_beats;          /* see qn_labelled_lead */
} qn_wave_method;

extern const qn_wave_method qn_builtin_delineator, qn_builtin2_delineator;

#endif
