#include "analysis/analysis.h"

#include "core/error.h"
#include "rhythm/asystole.h"
#include "rhythm/gaps.h"
#include "rhythm/suspects.h"
#include "rhythm/trust.h"
#include "rhythm/vf.h"
#include "tasks/classify.h"

static void set_aside(qrsnet_analysis *analysis, qn_screening *screening)
{
    const qn_span_list *vf = &analysis->episodes.by_kind[QRSNET_EPISODE_VF];
    qn_doubt_ectopy(screening, qrsnet_classes_labels(analysis->classes));
    for (size_t i = 0; i < screening->count; i++) {
        screening->trusted[i] &= !qn_span_list_holds(vf, screening->marks[i]);
        analysis->trusted[i] = screening->trusted[i];
        if (!analysis->trusted[i])
            qn_classes_set_aside(analysis->classes, i);
    }
}

/* The episodes that account for a want of beats. */
static qrsnet_status find_explained(qn_span_list *by_kind, const qn_screening *screening,
                                    qn_span_list *explained)
{
    QN_TRY(qn_span_list_unite(explained, &by_kind[QRSNET_EPISODE_VF]));
    QN_TRY(qn_span_list_unite(explained, &by_kind[QRSNET_EPISODE_VT]));
    qn_span_list *asystoles = &by_kind[QRSNET_EPISODE_ASYSTOLE];
    QN_TRY(qn_find_asystoles(screening, explained, asystoles));
    return qn_span_list_unite(explained, asystoles);
}

static qrsnet_status judge_gaps(qrsnet_analysis *analysis, const qn_screening *screening,
                                double pause, qn_span_list *explained)
{
    qn_span_list *by_kind = analysis->episodes.by_kind;
    QN_TRY(find_explained(by_kind, screening, explained));
    QN_TRY(qrsnet_beats_create(&analysis->beats));
    QN_TRY(qn_revise_unusable(screening, explained, analysis->beats));
    qn_mark_known_intervals(screening, analysis->beats, &by_kind[QRSNET_EPISODE_VF], pause,
                            analysis->known);
    const qn_beat_series series = qn_series_of(analysis, screening);
    return qn_find_untrusted_spans(&series, analysis->beats, explained, &analysis->untrusted);
}

static qrsnet_status find_episodes(qrsnet_analysis *analysis, const qn_screening *screening,
                                   const qrsnet_analyze_options *options)
{
    qn_episodes *episodes = &analysis->episodes;
    const qn_beat_series series = qn_series_of(analysis, screening);
    QN_TRY(qn_span_list_unite(&episodes->by_kind[QRSNET_EPISODE_AF], &screening->af));
    QN_TRY(qn_span_list_subtract(&episodes->by_kind[QRSNET_EPISODE_AF],
                                 &episodes->by_kind[QRSNET_EPISODE_VF]));
    QN_TRY(qn_find_ectopic_episodes(&series, episodes));
    QN_TRY(qn_find_rate_episodes(&series, options->bradycardia, options->tachycardia, episodes));
    return qn_list_episodes(&series, episodes);
}

static qrsnet_status find_vf(qn_span_list *by_kind, const qn_screening *screening, size_t threads)
{
    const qrsnet_signal signal = qn_scaled_signal(screening);
    qn_span_list suspects = {0};
    qrsnet_status status = qn_find_suspects(screening, &suspects);
    if (status == QRSNET_OK)
        status = qn_find_vf(NULL, &signal, &suspects, threads, &by_kind[QRSNET_EPISODE_VF],
                            &by_kind[QRSNET_EPISODE_VT]);
    qn_span_list_release(&suspects);
    return status;
}

qrsnet_status qn_name_rhythm(qrsnet_analysis *analysis, qn_screening *screening,
                             const qrsnet_analyze_options *options)
{
    analysis->trusted = qn_alloc(screening->count, 1);
    analysis->known = qn_alloc(screening->count, 1);
    if (analysis->trusted == NULL || analysis->known == NULL)
        return QRSNET_ERROR_MEMORY;
    QN_TRY(find_vf(analysis->episodes.by_kind, screening, options->threads));
    set_aside(analysis, screening);
    qn_span_list explained = {0};
    const qrsnet_status status = judge_gaps(analysis, screening, options->pause, &explained);
    qn_span_list_release(&explained);
    QN_TRY(status);
    return find_episodes(analysis, screening, options);
}
