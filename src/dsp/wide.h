/* Compiles a loop a second time for AVX2. It fuses no multiply-adds, so the bits stay the same. */
#ifndef QN_DSP_WIDE_H
#define QN_DSP_WIDE_H

#include "core/cpu.h"

/* A microcontroller has more need of its flash. */
#if defined(__OPTIMIZE_SIZE__) && !defined(__x86_64__)
#define QN_ALWAYS_INLINE inline
#define QN_UNROLL_4
#else
#define QN_ALWAYS_INLINE inline __attribute__((always_inline))
#define QN_UNROLL_4 _Pragma("GCC unroll 4")
#endif

typedef double qn_quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));

/* The lanes of each of four quads, added up. */
static QN_ALWAYS_INLINE void qn_add_lanes(const qn_quad *quads, double *sums)
{
    const qn_quad a = quads[0], b = quads[1], c = quads[2], d = quads[3];
    const qn_quad ac = (qn_quad){a[0], a[1], c[0], c[1]} + (qn_quad){a[2], a[3], c[2], c[3]};
    const qn_quad bd = (qn_quad){b[0], b[1], d[0], d[1]} + (qn_quad){b[2], b[3], d[2], d[3]};
    *(qn_quad *)sums =
        (qn_quad){ac[0], bd[0], ac[2], bd[2]} + (qn_quad){ac[1], bd[1], ac[3], bd[3]};
}

/* Call such a function only if QN_IS_WIDE(what qn_choose_wide() gave). */
#if defined(__x86_64__)
#define QN_WIDE __attribute__((target("avx2")))
#define QN_IS_WIDE(chosen) (chosen)
#else
#define QN_WIDE
#define QN_IS_WIDE(chosen) ((void)(chosen), false) /* so that the second copy is dropped */
#endif

#endif
