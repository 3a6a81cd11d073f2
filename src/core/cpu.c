#include "core/cpu.h"

#include "core/error.h"

#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>

/* From slowest to fastest. */
static const char *const names[] = {
    [QRSNET_ISA_AUTO] = "auto",     [QRSNET_ISA_PLAIN] = "plain", [QRSNET_ISA_AVX2] = "avx2",
    [QRSNET_ISA_AVX512] = "avx512", [QRSNET_ISA_NEON] = "neon",
};

enum {
    ISA_COUNT = sizeof names / sizeof *names
};

const char *qrsnet_isa_name(qrsnet_isa isa)
{
    return (size_t)isa < ISA_COUNT ? names[isa] : NULL;
}

bool qn_cpu_runs(qrsnet_isa isa)
{
#if defined(__x86_64__)
    __builtin_cpu_init(); /* the host may call us from a constructor that runs before libgcc's */
    if (isa == QRSNET_ISA_AVX2)
        return __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
    if (isa == QRSNET_ISA_AVX512)
        return __builtin_cpu_supports("avx512f");
#elif defined(__aarch64__)
    if (isa == QRSNET_ISA_NEON)
        return true;
#endif
    return isa == QRSNET_ISA_PLAIN;
}

static qrsnet_status read_environment(qrsnet_isa *isa)
{
    const char *name = getenv("QRSNET_ISA");
    if (name == NULL || name[0] == '\0')
        return QRSNET_OK;
    for (int i = 0; i < ISA_COUNT; i++) {
        if (strcmp(name, names[i]) == 0) {
            *isa = (qrsnet_isa)i;
            return QRSNET_OK;
        }
    }
    return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                   "QRSNET_ISA is '%s', not auto, plain, avx2, avx512 or neon", name);
}

qrsnet_status qn_choose_isa(qrsnet_isa wanted, qrsnet_isa *isa)
{
    if (qrsnet_isa_name(wanted) == NULL)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "%d is no instruction set", (int)wanted);
    if (wanted == QRSNET_ISA_AUTO)
        QN_TRY(read_environment(&wanted));
    for (int i = ISA_COUNT - 1; wanted == QRSNET_ISA_AUTO; i--) {
        if (qn_cpu_runs((qrsnet_isa)i))
            wanted = (qrsnet_isa)i;
    }
    if (!qn_cpu_runs(wanted))
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "this processor does not run %s", names[wanted]);
    *isa = wanted;
    return QRSNET_OK;
}

bool qn_cpu_is_wide(void)
{
    static _Atomic qrsnet_isa known = QRSNET_ISA_AUTO;
    qrsnet_isa isa = atomic_load_explicit(&known, memory_order_relaxed);
    if (isa == QRSNET_ISA_AUTO) {
        const char *name = getenv("QRSNET_ISA");
        const bool is_plain = name != NULL && strcmp(name, names[QRSNET_ISA_PLAIN]) == 0;
        isa = !is_plain && qn_cpu_runs(QRSNET_ISA_AVX2) ? QRSNET_ISA_AVX2 : QRSNET_ISA_PLAIN;
        atomic_store_explicit(&known, isa, memory_order_relaxed);
    }
    return isa == QRSNET_ISA_AVX2;
}

qrsnet_status qrsnet_isa_resolve(qrsnet_isa wanted, qrsnet_isa *isa)
{
    qn_clear_error();
    QN_REQUIRE(isa);
    return qn_choose_isa(wanted, isa);
}
