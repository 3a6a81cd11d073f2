/* A soft cluster: the beats of the neighbourhood, each weighed by how like one beat's its wave is.
 * Beats of one focus share a shape, so what they have in common outweighs one beat's noise. */
#ifndef QN_CLASSIFIER_CLUSTER_H
#define QN_CLASSIFIER_CLUSTER_H

#include "classifier/neighbourhood.h"

/* The means are over the other beats, and shrink to 0 where there are hardly any. */
typedef struct {
    float share; /* of the neighbourhood */
    float traits[QN_TRAIT_COUNT];
} qn_cluster;

/* Those of `count` beats from number `first` on. */
void qn_find_clusters(const qn_neighbourhood *around, size_t first, size_t count,
                      qn_cluster (*clusters)[QN_PART_COUNT]);

#endif
