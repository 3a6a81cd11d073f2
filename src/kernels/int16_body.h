/* Products in 16-bit integers. A pair of them travels in a float's place, and so does a sum of 32
 * bits, which lets the loops of the float products serve. Besides what vector.h asks for, the
 * includer defines scale_add(), round_pair(), larger() and any_above(). */
#include "kernels/tile_body.h"

#define SPECIALISED false

INLINE void start_product(const qn_window *window, tile at, tile_sums sums)
{
    (void)window;
    UNROLLED
    for (int r = 0; r < at.rows; r++) {
        UNROLLED
        for (int v = 0; v < at.vectors; v++)
            sums[r][v] = splat(0);
    }
}

INLINE void finish_product(const qn_window *window, tile at, tile_sums sums)
{
    UNROLLED
    for (int v = 0; v < at.vectors; v++) {
        const vector scale = load_column(at, window->scales + at.column, v);
        const vector bias = load_column(at, window->start + at.column, v);
        UNROLLED
        for (int r = 0; r < at.rows; r++)
            sums[r][v] =
                scale_add(__builtin_convertvector((integers)sums[r][v], vector), scale, bias);
    }
    finish_tile(window, at, sums);
}

#include "kernels/strips_body.h"

static TARGET void product(const qn_window *window)
{
    product_strips(*window);
}

/* As integers, the magnitudes of floats keep their order, and NaN is the largest. */
INLINE vector round_two(vector first, vector second, bits *largest)
{
    *largest = larger(*largest, larger((bits)first & INT32_MAX, (bits)second & INT32_MAX));
    return round_pair(first * QN_INT16_UNIT, second * QN_INT16_UNIT);
}

static TARGET bool round_all(const float *values, size_t count, float *pairs)
{
    bits largest = {0};
    size_t i = 0;
    for (; i + 2 * LANES <= count; i += 2 * LANES)
        store(pairs + i / 2, round_two(load(values + i), load(values + i + LANES), &largest));
    if (i < count) {
        const size_t rest = count - i;
        const vector first = load_part(values + i, rest < LANES ? rest : LANES);
        const vector second = rest > LANES ? load_part(values + i + LANES, rest - LANES) : splat(0);
        store_part(pairs + i / 2, round_two(first, second, &largest), rest / 2);
    }
    return !any_above(largest, (bits)splat(INT16_MAX / QN_INT16_UNIT));
}

const qn_int16_kernels KERNELS = {round_all, product};
