/* Each lead's network scores each frame. The leads' scores become one figure of evidence for VF,
 * and one for VF or VT, and a switch cuts each into spans. */
#include "rhythm/vf.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/workers.h"
#include "model/model.h"
#include "rhythm/vf_lead.h"
#include "rhythm/vf_switch.h"

#include <math.h>
#include <string.h>

/* Evidence is the log of odds. Noise adds to both sides, so a noisy lead says little either way. */
static const float NOISE_SHARE = 2;
/* These bound the odds, and more tightly those in favour: sure beats outweigh sure VF. */
static const float LEAST_FOR = 0.01F, LEAST_AGAINST = 0.03F;
static const float VT_SHARE = 0.5F; /* VT speaks as much for VF as against it */

static const double FRINGE_S = 15; /* less VT than this, beside VF, is its onset or its end */
/* An episode runs on through a shorter loss of all leads. This includes a frame on either side. */
static const double DROPOUT_S = 0.55;

/* Of one stretch, whose first sample is number 0. */
typedef struct {
    const qrsnet_signal *signal;
    qn_vf_lead *leads;
    qn_vf_switch vf, either;
    qn_span_list dead;
} search;

typedef struct {
    qn_span_list vf, vt;
} findings;

typedef struct {
    const qrsnet_signal *signal;
    const qn_span_list *stretches;
    qn_vf_switch vf, either; /* with their rules alone */
    size_t threads;
    qn_vf_lead *leads; /* for each thread */
    findings *found;   /* for each stretch */
} survey;

/* The highest and the lowest odds among the leads. Both start at 1. */
typedef struct {
    float highest, lowest;
} odds_range;

static void widen(odds_range *range, float in_favour, float against, float noise)
{
    const float odds = (in_favour + NOISE_SHARE * noise + LEAST_FOR) /
                       (against + NOISE_SHARE * noise + LEAST_AGAINST);
    range->highest = odds > range->highest ? odds : range->highest;
    range->lowest = odds < range->lowest ? odds : range->lowest;
}

/* The surest lead in favour meets the surest against, however many others say less. */
static qrsnet_status weigh(qn_vf_switch *state, odds_range range, int64_t end)
{
    return qn_vf_switch_push(state, logf(range.highest * range.lowest), 1.0 / QN_VF_FRAME_RATE,
                             end);
}

static qrsnet_status judge_frame(search *s, int64_t frame, int64_t start, int64_t end)
{
    odds_range vf = {1, 1}, either = {1, 1};
    bool is_dead = true;
    for (size_t i = 0; i < s->signal->leads; i++) {
        const qn_vf_score *p = qn_vf_lead_score(&s->leads[i], frame);
        if (p == NULL)
            continue;
        is_dead = false;
        widen(&vf, p->vf + VT_SHARE * p->vt, p->beats + (1 - VT_SHARE) * p->vt, p->noise);
        widen(&either, p->vf + p->vt, p->beats, p->noise);
    }
    QN_TRY(weigh(&s->vf, vf, end));
    QN_TRY(weigh(&s->either, either, end));
    if (!is_dead)
        return QRSNET_OK;
    const int64_t margin = end - start; /* the frames on either side may be dead in part */
    return qn_span_list_add(&s->dead, start - margin, end + margin);
}

static qrsnet_status scan(search *s)
{
    const int64_t length = (int64_t)s->signal->length;
    for (int64_t frame = 0, start = 0; start < length;) {
        int64_t known = 0; /* the same for every lead */
        for (size_t i = 0; i < s->signal->leads; i++)
            known = qn_vf_lead_advance(&s->leads[i], s->signal, i);
        for (; frame < known && start < length; frame++) {
            const int64_t end = qn_min_index(qn_vf_frame_start(frame + 1, s->signal->rate), length);
            QN_TRY(judge_frame(s, frame, start, end));
            start = end;
        }
    }
    QN_TRY(qn_vf_switch_finish(&s->vf));
    return qn_vf_switch_finish(&s->either);
}

/* Deals out the spans of VF and those of the `rest`, which lie between them. */
static qrsnet_status sort_out(const qn_span_list *sure, const qn_span_list *rest, double rate,
                              qn_span_list *vf, qn_span_list *vt)
{
    for (size_t i = 0, k = 0; i < sure->count || k < rest->count;) {
        if (k == rest->count || (i < sure->count && sure->items[i].start < rest->items[k].start)) {
            QN_TRY(qn_span_list_add(vf, sure->items[i].start, sure->items[i].end));
            i++;
            continue;
        }
        const qn_span span = rest->items[k++];
        const bool is_fringe = (double)(span.end - span.start) < FRINGE_S * rate &&
                               qn_span_list_overlap(sure, span.start - 1, span.end + 1) > 0;
        QN_TRY(qn_span_list_add(is_fringe ? vf : vt, span.start, span.end));
    }
    return QRSNET_OK;
}

static qrsnet_status read_rule(const qrsnet_model *model, const char *level, const char *price,
                               qn_vf_rule *rule)
{
    QN_TRY(qn_model_number(model, level, 1e-3, 1e3, &rule->level));
    return qn_model_number(model, price, 0, 1e6, &rule->price);
}

static qrsnet_status prepare(survey *s, const qrsnet_model *model)
{
    if (model == NULL)
        QN_TRY(qn_builtin_model("vf", &model));
    if (strcmp(qrsnet_model_task(model), "vf") != 0 ||
        strcmp(qrsnet_model_method(model), "builtin") != 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                       "the model does not find VF: its task is '%s' and its method '%s'",
                       qrsnet_model_task(model), qrsnet_model_method(model));
    QN_TRY(read_rule(model, "vf_onset_level", "vf_onset_price", &s->vf.onset));
    QN_TRY(read_rule(model, "vf_offset_level", "vf_offset_price", &s->vf.offset));
    QN_TRY(read_rule(model, "vt_onset_level", "vt_onset_price", &s->either.onset));
    QN_TRY(read_rule(model, "vt_offset_level", "vt_offset_price", &s->either.offset));
    const qn_network *network = NULL;
    QN_TRY(qn_model_network(model, NULL, &network));
    s->leads = qn_alloc(s->threads * s->signal->leads, sizeof *s->leads);
    s->found = qn_alloc(s->stretches->count, sizeof *s->found);
    if (s->leads == NULL || s->found == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < s->threads * s->signal->leads; i++)
        QN_TRY(qn_vf_lead_init(&s->leads[i], network, s->signal->rate));
    return QRSNET_OK;
}

static qrsnet_status find(search *s, findings *found)
{
    const double rate = s->signal->rate;
    qn_span_list *sure = &s->vf.spans, *rest = &s->either.spans;
    QN_TRY(scan(s));
    QN_TRY(qn_span_list_subtract(rest, sure));
    QN_TRY(sort_out(sure, rest, rate, &found->vf, &found->vt));
    qn_span_list_drop_shorter(&s->dead, (int64_t)ceil(DROPOUT_S * rate));
    QN_TRY(qn_span_list_subtract(&found->vf, &s->dead));
    return qn_span_list_subtract(&found->vt, &s->dead);
}

static qrsnet_status search_stretch(void *context, size_t index, size_t worker)
{
    const survey *all = context;
    const qn_span span = all->stretches->items[index];
    const qrsnet_signal part =
        qn_signal_slice(all->signal, (size_t)span.start, (size_t)(span.end - span.start));
    search s = {&part, all->leads + worker * part.leads, all->vf, all->either, {0}};
    for (size_t i = 0; i < part.leads; i++)
        qn_vf_lead_reset(&s.leads[i]);
    const qrsnet_status status = find(&s, &all->found[index]);
    qn_span_list_release(&s.vf.spans);
    qn_span_list_release(&s.either.spans);
    qn_span_list_release(&s.dead);
    return status;
}

static qrsnet_status add_shifted(qn_span_list *to, const qn_span_list *from, int64_t shift)
{
    for (size_t i = 0; i < from->count; i++)
        QN_TRY(qn_span_list_add(to, from->items[i].start + shift, from->items[i].end + shift));
    return QRSNET_OK;
}

static qrsnet_status search_all(survey *all, const qrsnet_model *model, qn_span_list *vf,
                                qn_span_list *vt)
{
    QN_TRY(prepare(all, model));
    QN_TRY(qn_parallel_for(all->threads, all->stretches->count, search_stretch, all));
    for (size_t i = 0; i < all->stretches->count; i++) {
        QN_TRY(add_shifted(vf, &all->found[i].vf, all->stretches->items[i].start));
        QN_TRY(add_shifted(vt, &all->found[i].vt, all->stretches->items[i].start));
    }
    return QRSNET_OK;
}

qrsnet_status qn_find_vf(const qrsnet_model *model, const qrsnet_signal *signal,
                         const qn_span_list *stretches, size_t threads, qn_span_list *vf,
                         qn_span_list *vt)
{
    survey all = {.signal = signal,
                  .stretches = stretches,
                  .threads = qn_useful_threads(threads, stretches->count)};
    const qrsnet_status status = search_all(&all, model, vf, vt);
    for (size_t i = 0; all.leads != NULL && i < all.threads * signal->leads; i++)
        qn_vf_lead_release(&all.leads[i]);
    for (size_t i = 0; all.found != NULL && i < stretches->count; i++) {
        qn_span_list_release(&all.found[i].vf);
        qn_span_list_release(&all.found[i].vt);
    }
    qn_free(all.leads);
    qn_free(all.found);
    return status;
}
