#include "rhythm/gaps.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/unusable.h"
#include "rhythm/asystole.h"
#include "rhythm/trust.h"

static const double SHORTEST_NOISE_S = 2;
static const double BEAT_REACH_S = 0.25; /* its P and T waves are no noise */
static const double MARK_REACH_S = 0.05;

typedef struct {
    qn_span span;
    qrsnet_cause cause;
} unusable_span;

static unusable_span unusable_at(const qrsnet_beats *beats, size_t index)
{
    unusable_span found = {{0, 0}, QRSNET_CAUSE_MISSING};
    qrsnet_beats_unusable(beats, index, &found.span.start, &found.span.end, &found.cause);
    return found;
}

/* Sorts the unusable spans into noise and the rest. The two lists may be one. */
static qrsnet_status sort_unusable(const qrsnet_beats *beats, qn_span_list *noise,
                                   qn_span_list *faults)
{
    for (size_t i = 0; i < qrsnet_beats_unusable_count(beats); i++) {
        const unusable_span next = unusable_at(beats, i);
        QN_TRY(qn_span_list_add(next.cause == QRSNET_CAUSE_NOISE ? noise : faults, next.span.start,
                                next.span.end));
    }
    return QRSNET_OK;
}

/* Nothing says how quiet a lead is before its first beat, so there only a long wait counts. */
static qrsnet_status find_loud_gaps(const qn_screening *screening, qn_span_list *gaps)
{
    const int64_t reach = (int64_t)(BEAT_REACH_S * screening->rate);
    for (size_t i = 0; i <= screening->count; i++) {
        const int64_t start = i == 0 ? 0
                                     : qn_max_index(screening->quality[i - 1].quiet_end,
                                                    screening->marks[i - 1] + reach);
        const int64_t end =
            i == screening->count ? (int64_t)screening->signal.length : screening->marks[i] - reach;
        if ((double)(end - start) >= (i == 0 ? QN_ASYSTOLE_S : SHORTEST_NOISE_S) * screening->rate)
            QN_TRY(qn_span_list_add(gaps, start, end));
    }
    return QRSNET_OK;
}

/* However short: between false beats, a gap's length says nothing. */
static qrsnet_status find_hopeless_gaps(const qn_screening *screening, qn_span_list *gaps)
{
    const int64_t reach = (int64_t)(MARK_REACH_S * screening->rate) + 1;
    for (size_t i = 1; i < screening->count; i++)
        if (qn_is_lost_in_noise(screening, i - 1) && qn_is_lost_in_noise(screening, i))
            QN_TRY(qn_span_list_add(gaps, screening->marks[i - 1] + reach,
                                    screening->marks[i] - reach));
    return QRSNET_OK;
}

typedef struct {
    qn_span_list noise, faults, gaps;
} revision;

static qrsnet_status find_noise(const qn_screening *screening, const qn_span_list *explained,
                                revision *lists)
{
    QN_TRY(sort_unusable(screening->beats, &lists->noise, &lists->faults));
    QN_TRY(find_loud_gaps(screening, &lists->gaps));
    QN_TRY(qn_span_list_subtract(&lists->gaps, &lists->faults));
    QN_TRY(qn_span_list_subtract(&lists->gaps, explained));
    qn_span_list_drop_shorter(&lists->gaps, (int64_t)(SHORTEST_NOISE_S * screening->rate));
    QN_TRY(qn_span_list_unite(&lists->noise, &lists->gaps));
    lists->gaps.count = 0;
    QN_TRY(find_hopeless_gaps(screening, &lists->gaps));
    QN_TRY(qn_span_list_subtract(&lists->gaps, &lists->faults));
    QN_TRY(qn_span_list_unite(&lists->noise, &lists->gaps));
    return qn_span_list_subtract(&lists->noise, explained);
}

static qrsnet_status copy_with_noise(const qrsnet_beats *from, const qn_span_list *noise,
                                     qrsnet_beats *to)
{
    for (size_t i = 0; i < qrsnet_beats_count(from); i++)
        QN_TRY(
            qrsnet_beats_add(to, qrsnet_beats_samples(from)[i], qrsnet_beats_confidences(from)[i]));
    const size_t count = qrsnet_beats_unusable_count(from);
    for (size_t i = 0, k = 0; i < count || k < noise->count;) {
        unusable_span next = {{INT64_MAX, INT64_MAX}, QRSNET_CAUSE_MISSING};
        if (i < count)
            next = unusable_at(from, i);
        if (next.cause == QRSNET_CAUSE_NOISE) {
            i++;
            continue;
        }
        if (k < noise->count && noise->items[k].start < next.span.start)
            next = (unusable_span){noise->items[k++], QRSNET_CAUSE_NOISE};
        else
            i++;
        QN_TRY(qrsnet_beats_add_unusable(to, next.span.start, next.span.end, next.cause));
    }
    return QRSNET_OK;
}

qrsnet_status qn_revise_unusable(const qn_screening *screening, const qn_span_list *explained,
                                 qrsnet_beats *beats)
{
    revision lists = {0};
    qrsnet_status status = find_noise(screening, explained, &lists);
    if (status == QRSNET_OK)
        status = copy_with_noise(screening->beats, &lists.noise, beats);
    qn_span_list_release(&lists.noise);
    qn_span_list_release(&lists.faults);
    qn_span_list_release(&lists.gaps);
    return status;
}

/* Ask in time order: `cursor` starts at 0, and passes the spans that lie behind. */
static bool could_hide_a_beat(const qn_screening *screening, const qrsnet_beats *beats,
                              size_t *cursor, size_t beat)
{
    const int64_t from = screening->marks[beat - 1], to = screening->marks[beat];
    if (!qn_crosses_unusable(beats, cursor, from, to))
        return false;
    for (size_t i = *cursor; i < qrsnet_beats_unusable_count(beats); i++) {
        const unusable_span next = unusable_at(beats, i);
        if (next.span.start > to)
            break;
        if (next.cause != QRSNET_CAUSE_MISSING ||
            (double)(next.span.end - next.span.start) > QN_BRIEF_GAP_S * screening->rate)
            return true;
    }
    return false;
}

void qn_mark_known_intervals(const qn_screening *screening, const qrsnet_beats *beats,
                             const qn_span_list *vf, double pause, uint8_t *known)
{
    for (size_t i = 1, cursor = 0; i < screening->count; i++)
        known[i] = qn_is_interval_known(screening, i, pause) &&
                   !could_hide_a_beat(screening, beats, &cursor, i) &&
                   qn_span_list_overlap(vf, screening->marks[i - 1], screening->marks[i]) == 0;
}

static qrsnet_status find_doubts(const qn_beat_series *series, const qn_span_list *unusable,
                                 qn_span_list *doubts)
{
    const qn_screening *screening = series->screening;
    const size_t count = screening->count;
    for (size_t i = 0; i <= count; i++) {
        const bool from_doubt = i > 0 && !screening->trusted[i - 1];
        const bool to_doubt = i < count && !screening->trusted[i];
        const int64_t start = i > 0 ? screening->marks[i - 1] + !from_doubt : 0;
        const int64_t end = i < count ? screening->marks[i] : (int64_t)screening->signal.length;
        const bool is_unknown = i > 0 && i < count && !series->known[i] &&
                                qn_span_list_overlap(unusable, start, end) == 0;
        if (from_doubt || to_doubt || is_unknown)
            QN_TRY(qn_span_list_add(doubts, start, end));
    }
    return qn_span_list_subtract(doubts, unusable);
}

qrsnet_status qn_find_untrusted_spans(const qn_beat_series *series, const qrsnet_beats *beats,
                                      const qn_span_list *explained, qn_span_list *untrusted)
{
    qn_span_list unusable = {0};
    qrsnet_status status = sort_unusable(beats, &unusable, &unusable);
    if (status == QRSNET_OK)
        status = find_doubts(series, &unusable, untrusted);
    qn_span_list_release(&unusable);
    QN_TRY(status);
    return qn_span_list_subtract(untrusted, explained);
}
