#include "detector/templates.h"

#include "core/series.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

/* Twice, x[i] - WHITENING * x[i - 1] evens out the spectrum of electrode motion. */
static const double WHITENING = 0.8;
static const double SAME_TEMPLATE = 0.5; /* the fit at which a beat joins a template */
static const double FADING = 0.99;       /* a beat */
static const double MOST_BEATS = 16;     /* in a template's running mean */

enum {
    SPAN = QN_TEMPLATE_LENGTH + QN_TEMPLATE_SHIFTS - 1,
    LANES = 4,
    PLACES = (QN_TEMPLATE_SHIFTS + LANES - 1) / LANES * LANES
};

_Static_assert((SPAN + 2) % LANES == 0, "the decimator gives four samples at a time");

/* The dot product of `a` and `b` as `a` moves on by a sample, and `b` by `b_step`. */
static QN_ALWAYS_INLINE void slide(const double *a, const double *b, size_t b_step,
                                   double products[PLACES])
{
    qn_quad sums[PLACES] = {0};
    for (size_t shift = 0; shift < QN_TEMPLATE_SHIFTS; shift++) {
        const qn_quad *x = (const qn_quad *)(a + shift), *y = (const qn_quad *)(b + shift * b_step);
        for (size_t i = 0; i < QN_TEMPLATE_LENGTH / LANES; i++)
            sums[shift] += x[i] * y[i];
    }
    for (size_t shift = 0; shift < PLACES; shift += LANES)
        qn_add_lanes(sums + shift, products + shift);
}

static QN_ALWAYS_INLINE void compare(const qn_templates *known, const double *x,
                                     qn_template_match *match)
{
    double energies[PLACES], fits[PLACES];
    const double level = (x[0] + x[SPAN + 1]) / 2 * (1 - WHITENING) * (1 - WHITENING);
    for (size_t i = 0; i < SPAN; i++)
        match->samples[i] = x[i + 2] - WHITENING * (2 * x[i + 1] - WHITENING * x[i]) - level;
    slide(match->samples, match->samples, 1, energies);

    match->slot = match->shift = 0;
    match->fit = -INFINITY;
    match->similarity = NAN;
    for (size_t slot = 0; slot < QN_TEMPLATE_COUNT; slot++) {
        if (known->beats[slot] == 0)
            continue;
        const double *mean = known->templates[slot];
        double squares[LANES] = {0};
        for (size_t i = 0; i < QN_TEMPLATE_LENGTH; i += LANES)
            for (size_t k = 0; k < LANES; k++)
                squares[k] += mean[i + k] * mean[i + k];
        const double energy = (squares[0] + squares[2]) + (squares[1] + squares[3]);
        slide(match->samples, mean, 0, fits);
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
        for (size_t shift = 0; shift < PLACES; shift++)
            fits[shift] = (2 * fits[shift] - energy) / energies[shift];
        double best = -INFINITY;
        ptrdiff_t best_shift = 0;
        for (ptrdiff_t shift = 0; shift < QN_TEMPLATE_SHIFTS; shift++) {
            best_shift = qn_choose_index(fits[shift] > best, shift, best_shift);
            best = qn_greater(fits[shift], best);
        }
        if (best > match->fit) {
            match->fit = best;
            match->slot = slot;
            match->shift = (size_t)best_shift;
        }
        if (known->beats[slot] > 1)
            match->similarity = qn_greater(match->similarity, qn_greater(best, 0));
    }
}

QN_ALSO_WIDE_VOID(compare, (const qn_templates *known, const double *x, qn_template_match *match),
                  (known, x, match));

void qn_templates_match(const qn_templates *known, const qn_decimator *decimator,
                        const qn_track *track, double seconds, qn_template_match *match)
{
    double x[SPAN + 2];
    const int64_t first = (int64_t)(seconds * QN_TEMPLATE_RATE + 1) - SPAN / 2 - 1;
    qn_decimator_run(decimator, qn_track_ecg(track), first, SPAN + 2, x);
    QN_WIDEST(compare)(known, x, match);
}

void qn_templates_learn(qn_templates *known, const qn_template_match *match)
{
    size_t rarest = 0;
    for (size_t slot = 0; slot < QN_TEMPLATE_COUNT; slot++) {
        known->beats[slot] = known->beats[slot] > 1e-3 ? FADING * known->beats[slot] : 0;
        rarest = known->beats[slot] < known->beats[rarest] ? slot : rarest;
    }
    if (match->fit <= SAME_TEMPLATE) {
        memcpy(known->templates[rarest], match->samples + QN_TEMPLATE_SHIFTS / 2,
               sizeof *known->templates);
        known->beats[rarest] = 1;
        return;
    }
    double *mean = known->templates[match->slot];
    const double share = 1 / fmin(++known->beats[match->slot], MOST_BEATS);
    for (size_t i = 0; i < QN_TEMPLATE_LENGTH; i++)
        mean[i] += share * (match->samples[match->shift + i] - mean[i]);
}
