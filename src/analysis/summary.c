#include "analysis/analysis.h"

#include "analysis/variability.h"
#include "core/error.h"
#include "core/sized.h"
#include "rhythm/trust.h"

#include <math.h>

enum {
    INTERVALS_IN_A_RATE = 8
};

static const qrsnet_summary nothing = {.heart_rate = NAN,
                                       .min_heart_rate = NAN,
                                       .max_heart_rate = NAN,
                                       .longest_rr = NAN,
                                       .pr = NAN,
                                       .qrs = NAN,
                                       .qt = NAN,
                                       .qtc_bazett = NAN,
                                       .qtc_fridericia = NAN,
                                       .af_burden = NAN};

void qrsnet_summary_init(qrsnet_summary *summary, size_t size)
{
    qn_sized_init(summary, size, &nothing, sizeof nothing);
}

static double unusable_samples(const qrsnet_beats *beats)
{
    int64_t total = 0, start = 0, end = 0;
    qrsnet_cause cause = QRSNET_CAUSE_MISSING;
    for (size_t i = 0; i < qrsnet_beats_unusable_count(beats); i++) {
        qrsnet_beats_unusable(beats, i, &start, &end, &cause);
        total += end - start;
    }
    return (double)total;
}

static void count_classes(const char *labels, qrsnet_summary *summary)
{
    for (; *labels != 0; labels++) {
        summary->beats++;
        summary->normal_beats += *labels == 'N';
        summary->supraventricular_beats += *labels == 'S';
        summary->ventricular_beats += *labels == 'V';
        summary->fusion_beats += *labels == 'F';
        summary->other_beats += *labels == 'Q' || *labels == 'A';
    }
}

static void sum_up_episodes(qrsnet_analysis *analysis, const qn_screening *screening)
{
    qrsnet_summary *summary = &analysis->summary;
    const qn_beat_series series = qn_series_of(analysis, screening);
    summary->couplets = qn_count_couplets(&series, &analysis->episodes);
    for (size_t i = 0; i < analysis->episodes.count; i++) {
        const qrsnet_episode *episode = &analysis->episodes.list[i];
        const double seconds = (double)(episode->end - episode->start) / analysis->rate;
        summary->af += episode->kind == QRSNET_EPISODE_AF ? seconds : 0;
        summary->vf += episode->kind == QRSNET_EPISODE_VF ? seconds : 0;
        if (episode->kind == QRSNET_EPISODE_VT) {
            summary->vt_runs++;
            summary->longest_vt_beats = qn_max_size(summary->longest_vt_beats, episode->beats);
            summary->longest_vt = fmax(summary->longest_vt, seconds);
        } else if (episode->kind == QRSNET_EPISODE_SVT) {
            summary->svt_runs++;
            summary->longest_svt_beats = qn_max_size(summary->longest_svt_beats, episode->beats);
            summary->longest_svt = fmax(summary->longest_svt, seconds);
        }
    }
}

/* The share of the known intervals' time, so that noise neither raises nor lowers it. */
static double af_burden(const qrsnet_analysis *analysis, const qn_screening *screening)
{
    const int64_t *marks = screening->marks;
    int64_t all = 0, in_af = 0;
    for (size_t i = 1; i < screening->count; i++) {
        if (!analysis->known[i])
            continue;
        all += marks[i] - marks[i - 1];
        in_af += qn_span_list_overlap(&screening->af, marks[i - 1], marks[i]);
    }
    return all > 0 ? (double)in_af / (double)all : NAN;
}

static qrsnet_status measure_rate(qrsnet_analysis *analysis, double pause)
{
    const uint8_t *known = analysis->known;
    const double rate = analysis->rate;
    const int64_t *samples = qrsnet_beats_samples(analysis->beats);
    qrsnet_summary *summary = &analysis->summary;
    size_t count = 0, in_a_row = 0, capacity = 0;
    double total = 0;
    for (size_t i = 1; i < summary->beats; i++) {
        in_a_row = known[i] ? in_a_row + 1 : 0;
        if (!known[i])
            continue;
        const double interval = (double)(samples[i] - samples[i - 1]) / rate;
        total += interval;
        summary->heart_rate = 60 * (double)++count / total;
        summary->longest_rr = fmax(summary->longest_rr, interval);
        if (interval >= pause) {
            QN_TRY(qn_reserve(&analysis->pauses, &capacity, summary->pauses + 1, sizeof(size_t)));
            analysis->pauses[summary->pauses++] = i;
        }
        if (in_a_row >= INTERVALS_IN_A_RATE) {
            const double span = (double)(samples[i] - samples[i - INTERVALS_IN_A_RATE]) / rate;
            summary->min_heart_rate =
                fmin(summary->min_heart_rate, 60 * INTERVALS_IN_A_RATE / span);
            summary->max_heart_rate =
                fmax(summary->max_heart_rate, 60 * INTERVALS_IN_A_RATE / span);
        }
    }
    return QRSNET_OK;
}

static void admit_nn(qrsnet_analysis *analysis, const qn_screening *screening)
{
    uint8_t *admitted = analysis->nn;
    const char *labels = qrsnet_classes_labels(analysis->classes);
    for (size_t i = 1; i < screening->count; i++)
        admitted[i] = analysis->known[i] && labels[i - 1] == 'N' && labels[i] == 'N' &&
                      qn_is_interval_exact(screening, i);
    for (size_t i = 0; i < analysis->summary.pauses; i++)
        admitted[analysis->pauses[i]] = 0;
}

static qrsnet_status measure_nn(qrsnet_analysis *analysis, const qn_screening *screening,
                                bool sinus_only, uint8_t *admitted)
{
    admit_nn(analysis, screening);
    for (size_t i = 1; i < screening->count; i++) {
        const bool in_af = qn_span_list_overlap(&screening->af, screening->marks[i - 1],
                                                screening->marks[i] + 1) > 0;
        admitted[i] = analysis->nn[i] && !(in_af && sinus_only);
        analysis->nn_in_af += admitted[i] && in_af;
    }
    const qn_intervals intervals = {screening->marks, screening->count, analysis->rate, admitted};
    return qn_measure_variability(&intervals, screening->time_scale, &analysis->variability);
}

qrsnet_status qn_summarise(qrsnet_analysis *analysis, const qn_screening *screening,
                           const qrsnet_analyze_options *options)
{
    qrsnet_summary *summary = &analysis->summary;
    *summary = nothing;
    summary->duration = (double)screening->signal.length / analysis->rate;
    summary->unusable = unusable_samples(analysis->beats) / analysis->rate;
    summary->untrusted =
        (double)qn_span_list_overlap(&analysis->untrusted, 0, INT64_MAX) / analysis->rate;
    summary->af_burden = af_burden(analysis, screening);
    count_classes(qrsnet_classes_labels(analysis->classes), summary);
    for (size_t i = 0; i < screening->count; i++)
        summary->untrusted_beats += !analysis->trusted[i];
    sum_up_episodes(analysis, screening);
    QN_TRY(measure_rate(analysis, options->pause / options->time_scale));

    analysis->nn = qn_alloc(screening->count, 1);
    uint8_t *admitted = analysis->nn != NULL ? qn_alloc(screening->count, 1) : NULL;
    if (admitted == NULL)
        return QRSNET_ERROR_MEMORY;
    const qrsnet_status status =
        measure_nn(analysis, screening, options->sinus_only != 0, admitted);
    qn_free(admitted);
    return status;
}
