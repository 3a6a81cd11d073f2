#include "kernels/kernels.h"

const qn_kernels *qn_kernels_for(qrsnet_isa isa)
{
    switch (isa) {
#if defined(__x86_64__)
    case QRSNET_ISA_AVX2:
        return &qn_avx2_kernels;
    case QRSNET_ISA_AVX512:
        return &qn_avx512_kernels;
#elif defined(__aarch64__)
    case QRSNET_ISA_NEON:
        return &qn_neon_kernels;
#endif
    default:
        return &qn_plain_kernels;
    }
}

const qn_int16_kernels *qn_int16_kernels_for(qrsnet_isa isa)
{
#if defined(__x86_64__)
    if (isa == QRSNET_ISA_AVX2)
        return &qn_avx2_int16_kernels;
    if (isa == QRSNET_ISA_AVX512 && __builtin_cpu_supports("avx512bw") &&
        __builtin_cpu_supports("avx512vnni"))
        return &qn_avx512_int16_kernels;
#endif
    (void)isa;
    return NULL;
}
