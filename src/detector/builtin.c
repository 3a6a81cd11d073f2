#include "detector/builtin.h"

#include "core/error.h"
#include "model/model.h"

qrsnet_status qn_read_thresholds(const qrsnet_model *model, bool checks_height,
                                 qn_thresholds *thresholds)
{
    double beat = 0, rhythm = 0, noise = 0;
    QN_TRY(qn_model_number(model, "beat_logit", -20, 20, &beat));
    QN_TRY(qn_model_number(model, "rhythm_gain", 0, 20, &rhythm));
    QN_TRY(qn_model_number(model, "noise_logit", -20, 1e3, &noise));
    *thresholds = (qn_thresholds){(float)beat, (float)rhythm, (float)noise, checks_height};
    return QRSNET_OK;
}
