/* Which instruction sets this processor runs. */
#ifndef QN_CORE_CPU_H
#define QN_CORE_CPU_H

#include <qrsnet/runner.h>

#include <stdbool.h>

bool qn_cpu_runs(qrsnet_isa isa);

/* Turns QRSNET_ISA_AUTO into a choice, and refuses what cannot run here. */
qrsnet_status qn_choose_isa(qrsnet_isa wanted, qrsnet_isa *isa);

/* Whether the signal stages may use AVX2. It changes no result, so QRSNET_ISA is read only once. */
bool qn_cpu_is_wide(void);

#endif
