/* Compiles a function a second time for AVX2. It fuses no multiply-adds, so the bits are the same.
 */
#ifndef QN_CORE_WIDE_H
#define QN_CORE_WIDE_H

#include "core/cpu.h"

/* A microcontroller has more need of its flash. */
#if defined(__OPTIMIZE_SIZE__) && !defined(__x86_64__)
#define QN_ALWAYS_INLINE inline
#define QN_UNROLL_4
#define QN_SPECIALISES false
#else
#define QN_ALWAYS_INLINE inline __attribute__((always_inline))
#define QN_UNROLL_4 _Pragma("GCC unroll 4")
#define QN_SPECIALISES true
#endif

typedef double qn_quad __attribute__((vector_size(4 * sizeof(double)), aligned(8), may_alias));
typedef float qn_quartet __attribute__((vector_size(4 * sizeof(float)), aligned(4), may_alias));
typedef float qn_octet __attribute__((vector_size(8 * sizeof(float)), aligned(4), may_alias));

/* The lanes of each of four quads, added up. */
static QN_ALWAYS_INLINE void qn_add_lanes(const qn_quad *quads, double *sums)
{
    const qn_quad a = quads[0], b = quads[1], c = quads[2], d = quads[3];
    const qn_quad ac = (qn_quad){a[0], a[1], c[0], c[1]} + (qn_quad){a[2], a[3], c[2], c[3]};
    const qn_quad bd = (qn_quad){b[0], b[1], d[0], d[1]} + (qn_quad){b[2], b[3], d[2], d[3]};
    *(qn_quad *)sums =
        (qn_quad){ac[0], bd[0], ac[2], bd[2]} + (qn_quad){ac[1], bd[1], ac[3], bd[3]};
}

/* Those of each of eight octets. */
static QN_ALWAYS_INLINE void qn_add_octet_lanes(const qn_octet *octets, float *sums)
{
    qn_octet halves[4], quarters[2];
    QN_UNROLL_4
    for (int i = 0; i < 4; i++) {
        const qn_octet a = octets[i], b = octets[i + 4];
        halves[i] = (qn_octet){a[0], a[1], a[2], a[3], b[0], b[1], b[2], b[3]} +
                    (qn_octet){a[4], a[5], a[6], a[7], b[4], b[5], b[6], b[7]};
    }
    QN_UNROLL_4
    for (int i = 0; i < 2; i++) {
        const qn_octet a = halves[2 * i], b = halves[2 * i + 1];
        quarters[i] = (qn_octet){a[0], a[1], b[0], b[1], a[4], a[5], b[4], b[5]} +
                      (qn_octet){a[2], a[3], b[2], b[3], a[6], a[7], b[6], b[7]};
    }
    const qn_octet a = quarters[0], b = quarters[1];
    *(qn_octet *)sums = (qn_octet){a[0], a[2], b[0], b[2], a[4], a[6], b[4], b[6]} +
                        (qn_octet){a[1], a[3], b[1], b[3], a[5], a[7], b[5], b[7]};
}

static QN_ALWAYS_INLINE float qn_octet_sum(const qn_octet *octet)
{
    const qn_octet x = *octet;
    return ((x[0] + x[4]) + (x[2] + x[6])) + ((x[1] + x[5]) + (x[3] + x[7]));
}

static QN_ALWAYS_INLINE double qn_quad_sum(const qn_quad *quad)
{
    return ((*quad)[0] + (*quad)[2]) + ((*quad)[1] + (*quad)[3]);
}

/* Adds to each lane `decay` times the lane before it, from the first on. A NaN may spread. */
static QN_ALWAYS_INLINE void qn_accumulate_lanes(qn_quad *quad, double decay)
{
    const qn_quad x = *quad,
                  pairs = x + (qn_quad){0, decay, 0, decay} * (qn_quad){x[0], x[0], x[2], x[2]};
    *quad = pairs + (qn_quad){0, 0, decay, decay * decay} * pairs[1];
}

/* QN_ALSO_WIDE(result, name, (parameters), (arguments)) makes the second copy of a function, with
 * all that it calls in its file, and QN_WIDEST(name) is the copy to call. */
#if defined(__x86_64__)
#define QN_WIDE __attribute__((target("avx2"), flatten))
#define QN_ALSO_WIDE(result, name, parameters, arguments)                                          \
    QN_WIDE static result name##_wide parameters                                                   \
    {                                                                                              \
        return name arguments;                                                                     \
    }                                                                                              \
    static result name parameters
#define QN_ALSO_WIDE_VOID(name, parameters, arguments)                                             \
    QN_WIDE static void name##_wide parameters                                                     \
    {                                                                                              \
        name arguments;                                                                            \
    }                                                                                              \
    static void name parameters
#define QN_WIDEST(name) (qn_cpu_is_wide() ? name##_wide : (name))
#else
#define QN_ALSO_WIDE(result, name, parameters, arguments) static result name parameters
#define QN_ALSO_WIDE_VOID(name, parameters, arguments) static void name parameters
#define QN_WIDEST(name) name
#endif

#endif
