/* Runs a convolutional network with one input and one output along an endless signal.
 *
 * Nothing is computed twice, and memory is constant. However the input is cut into pushes, the
 * output is bit for bit the same: that of a batch run, up to the last row that the input so far
 * determines. */
#ifndef QN_NN_FLOW_H
#define QN_NN_FLOW_H

#include <qrsnet/runner.h>

typedef struct qn_network qn_network;
typedef struct qn_flow qn_flow;
struct qn_shape;

typedef struct qn_flow_shape {
    size_t input_channels, output_channels;
    size_t stride; /* input rows an output row */
    size_t period; /* input rows after which the strides repeat */
    /* After n input rows, at least (n - lookahead) / stride output rows have come, rounded down. */
    size_t lookahead;
} qn_flow_shape;

/* Fails as unsupported, naming the layer, if the network needs a whole sequence at once. The
 * first uses any integer weights that the network has, and the second keeps to floats. */
qrsnet_status qn_flow_create(const qn_network *network, size_t max_rows, qn_flow **flow);
qrsnet_status qn_flow_create_on(const qn_network *network, qrsnet_isa isa, size_t max_rows,
                                qn_flow **flow);
void qn_flow_use_integers(qn_flow *flow);
void qn_flow_free(qn_flow *flow);

/* Takes `count` <= max_rows rows. Returns the number of new output rows, which are dense and lent
 * until the next push. */
size_t qn_flow_push(qn_flow *flow, const float *rows, size_t count, const float **output);

/* Starts a new signal. */
void qn_flow_reset(qn_flow *flow);

qn_flow_shape qn_flow_describe(const qn_flow *flow);

/* Runs one whole signal, the padding at its end included. `shapes` are its values'. */
void qn_flow_run(qn_flow *flow, const struct qn_shape *shapes, const float *input, float *output);

#endif
