/* The built-in delineator: a convolutional network that flows along the piece. */
#include "core/error.h"
#include "core/memory.h"
#include "delineator/method.h"
#include "model/model.h"
#include "nn/flow.h"

#include <string.h>

enum {
    PUSH_ROWS = 4096,
    FLUSH_ROWS = 256,
    CLASSES = QRSNET_WAVE_CLASSES
};

static qrsnet_status create(const qrsnet_model *model, size_t max_length, void **state)
{
    (void)max_length;
    const qn_network *network = NULL;
    qn_flow *flow = NULL;
    QN_TRY(qn_model_network(model, NULL, &network));
    QN_TRY(qn_flow_create(network, PUSH_ROWS, &flow));
    *state = flow;
    const qn_flow_shape shape = qn_flow_describe(flow);
    if (shape.input_channels != 1 || shape.output_channels != CLASSES || shape.stride != 2)
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the delineator's network turns %zu samples of %zu channels into %zu "
                       "classes: it must turn 2 samples of 1 channel into %d",
                       shape.stride, shape.input_channels, shape.output_channels, CLASSES);
    return QRSNET_OK;
}

/* A row lies between its two samples, so each is a quarter of the way to the row beyond. */
static void blend(const float *own, const float *beyond, float *sample)
{
    float mixed[CLASSES];
    for (int c = 0; c < CLASSES; c++)
        mixed[c] = 0.75F * own[c] + 0.25F * beyond[c];
    memcpy(sample, mixed, sizeof mixed);
}

static qrsnet_status run(void *state, const float *input, size_t length, float *probabilities)
{
    static const float missing[FLUSH_ROWS];
    qn_flow *flow = state;
    qn_flow_reset(flow);
    float last[CLASSES] = {0};
    for (size_t taken = 0, given = 0; given < length;) {
        const float *row = NULL;
        const size_t count = qn_min_size(length - taken, PUSH_ROWS);
        size_t rows = count > 0 ? qn_flow_push(flow, input + taken, count, &row)
                                : qn_flow_push(flow, missing, FLUSH_ROWS, &row);
        taken += count;
        for (; rows > 0 && given < length; rows--, row += CLASSES, given += 2) {
            float *sample = probabilities + given * CLASSES;
            if (given > 0)
                blend(last, row, sample - CLASSES);
            blend(row, given > 0 ? last : row, sample);
            memcpy(last, row, sizeof last);
        }
    }
    if (length > 0 && length % 2 == 0)
        blend(last, last, probabilities + (length - 1) * CLASSES);
    return QRSNET_OK;
}

static void release(void *state)
{
    qn_flow_free(state);
}

const qn_wave_method qn_builtin_delineator = {qn_delineator_input, create, run, release,
                                              .any_rate = false};
const qn_wave_method qn_builtin2_delineator = {qn_delineator_input, create, run, release,
                                               .compares_beats = true};
