/* A beat set against its neighbourhood: the two inputs of the built-in classifier. */
#ifndef QN_CLASSIFIER_CONTEXT_H
#define QN_CLASSIFIER_CONTEXT_H

#include "classifier/cluster.h"

/* Writes one beat's shape, and all columns of its context. `index` counts within `around`. */
void qn_describe_beat(const qn_neighbourhood *around, size_t index, const qn_cluster *clusters,
                      float *channels, float *row);

#endif
