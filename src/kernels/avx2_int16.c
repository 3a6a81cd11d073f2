#include "kernels/kernels.h"

#if defined(__x86_64__)
#define KERNELS qn_avx2_int16_kernels
#define TARGET __attribute__((target("avx2,fma")))

#include "kernels/avx2_lanes.h"

INLINE vector multiply_add(vector a, vector b, vector c)
{
    return (vector)_mm256_add_epi32(_mm256_madd_epi16((__m256i)a, (__m256i)b), (__m256i)c);
}

INLINE vector scale_add(vector a, vector b, vector c)
{
    return _mm256_fmadd_ps(a, b, c);
}

INLINE vector round_pair(vector first, vector second)
{
    const __m256i mixed = _mm256_packs_epi32(_mm256_cvtps_epi32(first), _mm256_cvtps_epi32(second));
    return (vector)_mm256_permute4x64_epi64(mixed, _MM_SHUFFLE(3, 1, 2, 0));
}

INLINE bits larger(bits a, bits b)
{
    return (bits)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

INLINE bool any_above(bits a, bits b)
{
    return _mm256_movemask_ps((vector)((integers)a > (integers)b)) != 0;
}

#include "kernels/int16_body.h"
#endif
