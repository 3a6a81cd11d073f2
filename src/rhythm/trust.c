#include "rhythm/trust.h"

#include "core/memory.h"
#include "core/series.h"

#include <math.h>

/* A beat's doubt is its want of confidence, plus these multiples of its want of a twin and of the
 * noise beside it. All the bounds were chosen on training records, under noise that trains nothing.
 */
static const float SIMILARITY_WEIGHT = 2.5F, NOISE_WEIGHT = 1.3F;
static const float USUAL_NOISE = 0.14F; /* P and T waves make this much */
static const float MOST_DOUBT = 0.7F;
static const float UNAIDED_GAIN = 1.5F; /* where there is no confidence to add */

/* Bounds on the mean doubt of the beats around one. */
static const float HOPELESS = 0.64F;
static const float NOISY = 0.27F;
static const float CALM = 0.2F;   /* the beats' timing can be believed */
static const float CLEAN = 0.13F; /* even a beat like no other can be believed */

static const float STILL = 0.08F;   /* of one side, and of the beat itself */
static const float RESTLESS = 0.4F; /* of a wide one, in which a calmer moment may be chance */
static const float MOST_HESITATION = 0.04F;
static const float UNSURE = 0.25F; /* one beat adds no more to it */

static const float LEAST_CONFIDENCE = 0.45F; /* of such a beat */
static const float TWIN = 0.92F;             /* a similarity that noise seldom reaches */
static const double EDGE_S = 0.15; /* nearer to an end of the signal, part of a beat is missing */

static const double LONG_INTERVAL_S = 2;
/* Times the intervals on either side. A blocked atrial beat resets the sinus node, and leaves less
 * than two cycles: the steadier the rhythm, the nearer to two a missed beat must leave. */
static const double LONG = 1.75, DOUBLED = 1.88;
static const double ROOMY = 1.5;
static const double STEADY = 0.2; /* the most by which those intervals differ */
static const float LEAST_MATCH = 0.85F;
static const double MOST_LAG_S = 0.008; /* besides a sample */

/* Up to so many beats to either side, within so many seconds. */
typedef struct {
    size_t beats;
    double seconds;
} neighbourhood;

static const neighbourhood NEARBY = {9, 20}, WIDE = {48, 60};

/* Means over a neighbourhood. */
typedef struct {
    float doubt, hesitation; /* the latter is the want of confidence alone */
} misgivings;

static float doubt_of(const qn_screening *screening, size_t beat, float similarity,
                      const float *confidences)
{
    const qn_beat_quality *quality = screening->quality + beat;
    const float noise =
        qn_greaterf(quality->noise, beat + 1 < screening->count ? quality[1].noise : 0);
    const float doubt =
        SIMILARITY_WEIGHT * (1 - similarity) + NOISE_WEIGHT * qn_greaterf(noise - USUAL_NOISE, 0);
    return qn_lesserf(confidences != NULL ? doubt + 1 - confidences[beat] : UNAIDED_GAIN * doubt,
                      MOST_DOUBT);
}

/* Noise often has a twin somewhere, but seldom at every turn, as a heart has. */
static misgivings look_around(const qn_screening *screening, size_t beat, neighbourhood reach,
                              const float *confidences)
{
    const size_t end = qn_min_size(beat + reach.beats + 1, screening->count);
    float doubt = 0, hesitation = 0, count = 0;
    for (size_t i = beat - qn_min_size(beat, reach.beats); i < end; i++) {
        const double apart = (double)(screening->marks[i] - screening->marks[beat]);
        if (i != beat && fabs(apart) < reach.seconds * screening->rate) {
            doubt += doubt_of(screening, i, screening->quality[i].recurrence, confidences);
            hesitation += confidences != NULL ? qn_lesserf(1 - confidences[i], UNSURE) : 0;
            count++;
        }
    }
    return count > 0 ? (misgivings){doubt / count, hesitation / count}
                     : (misgivings){MOST_DOUBT, 1};
}

/* Whether a clean beat ends or starts a clean stretch, so that noise on its other side is no
 * matter. */
static bool borders_on_stillness(const qn_screening *screening, size_t beat,
                                 const float *confidences)
{
    if (doubt_of(screening, beat, screening->quality[beat].recurrence, confidences) >= STILL)
        return false;
    const size_t half = NEARBY.beats / 2;
    const neighbourhood side = {half, NEARBY.seconds / 2};
    return (beat > 2 * half &&
            look_around(screening, beat - half - 1, side, confidences).doubt < STILL) ||
           (beat + 2 * half + 1 < screening->count &&
            look_around(screening, beat + half + 1, side, confidences).doubt < STILL);
}

static bool is_trusted(const qn_screening *screening, size_t beat, misgivings nearby,
                       const float *confidences)
{
    if (doubt_of(screening, beat, screening->quality[beat].similarity, confidences) >= MOST_DOUBT)
        return nearby.doubt < CLEAN &&
               (confidences == NULL || confidences[beat] > LEAST_CONFIDENCE);
    return nearby.doubt < CLEAN ||
           (nearby.doubt < NOISY && nearby.hesitation < MOST_HESITATION &&
            look_around(screening, beat, WIDE, confidences).doubt < RESTLESS);
}

void qn_trust_beats(qn_screening *screening, bool has_confidences)
{
    const float *confidences = has_confidences ? qrsnet_beats_confidences(screening->beats) : NULL;
    for (size_t i = 0; i < screening->count; i++) {
        const misgivings nearby = look_around(screening, i, NEARBY, confidences);
        const bool is_spared =
            nearby.doubt >= CLEAN && borders_on_stillness(screening, i, confidences);
        screening->doubt_around[i] = is_spared ? CLEAN : nearby.doubt;
        screening->trusted[i] = is_spared || is_trusted(screening, i, nearby, confidences);
    }
}

bool qn_is_lost_in_noise(const qn_screening *screening, size_t beat)
{
    return screening->doubt_around[beat] > HOPELESS;
}

static bool is_at_edge(const qn_screening *screening, size_t beat)
{
    const int64_t mark = screening->marks[beat];
    return (double)qn_min_index(mark, (int64_t)screening->signal.length - mark) <
           EDGE_S * screening->rate;
}

void qn_doubt_ectopy(qn_screening *screening, const char *labels)
{
    for (size_t i = 0; i < screening->count; i++) {
        const float around = screening->doubt_around[i];
        if (labels[i] != 'N' && is_at_edge(screening, i))
            screening->trusted[i] = 0;
        else if (labels[i] == 'S')
            screening->trusted[i] &= around < CALM;
        else if (labels[i] != 'N')
            screening->trusted[i] &= around < CLEAN || screening->quality[i].similarity > TWIN;
    }
}

/* Whether a beat seems to be missing from a steady rhythm. */
static bool is_doubled(const qn_screening *screening, size_t beat, double least)
{
    if (screening->count < 4 || qn_span_list_holds(&screening->af, screening->marks[beat]))
        return false;
    const size_t last = screening->count - 1;
    const double one = qn_interval_at(screening, beat > 1 ? beat - 1 : beat + 2);
    const double other = qn_interval_at(screening, beat < last ? beat + 1 : beat - 2);
    const double mean = (one + other) / 2;
    const double unsteadiness = fabs(one - other) / mean;
    return unsteadiness <= STEADY &&
           qn_interval_at(screening, beat) >= fmax(LONG, least - unsteadiness) * mean;
}

static bool is_quiet(const qn_screening *screening, size_t beat)
{
    return screening->quality[beat - 1].quiet_end == screening->marks[beat];
}

/* Whether an interval is long enough beside either neighbour for a loud swing in it to be a beat.
 */
static bool has_room_for_a_beat(const qn_screening *screening, size_t beat)
{
    const double before = beat > 1 ? qn_interval_at(screening, beat - 1) : INFINITY;
    const double after =
        beat + 1 < screening->count ? qn_interval_at(screening, beat + 1) : INFINITY;
    return qn_interval_at(screening, beat) > ROOMY * fmin(before, after);
}

bool qn_is_interval_known(const qn_screening *screening, size_t beat, double pause)
{
    if (!screening->trusted[beat - 1] || !screening->trusted[beat])
        return false;
    return is_quiet(screening, beat) ||
           (qn_interval_at(screening, beat) < fmin(pause, LONG_INTERVAL_S) &&
            !is_doubled(screening, beat, LONG));
}

bool qn_is_interval_exact(const qn_screening *screening, size_t beat)
{
    const qn_beat_quality *quality = &screening->quality[beat];
    return quality->match > LEAST_MATCH && fabsf(quality->lag) < MOST_LAG_S + 1 / screening->rate &&
           !is_doubled(screening, beat, DOUBLED) && screening->doubt_around[beat] < CALM &&
           (is_quiet(screening, beat) || !has_room_for_a_beat(screening, beat));
}
