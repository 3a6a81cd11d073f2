/* The public runner, for a network that is already at hand. */
#ifndef QN_NN_RUNNER_H
#define QN_NN_RUNNER_H

#include "nn/network.h"

/* `options` has all of this version's fields; its network's name is not used. */
qrsnet_status qn_runner_create(const qn_network *network, const qrsnet_runner_options *options,
                               qrsnet_runner **runner);

/* From now on it uses any integer weights that its network has. */
void qn_runner_use_integers(qrsnet_runner *runner);

#endif
