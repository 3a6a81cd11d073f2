/* A graph made ready to run: layers fused into steps, batch norm folded and weights packed.
 * It never changes afterwards. */
#ifndef QN_NN_NETWORK_H
#define QN_NN_NETWORK_H

#include "nn/flow.h"
#include "nn/graph.h"

/* Weights in the kernels' panels, one set of panels a group. */
typedef struct qn_packed {
    float *weights, *bias;
    size_t depth, columns; /* of one group, for one tap */
    size_t groups, panel_stride, group_stride;
    bool depthwise;
    float *pairs, *scales; /* the weights as 16-bit integers, in one block; or NULL */
} qn_packed;

/* One layer, with the neighbours that are done in the same pass. Values are numbered as the
 * layers that give them. */
typedef struct qn_step {
    const qn_layer *layer;
    size_t input_count, inputs[QN_MAX_OPERANDS], output;
    int64_t before, after; /* rows of zeros from a padding layer in front */
    const qn_layer *norm;  /* a batch norm behind it, or NULL */
    /* A dense layer may read what a reshape in front would flatten. If a transpose came before
     * that, this is the number of rows that it had. */
    bool flattens;
    size_t transposed_rows;
    bool adds; /* inputs[1] is added */
    bool relu, relu_after_addend;
    qn_packed packed, recurrent, candidate; /* the last is a GRU's */
} qn_step;

struct qn_network {
    qn_graph graph;
    qn_step *steps;
    size_t step_count;
    qn_flow_shape flow; /* with a stride of 0 if the network cannot flow */
    bool avoids_blas;   /* a built-in one must not start OpenBLAS and its threads */
};

/* Takes what `graph` holds, whether or not it succeeds. */
qrsnet_status qn_network_create(qn_graph *graph, qn_network **network);
void qn_network_free(qn_network *network);

/* Packs a step's weights, and releases them. */
qrsnet_status qn_pack_step(qn_step *step);
void qn_unpack_step(qn_step *step);

/* Whether the step is run by qn_run_window(). */
bool qn_is_window(const qn_layer *layer);

#endif
