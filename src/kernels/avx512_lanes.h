/* What the kernels in floats and in integers share, on AVX-512. */
#include <immintrin.h>

#define LANES 16
#define TILE_VECTORS 4
#define TILE_ROWS(vectors) ((vectors) <= 2 ? 12 : 24 / (vectors))

#include "kernels/vector.h"

INLINE vector splat(float x)
{
    return _mm512_set1_ps(x);
}

INLINE vector at_least(vector x, vector low)
{
    return _mm512_max_ps(low, x);
}

INLINE vector load_part(const float *from, size_t count)
{
    return _mm512_maskz_loadu_ps((__mmask16)((1U << count) - 1), from);
}

INLINE void store_part(float *to, vector x, size_t count)
{
    _mm512_mask_storeu_ps(to, (__mmask16)((1U << count) - 1), x);
}
