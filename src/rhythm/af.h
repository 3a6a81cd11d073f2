/* Atrial fibrillation and flutter, from the beats' timing and the signal before each QRS. */
#ifndef QN_RHYTHM_AF_H
#define QN_RHYTHM_AF_H

#include "core/span_list.h"

#include <qrsnet/beats.h>
#include <qrsnet/model.h>
#include <qrsnet/signal.h>

/* Appends the episodes to `af`, an empty list that the caller releases even after a failure.
 * `model` is NULL for the built-in "af". `signal` is accepted, and its rate is over the time scale.
 * `trusted` is a flag for each beat, or NULL for all; the beats' confidences are not read.
 * An episode runs on through up to 20 s without a trusted beat, whatever lies there. */
qrsnet_status qn_find_af(const qrsnet_model *model, const qrsnet_signal *signal,
                         const qrsnet_beats *beats, const uint8_t *trusted, size_t threads,
                         qn_span_list *af);

#endif
