/* Weights into the order in which the kernels read them, with batch norm folded in. */
#include "core/error.h"
#include "core/memory.h"
#include "nn/network.h"
#include "nn/shape.h"

#include <math.h>

static float value_or(const qn_layer *layer, qn_role role, size_t index, float absent)
{
    return layer->tensors[role].values != NULL ? layer->tensors[role].values[index] : absent;
}

static double norm_scale(const qn_layer *norm, size_t channel)
{
    if (norm == NULL)
        return 1;
    return value_or(norm, QN_SCALE, channel, 1) /
           sqrt((double)norm->tensors[QN_VARIANCE].values[channel] + norm->epsilon);
}

static float normalised(const qn_layer *norm, size_t channel, double x)
{
    if (norm == NULL)
        return (float)x;
    return (float)((x - norm->tensors[QN_MEAN].values[channel]) * norm_scale(norm, channel) +
                   value_or(norm, QN_BIAS, channel, 0));
}

/* Weight decay leaves specks that change no result, but whose subnormal products are slow. */
static float without_specks(double weight)
{
    return fabs(weight) < 1e-30 ? 0 : (float)weight;
}

static qrsnet_status allocate(qn_packed *packed, size_t taps, size_t depth, size_t columns,
                              size_t groups)
{
    *packed = (qn_packed){.depth = depth, .columns = columns, .groups = groups};
    /* Panels a multiple of 4 KiB apart would compete for the same sets of the cache. */
    const size_t rows = taps * depth + (taps * depth % 64 == 0 ? 16 : 0);
    packed->panel_stride = rows * QN_PANEL;
    packed->group_stride = rows * qn_round_up(columns, QN_PANEL);
    if ((double)taps * (double)depth * (double)qn_round_up(columns, QN_PANEL) * (double)groups >
        QN_MAX_VALUES)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "a layer has over %d packed weights", QN_MAX_VALUES);
    packed->weights = qn_alloc(groups * packed->group_stride, sizeof(float));
    packed->bias = packed->weights != NULL ? qn_alloc(groups * columns, sizeof(float)) : NULL;
    return packed->bias != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

/* `rows` weights of one column, which lie `stride` apart, from its row `first` on. */
static void place(qn_packed *packed, size_t column, size_t first, const float *weights, size_t rows,
                  size_t stride, double scale)
{
    const size_t group = column / packed->columns, within = column % packed->columns;
    float *to = packed->weights + group * packed->group_stride +
                within / QN_PANEL * packed->panel_stride + first * QN_PANEL + within % QN_PANEL;
    for (size_t row = 0; row < rows; row++)
        to[row * QN_PANEL] = without_specks(weights[row * stride] * scale);
}

static qrsnet_status pack_depthwise(qn_step *step, size_t taps, size_t channels)
{
    const qn_layer *layer = step->layer;
    const bool is_norm = layer->op == QN_OP_BATCH_NORM;
    const qn_layer *norm = is_norm ? layer : step->norm;
    qn_packed *packed = &step->packed;
    *packed = (qn_packed){.columns = channels, .groups = 1, .depthwise = true};
    packed->weights = qn_alloc(taps * channels, sizeof(float));
    packed->bias = packed->weights != NULL ? qn_alloc(channels, sizeof(float)) : NULL;
    if (packed->bias == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t c = 0; c < channels; c++) {
        for (size_t i = c; i < taps * channels; i += channels)
            packed->weights[i] =
                without_specks(value_or(layer, QN_KERNEL, i, 1) * norm_scale(norm, c));
        packed->bias[c] = normalised(norm, c, is_norm ? 0 : value_or(layer, QN_BIAS, c, 0));
    }
    return QRSNET_OK;
}

static qrsnet_status pack_product(qn_step *step)
{
    const qn_layer *layer = step->layer;
    const qn_tensor *kernel = &layer->tensors[QN_KERNEL];
    const size_t taps = qn_shape_size(&kernel->shape, -3),
                 depth = qn_shape_size(&kernel->shape, -2);
    const size_t channels = qn_shape_size(&kernel->shape, -1), groups = (size_t)layer->groups;
    if (depth == 1 && groups == channels)
        return pack_depthwise(step, taps, channels);
    QN_TRY(allocate(&step->packed, taps, depth, channels / groups, groups));
    const size_t rows = qn_max_size(step->transposed_rows, 1), width = taps * depth / rows;
    for (size_t c = 0; c < channels; c++) {
        for (size_t row = 0; row < rows; row++)
            place(&step->packed, c, row * width, kernel->values + row * channels + c, width,
                  rows * channels, norm_scale(step->norm, c));
        step->packed.bias[c] = normalised(step->norm, c, value_or(layer, QN_BIAS, c, 0));
    }
    return QRSNET_OK;
}

/* One product makes `stride` output rows, side by side, from the same input rows. */
static qrsnet_status pack_transposed(qn_step *step)
{
    const qn_layer *layer = step->layer;
    const qn_tensor *kernel = &layer->tensors[QN_KERNEL];
    const size_t depth = kernel->shape.sizes[1], channels = kernel->shape.sizes[2];
    const size_t phases = (size_t)layer->stride, taps = (size_t)qn_layer_geometry(layer, 0).taps;
    QN_TRY(allocate(&step->packed, taps, depth, phases * channels, 1));
    for (size_t c = 0; c < channels; c++) {
        for (size_t k = 0; k < kernel->shape.sizes[0]; k++)
            place(&step->packed, k % phases * channels + c, (taps - 1 - k / phases) * depth,
                  kernel->values + k * depth * channels + c, depth, channels,
                  norm_scale(step->norm, c));
        for (size_t phase = 0; phase < phases; phase++)
            step->packed.bias[phase * channels + c] =
                normalised(step->norm, c, value_or(layer, QN_BIAS, c, 0));
    }
    return QRSNET_OK;
}

static qrsnet_status pack_columns(qn_packed *packed, const qn_tensor *kernel, size_t first,
                                  size_t count)
{
    const size_t depth = kernel->shape.sizes[0];
    QN_TRY(allocate(packed, 1, depth, count, 1));
    for (size_t c = 0; c < count; c++)
        place(packed, c, 0, kernel->values + first + c, depth, kernel->shape.sizes[1], 1);
    return QRSNET_OK;
}

/* A GRU's candidate is packed apart from its gates, as the reset comes between the two. */
static qrsnet_status pack_recurrent(qn_step *step)
{
    const qn_layer *layer = step->layer;
    const qn_tensor *recurrent = &layer->tensors[QN_RECURRENT_KERNEL];
    const size_t units = recurrent->shape.sizes[0], columns = recurrent->shape.sizes[1];
    const size_t gates = layer->op == QN_OP_GRU ? columns - units : columns;
    QN_TRY(pack_columns(&step->packed, &layer->tensors[QN_KERNEL], 0, columns));
    QN_TRY(pack_columns(&step->recurrent, recurrent, 0, gates));
    if (gates < columns)
        QN_TRY(pack_columns(&step->candidate, recurrent, gates, units));
    for (size_t c = 0; c < columns; c++) {
        const float second = value_or(layer, QN_RECURRENT_BIAS, c, 0);
        const bool apart = c >= gates && layer->reset_after;
        step->packed.bias[c] = value_or(layer, QN_BIAS, c, 0) + (apart ? 0 : second);
        if (apart)
            step->candidate.bias[c - gates] = second;
    }
    return QRSNET_OK;
}

qrsnet_status qn_pack_step(qn_step *step)
{
    switch (step->layer->op) {
    case QN_OP_DENSE:
    case QN_OP_CONV:
        return pack_product(step);
    case QN_OP_CONV_TRANSPOSE:
        return pack_transposed(step);
    case QN_OP_BATCH_NORM:
        return pack_depthwise(step, 1, step->layer->tensors[QN_MEAN].shape.sizes[0]);
    case QN_OP_RNN:
    case QN_OP_GRU:
    case QN_OP_LSTM:
        return pack_recurrent(step);
    default:
        return QRSNET_OK;
    }
}

void qn_unpack_step(qn_step *step)
{
    qn_packed *all[] = {&step->packed, &step->recurrent, &step->candidate};
    for (size_t i = 0; i < sizeof all / sizeof(qn_packed *); i++) {
        qn_free(all[i]->weights);
        qn_free(all[i]->bias);
        qn_free(all[i]->pairs);
    }
}
