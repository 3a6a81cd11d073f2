/* Convolutions and matrix products, straight from the input rows: nothing is gathered first. The
 * includer defines start_product(), finish_product() and SPECIALISED. */
#ifndef QN_KERNELS_STRIPS_BODY_H
#define QN_KERNELS_STRIPS_BODY_H

INLINE void product_tile(const qn_window *window, tile at, size_t input_stride)
{
    tile_sums sums;
    start_product(window, at, sums);
    const float *weights =
        window->weights + at.column / QN_PANEL * window->panel_stride + at.column % QN_PANEL;
    const size_t panel_stride = window->panel_stride;
    for (size_t tap = 0; tap < window->taps; tap++) {
        const float *input = window->input + at.row * input_stride + tap * window->tap_stride;
        for (const float *end = input + window->depth; input != end; input++, weights += QN_PANEL) {
            vector w[MOST_VECTORS];
            UNROLLED
            for (int v = 0; v < at.vectors; v++)
                w[v] = load(weights + v * LANES / QN_PANEL * panel_stride + v * LANES % QN_PANEL);
            UNROLLED
            for (int r = 0; r < at.rows; r++) {
                const vector x = splat(input[r * input_stride]);
                UNROLLED
                for (int v = 0; v < at.vectors; v++)
                    sums[r][v] = multiply_add(x, w[v], sums[r][v]);
            }
        }
    }
    finish_product(window, at, sums);
}

/* Takes tiles of `at.rows` while more than `leave` rows remain. The last may overlap the one
 * before, which is quicker than a smaller tile, unless the sums are carried on in the output. */
INLINE size_t product_tiles(const qn_window *window, tile at, size_t input_stride, size_t leave)
{
    const size_t rows = window->rows, step = (size_t)at.rows;
    size_t done = at.row;
    if (window->start == window->output)
        leave = step - 1;
    else if (step == 6 && rows % step != 0 && rows % step <= 2 && rows > step)
        leave = 8; /* two tiles of four waste less than one of six and one of four */
    while (rows >= step && rows - done > leave) {
        at.row = done + step <= rows ? done : rows - step;
        product_tile(window, at, input_stride);
        done = at.row + step;
    }
    return done;
}

INLINE void product_strip(const qn_window *window, int vectors, size_t column, size_t last_lanes)
{
    const size_t stride = window->input_stride;
    tile at = {TILE_ROWS(vectors), vectors, 0, column, last_lanes};
    /* Where a panel is one vector, each multiply-add reads memory, and is quicker if the distance
     * between the rows is a constant. */
    const bool one_panel = SPECIALISED && vectors == 1 && LANES == QN_PANEL;
    if (one_panel && stride == QN_PANEL)
        at.row = product_tiles(window, at, QN_PANEL, 4);
    else if (one_panel && stride == 2 * QN_PANEL)
        at.row = product_tiles(window, at, 2 * QN_PANEL, 4);
    else if (at.rows > 4)
        at.row = product_tiles(window, at, stride, 4);
    at.rows = 4;
    at.row = product_tiles(window, at, stride, 1);
    at.rows = 1;
    product_tiles(window, at, stride, 0);
}

static TARGET void product_strips(qn_window window)
{
    for (size_t column = 0; column < window.columns; column += TILE_VECTORS * LANES) {
        const size_t rest = window.columns - column;
        const size_t width = rest < TILE_VECTORS * LANES ? rest : TILE_VECTORS * LANES;
        const size_t last_lanes = (width - 1) % LANES + 1;
        if (TILE_VECTORS > 3 && width > 3 * LANES)
            product_strip(&window, 4, column, last_lanes);
        else if (TILE_VECTORS > 2 && width > 2 * LANES)
            product_strip(&window, 3, column, last_lanes);
        else if (width > LANES)
            product_strip(&window, 2, column, last_lanes);
        else
            product_strip(&window, 1, column, last_lanes);
    }
}

#endif
