/* Stretches in which the lead is connected, and the heart does not beat. */
#ifndef QN_RHYTHM_ASYSTOLE_H
#define QN_RHYTHM_ASYSTOLE_H

#include "rhythm/screening.h"

#define QN_ASYSTOLE_S 4.0

/* Each starts soon after a trusted beat, and touches nothing that is `explained` otherwise. */
qrsnet_status qn_find_asystoles(const qn_screening *screening, const qn_span_list *explained,
                                qn_span_list *asystoles);

#endif
