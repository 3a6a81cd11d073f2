/* Runs a network of causal convolutions one row at a time, with the results of a batch run.
 *
 * A chain is plain data that holds no graph, so it can lie in a microcontroller's flash. Its
 * state is one array of floats, which starts zeroed. */
#ifndef QN_NN_CHAIN_H
#define QN_NN_CHAIN_H

#include "kernels/kernels.h"

typedef struct qn_network qn_network;

/* The newest rows of a value, oldest first. Places and sizes count floats of the state. */
typedef struct qn_history {
    uint32_t place, size;
} qn_history;

/* A product that gives one row, or the phases of a transposed convolution side by side. */
typedef struct qn_link {
    const float *weights, *bias; /* packed */
    uint32_t taps, depth, columns, panel_stride;
    uint32_t period; /* it runs at each input row whose number is a multiple of this */
    uint32_t input, tap_stride;
    uint32_t addend, addend_phases; /* with no phases, nothing is added */
    qn_history output;
    bool relu, relu_after_addend;
} qn_link;

typedef struct qn_chain {
    const qn_link *links;
    uint32_t link_count;
    qn_history input;
    uint32_t input_channels, output_channels;
    uint32_t state_size;
} qn_chain;

/* Fails as unsupported, naming the layer, unless each input row gives one output row at once. The
 * chain borrows the network's weights. It starts zeroed, and is released in either case. */
qrsnet_status qn_chain_init(qn_chain *chain, const qn_network *network);
void qn_chain_release(qn_chain *chain);

/* Takes row number `count`, and gives the output's row, which lies in `state`. */
const float *qn_chain_push(const qn_chain *chain, void (*product)(const qn_window *), float *state,
                           int64_t count, const float *row);

#endif
