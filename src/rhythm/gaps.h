/* What a stretch without trusted beats is, if no episode explains it: noise, or merely doubtful. */
#ifndef QN_RHYTHM_GAPS_H
#define QN_RHYTHM_GAPS_H

#include "rhythm/episodes.h"

/* Fills the empty list `beats` with the screened ones and their unusable spans. Long gaps that are
 * not quiet become noise, as do those between hopeless beats, and nothing that is `explained` by an
 * episode stays noise. */
qrsnet_status qn_revise_unusable(const qn_screening *screening, const qn_span_list *explained,
                                 qrsnet_beats *beats);

/* Flags each beat whose interval from the one before is known. `beats` is the revised list. */
void qn_mark_known_intervals(const qn_screening *screening, const qrsnet_beats *beats,
                             const qn_span_list *vf, double pause, uint8_t *known);

/* The time around untrusted beats and in unknown intervals, unless it is unusable or explained. */
qrsnet_status qn_find_untrusted_spans(const qn_beat_series *series, const qrsnet_beats *beats,
                                      const qn_span_list *explained, qn_span_list *untrusted);

#endif
