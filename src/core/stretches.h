/* Where an accepted signal has samples, found without reading a spool's long gaps. */
#ifndef QN_CORE_STRETCHES_H
#define QN_CORE_STRETCHES_H

#include "core/span_list.h"

#include <qrsnet/signal.h>

/* The samples at the signal's start that are missing in every lead. */
size_t qn_count_missing(const qrsnet_signal *signal);

/* Fills an empty list with all of the signal but its long gaps: a gap of two minutes or more lies
 * outside, except for at most its first minute. */
qrsnet_status qn_find_stretches(const qrsnet_signal *signal, qn_span_list *stretches);

#endif
