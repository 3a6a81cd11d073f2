#include "tasks/classify.h"

#include "classifier/presence.h"
#include "classifier/prevalence.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/progress_part.h"
#include "core/signal.h"
#include "core/sized.h"
#include "core/workers.h"
#include "tasks/custom/custom.h"
#include "tasks/methods.h"

#include <math.h>
#include <qrsnet/detect.h>
#include <string.h>

enum {
    STRETCH = 2048 /* beats that a thread takes at once */
};

struct qrsnet_classes {
    size_t count;
    const char *alphabet;
    int64_t *samples;
    char *labels;
    float *probabilities, *distributions;
};

static const qrsnet_classify_options defaults = {.time_scale = 1, .threads = 1};

void qrsnet_classify_options_init(qrsnet_classify_options *options, size_t size)
{
    qn_sized_init(options, size, &defaults, sizeof defaults);
}

static qrsnet_status choose_alphabet(const qrsnet_model *model, const qn_method *method,
                                     const char **alphabet)
{
    if (method->classify == qn_classify_custom) {
        *alphabet = QRSNET_AAMI_CLASSES;
        return QRSNET_OK;
    }
    for (size_t i = 0; qrsnet_model_network_name(model, i) != NULL; i++) {
        qrsnet_network_info info;
        qrsnet_network_info_init(&info, sizeof info);
        QN_TRY(qrsnet_model_network_info(model, qrsnet_model_network_name(model, i), &info));
        if (info.inputs != 1 || info.outputs != 1)
            return QN_FAIL(QRSNET_ERROR_MALFORMED,
                           "a classifier's networks have one input and one output");
    }
    size_t rank = 0;
    const size_t *sizes = NULL;
    QN_TRY(qrsnet_model_output_shape(model, NULL, 0, &rank, &sizes));
    const size_t classes = rank > 0 ? sizes[rank - 1] : 0;
    *alphabet = classes == 2 ? "NA" : QRSNET_AAMI_CLASSES;
    if (classes != strlen(*alphabet))
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "the model has %zu classes, not 5 or 2", classes);
    return QRSNET_OK;
}

static qrsnet_status allocate_rows(qrsnet_classes *classes, const qrsnet_beats *beats)
{
    const size_t count = classes->count = qrsnet_beats_count(beats);
    classes->samples = qn_alloc(count, sizeof(int64_t));
    classes->labels = qn_alloc(count + 1, 1);
    classes->probabilities = qn_alloc(count, sizeof(float));
    classes->distributions = qn_alloc(count, strlen(classes->alphabet) * sizeof(float));
    if (!classes->samples || !classes->labels || !classes->probabilities || !classes->distributions)
        return QRSNET_ERROR_MEMORY;
    if (count > 0)
        memcpy(classes->samples, qrsnet_beats_samples(beats), count * sizeof(int64_t));
    return QRSNET_OK;
}

typedef struct {
    const qn_lead_to_classify *job;
    const float *votes;
    qrsnet_classes *classes;
} ballot;

/* Adds one lead's votes, for the beats of a stretch that it shows. */
static qrsnet_status add_votes(void *context, size_t stretch, size_t worker)
{
    (void)worker;
    const ballot *lead = context;
    const qn_lead_to_classify *job = lead->job;
    const size_t end = qn_min_size((stretch + 1) * STRETCH, lead->classes->count);
    for (size_t i = stretch * STRETCH; i < end; i++) {
        if (qn_qrs_range(&job->lead, lead->classes->samples[i]) == 0)
            continue;
        for (size_t k = i * job->class_count; k < (i + 1) * job->class_count; k++) {
            if (!(lead->votes[k] >= 0 && lead->votes[k] <= 1.001F))
                return QN_FAIL(QRSNET_ERROR_MALFORMED,
                               "the model gives beat %zu the probability %g", i, lead->votes[k]);
            lead->classes->distributions[k] += lead->votes[k];
        }
    }
    return QRSNET_OK;
}

static void count_votes(qrsnet_classes *classes)
{
    const size_t width = strlen(classes->alphabet);
    for (size_t i = 0; i < classes->count; i++) {
        float *row = classes->distributions + i * width, total = 0;
        size_t best = 0;
        for (size_t k = 0; k < width; k++) {
            total += row[k];
            best = row[k] > row[best] ? k : best;
        }
        for (size_t k = 0; k < width && total > 0; k++)
            row[k] /= total;
        classes->labels[i] = (char)(total > 0 ? classes->alphabet[best] : 'Q');
        classes->probabilities[i] = row[best];
    }
}

static qrsnet_status classify_leads(const qn_method *method, qn_lead_to_classify job,
                                    qn_progress_part *part, qrsnet_classes *classes)
{
    float *votes = qn_alloc(classes->count, job.class_count * sizeof *votes);
    if (votes == NULL)
        return QRSNET_ERROR_MEMORY;
    const qrsnet_signal signal = job.lead;
    const double share = (1 - part->to) / (double)signal.leads;
    qrsnet_status status = QRSNET_OK;
    for (size_t lead = 0; lead < signal.leads && status == QRSNET_OK; lead++) {
        job.lead = qn_signal_lead(&signal, lead);
        qn_next_part(part, fmin(1, part->to + share));
        status = method->classify(&job, votes);
        if (status == QRSNET_OK)
            status = qn_parallel_for(job.threads, (classes->count + STRETCH - 1) / STRETCH,
                                     add_votes, &(ballot){&job, votes, classes});
    }
    qn_free(votes);
    return status;
}

static qrsnet_status find_beats(const qn_method *method, const qrsnet_signal *signal,
                                double time_scale, const qn_lead_to_classify *job,
                                qrsnet_beats **beats)
{
    if (method->find_peaks != NULL)
        return method->find_peaks(job->model, &job->lead, beats);
    qrsnet_detect_options options;
    qrsnet_detect_options_init(&options, sizeof options);
    options.time_scale = time_scale;
    options.threads = job->threads;
    options.progress = job->progress;
    options.progress_context = job->progress_context;
    return qrsnet_detect(NULL, signal, &options, beats);
}

/* Atrial fibrillation has no beat that comes when due, and so none that comes early. */
static void fold_s_into_n(qrsnet_classes *classes, const qn_span_list *af)
{
    const size_t width = strlen(classes->alphabet);
    for (size_t i = 0; classes->alphabet[1] == 'S' && i < classes->count; i++) {
        float *row = classes->distributions + i * width;
        if (qn_span_list_holds(af, classes->samples[i])) {
            row[0] += row[1];
            row[1] = 0;
        }
    }
}

/* What a call may have to make for itself. */
typedef struct {
    qrsnet_beats *beats;
    qn_screening screening;
} groundwork;

typedef struct {
    const qrsnet_model *model;
    qrsnet_signal signal; /* accepted */
    const qrsnet_beats *beats;
    const qn_screening *screening;
    qrsnet_classify_options options;
} request;

static qrsnet_status run(request call, groundwork *own, qrsnet_classes *classes)
{
    qn_progress_part part = {.progress = call.options.progress,
                             .context = call.options.progress_context};
    qn_lead_to_classify job = {.model = call.model,
                               .lead = call.signal,
                               .beats = call.beats,
                               .threads = call.options.threads,
                               .progress = qn_report_part,
                               .progress_context = &part};
    job.lead.rate /= call.options.time_scale;
    QN_TRY(qn_check_beats_to_classify(&job.lead, job.beats));
    const qn_method *method = NULL;
    QN_TRY(qn_accept_classifier(&job.model, &method));
    QN_TRY(choose_alphabet(job.model, method, &classes->alphabet));
    job.class_count = strlen(classes->alphabet);
    if (job.beats == NULL) {
        qn_next_part(&part, 0.3);
        QN_TRY(find_beats(method, &call.signal, call.options.time_scale, &job, &own->beats));
        job.beats = own->beats;
    }
    if (call.screening == NULL && method->knows_rhythm) {
        QN_TRY(qn_screen(&call.signal, call.options.time_scale, job.beats, true, job.threads,
                         &own->screening));
        call.screening = &own->screening;
        job.lead = qn_scaled_signal(call.screening);
    }
    if (method->knows_rhythm)
        job.trusted = call.screening->trusted;
    QN_TRY(allocate_rows(classes, job.beats));
    if (classes->count > 0)
        QN_TRY(classify_leads(method, job, &part, classes));
    if (call.screening != NULL)
        fold_s_into_n(classes, &call.screening->af);
    if (method->knows_rhythm && job.class_count == strlen(QRSNET_AAMI_CLASSES))
        QN_TRY(qn_weigh_by_prevalence(classes->count, job.trusted, classes->distributions));
    count_votes(classes);
    QN_TRY(qn_signal_status(&call.signal));
    QN_TRY(qn_signal_status(&job.lead));
    return qn_report_progress(part.progress, part.context, 1);
}

static qrsnet_status classify(request call, qrsnet_classes **classes)
{
    qrsnet_classes *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    groundwork own = {0};
    const qrsnet_status status = run(call, &own, made);
    qn_screening_release(&own.screening);
    qrsnet_beats_free(own.beats);
    if (status == QRSNET_OK)
        *classes = made;
    else
        qrsnet_classes_free(made);
    return status;
}

qrsnet_status qrsnet_classify(const qrsnet_model *model, const qrsnet_signal *signal,
                              const qrsnet_beats *beats, const qrsnet_classify_options *options,
                              qrsnet_classes **classes)
{
    qn_clear_error();
    QN_REQUIRE(classes);
    *classes = NULL;
    request call = {.model = model, .beats = beats, .options = defaults};
    QN_TRY(qn_sized_read(&call.options, sizeof defaults, options, "qrsnet_classify_options"));
    if (!isfinite(call.options.time_scale) || call.options.time_scale <= 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the time scale is %g: it must be above 0",
                       call.options.time_scale);
    QN_TRY(qn_signal_accept_spooled(signal, &call.signal));
    return classify(call, classes);
}

qrsnet_status qn_classify_screened(const qrsnet_model *model, const qn_screening *screening,
                                   const qrsnet_classify_options *options, qrsnet_classes **classes)
{
    return classify((request){model, screening->signal, screening->beats, screening, *options},
                    classes);
}

void qn_classes_set_aside(qrsnet_classes *classes, size_t row)
{
    const size_t width = strlen(classes->alphabet);
    classes->labels[row] = 'Q';
    classes->probabilities[row] = 0;
    memset(classes->distributions + row * width, 0, width * sizeof(float));
}

void qrsnet_classes_free(qrsnet_classes *classes)
{
    if (classes == NULL)
        return;
    qn_free(classes->samples);
    qn_free(classes->labels);
    qn_free(classes->probabilities);
    qn_free(classes->distributions);
    qn_free(classes);
}

size_t qrsnet_classes_count(const qrsnet_classes *classes)
{
    return classes == NULL ? 0 : classes->count;
}

const int64_t *qrsnet_classes_samples(const qrsnet_classes *classes)
{
    return classes == NULL ? NULL : classes->samples;
}

const char *qrsnet_classes_labels(const qrsnet_classes *classes)
{
    return classes == NULL ? "" : classes->labels;
}

const float *qrsnet_classes_probabilities(const qrsnet_classes *classes)
{
    return classes == NULL ? NULL : classes->probabilities;
}

const char *qrsnet_classes_alphabet(const qrsnet_classes *classes)
{
    return classes == NULL ? "" : classes->alphabet;
}

const float *qrsnet_classes_distributions(const qrsnet_classes *classes)
{
    return classes == NULL ? NULL : classes->distributions;
}
