/* Makes the waves agree with the rhythm, and sums them up. */
#include "analysis/analysis.h"

#include "core/series.h"
#include "delineator/wave_table.h"

#include <math.h>

static void revise_waves(qrsnet_analysis *analysis)
{
    const qn_span_list *by_kind = analysis->episodes.by_kind;
    const int64_t *marks = qrsnet_beats_samples(analysis->beats);
    for (size_t i = 0; i < analysis->summary.beats; i++) {
        if (qn_span_list_holds(&by_kind[QRSNET_EPISODE_VF], marks[i]))
            qn_waves_drop(analysis->waves, i, QRSNET_POINT_T_OFF);
        const double rr =
            analysis->known[i] ? (double)(marks[i] - marks[i - 1]) / analysis->rate : NAN;
        qn_waves_measure(analysis->waves, i, rr, analysis->rate);
    }
}

/* Over the N beats; if `normal` is given, only over those that it admits. */
static double median_interval(const qrsnet_analysis *analysis, qrsnet_interval interval,
                              const uint8_t *normal, double *scratch)
{
    const double *values = qrsnet_waves_intervals(analysis->waves, interval);
    const char *labels = qrsnet_classes_labels(analysis->classes);
    size_t count = 0;
    for (size_t i = 0; i < analysis->summary.beats; i++)
        if (labels[i] == 'N' && (normal == NULL || normal[i]) && !isnan(values[i]))
            scratch[count++] = values[i];
    return count > 0 ? qn_series_median(scratch, count) : NAN;
}

qrsnet_status qn_sum_up_waves(qrsnet_analysis *analysis)
{
    revise_waves(analysis);
    qrsnet_summary *summary = &analysis->summary;
    double *scratch = qn_alloc(summary->beats, sizeof *scratch);
    if (scratch == NULL)
        return QRSNET_ERROR_MEMORY;
    const uint8_t *nn = analysis->nn;
    summary->pr = median_interval(analysis, QRSNET_INTERVAL_PR, NULL, scratch);
    summary->qrs = median_interval(analysis, QRSNET_INTERVAL_QRS, NULL, scratch);
    summary->qt = median_interval(analysis, QRSNET_INTERVAL_QT, NULL, scratch);
    summary->qtc_bazett = median_interval(analysis, QRSNET_INTERVAL_QTC_BAZETT, nn, scratch);
    summary->qtc_fridericia =
        median_interval(analysis, QRSNET_INTERVAL_QTC_FRIDERICIA, nn, scratch);
    qn_free(scratch);
    return QRSNET_OK;
}
