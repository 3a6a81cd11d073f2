/* Each value has a buffer that holds a stretch of its rows. A tile of input goes as far through
 * the steps as it can; then each buffer keeps only the rows that some step has yet to read. */
#include "nn/flow.h"

#include "core/cpu.h"
#include "core/error.h"
#include "core/memory.h"
#include "nn/steps.h"
#include "nn/timing.h"

#include <math.h>
#include <string.h>

enum {
    CACHE = 96 * 1024, /* floats that a tile's values should fit in */
    LINE = 16
};

typedef struct buffer {
    float *rows;
    size_t channels, capacity; /* the capacity is in rows, and 0 for a value that is fused away */
    int64_t first;             /* the number of the row at `rows` */
    int64_t needed;            /* the first row that is still to be read */
    /* After n input rows it has between rate n - behind and rate n + ahead rows. */
    double rate, ahead, behind;
    double lag; /* and its readers need none before rate n - lag */
} buffer;

struct qn_flow {
    const qn_network *network;
    qrsnet_isa isa;
    const qn_kernels *kernels;
    const qn_int16_kernels *integers;
    size_t tile;           /* input rows */
    const qn_shape *whole; /* of each value, while a signal of known length is run */
    float *memory;
    qn_pace *paces;
    /* By value: */
    buffer *buffers;
    int64_t *made;    /* rows so far */
    qn_shape *shapes; /* and the stretch that the current step works on */
    float **places;
};

static void bound_step(qn_flow *flow, const qn_step *step, const qn_pace *pace)
{
    const double stride = (double)pace->stride, phases = (double)pace->phases;
    const double before = (double)pace->before;
    buffer *input = &flow->buffers[step->inputs[0]], *output = &flow->buffers[step->output];
    output->rate = input->rate / stride * phases;
    const double padding = before + fmax(0, (double)pace->after);
    output->ahead = fmax(0, (input->ahead + padding - (double)pace->span) / stride + 1) * phases;
    output->behind = (input->behind - before + (double)pace->span - 1) / stride * phases;
    for (size_t k = 1; k < step->input_count; k++)
        output->behind = fmax(output->behind, flow->buffers[step->inputs[k]].behind + phases - 1);
    output->behind = fmax(output->behind, 0); /* rows of padding come only with the first push */
    output->lag = output->behind;
    input->lag = fmax(input->lag, output->behind / phases * stride + before);
    for (size_t k = 1; k < step->input_count; k++) {
        buffer *other = &flow->buffers[step->inputs[k]];
        other->lag = fmax(other->lag, output->behind);
    }
}

static qrsnet_status allocate_buffers(qn_flow *flow, size_t max_rows)
{
    const qn_network *network = flow->network;
    const qn_graph *graph = &network->graph;
    flow->buffers[graph->inputs[0]].rate = 1;
    for (size_t i = 0; i < network->step_count; i++) {
        qn_step_pace(network, &network->steps[i], &flow->paces[i]);
        bound_step(flow, &network->steps[i], &flow->paces[i]);
    }
    double floats_a_row = 0, total = 0;
    for (size_t i = 0; i < graph->count; i++) {
        flow->buffers[i].channels = qn_shape_size(&graph->shapes[i], -1);
        floats_a_row += flow->buffers[i].rate * (double)flow->buffers[i].channels;
    }
    const size_t fitting =
        qn_round_up((size_t)(CACHE / floats_a_row) + 1, 24 * network->flow.period);
    flow->tile = qn_min_size(max_rows, fitting);
    for (size_t i = 0; i < graph->count; i++) {
        buffer *b = &flow->buffers[i];
        const double fresh = b->rate * (double)(i == graph->outputs[0] ? max_rows : flow->tile);
        const double rows = b->rate > 0 ? ceil(fresh + b->ahead + b->lag) + 1 : 0;
        total += rows * (double)b->channels + LINE;
        if (total > QN_MAX_VALUES)
            return QN_FAIL(QRSNET_ERROR_LIMIT, "the flow would hold over %d numbers",
                           QN_MAX_VALUES);
        b->capacity = (size_t)rows;
    }
    float *next = flow->memory = qn_alloc((size_t)total, sizeof(float));
    for (size_t i = 0; next != NULL && i < graph->count; i++) {
        flow->buffers[i].rows = next;
        next += qn_round_up(flow->buffers[i].capacity * flow->buffers[i].channels, LINE);
    }
    return next != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

static qrsnet_status prepare(qn_flow *flow, qrsnet_isa isa, size_t max_rows)
{
    const size_t values = flow->network->graph.count;
    QN_TRY(qn_choose_isa(isa, &flow->isa));
    flow->kernels = qn_kernels_for(flow->isa);
    flow->paces = qn_alloc(flow->network->step_count, sizeof *flow->paces);
    flow->buffers = qn_alloc(values, sizeof *flow->buffers);
    flow->made = qn_alloc(values, sizeof *flow->made);
    flow->shapes = qn_alloc(values, sizeof *flow->shapes);
    flow->places = qn_alloc(values, sizeof *flow->places);
    if (flow->paces == NULL || flow->buffers == NULL || flow->made == NULL ||
        flow->shapes == NULL || flow->places == NULL)
        return QRSNET_ERROR_MEMORY;
    return allocate_buffers(flow, qn_max_size(max_rows, 1));
}

qrsnet_status qn_flow_create(const qn_network *network, size_t max_rows, qn_flow **flow)
{
    const qrsnet_status status = qn_flow_create_on(network, QRSNET_ISA_AUTO, max_rows, flow);
    if (*flow != NULL)
        qn_flow_use_integers(*flow);
    return status;
}

qrsnet_status qn_flow_create_on(const qn_network *network, qrsnet_isa isa, size_t max_rows,
                                qn_flow **flow)
{
    *flow = NULL;
    if (network->flow.stride == 0)
        return qn_explain_no_flow(network);
    qn_flow *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->network = network;
    const qrsnet_status status = prepare(made, isa, max_rows);
    if (status == QRSNET_OK)
        *flow = made;
    else
        qn_flow_free(made);
    return status;
}

void qn_flow_use_integers(qn_flow *flow)
{
    flow->integers = qn_int16_kernels_for(flow->isa);
}

void qn_flow_free(qn_flow *flow)
{
    if (flow == NULL)
        return;
    qn_free(flow->memory);
    qn_free(flow->paces);
    qn_free(flow->buffers);
    qn_free(flow->made);
    qn_free(flow->shapes);
    qn_free(flow->places);
    qn_free(flow);
}

void qn_flow_reset(qn_flow *flow)
{
    for (size_t i = 0; i < flow->network->graph.count; i++)
        flow->made[i] = flow->buffers[i].first = 0;
}

qn_flow_shape qn_flow_describe(const qn_flow *flow)
{
    return flow->network->flow;
}

static float *row_of(const qn_flow *flow, size_t value, int64_t row)
{
    const buffer *b = &flow->buffers[value];
    return b->rows + (size_t)(row - b->first) * b->channels;
}

static void slide_turns(const qn_flow *flow, const qn_step *step, const qn_pace *pace, int64_t done,
                        int64_t turns)
{
    const buffer *input = &flow->buffers[step->inputs[0]];
    qn_slide slide = {
        .geometry = qn_layer_geometry(step->layer, 0),
        .sequences = 1,
        .input_rows = (size_t)(flow->made[step->inputs[0]] - input->first),
        .output_rows = (size_t)turns,
        .input_channels = input->channels,
        .output_channels = flow->buffers[step->output].channels * (size_t)pace->phases,
        .input = input->rows,
        .addend = step->adds ? row_of(flow, step->inputs[1], done * pace->phases) : NULL,
        .output = row_of(flow, step->output, done * pace->phases),
        .integers = flow->integers,
    };
    slide.geometry.before = pace->before + input->first - done * pace->stride;
    qn_run_window(flow->kernels, step, &slide);
}

static void select_rows(qn_flow *flow, size_t value, int64_t first, int64_t count)
{
    flow->places[value] = row_of(flow, value, first);
    flow->shapes[value] = (qn_shape){2, {(size_t)count, flow->buffers[value].channels}};
}

static void keep_from(qn_flow *flow, size_t value, int64_t row)
{
    if (row < flow->buffers[value].needed)
        flow->buffers[value].needed = row;
}

static int64_t turns_possible(const qn_flow *flow, const qn_step *step, const qn_pace *pace)
{
    const size_t input = step->inputs[0];
    const bool ended =
        flow->whole != NULL && flow->made[input] == (int64_t)flow->whole[input].sizes[0];
    int64_t turns = ended ? INT64_MAX : qn_turns_given(pace, flow->made[input]);
    if (flow->whole != NULL && turns > (int64_t)flow->whole[step->output].sizes[0] / pace->phases)
        turns = (int64_t)flow->whole[step->output].sizes[0] / pace->phases;
    return qn_turns_matched(step, pace, turns, flow->made);
}

static void advance(qn_flow *flow, const qn_step *step, const qn_pace *pace)
{
    const int64_t done = flow->made[step->output] / pace->phases;
    const int64_t possible = turns_possible(flow, step, pace), turns = possible - done;
    if (turns > 0 && qn_is_window(step->layer)) {
        slide_turns(flow, step, pace, done, turns);
    } else if (turns > 0) {
        for (size_t k = 0; k < step->input_count; k++)
            select_rows(flow, step->inputs[k], done, turns);
        select_rows(flow, step->output, done * pace->phases, turns * pace->phases);
        qn_run_step(&(qn_call){.kernels = flow->kernels,
                               .step = step,
                               .items = 1,
                               .shapes = flow->shapes,
                               .values = flow->places});
    }
    flow->buffers[step->output].needed = flow->made[step->output] = possible * pace->phases;
    if (flow->whole != NULL &&
        flow->made[step->output] == (int64_t)flow->whole[step->output].sizes[0])
        return;
    keep_from(flow, step->inputs[0], possible * pace->stride - pace->before);
    for (size_t k = 1; k < step->input_count; k++)
        keep_from(flow, step->inputs[k], possible * pace->phases);
}

static void drop_read_rows(qn_flow *flow, size_t value)
{
    buffer *b = &flow->buffers[value];
    if (b->needed <= b->first)
        return;
    memmove(b->rows, row_of(flow, value, b->needed),
            (size_t)(flow->made[value] - b->needed) * b->channels * sizeof(float));
    b->first = b->needed;
}

size_t qn_flow_push(qn_flow *flow, const float *rows, size_t count, const float **output)
{
    const qn_network *network = flow->network;
    const size_t in = network->graph.inputs[0], out = network->graph.outputs[0];
    const size_t channels = flow->buffers[in].channels;
    flow->buffers[out].first = flow->made[out];
    for (size_t done = 0; done < count; done += flow->tile) {
        const size_t fresh = qn_min_size(flow->tile, count - done);
        memcpy(row_of(flow, in, flow->made[in]), rows + done * channels,
               fresh * channels * sizeof *rows);
        flow->buffers[in].needed = flow->made[in] += (int64_t)fresh;
        for (size_t i = 0; i < network->step_count; i++)
            advance(flow, &network->steps[i], &flow->paces[i]);
        if (in != out)
            drop_read_rows(flow, in);
        for (size_t i = 0; i + 1 < network->step_count; i++) /* the last step gives the output */
            drop_read_rows(flow, network->steps[i].output);
    }
    *output = flow->buffers[out].rows;
    return (size_t)(flow->made[out] - flow->buffers[out].first);
}

void qn_flow_run(qn_flow *flow, const qn_shape *shapes, const float *input, float *output)
{
    const qn_flow_shape shape = flow->network->flow;
    const size_t length = shapes[flow->network->graph.inputs[0]].sizes[0];
    qn_flow_reset(flow);
    flow->whole = shapes;
    for (size_t done = 0; done < length; done += flow->tile) {
        const float *rows = NULL;
        const size_t count = qn_flow_push(flow, input + done * shape.input_channels,
                                          qn_min_size(flow->tile, length - done), &rows);
        memcpy(output, rows, count * shape.output_channels * sizeof *output);
        output += count * shape.output_channels;
    }
    flow->whole = NULL;
}
