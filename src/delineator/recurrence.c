#include "delineator/recurrence.h"

#include "core/wide.h"

#include <math.h>

static const double ALIKE = 0.7; /* the correlation of two QRS complexes */

enum {
    BINS = 8,
    BIN_WIDTH = 4 /* 16 ms */
};

typedef struct {
    qn_quad halves[2];
} wave_bins;

static double dot(const wave_bins *a, const wave_bins *b)
{
    const qn_quad lanes = a->halves[0] * b->halves[0] + a->halves[1] * b->halves[1];
    return qn_quad_sum(&lanes);
}

/* The wave around `centre`, without level or slope. Returns its energy, or 0 if it is not seen. */
static double read_wave(const qn_labelled_lead *lead, double centre, wave_bins *wave)
{
    static const wave_bins ones = {{{1, 1, 1, 1}, {1, 1, 1, 1}}};
    static const wave_bins times = {{{-3.5, -2.5, -1.5, -0.5}, {0.5, 1.5, 2.5, 3.5}}};
    const double first = floor(centre + 0.5) - BINS * BIN_WIDTH / 2.0;
    *wave = (wave_bins){0};
    if (first < 0 || first + BINS * BIN_WIDTH > (double)lead->length)
        return 0;
    const double *samples = lead->samples + (ptrdiff_t)first;
    qn_quad bins[BINS];
    for (size_t k = 0; k < BINS; k++)
        bins[k] = ((const qn_quad *)samples)[k] - samples[0];
    for (size_t half = 0; half < 2; half++)
        qn_add_lanes(bins + 4 * half, (double *)&wave->halves[half]);
    const double level = dot(wave, &ones) / BINS,
                 slope = dot(wave, &times) * (1 / dot(&times, &times));
    for (size_t half = 0; half < 2; half++)
        wave->halves[half] -= level + slope * times.halves[half];
    const double energy = dot(wave, wave);
    return isnormal(energy) ? energy : 0;
}

/* Adds that wave to `sum` as a unit vector. */
static bool add_wave(const qn_labelled_lead *lead, double centre, wave_bins *sum)
{
    wave_bins wave;
    const double energy = read_wave(lead, centre, &wave);
    for (size_t half = 0; half < 2 && energy > 0; half++)
        sum->halves[half] += wave.halves[half] * (1 / sqrt(energy));
    return energy > 0;
}

static bool is_alike(const qn_labelled_lead *lead, const wave_bins *own, double other)
{
    wave_bins complex;
    const double energy = read_wave(lead, other, &complex), product = dot(own, &complex);
    return energy > 0 && product * fabs(product) > ALIKE * ALIKE * energy;
}

static double recurrence(const qn_labelled_lead *lead, double beat, const double *neighbours,
                         double lead_time)
{
    wave_bins own = {0}, sum = {0};
    add_wave(lead, beat, &own);
    double count = add_wave(lead, beat - lead_time, &sum);
    for (size_t i = 0; i < QN_WAVE_NEIGHBOURS; i++)
        if (is_alike(lead, &own, neighbours[i]))
            count += add_wave(lead, neighbours[i] - lead_time, &sum);
    return count > 1 ? (dot(&sum, &sum) - count) / sqrt(count * (count - 1) * 2 / (BINS - 2)) : NAN;
}

QN_ALSO_WIDE(double, recurrence,
             (const qn_labelled_lead *lead, double beat, const double *neighbours,
              double lead_time),
             (lead, beat, neighbours, lead_time));

double qn_recurrence(const qn_labelled_lead *lead, double beat,
                     const double neighbours[QN_WAVE_NEIGHBOURS], double lead_time)
{
    return QN_WIDEST(recurrence)(lead, beat, neighbours, lead_time);
}
