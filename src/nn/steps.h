/* Running one step. Nothing here can fail or allocates. */
#ifndef QN_NN_STEPS_H
#define QN_NN_STEPS_H

#include "nn/network.h"
#include "nn/shape.h"

/* A step's tensors for `items` items. */
typedef struct qn_call {
    const qn_kernels *kernels;
    const qn_int16_kernels *integers; /* NULL to keep to floats */
    const qn_step *step;
    size_t items;
    const qn_shape *shapes; /* of every value, by its number */
    float *const *values;   /* likewise */
    float *scratch;
    bool blas; /* whether wide products go to OpenBLAS */
} qn_call;

void qn_run_step(const qn_call *call);

/* A convolution, pool, padding, dense layer or batch norm over equally long sequences. */
typedef struct qn_slide {
    qn_geometry geometry;
    size_t sequences, input_rows, output_rows; /* a transposed convolution's phases are one row */
    size_t input_channels, output_channels;
    const float *input, *addend;
    float *output;
    const qn_int16_kernels *integers; /* NULL to keep to floats */
} qn_slide;

void qn_run_window(const qn_kernels *kernels, const qn_step *step, const qn_slide *given);

/* Whether OpenBLAS would take any of the network's products, and can be loaded. */
bool qn_can_use_blas(const qn_network *network);

/* Whether the step is a matrix product that is large enough for OpenBLAS, and running it there. */
bool qn_is_wide_product(const qn_step *step);
void qn_run_wide_product(const qn_call *call);

void qn_run_recurrent(const qn_call *call);

/* Floats of scratch that a recurrent step needs for each sequence. */
size_t qn_recurrent_scratch(const qn_step *step);

void qn_run_combine(const qn_call *call);
void qn_run_reduction(const qn_call *call);
void qn_run_softmax(const qn_call *call);
void qn_run_layer_norm(const qn_call *call);

/* The layers that only move numbers. */
void qn_run_rearrangement(const qn_call *call);

static inline const float *qn_call_input(const qn_call *call, size_t index)
{
    return call->values[call->step->inputs[index]];
}

static inline const qn_shape *qn_call_input_shape(const qn_call *call, size_t index)
{
    return &call->shapes[call->step->inputs[index]];
}

static inline float *qn_call_output(const qn_call *call)
{
    return call->values[call->step->output];
}

static inline const qn_shape *qn_call_output_shape(const qn_call *call)
{
    return &call->shapes[call->step->output];
}

/* An input around an axis, with the items counted among the outer. */
static inline qn_split qn_call_split(const qn_call *call, size_t index, int32_t axis)
{
    qn_split split = qn_shape_split(qn_call_input_shape(call, index), axis);
    split.outer *= call->items;
    return split;
}

static inline qn_operand qn_array(const float *values)
{
    return (qn_operand){values, false};
}

#endif
