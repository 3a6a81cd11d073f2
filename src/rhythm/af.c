/* A network gives each trusted beat its odds of AF, lead by lead. The best path through the mean
 * of those odds, which pays for each change of rhythm, gives the episodes. It is sought twice: the
 * more AF the first path has around a beat, the less evidence the second asks of it. */
#include "rhythm/af.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/workers.h"
#include "model/model.h"
#include "rhythm/af_features.h"

#include <math.h>
#include <qrsnet/runner.h>
#include <string.h>

enum {
    STRETCH = 1024,      /* beats that the network judges at once */
    BURDEN_REACH = 512,  /* beats to either side */
    FEWEST_INTERVALS = 4 /* that can show a rhythm */
};

static const double longest_bridge = 20; /* seconds without a trusted beat, inside an episode */
static const double edge_reach = 3;      /* seconds from an outer beat to the signal's edge */
static const float easing = 3;      /* in log odds: how far AF all around lowers the threshold */
static const float discount = 0.7F; /* and the share by which it lowers the cost of a change */
static const float softness = 2; /* in log odds: much further from the threshold counts no more */

typedef struct {
    double margin;      /* beats that the network sees to either side */
    double threshold;   /* the probability above which a beat speaks for AF */
    double change_cost; /* a sure beat speaks for a half, one way or the other */
} settings;

typedef struct {
    float shown_sum, shown_leads; /* log odds, over the leads that show the beat */
    float sum;                    /* over all leads */
    float burden;                 /* the share of the beats around that are AF; 0 at first */
    float advantage;              /* of the best path that has AF here, over the best without */
    bool af;
} verdict;

static qrsnet_status read_settings(const qrsnet_model *model, settings *out)
{
    if (strcmp(qrsnet_model_task(model), "af") != 0 ||
        strcmp(qrsnet_model_method(model), "builtin") != 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                       "the model does not find AF: its task is '%s' and its method '%s'",
                       qrsnet_model_task(model), qrsnet_model_method(model));
    size_t input_rank = 0, output_rank = 0;
    const size_t *input = NULL, *output = NULL;
    QN_TRY(qrsnet_model_input_shape(model, NULL, 0, &input_rank, &input));
    QN_TRY(qrsnet_model_output_shape(model, NULL, 0, &output_rank, &output));
    if (input_rank != 2 || input[0] != 0 || input[1] != QRSNET_AF_FEATURES || output_rank != 2 ||
        output[1] != 1)
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the AF network does not turn the rows of qrsnet/af_stages.h into odds");
    QN_TRY(qn_model_number(model, "margin", 0, STRETCH, &out->margin));
    QN_TRY(qn_model_number(model, "threshold", 0, 1, &out->threshold));
    return qn_model_number(model, "change_cost", 0, 1000, &out->change_cost);
}

typedef struct {
    qn_af_describer describer;
    qrsnet_runner *runner;
    float *rows; /* of a stretch with its margins, and then their odds */
} worker_state;

typedef struct {
    size_t margin;
    verdict *verdicts;
    worker_state *workers;
} judgement;

static qrsnet_status judge_stretch(void *context, size_t index, size_t worker)
{
    const judgement *all = context;
    const qn_af_describer *describer = &all->workers[worker].describer;
    qrsnet_runner *runner = all->workers[worker].runner;
    float *rows = all->workers[worker].rows;
    verdict *verdicts = all->verdicts;
    const size_t margin = all->margin, first = index * STRETCH;
    const size_t total = describer->series->count, end = qn_min_size(first + STRETCH, total);
    const size_t start = first - qn_min_size(first, margin);
    size_t length = qn_min_size(end + margin, total) - start, rank = 0;
    const size_t *sizes = NULL;
    QN_TRY(qrsnet_runner_output_shape(runner, &length, 0, &rank, &sizes));
    if (sizes[0] != length)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the AF network gives %zu odds for %zu beats",
                       sizes[0], length);
    float *odds = rows + length * QRSNET_AF_FEATURES;
    for (size_t lead = 0; lead < describer->signal->leads; lead++) {
        qn_af_describe(describer, lead, start, length, rows);
        QN_TRY(qrsnet_runner_predict(runner, 1, length, rows, odds));
        for (size_t i = first; i < end; i++) {
            const float shown = rows[(i - start) * QRSNET_AF_FEATURES + QRSNET_AF_SHOWN];
            verdicts[i].sum += odds[i - start];
            verdicts[i].shown_sum += shown * odds[i - start];
            verdicts[i].shown_leads += shown;
        }
    }
    return QRSNET_OK;
}

static qrsnet_status equip(const qrsnet_model *model, size_t margin, const qrsnet_signal *signal,
                           const qn_af_series *series, worker_state *own)
{
    qrsnet_runner_options options;
    qrsnet_runner_options_init(&options, sizeof options);
    options.max_batch = 1;
    options.max_length = qn_min_size(series->count, STRETCH + 2 * margin);
    own->rows = qn_alloc(options.max_length, (QRSNET_AF_FEATURES + 1) * sizeof *own->rows);
    if (own->rows == NULL)
        return QRSNET_ERROR_MEMORY;
    QN_TRY(qn_af_describer_init(&own->describer, signal, series));
    return qrsnet_runner_create(model, &options, &own->runner);
}

static qrsnet_status judge(const qrsnet_model *model, size_t margin, const qrsnet_signal *signal,
                           const qn_af_series *series, size_t threads, verdict *verdicts)
{
    const size_t stretches = (series->count + STRETCH - 1) / STRETCH;
    threads = qn_useful_threads(threads, stretches);
    judgement all = {margin, verdicts, qn_alloc(threads, sizeof(worker_state))};
    if (all.workers == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0; i < threads && status == QRSNET_OK; i++)
        status = equip(model, margin, signal, series, &all.workers[i]);
    if (status == QRSNET_OK)
        status = qn_parallel_for(threads, stretches, judge_stretch, &all);
    for (size_t i = 0; i < threads; i++) {
        qrsnet_runner_free(all.workers[i].runner);
        qn_af_describer_release(&all.workers[i].describer);
        qn_free(all.workers[i].rows);
    }
    qn_free(all.workers);
    return status;
}

static float cost_after(const settings *chosen, const verdict *beat)
{
    return (float)chosen->change_cost * (1 - discount * beat->burden);
}

/* Viterbi's algorithm for two states, which needs only the difference of their scores. */
static void choose_path(const settings *chosen, size_t leads, size_t count, verdict *verdicts)
{
    const float usual = (float)log(chosen->threshold / (1 - chosen->threshold));
    float advantage = 0;
    for (verdict *beat = verdicts; beat < verdicts + count; beat++) {
        const float odds =
            beat->shown_leads > 0 ? beat->shown_sum / beat->shown_leads : beat->sum / (float)leads;
        const float beyond = odds - (usual - easing * beat->burden);
        const float cost = beat > verdicts ? cost_after(chosen, beat - 1) : 0;
        advantage =
            fmaxf(-cost, fminf(cost, advantage)) + 1 / (1 + expf(-beyond / softness)) - 0.5F;
        beat->advantage = advantage;
    }
    bool af = advantage > 0;
    for (size_t i = count; i-- > 0;) {
        if (fabsf(verdicts[i].advantage) > cost_after(chosen, &verdicts[i]))
            af = verdicts[i].advantage > 0;
        verdicts[i].af = af;
    }
}

static void measure_burdens(size_t count, verdict *verdicts)
{
    size_t first = 0, end = 0, in_af = 0;
    for (size_t i = 0; i < count; i++) {
        for (; end < count && end <= i + BURDEN_REACH; end++)
            in_af += verdicts[end].af;
        for (; first + BURDEN_REACH < i; first++)
            in_af -= verdicts[first].af;
        verdicts[i].burden = (float)in_af / (float)(end - first);
    }
}

/* Where an episode ends that holds the outermost trusted beat on one side. */
static int64_t reach_out(int64_t trusted, int64_t outer_beat, int64_t edge, double rate)
{
    if (fabs((double)(outer_beat - trusted)) > longest_bridge * rate)
        return trusted;
    return fabs((double)(edge - outer_beat)) > edge_reach * rate ? outer_beat : edge;
}

/* An episode holds the interval before each of its beats, and the sample of the last. */
static qrsnet_status add_episodes(const qrsnet_signal *signal, const qrsnet_beats *beats,
                                  const qn_af_series *series, const verdict *verdicts,
                                  qn_span_list *af)
{
    const qn_af_mark *marks = series->marks;
    const int64_t *all = qrsnet_beats_samples(beats), last = all[qrsnet_beats_count(beats) - 1];
    for (size_t first = 0, end = 1; first < series->count; first = end++) {
        if (!verdicts[first].af)
            continue;
        size_t intervals = marks[first].timed;
        for (; end < series->count && verdicts[end].af &&
               (double)(marks[end].sample - marks[end - 1].sample) <= longest_bridge * signal->rate;
             end++)
            intervals += marks[end].timed;
        if (intervals < FEWEST_INTERVALS)
            continue;
        int64_t from = marks[first].timed ? marks[first - 1].sample + 1 : marks[first].sample;
        int64_t to = marks[end - 1].sample;
        if (first == 0)
            from = reach_out(from, all[0], 0, signal->rate);
        if (end == series->count)
            to = reach_out(to, last, (int64_t)signal->length - 1, signal->rate);
        QN_TRY(qn_span_list_add(af, from, to + 1));
    }
    return QRSNET_OK;
}

static qrsnet_status search(const qrsnet_model *model, const settings *chosen,
                            const qrsnet_signal *signal, const qrsnet_beats *beats,
                            const qn_af_series *series, size_t threads, qn_span_list *af)
{
    verdict *verdicts = qn_alloc(series->count, sizeof *verdicts);
    if (verdicts == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_status status = judge(model, (size_t)chosen->margin, signal, series, threads, verdicts);
    if (status == QRSNET_OK) {
        choose_path(chosen, signal->leads, series->count, verdicts);
        measure_burdens(series->count, verdicts);
        choose_path(chosen, signal->leads, series->count, verdicts);
        status = add_episodes(signal, beats, series, verdicts, af);
    }
    qn_free(verdicts);
    return status;
}

qrsnet_status qn_find_af(const qrsnet_model *model, const qrsnet_signal *signal,
                         const qrsnet_beats *beats, const uint8_t *trusted, size_t threads,
                         qn_span_list *af)
{
    if (model == NULL)
        QN_TRY(qn_builtin_model("af", &model));
    settings chosen;
    QN_TRY(read_settings(model, &chosen));
    qn_af_series series;
    QN_TRY(qn_af_series_init(&series, signal, beats, trusted));
    const qrsnet_status status = series.count > FEWEST_INTERVALS
                                     ? search(model, &chosen, signal, beats, &series, threads, af)
                                     : QRSNET_OK;
    qn_free(series.marks);
    return status;
}
