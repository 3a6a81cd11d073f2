#include "kernels/kernels.h"

#if defined(__x86_64__)
#define KERNELS qn_avx512_int16_kernels
#define TARGET __attribute__((target("avx512f,avx512bw,avx512vnni")))

#include "kernels/avx512_lanes.h"

/* With the intrinsic, GCC 12 spills every sum at each step. */
INLINE vector multiply_add(vector a, vector b, vector c)
{
    __asm__("vpdpwssd %2, %1, %0" : "+v"(c) : "v"(a), "v"(b));
    return c;
}

INLINE vector scale_add(vector a, vector b, vector c)
{
    return _mm512_fmadd_ps(a, b, c);
}

INLINE vector round_pair(vector first, vector second)
{
    const __m512i mixed = _mm512_packs_epi32(_mm512_cvtps_epi32(first), _mm512_cvtps_epi32(second));
    return (vector)_mm512_permutexvar_epi64(_mm512_setr_epi64(0, 2, 4, 6, 1, 3, 5, 7), mixed);
}

INLINE bits larger(bits a, bits b)
{
    return (bits)_mm512_max_epu32((__m512i)a, (__m512i)b);
}

INLINE bool any_above(bits a, bits b)
{
    return _mm512_cmpgt_epu32_mask((__m512i)a, (__m512i)b) != 0;
}

#include "kernels/int16_body.h"
#endif
