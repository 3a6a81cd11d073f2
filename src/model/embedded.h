/* The models that open by name. src/packer writes the list from models/. */
#ifndef QN_MODEL_EMBEDDED_H
#define QN_MODEL_EMBEDDED_H

#include "model/arrays.h"
#include "nn/chain.h"

/* A built-in model has arrays, and a paper's has the bytes of its file. The lean build keeps only
 * the name of a paper's. */
typedef struct qn_embedded_model {
    const char *name; /* NULL ends the list */
    qn_model_arrays arrays;
    const unsigned char *start, *end;
    qrsnet_model *model; /* once it is loaded */
} qn_embedded_model;

qn_embedded_model *qn_embedded_models(void);

/* The model "live" once more, as constants that are ready to run: nothing is loaded or allocated.
 */
typedef struct qn_fixed_model {
    qrsnet_model model; /* has its parameters alone */
    qn_chain chain;
} qn_fixed_model;

const qn_fixed_model *qn_fixed_live_model(void);

#endif
