#include "delineator/recurrence.h"

#include <math.h>

static const double BIN_S = 0.016;
static const double ALIKE = 0.7; /* the correlation of two QRS complexes */

enum {
    BINS = 8
};

/* Adds the wave around `centre` to `sum`, as a unit vector without level or slope. */
static bool add_wave(const qn_labelled_lead *lead, double centre, double sum[BINS])
{
    const size_t width = (size_t)fmax(round(BIN_S * lead->rate), 1);
    const double first = round(centre - (double)(BINS * width) / 2);
    if (first < 0 || first + (double)(BINS * width) > (double)lead->length)
        return false;
    const double *samples = lead->samples + (size_t)first;
    double bins[BINS] = {0}, level = 0, moment = 0, spread = 0, energy = 0;
    for (size_t k = 0; k < BINS; k++) {
        const double time = (double)k - (BINS - 1) / 2.0;
        for (size_t i = k * width; i < (k + 1) * width; i++)
            bins[k] += samples[i] - samples[0];
        level += bins[k] / BINS;
        moment += time * bins[k];
        spread += time * time;
    }
    for (size_t k = 0; k < BINS; k++) {
        bins[k] -= level + moment / spread * ((double)k - (BINS - 1) / 2.0);
        energy += bins[k] * bins[k];
    }
    if (!isnormal(energy))
        return false;
    const double gain = 1 / sqrt(energy);
    for (size_t k = 0; k < BINS; k++)
        sum[k] += gain * bins[k];
    return true;
}

static bool is_alike(const qn_labelled_lead *lead, const double own[BINS], double other)
{
    double complex[BINS] = {0}, correlation = 0;
    add_wave(lead, other, complex);
    for (size_t k = 0; k < BINS; k++)
        correlation += own[k] * complex[k];
    return correlation > ALIKE;
}

double qn_recurrence(const qn_labelled_lead *lead, double beat,
                     const double neighbours[QN_WAVE_NEIGHBOURS], double lead_time)
{
    double own[BINS] = {0}, sum[BINS] = {0}, energy = 0;
    add_wave(lead, beat, own);
    double count = add_wave(lead, beat - lead_time, sum);
    for (size_t i = 0; i < QN_WAVE_NEIGHBOURS; i++)
        if (is_alike(lead, own, neighbours[i]))
            count += add_wave(lead, neighbours[i] - lead_time, sum);
    for (size_t k = 0; k < BINS; k++)
        energy += sum[k] * sum[k];
    return count > 1 ? (energy - count) / sqrt(count * (count - 1) * 2 / (BINS - 2)) : NAN;
}
