#include "nn/chain.h"

#include "core/error.h"
#include "core/memory.h"
#include "nn/shape.h"
#include "nn/timing.h"

#include <string.h>

enum {
    MAX_PERIOD = 1 << 12, /* a power of two, as every period is */
    MAX_STATE = 1 << 24,
    BLOCK = 8
};

typedef struct {
    size_t channels;
    size_t period, phases; /* it gains `phases` rows in `period` input rows */
    size_t rows, place;    /* of its history */
} value;

static bool is_product(const qn_step *step)
{
    return step->layer->op >= QN_OP_DENSE && step->layer->op <= QN_OP_CONV_TRANSPOSE &&
           !step->packed.depthwise && step->packed.groups == 1;
}

/* Notes when the step gives rows, and how many it reads. False if it cannot be a link. */
static bool time_step(const qn_network *network, const qn_step *step, value *values)
{
    qn_pace pace;
    if (!is_product(step) || !qn_step_pace(network, step, &pace) || pace.before != pace.span - 1)
        return false;
    value *input = &values[step->inputs[0]], *output = &values[step->output];
    input->rows = qn_max_size(input->rows, (size_t)pace.span);
    output->period = input->period * (size_t)pace.stride;
    output->rows = output->phases = (size_t)pace.phases;
    if (input->phases != 1 || MAX_PERIOD % output->period != 0)
        return false;
    if (!step->adds)
        return true;
    const value *addend = &values[step->inputs[1]];
    return output->phases == 1 && addend->period == addend->phases * output->period;
}

static qrsnet_status time_values(const qn_network *network, value *values)
{
    const qn_graph *graph = &network->graph;
    values[graph->inputs[0]] = (value){.period = 1, .phases = 1, .rows = 1};
    for (const qn_step *step = network->steps; step < network->steps + network->step_count; step++)
        if (!time_step(network, step, values))
            return QN_FAIL(QRSNET_ERROR_UNSUPPORTED,
                           "layer '%s' cannot run row by row: it is no plain, causal convolution",
                           step->layer->name);
    if (network->step_count == 0 || values[graph->outputs[0]].period != 1 ||
        values[graph->outputs[0]].phases != 1)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "the network must turn each row into one row");
    return QRSNET_OK;
}

static qrsnet_status place_values(const qn_graph *graph, value *values, uint32_t *state_size)
{
    size_t size = 0;
    for (size_t i = 0; i < graph->count; i++) {
        values[i].channels = qn_shape_size(&graph->shapes[i], -1);
        values[i].place = size;
        if ((double)size + (double)values[i].rows * (double)values[i].channels > MAX_STATE)
            return QN_FAIL(QRSNET_ERROR_LIMIT, "the network would keep over %d numbers", MAX_STATE);
        size += values[i].rows * values[i].channels;
    }
    *state_size = (uint32_t)size;
    return QRSNET_OK;
}

static qn_history history_of(const value *of)
{
    return (qn_history){(uint32_t)of->place, (uint32_t)(of->rows * of->channels)};
}

static uint32_t place_of_last(const value *of, size_t rows)
{
    return (uint32_t)(of->place + (of->rows - rows) * of->channels);
}

static qn_link link_of(const qn_step *step, const value *values)
{
    const value *input = &values[step->inputs[0]], *output = &values[step->output];
    const qn_geometry geometry = qn_layer_geometry(step->layer, 0);
    qn_link link = {
        .weights = step->packed.weights,
        .bias = step->packed.bias,
        .taps = (uint32_t)geometry.taps,
        .depth = (uint32_t)step->packed.depth,
        .columns = (uint32_t)step->packed.columns,
        .panel_stride = (uint32_t)step->packed.panel_stride,
        .period = (uint32_t)output->period,
        .input = place_of_last(input, (size_t)((geometry.taps - 1) * geometry.dilation + 1)),
        .tap_stride = (uint32_t)((size_t)geometry.dilation * input->channels),
        .output = history_of(output),
        .relu = step->relu,
        .relu_after_addend = step->relu_after_addend,
    };
    if (step->adds) {
        const value *addend = &values[step->inputs[1]];
        link.addend = place_of_last(addend, addend->phases);
        link.addend_phases = (uint32_t)addend->phases;
    }
    return link;
}

static qrsnet_status make_links(qn_chain *chain, const qn_network *network, value *values)
{
    QN_TRY(time_values(network, values));
    QN_TRY(place_values(&network->graph, values, &chain->state_size));
    qn_link *links = qn_alloc(network->step_count, sizeof *links);
    if (links == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < network->step_count; i++)
        links[i] = link_of(&network->steps[i], values);
    chain->links = links;
    chain->link_count = (uint32_t)network->step_count;
    chain->input = history_of(&values[network->graph.inputs[0]]);
    chain->input_channels = (uint32_t)network->flow.input_channels;
    chain->output_channels = (uint32_t)network->flow.output_channels;
    return QRSNET_OK;
}

qrsnet_status qn_chain_init(qn_chain *chain, const qn_network *network)
{
    if (network->flow.stride == 0)
        return qn_explain_no_flow(network);
    value *values = qn_alloc(network->graph.count, sizeof *values);
    if (values == NULL)
        return QRSNET_ERROR_MEMORY;
    const qrsnet_status status = make_links(chain, network, values);
    qn_free(values);
    return status;
}

void qn_chain_release(qn_chain *chain)
{
    qn_free((void *)chain->links);
    chain->links = NULL;
}

typedef struct {
    float values[BLOCK];
} block;

/* Drops the oldest `count` floats, and gives the room for as many new ones. */
static float *shift(float *state, qn_history history, size_t count)
{
    float *rows = state + history.place;
    size_t kept = 0;
    /* A microcontroller's memmove() goes byte by byte. */
    for (; count >= BLOCK && kept + count + BLOCK <= history.size; kept += BLOCK)
        *(block *)(rows + kept) = *(const block *)(rows + kept + count);
    for (; kept + count < history.size; kept++)
        rows[kept] = rows[kept + count];
    return rows + history.size - count;
}

const float *qn_chain_push(const qn_chain *chain, void (*product)(const qn_window *), float *state,
                           int64_t count, const float *row)
{
    const uint32_t phase = (uint32_t)count % MAX_PERIOD;
    qn_window window = {.rows = 1, .output = shift(state, chain->input, chain->input_channels)};
    memcpy(window.output, row, chain->input_channels * sizeof *row);
    for (const qn_link *link = chain->links; link < chain->links + chain->link_count; link++) {
        if ((phase & (link->period - 1)) != 0)
            continue;
        window.columns = link->columns;
        window.taps = link->taps;
        window.depth = link->depth;
        window.input = state + link->input;
        window.tap_stride = link->tap_stride;
        window.weights = link->weights;
        window.panel_stride = link->panel_stride;
        window.start = link->bias;
        window.addend = link->addend_phases > 0 ? state + link->addend : NULL;
        if (link->addend_phases > 1)
            window.addend += phase / link->period % link->addend_phases * link->columns;
        window.output = shift(state, link->output, link->columns);
        window.relu = link->relu;
        window.relu_after_addend = link->relu_after_addend;
        product(&window);
    }
    return window.output;
}
