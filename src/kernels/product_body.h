/* Products in float32. */
#ifndef QN_KERNELS_PRODUCT_BODY_H
#define QN_KERNELS_PRODUCT_BODY_H

#include "kernels/tile_body.h"

enum {
    SLICE = 2304 /* the most rows of a strip of weights that stay in the second-level cache */
};

#define SPECIALISED true

INLINE void start_product(const qn_window *window, tile at, tile_sums sums)
{
    start_tile(window, at, sums);
}

INLINE void finish_product(const qn_window *window, tile at, tile_sums sums)
{
    finish_tile(window, at, sums);
}

#include "kernels/strips_body.h"

#ifndef OWN_ROW_PRODUCT
static TARGET void row_product(const qn_window *window)
{
    size_t column = 0;
    for (; column + 2 * LANES <= window->columns; column += 2 * LANES)
        product_tile(window, (tile){1, 2, 0, column, LANES}, 0);
    for (; column < window->columns; column += LANES) {
        const size_t rest = window->columns - column;
        product_tile(window, (tile){1, 1, 0, column, rest < LANES ? rest : LANES}, 0);
    }
}
#endif

static TARGET void product(const qn_window *given)
{
    qn_window whole = *given;
    if (whole.tap_stride == whole.depth && whole.taps > 1) {
        whole.depth *= whole.taps;
        whole.taps = 1;
    }
    if (whole.taps != 1 || whole.depth <= SLICE || whole.rows < MOST_ROWS) {
        product_strips(whole);
        return;
    }
    /* A deep product goes in slices. The order of the sum is the same. */
    const size_t slices = (whole.depth + SLICE - 1) / SLICE;
    for (size_t i = 0; i < slices; i++) {
        const size_t first = i * whole.depth / slices;
        qn_window slice = whole;
        slice.depth = (i + 1) * whole.depth / slices - first;
        slice.input += first;
        slice.weights += first * QN_PANEL;
        if (i > 0) {
            slice.start = whole.output;
            slice.start_stride = whole.output_stride;
        }
        if (i + 1 < slices) {
            slice.relu = false;
            slice.addend = NULL;
        }
        product_strips(slice);
    }
}

#endif
