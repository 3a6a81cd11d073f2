/* Fits the probabilities of the classes to how common each is in the patient. */
#ifndef QN_CLASSIFIER_PREVALENCE_H
#define QN_CLASSIFIER_PREVALENCE_H

#include <qrsnet/base.h>

/* `votes` has a row of N, S, V, F and Q for each beat. A row need not sum to 1, before or after.
 * `trusted` is a flag for each beat: the others are weighed too, but count towards no prevalence.
 */
qrsnet_status qn_weigh_by_prevalence(size_t count, const uint8_t *trusted, float *votes);

#endif
