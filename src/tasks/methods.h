/* The one table from the method that a model file names to its code. */
#ifndef QN_TASKS_METHODS_H
#define QN_TASKS_METHODS_H

#include "classifier/method.h"
#include "delineator/method.h"
#include "detector/builtin.h"
#include "papers/whole_lead.h"

/* What a method cannot do is NULL. */
typedef struct {
    const char *name;
    const qn_stream_method *stream; /* detects as the samples come */
    qn_whole_lead_method whole_lead;
    const qn_wave_method *delineate;
    qn_classify_fn *classify;
    /* The beats are screened first: hum is taken out, and inside AF none is S or has a P wave. */
    bool knows_rhythm;
    /* The beats to classify, where the method prescribes its own detector. */
    qrsnet_status (*find_peaks)(const qrsnet_model *model, const qrsnet_signal *signal,
                                qrsnet_beats **beats);
} qn_method;

/* Never NULL: an unknown method can do nothing. */
const qn_method *qn_method_of(const qrsnet_model *model);

/* Whether the model detects as a stream, as NULL does. */
bool qn_is_stream_detector(const qrsnet_model *model);

/* Each turns NULL into the built-in model, and refuses a model that cannot do the task. */
qrsnet_status qn_accept_stream_detector(const qrsnet_model **model, const qn_method **method);
qrsnet_status qn_accept_delineator(const qrsnet_model **model, const qn_method **method);
qrsnet_status qn_accept_classifier(const qrsnet_model **model, const qn_method **method);

#endif
