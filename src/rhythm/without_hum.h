#ifndef QN_RHYTHM_WITHOUT_HUM_H
#define QN_RHYTHM_WITHOUT_HUM_H

#include "core/span_list.h"

#include <qrsnet/spool.h>

/* Copies the `stretches` of an accepted signal without their mains hum; the rest is missing.
 * `scaled_rate` is over the time scale. The copy is freed whether this succeeds or not. */
qrsnet_status qn_copy_without_hum(const qrsnet_signal *signal, const qn_span_list *stretches,
                                  double scaled_rate, qrsnet_spool **copy);

#endif
