/* Finds ventricular fibrillation and tachycardia from the signal alone, without beats. */
#ifndef QN_RHYTHM_VF_H
#define QN_RHYTHM_VF_H

#include "core/span_list.h"

#include <qrsnet/model.h>
#include <qrsnet/signal.h>

/* Reads the `stretches` of every lead of an accepted signal, each as a recording of its own.
 * The signal's rate is already divided by any time scale.
 * A NULL model is the built-in "vf". Fibrillation and flutter go to `vf`, and tachycardia to `vt`.
 * Both lists start empty, share no sample, and are the caller's to release, even after a failure.
 * Where every lead is missing, flat or saturated for half a second or more, there is neither. */
qrsnet_status qn_find_vf(const qrsnet_model *model, const qrsnet_signal *signal,
                         const qn_span_list *stretches, size_t threads, qn_span_list *vf,
                         qn_span_list *vt);

#endif
