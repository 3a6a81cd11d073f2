/* An extreme over the leads is the first thing that noise moves. So noisy leads are left out, then
 * waves that few leads see, then stray boundaries; the outer ones of the rest make the wave. */
#include "delineator/across_leads.h"

#include "core/series.h"

#include <math.h>
#include <stdbool.h>

static const double BEFORE_BEAT = 0.25, AFTER_BEAT = 0.45; /* seconds in which a lead is judged */

/* A lead is measured against the best one, so an ectopic beat, or a network that is surer or less
 * sure throughout, costs no lead its say. */
static const double DOUBT_RATIO = 2.5, UNLIKENESS_RATIO = 4, HARMLESS_UNLIKENESS = 0.15;

static const double QUORUM = 1.0 / 3; /* of the clean leads */
static const double OUTER = 0.2;      /* a quantile: of twelve, about the third outermost */

/* For P, QRS and T, in seconds: how far outside the leads' median a boundary may lie, and how far
 * beyond the outer quantile it usually does. That is steadier than the outermost lead itself. */
static const double STRAY[] = {0.08, 0.04, 0.08}, BEYOND[] = {0.004, 0.0045, 0.0055};

static double doubt_in(const qn_labelled_lead *lead, ptrdiff_t first, ptrdiff_t count)
{
    double sum = 0;
    for (ptrdiff_t at = first; at < first + count; at++) {
        float likeliest = 0;
        for (int c = 0; c < QRSNET_WAVE_CLASSES && isfinite(lead->samples[at]); c++)
            likeliest = fmaxf(likeliest, lead->probabilities[at * QRSNET_WAVE_CLASSES + c]);
        sum += fmaxf(1 - likeliest, 0);
    }
    return sum / (double)count;
}

/* The power of the difference over that of both, each without its level and slope. */
static double unlikeness_of(const double *one, const double *other, ptrdiff_t count)
{
    double power[2];
    for (int side = 0; side < 2; side++) { /* the difference, then the sum */
        double sum = 0, moment = 0, squares = 0, times = 0;
        for (ptrdiff_t i = 0; i < count; i++) {
            const double time = (double)i - (double)(count - 1) / 2;
            const double value = one[i] - one[0] + (2 * side - 1) * (other[i] - other[0]);
            sum += value;
            moment += time * value;
            squares += value * value;
            times += time * time;
        }
        power[side] = squares - sum * sum / (double)count - moment * moment / times;
    }
    return 2 * power[0] / (power[0] + power[1]);
}

void qn_judge_view(const qn_labelled_lead *lead, double beat, const double *neighbours,
                   size_t neighbour_count, qn_lead_view *view)
{
    const double length = (double)lead->length;
    const double first = round(fmax(beat - BEFORE_BEAT * lead->rate, 0));
    const double count = round(fmin(beat + AFTER_BEAT * lead->rate, length)) - first;
    view->doubt = doubt_in(lead, (ptrdiff_t)first, (ptrdiff_t)count);
    view->unlikeness = NAN;
    for (size_t i = 0; i < neighbour_count; i++) {
        const double other = first + round(neighbours[i] - beat);
        if (other >= 0 && other + count <= length)
            view->unlikeness = fmin(view->unlikeness,
                                    unlikeness_of(lead->samples + (size_t)first,
                                                  lead->samples + (size_t)other, (ptrdiff_t)count));
    }
}

/* Lists the views that have a QRS complex and are nearly as good as the best. */
static size_t choose_clean(const qn_lead_view *views, size_t count, const qn_lead_view **clean)
{
    double unlikeness = INFINITY, doubt = INFINITY;
    size_t steady = 0, sure = 0;
    for (const qn_lead_view *view = views; view < views + count; view++)
        if (!isnan(view->points[QRSNET_POINT_QRS_ON]))
            unlikeness = fmin(unlikeness, view->unlikeness);
    for (const qn_lead_view *view = views; view < views + count; view++)
        if (!isnan(view->points[QRSNET_POINT_QRS_ON]) &&
            !(view->unlikeness > UNLIKENESS_RATIO * unlikeness + HARMLESS_UNLIKENESS)) {
            clean[steady++] = view;
            doubt = fmin(doubt, view->doubt);
        }
    for (size_t i = 0; i < steady; i++)
        if (clean[i]->doubt <= DOUBT_RATIO * doubt)
            clean[sure++] = clean[i];
    return sure;
}

static bool overlap(const qn_lead_view *one, const qn_lead_view *other, size_t onset)
{
    return one->points[onset] <= other->points[onset + 2] &&
           other->points[onset] <= one->points[onset + 2];
}

/* Leads may have marked different things. This is the view whose wave overlaps the most others',
 * and of those the surest. */
static const qn_lead_view *most_agreed(const qn_lead_view **clean, size_t count, size_t onset)
{
    const qn_lead_view *best = clean[0];
    for (size_t i = 0, most = 0; i < count; i++) {
        size_t agreeing = 0;
        for (size_t j = 0; j < count; j++)
            agreeing += overlap(clean[i], clean[j], onset);
        if (agreeing > most || (agreeing == most && clean[i]->doubt < best->doubt)) {
            best = clean[i];
            most = agreeing;
        }
    }
    return best;
}

static double earliest(double *times, size_t count, size_t wave)
{
    const double stray = STRAY[wave] * QRSNET_WAVE_RATE;
    qn_sort_series(times, count);
    size_t first = 0;
    while (times[first] < times[(count - 1) / 2] - stray)
        first++;
    const double place = (double)first + OUTER * (double)(count - 1 - first);
    const double before = times[(size_t)place];
    const double outer = before + (place - floor(place)) * (times[(size_t)ceil(place)] - before);
    return outer - fmin(BEYOND[wave] * QRSNET_WAVE_RATE, (times[count - 1] - times[first]) / 2);
}

void qn_join_views(const qn_lead_view *views, size_t count, double points[QN_POINT_COUNT])
{
    const qn_lead_view *clean[QRSNET_MAX_LEADS];
    count = choose_clean(views, count, clean);
    for (size_t point = 0; point < QN_POINT_COUNT; point++)
        points[point] = NAN;
    for (size_t onset = 0; onset < QN_POINT_COUNT && count > 0; onset += 3) {
        const qn_lead_view *agreed = most_agreed(clean, count, onset);
        double onsets[QRSNET_MAX_LEADS], peaks[QRSNET_MAX_LEADS], ends[QRSNET_MAX_LEADS];
        size_t votes = 0;
        for (size_t i = 0; i < count; i++)
            if (overlap(clean[i], agreed, onset)) {
                onsets[votes] = clean[i]->points[onset];
                peaks[votes] = clean[i]->points[onset + 1];
                ends[votes++] = -clean[i]->points[onset + 2];
            }
        const bool is_complex = onset == QRSNET_POINT_QRS_ON;
        if (votes == 0 || (!is_complex && (double)votes < QUORUM * (double)count))
            continue;
        points[onset] = earliest(onsets, votes, onset / 3);
        points[onset + 1] = is_complex ? NAN : qn_series_median(peaks, votes);
        points[onset + 2] = -earliest(ends, votes, onset / 3);
    }
}
