#include "nn/int16.h"

#include "core/error.h"
#include "core/memory.h"
#include "nn/shape.h"

#include <math.h>
#include <string.h>

enum {
    MOST_TERMS = 512, /* of a sum: the more there are, the coarser its weights */
    BLOCK = 6144,     /* inputs that are rounded at once, and stay in the first-level cache */
    MOST_REACH = BLOCK / 2,
    TILE = 12 /* rows, which every kernel's tiles divide */
};

/* The weights' magnitudes sum to under 2^16, so that no input can overflow 32 bits. */
static void round_column(qn_packed *packed, size_t terms, size_t column)
{
    const size_t panel = column / QN_PANEL, lane = column % QN_PANEL;
    const float *weights = packed->weights + panel * packed->panel_stride + lane;
    double sum = 0, largest = 0;
    for (size_t i = 0; i < terms; i++) {
        sum += fabsf(weights[i * QN_PANEL]);
        largest = fmax(largest, fabsf(weights[i * QN_PANEL]));
    }
    const double step = fmax(fmax(largest / INT16_MAX, sum / (double)(UINT16_MAX - terms)), 1e-30);
    float *pairs = packed->pairs + panel * packed->panel_stride / 2 + lane;
    for (size_t i = 0; i < terms; i += 2) {
        const int16_t pair[] = {(int16_t)lrint(weights[i * QN_PANEL] / step),
                                (int16_t)lrint(weights[(i + 1) * QN_PANEL] / step)};
        memcpy(pairs + i / 2 * QN_PANEL, pair, sizeof pair);
    }
    packed->scales[column] = (float)(step / QN_INT16_UNIT);
}

static qrsnet_status round_step(qn_step *step)
{
    qn_packed *packed = &step->packed;
    if (!qn_is_window(step->layer) || packed->weights == NULL || packed->depthwise ||
        packed->groups != 1 || packed->depth % 2 != 0)
        return QRSNET_OK;
    const qn_geometry geometry = qn_layer_geometry(step->layer, 0);
    const double terms = (double)geometry.taps * (double)packed->depth;
    if (terms > MOST_TERMS || terms * (double)geometry.dilation > MOST_REACH)
        return QRSNET_OK;
    packed->pairs = qn_alloc(packed->group_stride / 2 + packed->columns, sizeof(float));
    if (packed->pairs == NULL)
        return QRSNET_ERROR_MEMORY;
    packed->scales = packed->pairs + packed->group_stride / 2;
    for (size_t column = 0; column < packed->columns; column++)
        round_column(packed, (size_t)terms, column);
    return QRSNET_OK;
}

qrsnet_status qn_add_int16_weights(qn_network *network)
{
    for (size_t i = 0; i < network->step_count; i++)
        QN_TRY(round_step(&network->steps[i]));
    return QRSNET_OK;
}

static qn_window rows_of(const qn_window *window, size_t first, size_t count)
{
    qn_window part = *window;
    part.rows = count;
    part.input += first * part.input_stride;
    part.output += first * part.output_stride;
    if (part.addend != NULL)
        part.addend += first * part.output_stride;
    return part;
}

/* The floats from a row's first input to its last. */
static size_t reach_of(const qn_window *window)
{
    return (window->taps - 1) * window->tap_stride + window->depth;
}

/* Rows that lie far apart are brought together. One row alone is judged by its own taps. */
static bool round_input(const qn_int16_kernels *integers, const qn_window *part, float *pairs)
{
    const size_t reach = reach_of(part);
    if (part->rows > 1 && part->input_stride <= reach)
        return integers->round(part->input, (part->rows - 1) * part->input_stride + reach, pairs);
    const bool is_dense = part->tap_stride == part->depth;
    bool fits = true;
    for (size_t row = 0; row < part->rows; row++)
        for (size_t at = 0; at < reach; at += is_dense ? reach : part->tap_stride)
            fits &= integers->round(part->input + row * part->input_stride + at,
                                    is_dense ? reach : part->depth, pairs + (row * reach + at) / 2);
    return fits;
}

static bool try_rows(const qn_int16_kernels *integers, const qn_packed *packed, qn_window part,
                     size_t first_tap)
{
    _Alignas(64) float pairs[BLOCK / 2];
    if (!round_input(integers, &part, pairs))
        return false;
    part.input = pairs;
    part.input_stride = qn_min_size(part.input_stride, reach_of(&part)) / 2;
    part.weights = packed->pairs + first_tap * packed->depth / 2 * QN_PANEL;
    part.panel_stride /= 2;
    part.scales = packed->scales;
    if (part.tap_stride == part.depth) {
        part.depth *= part.taps;
        part.taps = 1;
    }
    part.depth /= 2;
    part.tap_stride /= 2;
    integers->product(&part);
    return true;
}

void qn_run_int16_product(const qn_kernels *kernels, const qn_int16_kernels *integers,
                          const qn_packed *packed, const qn_window *window, size_t first_tap)
{
    const size_t reach = reach_of(window);
    size_t most = (BLOCK - reach) / qn_min_size(window->input_stride, reach) + 1;
    most -= most > TILE ? most % TILE : 0;
    for (size_t first = 0; first < window->rows; first += most) {
        const qn_window part = rows_of(window, first, qn_min_size(most, window->rows - first));
        if (try_rows(integers, packed, part, first_tap))
            continue;
        for (size_t i = 0; i < part.rows; i++) {
            const qn_window row = rows_of(&part, i, 1);
            if (!try_rows(integers, packed, row, first_tap))
                kernels->product(&row);
        }
    }
}
