/* Delineating as a step of the analysis. */
#ifndef QN_TASKS_DELINEATE_H
#define QN_TASKS_DELINEATE_H

#include "rhythm/screening.h"

#include <qrsnet/delineate.h>

/* qrsnet_delineate() on beats that have been screened. Whatever the model, none has a P wave inside
 * AF. The caller measures the intervals, and frees the table even after a failure. */
qrsnet_status qn_delineate_screened(const qrsnet_model *model, const qn_screening *screening,
                                    const qrsnet_delineate_options *options, qrsnet_waves **waves);

#endif
