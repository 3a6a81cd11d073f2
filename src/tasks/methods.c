#include "tasks/methods.h"

#include "core/error.h"
#include "model/model.h"
#include "papers/deeparrnet/deeparrnet.h"
#include "papers/dens/dens.h"
#include "tasks/custom/custom.h"

#include <string.h>

static const qn_stream_method first_cascade = {.create = qn_cascade_stream_create};
static const qn_stream_method cascade = {qn_cascade_stream_create, .cancels_hum = true,
                                         .checks_height = true};
static const qn_stream_method live = {.create = qn_live_stream_create};

static const qn_method methods[] = {
    {"builtin", .stream = &first_cascade, .delineate = &qn_builtin_delineator,
     .classify = qn_classify_builtin},
    {"builtin2", .delineate = &qn_builtin2_delineator, .classify = qn_classify_builtin2,
     .knows_rhythm = true},
    {"cascade", .stream = &cascade},
    {"custom", .whole_lead = {qn_custom, .keeps_unit = true}, .delineate = &qn_custom_delineator,
     .classify = qn_classify_custom},
    {"deeparrnet", .classify = qn_classify_deeparrnet, .find_peaks = qn_deeparrnet_peaks},
    {"dens", .whole_lead.find = qn_dens, .delineate = &qn_dens_delineator},
    {"elgendi", .whole_lead.find = qn_elgendi},
    {"habib", .whole_lead.find = qn_habib},
    {"jia", .whole_lead.find = qn_jia},
    {"live", .stream = &live},
    {"sarlija", .whole_lead.find = qn_sarlija},
};

const qn_method *qn_method_of(const qrsnet_model *model)
{
    static const qn_method unknown = {.name = ""};
    for (size_t i = 0; i < sizeof methods / sizeof *methods; i++)
        if (strcmp(methods[i].name, qrsnet_model_method(model)) == 0)
            return &methods[i];
    return &unknown;
}

bool qn_is_stream_detector(const qrsnet_model *model)
{
    return model == NULL ||
           (strcmp(qrsnet_model_task(model), "detect") == 0 && qn_method_of(model)->stream != NULL);
}

static qrsnet_status accept_task(const qrsnet_model **model, const char *task, const char *builtin,
                                 const qn_method **method)
{
    if (*model == NULL)
        QN_TRY(qn_builtin_model(builtin, model));
    if (strcmp(qrsnet_model_task(*model), task) != 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the model's task is '%s', not '%s'",
                       qrsnet_model_task(*model), task);
    *method = qn_method_of(*model);
    return QRSNET_OK;
}

qrsnet_status qn_accept_stream_detector(const qrsnet_model **model, const qn_method **method)
{
    if (!qn_is_stream_detector(*model))
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED,
                       "the model has the task '%s' and the method '%s', and only a built-in "
                       "detector, or one retrained from it, can run here",
                       qrsnet_model_task(*model), qrsnet_model_method(*model));
    return accept_task(model, "detect", "detector", method);
}

qrsnet_status qn_accept_delineator(const qrsnet_model **model, const qn_method **method)
{
    QN_TRY(accept_task(model, "delineate", "delineator", method));
    if ((*method)->delineate == NULL)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "this version has no delineating method '%s'",
                       qrsnet_model_method(*model));
    return QRSNET_OK;
}

qrsnet_status qn_accept_classifier(const qrsnet_model **model, const qn_method **method)
{
    QN_TRY(accept_task(model, "classify", "classifier", method));
    if ((*method)->classify == NULL)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "'%s' is no known method of classifying",
                       qrsnet_model_method(*model));
    return QRSNET_OK;
}
