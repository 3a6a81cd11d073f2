/* Where VF or VT could be. Elsewhere clean beats at an ordinary rate rule both out. */
#ifndef QN_RHYTHM_SUSPECTS_H
#define QN_RHYTHM_SUSPECTS_H

#include "rhythm/screening.h"

/* Fills an empty list, with enough signal around each suspect for the VF network. */
qrsnet_status qn_find_suspects(const qn_screening *screening, qn_span_list *suspects);

#endif
