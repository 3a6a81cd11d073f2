#include "nn/steps.h"

static void run_window(const qn_call *call)
{
    const qn_step *step = call->step;
    const qn_shape *input = qn_call_input_shape(call, 0), *output = qn_call_output_shape(call);
    const qn_shape flat = {1, {qn_shape_count(input)}};
    input = step->flattens ? &flat : input;
    const size_t phases = step->layer->op == QN_OP_CONV_TRANSPOSE ? (size_t)step->layer->stride : 1;
    const qn_split split = qn_shape_split(input, -2);
    qn_slide slide = {
        .geometry = qn_layer_geometry(step->layer, split.size),
        .sequences = split.outer * call->items,
        .input_rows = split.size,
        .output_rows = qn_shape_size(output, -2) / phases,
        .input_channels = qn_shape_size(input, -1),
        .output_channels = qn_shape_size(output, -1) * phases,
        .input = qn_call_input(call, 0),
        .addend = step->adds ? qn_call_input(call, 1) : NULL,
        .output = qn_call_output(call),
        .integers = call->integers,
    };
    slide.geometry.before += step->before;
    qn_run_window(call->kernels, step, &slide);
}

void qn_run_step(const qn_call *call)
{
    const qn_layer *layer = call->step->layer;
    if (call->blas && qn_is_wide_product(call->step)) {
        qn_run_wide_product(call);
        return;
    }
    if (qn_is_window(layer)) {
        run_window(call);
        return;
    }
    switch (layer->op) {
    case QN_OP_ACTIVATION:
        call->kernels->activate(&layer->activation, qn_call_input(call, 0),
                                call->items * qn_shape_count(qn_call_output_shape(call)),
                                qn_call_output(call));
        break;
    case QN_OP_COMBINE:
        qn_run_combine(call);
        break;
    case QN_OP_SUM:
    case QN_OP_MEAN:
    case QN_OP_MAX:
        qn_run_reduction(call);
        break;
    case QN_OP_SOFTMAX:
    case QN_OP_LOG_SOFTMAX:
        qn_run_softmax(call);
        break;
    case QN_OP_LAYER_NORM:
        qn_run_layer_norm(call);
        break;
    case QN_OP_RNN:
    case QN_OP_GRU:
    case QN_OP_LSTM:
        qn_run_recurrent(call);
        break;
    default:
        qn_run_rearrangement(call);
    }
}
