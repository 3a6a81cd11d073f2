/* The inner loops. Each is written once, in the *_body.h files, and compiled per instruction set.
 *
 * On one instruction set, a result depends only on the numbers that go into it: never on its place
 * in a tile, nor on how the rows are divided among calls. No kernel reads or writes out of bounds,
 * or needs alignment. NaN passes through. */
#ifndef QN_KERNELS_KERNELS_H
#define QN_KERNELS_KERNELS_H

#include <qrsnet/runner.h>

#include <stdbool.h>

enum {
    QN_PANEL = 16 /* columns in a panel of packed weights, for every instruction set */
};

/* Each output row is made from `taps` input rows. Strides count floats.
 *
 *     x = start[row][column] + (the kernel's sum over the taps)
 *     output[row][column] = relu?(relu?(x) + addend[row][column])
 *
 * The output overlaps none of the other arrays. */
typedef struct qn_window {
    size_t rows, columns, taps;
    size_t depth; /* the floats of an input row that a product reads */
    const float *input;
    size_t input_stride, tap_stride;
    const float *weights;
    size_t panel_stride;
    const float *start;
    size_t start_stride; /* 0 for a bias */
    const float *addend; /* may be NULL; laid out as the output */
    float *output;
    size_t output_stride;
    bool relu, relu_after_addend;
    const float *scales; /* of each column's sum, in integer products alone */
} qn_window;

typedef enum qn_function {
    QN_LINEAR, /* alpha x + beta */
    QN_RELU,
    QN_LEAKY_RELU,       /* alpha x below zero */
    QN_THRESHOLDED_RELU, /* zero up to alpha */
    QN_CLIP,             /* to between alpha and beta */
    QN_ELU,              /* beta (alpha (exp(x) - 1)) below zero, beta x above */
    QN_SIGMOID,
    QN_HARD_SIGMOID, /* alpha x + 1/2, clipped to between 0 and 1 */
    QN_TANH,
    QN_SILU,
    QN_HARD_SILU,
    QN_GELU,
    QN_GELU_TANH,
    QN_SOFTPLUS,
    QN_SOFTSIGN,
    QN_MISH,
    QN_EXP,
    QN_ABS,
    QN_FUNCTION_COUNT,
    QN_FUNCTION_WIDTH = INT32_MAX /* 32 bits, also where enums are short */
} qn_function;

typedef struct qn_activation {
    qn_function function;
    float alpha, beta;
} qn_activation;

typedef enum qn_operator {
    QN_ADD,
    QN_SUBTRACT,
    QN_MULTIPLY,
    QN_DIVIDE,
    QN_MAXIMUM,
    QN_MINIMUM,
    QN_PRELU, /* a above zero, a b below */
    QN_OPERATOR_COUNT,
    QN_OPERATOR_WIDTH = INT32_MAX
} qn_operator;

/* An array, or with `repeats` the one number at `values`. */
typedef struct qn_operand {
    const float *values;
    bool repeats;
} qn_operand;

typedef struct qn_kernels {
    /* A matrix product or convolution. The weights are panels of [tap][depth][QN_PANEL]. */
    void (*product)(const qn_window *window);
    /* The same for one row, with less code and less to decide. */
    void (*row_product)(const qn_window *window);
    /* Each column by itself, with weights of [tap][column]. */
    void (*depthwise)(const qn_window *window);
    /* The largest of the taps, and weights[0] times their sum. These use no start or addend. */
    void (*max_pool)(const qn_window *window);
    void (*sum_pool)(const qn_window *window);
    /* These two may work in place. */
    void (*activate)(const qn_activation *activation, const float *input, size_t count,
                     float *output);
    void (*combine)(qn_operator operation, qn_operand a, qn_operand b, size_t count, float *output);
} qn_kernels;

/* The integer that stands for an input of 1. */
#define QN_INT16_UNIT 512.0F

/* A float's place holds two 16-bit integers, which are neighbours in depth. Every instruction set
 * gives the same bits. */
typedef struct qn_int16_kernels {
    /* `count` is even. False if a value is too large, or NaN. */
    bool (*round)(const float *values, size_t count, float *pairs);
    /* The input and the weights are such pairs, and `start` is a bias. No sum may overflow. */
    void (*product)(const qn_window *window);
} qn_int16_kernels;

/* `isa` is one that qn_choose_isa() gave. */
const qn_kernels *qn_kernels_for(qrsnet_isa isa);

/* NULL where integers are no faster than floats. */
const qn_int16_kernels *qn_int16_kernels_for(qrsnet_isa isa);

extern const qn_kernels qn_plain_kernels, qn_avx2_kernels, qn_avx512_kernels, qn_neon_kernels;
extern const qn_int16_kernels qn_avx2_int16_kernels, qn_avx512_int16_kernels;

#endif
