/* For any processor: the compiler makes of these vectors what the target's baseline allows. */
#include "kernels/kernels.h"

#define KERNELS qn_plain_kernels
#define TARGET
#define LANES 4
#define TILE_VECTORS 2
#define TILE_ROWS(vectors) (8 / (vectors))

#include "kernels/vector.h"

#include "kernels/four_lanes.h"

INLINE vector multiply_add(vector a, vector b, vector c)
{
    return a * b + c;
}

INLINE vector at_least(vector x, vector low)
{
    return choose(x < low, low, x);
}

INLINE vector at_most(vector x, vector high)
{
    return choose(x > high, high, x);
}

/* In scalars, which stay in registers where vectors would be imitated on the stack. */
#define OWN_ROW_PRODUCT
static void panel_product(const qn_window *window, const float *weights, float row[QN_PANEL])
{
    float sums[QN_PANEL];
    UNROLLED
    for (int i = 0; i < QN_PANEL; i++)
        sums[i] = row[i];
    for (size_t tap = 0; tap < window->taps; tap++) {
        const float *input = window->input + tap * window->tap_stride;
        for (const float *end = input + window->depth; input != end; input++, weights += QN_PANEL) {
            UNROLLED
            for (int i = 0; i < QN_PANEL; i++)
                sums[i] += *input * weights[i];
        }
    }
    UNROLLED
    for (int i = 0; i < QN_PANEL; i++)
        row[i] = sums[i];
}

static void row_product(const qn_window *window)
{
    for (size_t first = 0; first < window->columns; first += QN_PANEL) {
        const size_t count =
            window->columns - first < QN_PANEL ? window->columns - first : QN_PANEL;
        float row[QN_PANEL] = {0};
        for (size_t i = 0; i < count; i++)
            row[i] = window->start[first + i];
        panel_product(window, window->weights + first / QN_PANEL * window->panel_stride, row);
        for (size_t i = 0; i < count; i++) {
            float x = window->relu && row[i] < 0 ? 0 : row[i];
            if (window->addend != NULL) {
                x += window->addend[first + i];
                x = window->relu_after_addend && x < 0 ? 0 : x;
            }
            window->output[first + i] = x;
        }
    }
}

#include "kernels/body.h"
