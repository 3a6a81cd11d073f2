#include "analysis/analysis.h"

#include "core/error.h"
#include "core/progress_part.h"
#include "core/signal.h"
#include "core/sized.h"
#include "tasks/classify.h"
#include "tasks/delineate.h"
#include "tasks/methods.h"

#include <qrsnet/detect.h>

/* Hands the options that all steps share on to one of them. */
#define SHARE_OPTIONS(step, options, part)                                                         \
    do {                                                                                           \
        (step).time_scale = (options)->time_scale;                                                 \
        (step).threads = (options)->threads;                                                       \
        (step).progress = qn_report_part;                                                          \
        (step).progress_context = (part);                                                          \
    } while (0)

static const qrsnet_analyze_options defaults = {
    .pause = 2, .time_scale = 1, .threads = 1, .bradycardia = 50, .tachycardia = 100};

void qrsnet_analyze_options_init(qrsnet_analyze_options *options, size_t size)
{
    qn_sized_init(options, size, &defaults, sizeof defaults);
}

static qrsnet_status run(const qrsnet_signal *signal, const qrsnet_analyze_options *options,
                         qrsnet_beats **detected, qn_screening *screening,
                         qrsnet_analysis *analysis)
{
    qn_progress_part part = {.progress = options->progress, .context = options->progress_context};

    qrsnet_detect_options detect;
    qrsnet_detect_options_init(&detect, sizeof detect);
    SHARE_OPTIONS(detect, options, &part);
    qn_next_part(&part, 0.15);
    QN_TRY(qrsnet_detect(options->detector, signal, &detect, detected));
    QN_TRY(qn_screen(signal, options->time_scale, *detected,
                     qn_is_stream_detector(options->detector), options->threads, screening));

    qrsnet_classify_options classify;
    qrsnet_classify_options_init(&classify, sizeof classify);
    SHARE_OPTIONS(classify, options, &part);
    qn_next_part(&part, 0.5);
    QN_TRY(qn_classify_screened(options->classifier, screening, &classify, &analysis->classes));

    analysis->rate = signal->rate;
    QN_TRY(qn_name_rhythm(analysis, screening, options));
    QN_TRY(qn_summarise(analysis, screening, options));
    /* The waves' table is the largest, and needs the room. */
    qn_screening_drop_quality(screening);
    screening->beats = analysis->beats;
    screening->marks = qrsnet_beats_samples(analysis->beats);
    qrsnet_beats_free(*detected);
    *detected = NULL;

    qrsnet_delineate_options delineate;
    qrsnet_delineate_options_init(&delineate, sizeof delineate);
    SHARE_OPTIONS(delineate, options, &part);
    delineate.lead = options->lead;
    qn_next_part(&part, 0.99);
    QN_TRY(qn_delineate_screened(options->delineator, screening, &delineate, &analysis->waves));
    QN_TRY(qn_sum_up_waves(analysis));
    qn_warn(analysis, screening, options);
    QN_TRY(qn_signal_status(&screening->signal));
    return qn_report_progress(options->progress, options->progress_context, 1);
}

qrsnet_status qrsnet_analyze(const qrsnet_signal *signal, const qrsnet_analyze_options *options,
                             qrsnet_analysis **analysis)
{
    qn_clear_error();
    QN_REQUIRE(analysis);
    *analysis = NULL;
    qrsnet_signal accepted;
    qrsnet_analyze_options ours = defaults;
    QN_TRY(qn_signal_accept_spooled(signal, &accepted));
    QN_TRY(qn_sized_read(&ours, sizeof ours, options, "qrsnet_analyze_options"));
    if (!(ours.pause > 0))
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the pause is %g s: it must be above 0", ours.pause);
    if (!(ours.bradycardia >= 0 && ours.tachycardia >= ours.bradycardia))
        return QN_FAIL(
            QRSNET_ERROR_ARGUMENT,
            "bradycardia is under %g a minute and tachycardia over %g: they must rise from 0",
            ours.bradycardia, ours.tachycardia);
    if (ours.lead >= accepted.leads && ours.lead != QRSNET_ALL_LEADS)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "there is no lead %zu: the signal has %zu", ours.lead,
                       accepted.leads);
    qrsnet_analysis *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_beats *detected = NULL;
    qn_screening screening = {0};
    const qrsnet_status status = run(&accepted, &ours, &detected, &screening, made);
    qn_screening_release(&screening);
    qrsnet_beats_free(detected);
    if (status == QRSNET_OK)
        *analysis = made;
    else
        qrsnet_analysis_free(made);
    return status;
}

void qrsnet_analysis_free(qrsnet_analysis *analysis)
{
    if (analysis == NULL)
        return;
    qrsnet_beats_free(analysis->beats);
    qrsnet_classes_free(analysis->classes);
    qrsnet_waves_free(analysis->waves);
    qn_free(analysis->trusted);
    qn_free(analysis->known);
    qn_free(analysis->nn);
    qn_span_list_release(&analysis->untrusted);
    qn_episodes_release(&analysis->episodes);
    qn_free(analysis->pauses);
    qn_free(analysis);
}
