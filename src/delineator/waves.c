/* Each wave is grown from its likeliest sample, so a brief dip in the probability does not split
 * it. The QRS complex comes first; P and T are looked for between it and its neighbours. */
#include "delineator/waves.h"

#include "core/series.h"
#include "delineator/recurrence.h"

#include <math.h>
#include <stdbool.h>

/* Times are in seconds. */
typedef struct wave_rules {
    qn_wave_class class;
    double reach;     /* how far it may lie from the beat (QRS) or from the QRS complex (P, T) */
    float threshold;  /* the probability that it must reach */
    double shortest;  /* anything shorter is a flicker */
    double doubt;     /* how far to either side of a boundary its probability is weighed */
    double clearance; /* the signal that must be seen beyond each boundary */
    double smoothing; /* to either side, for placing the peak */
} wave_rules;

static const wave_rules P_RULES = {QN_P_WAVE, 0.55, 0.6F, 0.03, 0.03, 0.02, 0.008};
static const wave_rules QRS_RULES = {QN_QRS_COMPLEX, 0.25, 0.3F, 0.02, 0.02, 0.008, 0};
static const wave_rules T_RULES = {QN_T_WAVE, 0.8, 0.3F, 0.04, 0.06, 0.04, 0.016};

static const double BEAT_TOLERANCE = 0.05; /* how far outside its QRS complex a beat may lie */
static const double LONGEST_DIP = 0.04;    /* at a probability of 0, without ending the wave */
static const double SURE_COMPLEX = 0.04;   /* of QRS, to stand for a beat that was not listed */

/* Of a fall like the logistic curve, over the area under p (1 - p). */
static const double LOGISTIC_DEVIATION = 1.81;

/* A network expects a P wave in a regular rhythm, and may see one in noise. So the more a wave
 * recurs, the less probability it needs. */
static const float LONE_P = 0.95F, LEAST_P = 0.1F;
static const double CHANCE_RECURRENCE = 2, RECURRENCE_GAIN = 0.25;

enum {
    GROUP = 8 /* samples that are passed over at once */
};

/* Samples `first` to `last`, inclusive. Empty if `last` is below `first`. */
typedef struct range {
    ptrdiff_t first, last;
} range;

static ptrdiff_t samples_in(const qn_labelled_lead *lead, double seconds)
{
    return (ptrdiff_t)(seconds * lead->rate + 0.5);
}

static float chance(const qn_labelled_lead *lead, ptrdiff_t at, qn_wave_class class)
{
    return lead->probabilities[at * QRSNET_WAVE_CLASSES + class];
}

static bool is_seen(const qn_labelled_lead *lead, ptrdiff_t at)
{
    return at >= 0 && at < (ptrdiff_t)lead->length &&
           (lead->is_whole ||
            (isfinite(lead->samples[at]) && !isnan(chance(lead, at, QN_NO_WAVE))));
}

static bool is_all_seen(const qn_labelled_lead *lead, ptrdiff_t first, ptrdiff_t last)
{
    if (lead->is_whole)
        return first > last || (is_seen(lead, first) && is_seen(lead, last));
    while (first <= last && is_seen(lead, first))
        first++;
    return first > last;
}

/* The highest probability of a class in GROUP samples. */
static float highest_from(const qn_labelled_lead *lead, ptrdiff_t first, qn_wave_class class)
{
    float tops[GROUP / 2];
    for (ptrdiff_t i = 0; i < GROUP / 2; i++)
        tops[i] =
            qn_greaterf(chance(lead, first + 2 * i, class), chance(lead, first + 2 * i + 1, class));
    return qn_greaterf(qn_greaterf(tops[0], tops[1]), qn_greaterf(tops[2], tops[3]));
}

/* The last sample from `from` towards `limit` before a gap, an end or another QRS complex. */
static ptrdiff_t clear_until(const qn_labelled_lead *lead, ptrdiff_t from, double limit, int step)
{
    const ptrdiff_t sure = samples_in(lead, SURE_COMPLEX);
    ptrdiff_t at = from, complex = 0;
    bool has_left_own = false;
    for (ptrdiff_t left = (ptrdiff_t)ceil((limit - (double)from) * step) - 1;
         left > 0 && is_seen(lead, at + step); left--) {
        while (lead->is_whole && left > GROUP && is_seen(lead, at + step * (GROUP + 1)) &&
               highest_from(lead, step > 0 ? at + 1 : at - GROUP, QN_QRS_COMPLEX) <= 0.5F) {
            at += step * GROUP;
            left -= GROUP;
            has_left_own = true;
            complex = 0;
        }
        at += step;
        const bool inside = chance(lead, at, QN_QRS_COMPLEX) > 0.5F;
        has_left_own |= !inside;
        complex = inside && has_left_own ? complex + 1 : 0;
        if (complex > sure)
            break;
    }
    return at;
}

/* The sample from `seed` towards `limit` that takes in the most probability above `level`. */
static ptrdiff_t grow(const qn_labelled_lead *lead, qn_wave_class class, ptrdiff_t seed,
                      ptrdiff_t limit, float level)
{
    const ptrdiff_t step = limit > seed ? 1 : -1;
    const double hopeless = -level * LONGEST_DIP * lead->rate;
    ptrdiff_t edge = seed;
    double gain = 0;
    for (ptrdiff_t at = seed; at != limit && gain > hopeless;) {
        at += step;
        gain += chance(lead, at, class) - level;
        if (gain > 0) {
            edge = at;
            gain = 0;
        }
    }
    return edge;
}

typedef struct boundary {
    double place, deviation;
} boundary;

/* The expected boundary near `edge`, where the probability falls from its height towards 0. */
static boundary weigh(const qn_labelled_lead *lead, const wave_rules *rules, ptrdiff_t seed,
                      ptrdiff_t edge, ptrdiff_t limit, int step)
{
    const ptrdiff_t doubt = samples_in(lead, rules->doubt);
    const ptrdiff_t start = (edge - seed) * step > doubt ? edge - step * doubt : seed;
    const double height = chance(lead, seed, rules->class);
    double mass = 0, squares = 0;
    for (ptrdiff_t at = start; at != limit && (at - edge) * step < doubt; at += step) {
        const double here = chance(lead, at + step, rules->class);
        mass += here;
        squares += here * here;
    }
    return (boundary){(double)start + step * (mass / height + 0.25),
                      LOGISTIC_DEVIATION * (mass - squares / height) / height};
}

/* The first of equals. */
static ptrdiff_t likeliest(const qn_labelled_lead *lead, qn_wave_class class, range within)
{
    ptrdiff_t best = within.first, at = within.first;
    float highest = chance(lead, best, class);
    for (; at + GROUP <= within.last; at += GROUP) {
        const float here = highest_from(lead, at, class);
        best = qn_choose_index(here > highest, at, best);
        highest = qn_greaterf(here, highest);
    }
    for (; at <= within.last; at++) {
        const float here = chance(lead, at, class);
        best = qn_choose_index(here > highest, at, best);
        highest = qn_greaterf(here, highest);
    }
    while (chance(lead, best, class) < highest)
        best++;
    return best;
}

/* Stores the onset and end of the wave around its likeliest sample, `seed`, if it is whole. */
static bool find_bounds(const qn_labelled_lead *lead, const wave_rules *rules, ptrdiff_t seed,
                        range within, boundary ends[2])
{
    const float height = chance(lead, seed, rules->class);
    if (!(height >= rules->threshold))
        return false;
    const ptrdiff_t first = grow(lead, rules->class, seed, within.first, height / 2);
    const ptrdiff_t last = grow(lead, rules->class, seed, within.last, height / 2);
    const ptrdiff_t clearance = samples_in(lead, rules->clearance) + 1;
    if (last - first < samples_in(lead, rules->shortest) ||
        !is_all_seen(lead, first - clearance, last + clearance))
        return false;
    if ((rules->class == QN_P_WAVE && first == within.first) ||
        (rules->class == QN_T_WAVE && last == within.last))
        return false; /* it runs on, out of reach */
    ends[0] = weigh(lead, rules, seed, first, within.first, -1);
    ends[1] = weigh(lead, rules, seed, last, within.last, 1);
    return true;
}

/* The clearance covers the smoothing. */
static double smoothed(const qn_labelled_lead *lead, ptrdiff_t at, ptrdiff_t reach)
{
    double sum = 0;
    for (ptrdiff_t i = at - reach; i <= at + reach; i++)
        sum += lead->samples[i];
    return sum;
}

/* The extreme that stands furthest from the chord between the wave's ends, above or below it.
 * On a slope that leaves no extreme, it is the point furthest from the chord. */
static double place_peak(const qn_labelled_lead *lead, range wave, ptrdiff_t reach)
{
    const double start = smoothed(lead, wave.first, reach);
    const double slope =
        (smoothed(lead, wave.last, reach) - start) / (double)(wave.last - wave.first);
    ptrdiff_t furthest = (wave.first + wave.last) / 2;
    double height = 0, sum = start;
    for (ptrdiff_t at = wave.first + 1; at < wave.last; at++) {
        sum += lead->samples[at + reach] - lead->samples[at - reach - 1];
        const double above = sum - start - slope * (double)(at - wave.first);
        furthest = qn_choose_index(fabs(above) > height, at, furthest);
        height = qn_greater(fabs(above), height);
    }
    const double chord = start + slope * (double)(furthest - wave.first);
    const double sign = height > 0 && smoothed(lead, furthest, reach) < chord ? -1 : 1;
    const ptrdiff_t step = sign * slope > 0 ? 1 : -1, fringe = (wave.last - wave.first) / 8;
    for (ptrdiff_t at = furthest; at > wave.first + fringe && at < wave.last - fringe; at += step) {
        const double top = smoothed(lead, at, reach);
        const double ahead = sign * (top - smoothed(lead, at + step, reach));
        const double behind = sign * (top - smoothed(lead, at - step, reach));
        if (ahead > 0) /* the vertex of a parabola through the three */
            return (double)at + (behind > 0 ? (double)step * (behind / (behind + ahead) - 0.5) : 0);
    }
    return (double)furthest;
}

static float p_threshold(const qn_labelled_lead *lead, double beat, const double *neighbours,
                         ptrdiff_t seed, range within)
{
    if (!lead->compares_beats)
        return P_RULES.threshold;
    const float height = chance(lead, seed, QN_P_WAVE);
    if (!(height >= LEAST_P && height < LONE_P))
        return LONE_P;
    const ptrdiff_t first = grow(lead, QN_P_WAVE, seed, within.first, height / 2);
    const ptrdiff_t last = grow(lead, QN_P_WAVE, seed, within.last, height / 2);
    const double recurrence =
        qn_recurrence(lead, beat, neighbours, beat - (double)(first + last) / 2);
    if (isnan(recurrence))
        return P_RULES.threshold;
    return LONE_P - (float)(RECURRENCE_GAIN * fmax(recurrence - CHANCE_RECURRENCE, 0));
}

static void store_ends(const boundary ends[2], size_t onset, qn_beat_waves *waves)
{
    for (size_t side = 0; side < 2; side++) {
        waves->points[onset + 2 * side] = ends[side].place;
        waves->deviations[onset + 2 * side] = ends[side].deviation;
    }
}

static bool find_wave(const qn_labelled_lead *lead, const wave_rules *rules, ptrdiff_t seed,
                      range within, size_t onset, qn_beat_waves *waves)
{
    boundary found[2];
    if (!find_bounds(lead, rules, seed, within, found))
        return false;
    const range whole = {lround(found[0].place), lround(found[1].place)};
    const ptrdiff_t reach = samples_in(lead, rules->smoothing);
    if (whole.last - whole.first < 2 || !is_all_seen(lead, whole.first - reach, whole.last + reach))
        return false;
    store_ends(found, onset, waves);
    waves->points[onset + 1] = place_peak(lead, whole, reach);
    return true;
}

/* The unbroken stretch around `centre` that lies strictly between `low` and `high`. */
static range seen_around(const qn_labelled_lead *lead, ptrdiff_t centre, double low, double high)
{
    range seen = {centre, centre};
    if (lead->is_whole)
        return (range){(ptrdiff_t)fmin(fmax(floor(low) + 1, 0), (double)centre),
                       (ptrdiff_t)fmax(fmin(ceil(high), (double)lead->length) - 1, (double)centre)};
    while ((double)(seen.first - 1) > low && is_seen(lead, seen.first - 1))
        seen.first--;
    while ((double)(seen.last + 1) < high && is_seen(lead, seen.last + 1))
        seen.last++;
    return seen;
}

void qn_find_waves(const qn_labelled_lead *lead, double beat,
                   const double neighbours[QN_WAVE_NEIGHBOURS], qn_beat_waves *waves)
{
    double *points = waves->points;
    const double previous = neighbours[0], next = neighbours[1];
    for (int point = 0; point < QN_POINT_COUNT; point++)
        points[point] = waves->deviations[point] = NAN;
    const ptrdiff_t centre = lround(beat);
    if (!is_seen(lead, centre))
        return;
    const double reach = QRS_RULES.reach * lead->rate, tolerance = BEAT_TOLERANCE * lead->rate;
    const double low = fmax(beat - reach, (previous + beat) / 2);
    const double high = fmin(beat + reach, (beat + next) / 2);
    const range seeds =
        seen_around(lead, centre, fmax(low, beat - tolerance), fmin(high, beat + tolerance));
    boundary ends[2];
    if (!find_bounds(lead, &QRS_RULES, likeliest(lead, QN_QRS_COMPLEX, seeds),
                     seen_around(lead, centre, low, high), ends))
        return;
    store_ends(ends, QRSNET_POINT_QRS_ON, waves);
    const double *qrs = &points[QRSNET_POINT_QRS_ON];

    const ptrdiff_t onset = lround(fmin(qrs[0], beat)), end = lround(fmax(qrs[2], beat));
    const double earliest = fmax(previous, qrs[0] - P_RULES.reach * lead->rate);
    const double latest = fmin(next, qrs[2] + T_RULES.reach * lead->rate);
    range before = {clear_until(lead, onset, earliest, -1), onset - 1};
    /* Of several P waves, as in a block, the last is the one that was conducted. */
    wave_rules rules = P_RULES;
    while (before.first <= before.last) {
        const ptrdiff_t seed = likeliest(lead, QN_P_WAVE, before);
        rules.threshold = p_threshold(lead, beat, neighbours, seed, before);
        if (!find_wave(lead, &rules, seed, before, QRSNET_POINT_P_ON, waves))
            break;
        before.first = lround(points[QRSNET_POINT_P_OFF]) + samples_in(lead, P_RULES.doubt);
    }
    const range after = {end + 1, clear_until(lead, end, latest, 1)};
    if (after.first <= after.last)
        find_wave(lead, &T_RULES, likeliest(lead, QN_T_WAVE, after), after, QRSNET_POINT_T_ON,
                  waves);
}

float qn_next_complex(const qn_labelled_lead *lead, size_t *cursor, size_t *peak)
{
    const ptrdiff_t length = (ptrdiff_t)lead->length;
    for (ptrdiff_t first = (ptrdiff_t)*cursor; first < length; first++) {
        if (!(chance(lead, first, QN_QRS_COMPLEX) > 0.5F))
            continue;
        const range complex = {first, grow(lead, QN_QRS_COMPLEX, first, length - 1, 0.5F)};
        if (complex.last - first < samples_in(lead, QRS_RULES.shortest))
            continue;
        const double level = (lead->samples[first] + lead->samples[complex.last]) / 2;
        *peak = (size_t)first;
        for (ptrdiff_t at = first; at <= complex.last; at++)
            if (fabs(lead->samples[at] - level) > fabs(lead->samples[*peak] - level))
                *peak = (size_t)at;
        *cursor = (size_t)complex.last + 1;
        return chance(lead, likeliest(lead, QN_QRS_COMPLEX, complex), QN_QRS_COMPLEX);
    }
    return 0;
}
