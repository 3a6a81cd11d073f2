#include "kernels/kernels.h"

#if defined(__x86_64__)
#define KERNELS qn_avx2_kernels
#define TARGET __attribute__((target("avx2,fma")))

#include "kernels/avx2_lanes.h"

INLINE vector multiply_add(vector a, vector b, vector c)
{
    return _mm256_fmadd_ps(a, b, c);
}

INLINE vector at_most(vector x, vector high)
{
    return _mm256_min_ps(high, x);
}

#include "kernels/body.h"
#endif
