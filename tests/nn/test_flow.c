/* Random U-Nets, run in a batch and along a signal that is cut at random. */
#include "core/cpu.h"
#include "core/memory.h"
#include "nn/chain.h"
#include "nn/int16.h"
#include "nn/runner.h"
#include "nn/shape.h"
#include "support/allocations.h"
#include "support/expect.h"

#include <math.h>
#include <stdlib.h>

static uint32_t state;

static int32_t draw(int32_t low, int32_t high)
{
    state = state * 1664525 + 1013904223;
    return low + (int32_t)((state >> 8) % (uint32_t)(high - low + 1));
}

static float *noise(size_t count)
{
    float *values = calloc(count, sizeof *values);
    cr_assert_not_null(values);
    for (size_t i = 0; i < count; i++)
        values[i] = (float)draw(-1000, 1000) / 1000;
    return values;
}

static size_t add(qn_graph *graph, qn_layer layer)
{
    ASSERT_OK(qn_graph_add(graph, "some", &layer));
    for (int role = 0; role < QN_ROLE_COUNT; role++) {
        const qn_tensor *tensor = &graph->layers[graph->count - 1].tensors[role];
        for (size_t i = 0; tensor->values != NULL && i < qn_shape_count(&tensor->shape); i++)
            tensor->values[i] = (float)draw(role == QN_VARIANCE ? 500 : -1000, 1000) / 3000;
    }
    return graph->count - 1;
}

static size_t channels_of(const qn_graph *graph, size_t x)
{
    return qn_shape_size(&graph->shapes[x], -1);
}

static qn_layer convolution(const qn_graph *graph, size_t x, qn_op op, int32_t taps,
                            size_t channels)
{
    qn_layer layer = qn_layer_on(op, x);
    layer.tensors[QN_KERNEL].shape = (qn_shape){3, {(size_t)taps, channels_of(graph, x), channels}};
    layer.tensors[QN_BIAS].shape = (qn_shape){1, {channels}};
    return layer;
}

static size_t pad(qn_graph *graph, size_t x, int32_t before, int32_t after)
{
    qn_layer layer = qn_layer_on(QN_OP_PAD, x);
    layer.before = before;
    layer.after = after;
    return add(graph, layer);
}

static size_t maybe_finish(qn_graph *graph, size_t x)
{
    qn_layer norm = qn_layer_on(QN_OP_BATCH_NORM, x);
    norm.tensors[QN_MEAN].shape = norm.tensors[QN_VARIANCE].shape =
        (qn_shape){1, {channels_of(graph, x)}};
    qn_layer activation = qn_layer_on(QN_OP_ACTIVATION, draw(0, 1) ? add(graph, norm) : x);
    activation.activation.function = draw(0, 2) ? QN_RELU : QN_TANH;
    return draw(0, 3) ? add(graph, activation) : activation.inputs[0];
}

/* Divides the length by `stride`, and keeps the channels. */
static size_t shrink(qn_graph *graph, size_t x, int32_t stride)
{
    const int32_t kind = draw(0, 4), taps = draw(stride, stride + 3);
    qn_layer layer = convolution(graph, x, QN_OP_CONV, taps, channels_of(graph, x));
    if (kind < 2) {
        layer = qn_layer_on(kind == 0 ? QN_OP_MAX_POOL : QN_OP_AVERAGE_POOL, x);
        layer.size = taps;
    } else {
        layer.dilation = draw(1, 5);
    }
    if (kind == 2) {
        layer.groups = (int32_t)channels_of(graph, x);
        layer.tensors[QN_KERNEL].shape.sizes[1] = 1;
    }
    layer.stride = stride;
    const int32_t padding = (taps - 1) * layer.dilation + 1 - stride, before = draw(0, padding);
    if (kind == 3) {
        layer.inputs[0] = pad(graph, x, before, padding - before);
    } else {
        layer.before = before;
        layer.after = padding - before;
    }
    return maybe_finish(graph, add(graph, layer));
}

static size_t grow(qn_graph *graph, size_t x, int32_t factor, size_t channels)
{
    const int32_t taps = draw(0, 2);
    if (taps == 0) {
        qn_layer repeat = qn_layer_on(QN_OP_REPEAT, x);
        repeat.axis = -2;
        repeat.factor = factor;
        return add(graph, convolution(graph, add(graph, repeat), QN_OP_CONV, 1, channels));
    }
    qn_layer layer = convolution(graph, x, QN_OP_CONV_TRANSPOSE, taps * factor, channels);
    layer.stride = factor;
    const int32_t cropped = draw(0, factor);
    x = add(graph, layer);
    return taps == 1 ? x : pad(graph, x, -cropped, cropped - factor);
}

static size_t join(qn_graph *graph, size_t a, size_t b)
{
    qn_layer layer = qn_layer_on(draw(0, 3) ? QN_OP_COMBINE : QN_OP_CONCATENATE, a);
    layer.inputs[layer.input_count++] = b;
    return maybe_finish(graph, add(graph, layer));
}

static qn_network *random_network(void)
{
    qn_graph graph = {0};
    qn_layer input = qn_layer_of(QN_OP_INPUT);
    input.list = (qn_list){2, {0, draw(1, 20)}};
    size_t x = shrink(&graph, add(&graph, input), draw(1, 4)), skips[2];
    int32_t strides[2];
    const int32_t depth = draw(0, 2);
    for (int32_t level = 0; level < depth; level++) {
        skips[level] = x;
        x = shrink(&graph, x, strides[level] = draw(2, 3));
        x = join(&graph, x, shrink(&graph, x, 1));
    }
    for (int32_t level = depth; level-- > 0;)
        x = join(&graph, skips[level],
                 grow(&graph, x, strides[level], channels_of(&graph, skips[level])));
    if (draw(0, 1))
        x = add(&graph, qn_layer_on(QN_OP_SOFTMAX, x));
    ASSERT_OK(qn_graph_add_output(&graph, x));
    qn_network *network = NULL;
    ASSERT_OK(qn_network_create(&graph, &network));
    return network;
}

/* A runner for much longer signals works through a flow. */
static float *run_batch(const qn_network *network, qrsnet_isa isa, const float *input,
                        size_t length, size_t max_length)
{
    const qrsnet_runner_options options = {.max_length = max_length, .threads = 1, .isa = isa};
    qrsnet_runner *runner = NULL;
    float *output = noise(length / network->flow.stride * network->flow.output_channels);
    ASSERT_OK(qn_runner_create(network, &options, &runner));
    ASSERT_OK(qrsnet_runner_predict(runner, 1, length, input, output));
    qrsnet_runner_free(runner);
    return output;
}

static void check_pushes(qn_flow *flow, size_t max_rows, const float *input, size_t length,
                         const float *wanted)
{
    const qn_flow_shape shape = qn_flow_describe(flow);
    const long allocations = allocations_made();
    bool tight = shape.lookahead == 0;
    for (size_t taken = 0, given = 0; taken < length;) {
        const size_t count = qn_min_size((size_t)draw(0, (int32_t)max_rows), length - taken);
        const float *output = NULL;
        const size_t fresh =
            qn_flow_push(flow, input + taken * shape.input_channels, count, &output);
        taken += count;
        bool right = given + fresh <= length / shape.stride;
        for (size_t i = 0; right && i < fresh * shape.output_channels; i++)
            right = output[i] == wanted[given * shape.output_channels + i];
        given += fresh;
        right &= taken < shape.lookahead || given >= (taken - shape.lookahead) / shape.stride;
        if (!right)
            cr_assert_fail("wrong after %zu rows, with the generator at %u", taken, state);
        tight |= taken >= shape.lookahead && given < (taken - shape.lookahead + 1) / shape.stride;
    }
    cr_assert(tight || max_rows > 1, "the lookahead of %zu is too generous", shape.lookahead);
    cr_assert_eq(allocations_made(), allocations);
}

Test(flow, gives_the_bits_of_a_batch_however_it_is_cut)
{
    for (uint32_t seed = 0; seed < 150; seed++) {
        state = seed * 7919;
        qrsnet_isa isa = (qrsnet_isa)(QRSNET_ISA_PLAIN + seed % 4);
        isa = qn_cpu_runs(isa) ? isa : QRSNET_ISA_AUTO;
        qn_network *network = random_network();
        const qn_flow_shape shape = network->flow;
        cr_assert_gt(shape.stride, 0);
        const size_t length = qn_round_up(seed % 10 == 0 ? 20000 : 900, shape.period);
        float *input = noise(length * shape.input_channels);
        float *batch = run_batch(network, isa, input, length, length);
        float *flowed = run_batch(network, isa, input, length, shape.period << 19);
        cr_assert_arr_eq(flowed, batch,
                         length / shape.stride * shape.output_channels * sizeof(float));

        const size_t max_rows = seed % 10 == 0 ? 15000 : seed % 3 == 0 ? 1 : (size_t)draw(2, 300);
        qn_flow *flow = NULL;
        ASSERT_OK(qn_flow_create_on(network, isa, max_rows, &flow));
        check_pushes(flow, max_rows, input, length, batch);
        qn_flow_reset(flow);
        check_pushes(flow, max_rows, input, length, batch);
        qn_flow_free(flow);
        qn_network_free(network);
        free(input);
        free(batch);
        free(flowed);
    }
}

static float *run_in_integers(const qn_network *network, qrsnet_isa isa, const float *input,
                              size_t length)
{
    const qrsnet_runner_options options = {.max_length = length, .threads = 1, .isa = isa};
    qrsnet_runner *runner = NULL;
    float *output = noise(length / network->flow.stride * network->flow.output_channels);
    ASSERT_OK(qn_runner_create(network, &options, &runner));
    qn_runner_use_integers(runner);
    ASSERT_OK(qrsnet_runner_predict(runner, 1, length, input, output));
    qrsnet_runner_free(runner);
    return output;
}

Test(flow, in_integers_is_near_the_floats_and_the_same_however_it_is_cut)
{
    size_t rounded = 0;
    for (uint32_t seed = 0; seed < 80; seed++) {
        state = seed * 7919;
        const qrsnet_isa isa = seed % 2 == 0 ? QRSNET_ISA_AVX2 : QRSNET_ISA_AVX512;
        if (!qn_cpu_runs(isa))
            continue;
        qn_network *network = random_network();
        ASSERT_OK(qn_add_int16_weights(network));
        const qn_flow_shape shape = network->flow;
        const size_t length = qn_round_up(900, shape.period);
        float *input = noise(length * shape.input_channels);
        input[400 * shape.input_channels] = 70; /* too large for the integers */
        float *floats = run_batch(network, isa, input, length, length);
        float *integers = run_in_integers(network, isa, input, length);
        float worst = 0;
        for (size_t i = 0; i < length / shape.stride * shape.output_channels; i++)
            worst = fmaxf(worst, fabsf(integers[i] - floats[i]) / (1 + fabsf(floats[i])));
        cr_assert_lt(worst, 0.05F, "%g with seed %u", worst, seed);
        rounded += worst > 0;

        qn_flow *flow = NULL;
        ASSERT_OK(qn_flow_create_on(network, isa, 100, &flow));
        qn_flow_use_integers(flow);
        check_pushes(flow, 100, input, length, integers);
        qn_flow_free(flow);
        qn_network_free(network);
        free(input);
        free(floats);
        free(integers);
    }
    cr_assert(rounded > 10 || !qn_cpu_runs(QRSNET_ISA_AVX2));
}

static size_t causal(qn_graph *graph, size_t x, int32_t stride, size_t channels)
{
    const int32_t taps = draw(1, 4);
    qn_layer layer = convolution(graph, x, QN_OP_CONV, taps, channels);
    layer.stride = stride;
    layer.dilation = draw(1, 5);
    layer.before = (taps - 1) * layer.dilation;
    qn_layer relu = qn_layer_on(QN_OP_ACTIVATION, add(graph, layer));
    relu.activation.function = QN_RELU;
    return draw(0, 1) ? add(graph, relu) : relu.inputs[0];
}

static size_t sum(qn_graph *graph, size_t a, size_t b)
{
    qn_layer layer = qn_layer_on(QN_OP_COMBINE, a);
    layer.inputs[layer.input_count++] = b;
    return add(graph, layer);
}

/* A fast branch, and a slow one that joins it again. */
static qn_network *causal_network(int32_t stride)
{
    qn_graph graph = {0};
    qn_layer input = qn_layer_of(QN_OP_INPUT);
    input.list = (qn_list){2, {0, draw(2, 20)}};
    const size_t wide = (size_t)draw(2, 70), narrow = (size_t)draw(2, 20);
    const size_t x = causal(&graph, add(&graph, input), 1, wide);
    const size_t fast = causal(&graph, x, 1, narrow), slow = causal(&graph, x, stride, wide);
    const size_t deeper = sum(&graph, slow, causal(&graph, slow, 1, wide));
    qn_layer up = convolution(&graph, deeper, QN_OP_CONV_TRANSPOSE, stride, narrow);
    up.stride = stride;
    const size_t joined = sum(&graph, fast, add(&graph, up));
    ASSERT_OK(qn_graph_add_output(&graph, causal(&graph, joined, 1, (size_t)draw(1, 5))));
    qn_network *network = NULL;
    ASSERT_OK(qn_network_create(&graph, &network));
    return network;
}

Test(chain, gives_the_numbers_of_a_batch_row_by_row)
{
    const size_t length = 120;
    for (uint32_t seed = 0; seed < 60; seed++) {
        state = seed * 7919;
        qrsnet_isa isa = (qrsnet_isa)(QRSNET_ISA_PLAIN + seed % 4);
        isa = qn_cpu_runs(isa) ? isa : QRSNET_ISA_PLAIN;
        qn_network *network = causal_network(1 << draw(0, 3));
        qn_chain chain = {0};
        ASSERT_OK(qn_chain_init(&chain, network));
        float *input = noise(length * chain.input_channels);
        float *batch = run_batch(network, isa, input, length, length);
        float *memory = calloc(chain.state_size, sizeof *memory);
        for (size_t row = 0; row < length; row++) {
            const float *output = qn_chain_push(&chain, qn_kernels_for(isa)->row_product, memory,
                                                (int64_t)row, input + row * chain.input_channels);
            for (size_t i = 0; i < chain.output_channels; i++)
                if (output[i] != batch[row * chain.output_channels + i])
                    cr_assert_fail("wrong in row %zu, with seed %u", row, seed);
        }
        qn_chain_release(&chain);
        qn_network_free(network);
        free(input);
        free(batch);
        free(memory);
    }
}

Test(chain, refuses_a_network_that_looks_ahead_or_strides_by_three)
{
    qn_graph graph = {0};
    qn_layer input = qn_layer_of(QN_OP_INPUT);
    input.list = (qn_list){2, {0, 2}};
    qn_layer centred = convolution(&graph, add(&graph, input), QN_OP_CONV, 3, 4);
    centred.before = centred.after = 1;
    ASSERT_OK(qn_graph_add_output(&graph, add(&graph, centred)));
    qn_network *networks[2] = {NULL, causal_network(3)};
    ASSERT_OK(qn_network_create(&graph, networks));
    for (size_t i = 0; i < 2; i++) {
        qn_chain chain = {0};
        ASSERT_FAILS(qn_chain_init(&chain, networks[i]), QRSNET_ERROR_UNSUPPORTED, "layer 'some'");
        qn_network_free(networks[i]);
    }
}

Test(flow, names_the_layer_that_needs_a_whole_sequence)
{
    qn_graph graph = {0};
    qn_layer input = qn_layer_of(QN_OP_INPUT);
    input.list = (qn_list){2, {0, 1}};
    qn_layer reverse = qn_layer_on(QN_OP_REVERSE, add(&graph, input));
    reverse.axis = -2;
    ASSERT_OK(qn_graph_add(&graph, "backwards", &reverse));
    ASSERT_OK(qn_graph_add_output(&graph, 1));
    qn_network *network = NULL;
    qn_flow *flow = NULL;
    ASSERT_OK(qn_network_create(&graph, &network));
    ASSERT_FAILS(qn_flow_create(network, 10, &flow), QRSNET_ERROR_UNSUPPORTED, "'backwards'");
    cr_assert_null(flow);
    qn_network_free(network);
}

static qrsnet_status create_flowing_runner(void *network)
{
    const qrsnet_runner_options options = {.max_length = 72 << 15, .threads = 2};
    qrsnet_runner *runner = NULL;
    const qrsnet_status status = qn_runner_create(network, &options, &runner);
    qrsnet_runner_free(runner);
    return status;
}

Test(flow, survives_each_failed_allocation)
{
    qn_network *network = random_network();
    fail_each_allocation(create_flowing_runner, network);
    qn_network_free(network);
}
