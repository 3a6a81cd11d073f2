/* What the kernels in floats and in integers share, on AVX2. */
#include <immintrin.h>

#define LANES 8
#define TILE_VECTORS 2
#define TILE_ROWS(vectors) (12 / (vectors))

#include "kernels/vector.h"

INLINE vector splat(float x)
{
    return _mm256_set1_ps(x);
}

INLINE vector at_least(vector x, vector low)
{
    return _mm256_max_ps(low, x);
}

INLINE __m256i first_lanes(size_t count)
{
    return (__m256i)((integers){0, 1, 2, 3, 4, 5, 6, 7} < (int32_t)count);
}

INLINE vector load_part(const float *from, size_t count)
{
    return _mm256_maskload_ps(from, first_lanes(count));
}

INLINE void store_part(float *to, vector x, size_t count)
{
    _mm256_maskstore_ps(to, first_lanes(count), x);
}
