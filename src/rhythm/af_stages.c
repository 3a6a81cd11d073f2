#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "rhythm/af.h"
#include "rhythm/af_features.h"

qrsnet_status qrsnet_af_features(const qrsnet_signal *signal, const qrsnet_beats *beats,
                                 const uint8_t *trusted, float *rows)
{
    qn_clear_error();
    QN_REQUIRE(beats);
    qrsnet_signal lead;
    QN_TRY(qn_signal_accept(signal, &lead));
    if (lead.leads > 1)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "AF features are of one lead, and the signal has %zu",
                       lead.leads);
    qn_af_series series;
    QN_TRY(qn_af_series_init(&series, &lead, beats, trusted));
    qn_af_describer describer;
    qrsnet_status status = qn_af_describer_init(&describer, &lead, &series);
    if (status == QRSNET_OK && rows == NULL && series.count > 0)
        status = QN_FAIL(QRSNET_ERROR_ARGUMENT, "the argument 'rows' is NULL");
    if (status == QRSNET_OK)
        qn_af_describe(&describer, 0, 0, series.count, rows);
    qn_af_describer_release(&describer);
    qn_free(series.marks);
    return status;
}

qrsnet_status qrsnet_af_episodes(const qrsnet_model *model, const qrsnet_signal *signal,
                                 const qrsnet_beats *beats, const uint8_t *trusted, int64_t *bounds,
                                 size_t *count)
{
    qn_clear_error();
    QN_REQUIRE(count);
    *count = 0;
    QN_REQUIRE(beats);
    if (qrsnet_beats_count(beats) > 0)
        QN_REQUIRE(bounds);
    qrsnet_signal accepted;
    QN_TRY(qn_signal_accept(signal, &accepted));
    qn_span_list af = {0};
    const qrsnet_status status = qn_find_af(model, &accepted, beats, trusted, 1, &af);
    for (; status == QRSNET_OK && *count < af.count; ++*count) {
        *bounds++ = af.items[*count].start;
        *bounds++ = af.items[*count].end;
    }
    qn_span_list_release(&af);
    return status;
}
