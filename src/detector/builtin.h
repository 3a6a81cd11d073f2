/* The built-in detectors, as the tasks see them. */
#ifndef QN_DETECTOR_BUILTIN_H
#define QN_DETECTOR_BUILTIN_H

#include "detector/judge.h"
#include "detector/stream.h"

#include <qrsnet/model.h>

typedef struct qn_stream_method qn_stream_method;

/* `head` has been accepted. */
typedef qrsnet_status qn_stream_create_fn(const qn_stream_method *method, const qrsnet_model *model,
                                          qrsnet_stream head, size_t threads,
                                          qrsnet_stream **stream);

/* What surrounds the networks. A model file of an earlier method keeps that method's results. */
struct qn_stream_method {
    qn_stream_create_fn *create;
    bool cancels_hum, checks_height;
};

qrsnet_status qn_read_thresholds(const qrsnet_model *model, bool checks_height,
                                 qn_thresholds *thresholds);

qrsnet_status qn_cascade_stream_create(const qn_stream_method *method, const qrsnet_model *model,
                                       qrsnet_stream head, size_t threads, qrsnet_stream **stream);
qrsnet_status qn_live_stream_create(const qn_stream_method *method, const qrsnet_model *model,
                                    qrsnet_stream head, size_t threads, qrsnet_stream **stream);

#endif
