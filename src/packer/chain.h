/* Prints a model as the constant qn_fixed_model of model/embedded.h. */
#ifndef QN_PACKER_CHAIN_H
#define QN_PACKER_CHAIN_H

#include <qrsnet/model.h>

#include <stdio.h>

qrsnet_status print_fixed_live_model(FILE *output, const qrsnet_model *model);

#endif
