/* The built-in classifier: features, a network that sums up each beat's shape, and one that reads
 * those sums along the rhythm. Stretches of beats are independent, so threads share them out. */
#include "classifier/method.h"

#include "classifier/features.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/workers.h"
#include "model/model.h"
#include "nn/runner.h"

#include <math.h>
#include <qrsnet/runner.h>
#include <string.h>

enum {
    STRETCH = 64 * QN_BLOCK_BEATS,
    MOST_SUMMARY = 1024
};

enum {
    CLASS_N,
    CLASS_S,
    CLASS_V,
    CLASS_F,
    CLASS_Q,
    CLASS_COUNT
};

/* Each leaves about 120 ms beside the mark, which a wide QRS needs. */
static const float most_missing_before = 0.69F, most_missing_after = 0.76F;
static const float least_abrupt = 0.73F; /* in PRE_RR_TO_PREVIOUS: a change of a tenth */

typedef struct {
    qn_feature_walk *walk;
    qrsnet_runner *shape, *rhythm;
    float *rows;   /* the rhythm network's input, with a block of room to either side */
    float *scores; /* its output */
    float *summaries;
    float shapes[QN_BLOCK_BEATS * QN_WAVEFORM_VALUES],
        context[QN_BLOCK_BEATS * QRSNET_FULL_CONTEXT_SIZE];
} worker_state;

typedef struct {
    const qn_lead_to_classify *job;
    qn_overview overview;
    size_t columns;        /* of the context */
    size_t summary, width; /* values in a shape's summary, and in a row with its context */
    size_t margin;         /* beats that the rhythm network sees to either side */
    size_t stretches;
    worker_state *workers;
    float *probabilities;
} run;

static qrsnet_status read_layout(const qrsnet_model *model, run *all)
{
    double margin = 0;
    size_t ranks[4] = {0};
    const size_t *shape = NULL, *summary = NULL, *rows = NULL, *scores = NULL;
    QN_TRY(qn_model_number(model, "margin", 0, QN_BLOCK_BEATS, &margin));
    QN_TRY(qrsnet_model_input_shape(model, "shape", 0, &ranks[0], &shape));
    QN_TRY(qrsnet_model_output_shape(model, "shape", 0, &ranks[1], &summary));
    QN_TRY(qrsnet_model_input_shape(model, NULL, 0, &ranks[2], &rows));
    QN_TRY(qrsnet_model_output_shape(model, NULL, 0, &ranks[3], &scores));
    if (ranks[0] != 2 || shape[0] != QRSNET_SHAPE_LENGTH || shape[1] != QRSNET_SHAPE_CHANNELS ||
        ranks[1] != 1 || summary[0] == 0 || summary[0] > MOST_SUMMARY || ranks[2] != 2 ||
        rows[0] != 0 || rows[1] != summary[0] + all->columns || ranks[3] != 2)
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the classifier's networks do not take the features of qrsnet/features.h");
    all->margin = (size_t)margin;
    all->summary = summary[0];
    all->width = rows[1];
    return QRSNET_OK;
}

static qrsnet_status equip(const run *all, worker_state *own)
{
    const qn_lead_to_classify *job = all->job;
    const size_t rows = qn_min_size(qrsnet_beats_count(job->beats), STRETCH) + 2 * QN_BLOCK_BEATS;
    qrsnet_runner_options options;
    qrsnet_runner_options_init(&options, sizeof options);
    options.max_batch = 1;
    options.max_length = rows;
    QN_TRY(qrsnet_runner_create(job->model, &options, &own->rhythm));
    options.network = "shape";
    options.max_batch = QN_BLOCK_BEATS;
    options.max_length = 0;
    QN_TRY(qrsnet_runner_create(job->model, &options, &own->shape));
    qn_runner_use_integers(own->rhythm);
    qn_runner_use_integers(own->shape);
    QN_TRY(qn_feature_walk_create(&all->overview, all->columns, &own->walk));
    const size_t row_values = rows * all->width, score_values = rows * job->class_count;
    own->rows = qn_alloc(row_values + score_values + QN_BLOCK_BEATS * all->summary, sizeof(float));
    if (own->rows == NULL)
        return QRSNET_ERROR_MEMORY;
    own->scores = own->rows + row_values;
    own->summaries = own->scores + score_values;
    return QRSNET_OK;
}

static qrsnet_status fill_block(const run *all, worker_state *own, size_t first, float *rows)
{
    const size_t count = qn_feature_walk_block(own->walk, first, own->shapes, own->context);
    QN_TRY(
        qrsnet_runner_predict(own->shape, count, QRSNET_SHAPE_LENGTH, own->shapes, own->summaries));
    for (size_t i = 0; i < count; i++, rows += all->width) {
        const float *context = own->context + i * all->columns;
        if (context[QRSNET_FEATURE_VISIBLE] == 0)
            continue; /* to its neighbours, a hidden beat is like the signal's end */
        memcpy(rows, own->summaries + i * all->summary, all->summary * sizeof *rows);
        memcpy(rows + all->summary, context, all->columns * sizeof *rows);
    }
    return QRSNET_OK;
}

/* Whether the rate changes only gradually, over a block of beats to either side. */
static bool is_gradual(const float *context, ptrdiff_t width)
{
    if (context[QRSNET_FEATURE_SUDDEN_ONSET] > 0 || context[QRSNET_FEATURE_SUDDEN_OFFSET] > 0)
        return false;
    for (ptrdiff_t i = -QN_BLOCK_BEATS; i <= QN_BLOCK_BEATS; i++)
        if (fabsf(context[i * width + QRSNET_FEATURE_PRE_RR_TO_PREVIOUS]) > least_abrupt)
            return false;
    return true;
}

/* A QRS that is cut short looks ventricular. No beat is premature without one before it, or in a
 * rhythm with no abrupt change. What speaks for a class that is ruled out counts for N. */
static void rule_out(const float *context, size_t width, float *probabilities)
{
    const bool cut_short = context[QRSNET_FEATURE_MISSING_BEFORE] > most_missing_before ||
                           context[QRSNET_FEATURE_MISSING_AFTER] > most_missing_after;
    const bool not_premature =
        context[QRSNET_FEATURE_PRE_RR_KNOWN] == 0 || is_gradual(context, (ptrdiff_t)width);
    const int last = cut_short ? CLASS_F : (not_premature ? CLASS_S : CLASS_N);
    for (int ectopic = CLASS_S; ectopic <= last; ectopic++) {
        probabilities[CLASS_N] += probabilities[ectopic];
        probabilities[ectopic] = 0;
    }
}

static qrsnet_status classify_stretch(void *context, size_t index, size_t worker)
{
    const run *all = context;
    const qn_lead_to_classify *job = all->job;
    worker_state *own = &all->workers[worker];
    const size_t total = qrsnet_beats_count(job->beats), first = index * STRETCH;
    const size_t count = qn_min_size(STRETCH, total - first), classes = job->class_count;
    if (worker == 0)
        QN_TRY(qn_report_progress(job->progress, job->progress_context,
                                  (double)index / (double)all->stretches));

    memset(own->rows, 0, (count + 2 * QN_BLOCK_BEATS) * all->width * sizeof(float));
    const size_t end = qn_min_size(total, first + count + QN_BLOCK_BEATS);
    for (size_t beat = first > 0 ? first - QN_BLOCK_BEATS : 0; beat < end; beat += QN_BLOCK_BEATS)
        QN_TRY(
            fill_block(all, own, beat, own->rows + (beat + QN_BLOCK_BEATS - first) * all->width));

    size_t length = count + 2 * all->margin, rank = 0;
    const size_t *sizes = NULL;
    QN_TRY(qrsnet_runner_output_shape(own->rhythm, &length, 0, &rank, &sizes));
    if (sizes[0] != length)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the classifier gives %zu rows for %zu beats",
                       sizes[0], length);
    QN_TRY(qrsnet_runner_predict(own->rhythm, 1, length,
                                 own->rows + (QN_BLOCK_BEATS - all->margin) * all->width,
                                 own->scores));
    const bool has_rules = all->columns == QRSNET_FULL_CONTEXT_SIZE && classes == CLASS_COUNT;
    for (size_t i = 0; i < count && has_rules; i++)
        rule_out(own->rows + (QN_BLOCK_BEATS + i) * all->width + all->summary, all->width,
                 own->scores + (all->margin + i) * classes);
    memcpy(all->probabilities + first * classes, own->scores + all->margin * classes,
           count * classes * sizeof(float));
    return QRSNET_OK;
}

static qrsnet_status classify(const qn_lead_to_classify *job, size_t columns, float *probabilities)
{
    run all = {.job = job, .columns = columns, .probabilities = probabilities};
    QN_TRY(read_layout(job->model, &all));
    all.stretches = (qrsnet_beats_count(job->beats) + STRETCH - 1) / STRETCH;
    const size_t threads = qn_min_size(qn_thread_count(job->threads), all.stretches);
    all.workers = qn_alloc(threads, sizeof *all.workers);
    if (all.workers == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_status status = qn_overview_init(&all.overview, &job->lead, job->beats, job->trusted);
    for (size_t i = 0; i < threads && status == QRSNET_OK; i++)
        status = equip(&all, &all.workers[i]);
    if (status == QRSNET_OK)
        status = qn_parallel_for(threads, all.stretches, classify_stretch, &all);
    for (size_t i = 0; i < threads; i++) {
        qn_feature_walk_free(all.workers[i].walk);
        qrsnet_runner_free(all.workers[i].shape);
        qrsnet_runner_free(all.workers[i].rhythm);
        qn_free(all.workers[i].rows);
    }
    qn_free(all.workers);
    qn_overview_release(&all.overview);
    return status;
}

qrsnet_status qn_classify_builtin(const qn_lead_to_classify *job, float *probabilities)
{
    return classify(job, QRSNET_CONTEXT_SIZE, probabilities);
}

qrsnet_status qn_classify_builtin2(const qn_lead_to_classify *job, float *probabilities)
{
    return classify(job, QRSNET_FULL_CONTEXT_SIZE, probabilities);
}
