#include "nn/runner.h"

#include "core/cpu.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/workers.h"
#include "nn/plan.h"
#include "nn/steps.h"

#include <string.h>

enum {
    FLOW_ABOVE = 1 << 18, /* floats of one item's values, beyond which they leave the cache */
    FLOW_ROWS = 8192
};

struct qrsnet_runner {
    const qn_network *network;
    qrsnet_isa isa;
    const qn_kernels *kernels;
    const qn_int16_kernels *integers;
    bool blas;
    size_t max_length, threads;
    qn_plan plan;
    qn_workers *workers;
    float *arenas;   /* one a worker */
    float **values;  /* for each worker, where each value is */
    qn_flow **flows; /* one a worker, in place of those two, for long signals */
    qn_shape *shapes;
    bool shaped; /* whether the shapes are those for the inputs' shapes among them */
};

typedef struct job {
    const qrsnet_runner *runner;
    size_t batch, group;
    const float *const *inputs;
    float *const *outputs;
} job;

static qrsnet_status shape_inputs(qrsnet_runner *runner, const size_t *lengths)
{
    const qn_graph *graph = &runner->network->graph;
    for (size_t i = 0; i < graph->input_count; i++) {
        const size_t length = lengths != NULL ? lengths[i] : runner->max_length;
        qn_shape shape = graph->shapes[graph->inputs[i]];
        for (size_t axis = 0; axis < shape.rank; axis++) {
            if (shape.sizes[axis] != 0)
                continue;
            if (length == 0 || length > runner->max_length)
                return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                               "input %zu has a free axis, whose length of %zu is not from 1 to "
                               "max_length, which is %zu",
                               i, length, runner->max_length);
            shape.sizes[axis] = length;
        }
        if (qn_shape_count(&shape) > QN_MAX_VALUES)
            return QN_FAIL(QRSNET_ERROR_LIMIT, "input %zu of %s is over the limit of %d numbers", i,
                           qn_shape_text(&shape).text, QN_MAX_VALUES);
        runner->shaped &= qn_shapes_equal(&shape, &runner->shapes[graph->inputs[i]]);
        runner->shapes[graph->inputs[i]] = shape;
    }
    return QRSNET_OK;
}

/* Two free axes may not broadcast: neither a fused sum nor a flow could follow. */
static bool free_axes_agree(const qn_layer *layer, const qn_shape *declared, const qn_shape *shapes)
{
    const size_t a = layer->inputs[0], b = layer->inputs[1];
    for (int32_t axis = -QN_MAX_RANK; axis < 0; axis++) {
        if (qn_shape_size(&declared[a], axis) == 0 && qn_shape_size(&declared[b], axis) == 0 &&
            qn_shape_size(&shapes[a], axis) != qn_shape_size(&shapes[b], axis))
            return false;
    }
    return true;
}

static qrsnet_status shape_layer(qrsnet_runner *runner, size_t index)
{
    const qn_graph *graph = &runner->network->graph;
    const qn_layer *layer = &graph->layers[index];
    const qn_shape *shapes = runner->shapes;
    const size_t *in = layer->inputs;
    QN_TRY(qn_infer_shape(layer, shapes, &runner->shapes[index]));
    if (layer->op == QN_OP_COMBINE && !free_axes_agree(layer, graph->shapes, shapes))
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "its inputs of %s and %s do not match",
                       qn_shape_text(&shapes[in[0]]).text, qn_shape_text(&shapes[in[1]]).text);
    if (runner->plan.room != NULL && qn_shape_count(&shapes[index]) > runner->plan.room[index])
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "its output is larger than at max_length");
    return QRSNET_OK;
}

static qrsnet_status shape_values(qrsnet_runner *runner, const size_t *lengths)
{
    const qn_graph *graph = &runner->network->graph;
    QN_TRY(shape_inputs(runner, lengths));
    for (size_t i = 0; !runner->shaped && i < graph->count; i++) {
        const qrsnet_status status =
            graph->layers[i].op == QN_OP_INPUT ? QRSNET_OK : shape_layer(runner, i);
        if (status != QRSNET_OK) {
            qn_prefix_error("an input of %s does not suit layer '%s'",
                            qn_shape_text(&runner->shapes[graph->inputs[0]]).text,
                            graph->layers[i].name);
            return status == QRSNET_ERROR_LIMIT ? status : QRSNET_ERROR_ARGUMENT;
        }
    }
    runner->shaped = true;
    return QRSNET_OK;
}

static qrsnet_status make_flows(qrsnet_runner *runner, qrsnet_isa isa)
{
    runner->flows = qn_alloc(runner->threads, sizeof(qn_flow *));
    if (runner->flows == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < runner->threads; i++)
        QN_TRY(qn_flow_create_on(runner->network, isa, FLOW_ROWS, &runner->flows[i]));
    return QRSNET_OK;
}

static qrsnet_status make_arenas(qrsnet_runner *runner)
{
    runner->arenas = qn_alloc(runner->threads, runner->plan.arena * sizeof(float));
    runner->values = qn_alloc(runner->threads, runner->network->graph.count * sizeof(float *));
    return runner->arenas != NULL && runner->values != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

static qrsnet_status prepare(qrsnet_runner *runner, const qrsnet_runner_options *options)
{
    const qn_network *network = runner->network;
    qrsnet_isa isa = QRSNET_ISA_PLAIN;
    QN_TRY(qn_choose_isa(options->isa, &isa));
    runner->isa = isa;
    runner->kernels = qn_kernels_for(isa);
    runner->max_length = options->max_length;
    runner->threads = qn_thread_count(options->threads);
    runner->shapes = qn_alloc(network->graph.count, sizeof(qn_shape));
    if (runner->shapes == NULL)
        return QRSNET_ERROR_MEMORY;
    QN_TRY(shape_values(runner, NULL));
    QN_TRY(qn_plan_memory(network, runner->shapes, options->max_batch, &runner->plan));
    const bool flows =
        network->flow.stride > 0 && runner->plan.arena / runner->plan.group > FLOW_ABOVE;
    QN_TRY(flows ? make_flows(runner, isa) : make_arenas(runner));
    /* With their weights packed ahead, the vector kernels are no slower than OpenBLAS. */
    runner->blas = isa == QRSNET_ISA_PLAIN && qn_can_use_blas(network);
    return qn_workers_create(runner->threads, &runner->workers);
}

qrsnet_status qn_runner_create(const qn_network *network, const qrsnet_runner_options *options,
                               qrsnet_runner **runner)
{
    *runner = qn_alloc(1, sizeof **runner);
    if (*runner == NULL)
        return QRSNET_ERROR_MEMORY;
    (*runner)->network = network;
    const qrsnet_status status = prepare(*runner, options);
    if (status != QRSNET_OK) {
        qrsnet_runner_free(*runner);
        *runner = NULL;
    }
    return status;
}

void qn_runner_use_integers(qrsnet_runner *runner)
{
    runner->integers = qn_int16_kernels_for(runner->isa);
    for (size_t i = 0; runner->flows != NULL && i < runner->threads; i++)
        qn_flow_use_integers(runner->flows[i]);
}

void qrsnet_runner_free(qrsnet_runner *runner)
{
    if (runner == NULL)
        return;
    qn_workers_free(runner->workers);
    for (size_t i = 0; runner->flows != NULL && i < runner->threads; i++)
        qn_flow_free(runner->flows[i]);
    qn_free(runner->flows);
    qn_plan_clear(&runner->plan);
    qn_free(runner->arenas);
    qn_free(runner->values);
    qn_free(runner->shapes);
    qn_free(runner);
}

qrsnet_status qrsnet_runner_output_shape(qrsnet_runner *runner, const size_t *lengths, size_t index,
                                         size_t *rank, const size_t **sizes)
{
    qn_clear_error();
    QN_REQUIRE(runner);
    QN_REQUIRE(rank);
    QN_REQUIRE(sizes);
    const qn_graph *graph = &runner->network->graph;
    if (index >= graph->output_count)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the network has no output %zu", index);
    QN_TRY(shape_values(runner, lengths));
    *rank = runner->shapes[graph->outputs[index]].rank;
    *sizes = runner->shapes[graph->outputs[index]].sizes;
    return QRSNET_OK;
}

static qrsnet_status run_group(void *context, size_t index, size_t worker)
{
    const job *work = context;
    const qrsnet_runner *runner = work->runner;
    const qn_graph *graph = &runner->network->graph;
    const qn_shape *shapes = runner->shapes;
    const size_t first = index * work->group;
    float *arena = runner->arenas + worker * runner->plan.arena;
    float **values = runner->values + worker * graph->count;
    for (size_t i = 0; i < graph->count; i++)
        values[i] = arena + runner->plan.offsets[i];
    for (size_t i = 0; i < graph->output_count; i++)
        values[graph->outputs[i]] =
            work->outputs[i] + first * qn_shape_count(&shapes[graph->outputs[i]]);
    for (size_t i = 0; i < graph->input_count; i++) /* no step writes to an input */
        values[graph->inputs[i]] =
            (float *)work->inputs[i] + first * qn_shape_count(&shapes[graph->inputs[i]]);

    qn_call call = {
        .kernels = runner->kernels,
        .integers = runner->integers,
        .items = qn_min_size(work->group, work->batch - first),
        .shapes = shapes,
        .values = values,
        .scratch = arena + runner->plan.scratch,
        .blas = runner->blas,
    };
    for (size_t i = 0; i < runner->network->step_count; i++) {
        call.step = &runner->network->steps[i];
        qn_run_step(&call);
    }
    /* An output may be an input, or the same as another output. */
    for (size_t i = 0; i < graph->output_count; i++) {
        const size_t count = qn_shape_count(&shapes[graph->outputs[i]]);
        float *output = work->outputs[i] + first * count;
        if (values[graph->outputs[i]] != output)
            memcpy(output, values[graph->outputs[i]], call.items * count * sizeof *output);
    }
    return QRSNET_OK;
}

static qrsnet_status flow_item(void *context, size_t index, size_t worker)
{
    const job *work = context;
    const qn_graph *graph = &work->runner->network->graph;
    const qn_shape *shapes = work->runner->shapes;
    qn_flow_run(work->runner->flows[worker], shapes,
                work->inputs[0] + index * qn_shape_count(&shapes[graph->inputs[0]]),
                work->outputs[0] + index * qn_shape_count(&shapes[graph->outputs[0]]));
    return QRSNET_OK;
}

qrsnet_status qrsnet_runner_run(qrsnet_runner *runner, size_t batch, const size_t *lengths,
                                const float *const *inputs, float *const *outputs)
{
    qn_clear_error();
    QN_REQUIRE(runner);
    QN_REQUIRE(inputs);
    QN_REQUIRE(outputs);
    QN_TRY(shape_values(runner, lengths));
    if (batch == 0)
        return QRSNET_OK;
    for (size_t i = 0; i < runner->network->graph.input_count; i++)
        QN_REQUIRE(inputs[i]);
    for (size_t i = 0; i < runner->network->graph.output_count; i++)
        QN_REQUIRE(outputs[i]);
    job work = {runner, batch, runner->plan.group, inputs, outputs};
    if (runner->flows != NULL)
        return qn_workers_run(runner->workers, batch, flow_item, &work);
    /* OpenBLAS rounds differently for different numbers of rows, so there the groups are fixed. */
    if (!runner->blas)
        work.group = qn_min_size(work.group, (batch - 1) / runner->threads + 1);
    return qn_workers_run(runner->workers, (batch - 1) / work.group + 1, run_group, &work);
}

qrsnet_status qrsnet_runner_predict(qrsnet_runner *runner, size_t batch, size_t length,
                                    const float *input, float *output)
{
    qn_clear_error();
    QN_REQUIRE(runner);
    const qn_graph *graph = &runner->network->graph;
    if (graph->input_count != 1 || graph->output_count != 1)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                       "the network has %zu inputs and %zu outputs, not one of each",
                       graph->input_count, graph->output_count);
    return qrsnet_runner_run(runner, batch, &length, &input, &output);
}
