#include "rhythm/spike_rate.h"

#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"

#include <math.h>

static const double BIN_S = 0.005, SHORTEST_PERIOD_S = 0.06, LONGEST_PERIOD_S = 1.2;
static const double LEAST_CREST = 4; /* the mean of the squared energy, over the squared mean */
static const double LEAST_CORRELATION = 0.35;
static const double NEARLY = 0.75; /* of the best correlation, which may be at a multiple */

enum {
    EXCERPTS = 9,
    BINS = 600,
    LANES = 8,
    MOST_READS = 8 /* of a bin */
};

/* The squared movement in each bin, as a share of the greatest. False if there is none. */
static bool read_energy(const qrsnet_signal *signal, size_t start, size_t width, size_t bins,
                        double *energy)
{
    const size_t step = (width + MOST_READS - 1) / MOST_READS;
    double greatest = 0;
    for (size_t bin = 0; bin < bins; bin++) {
        double low = INFINITY, high = -INFINITY, sample = 0;
        for (size_t i = 0; i <= width; i += step) {
            qn_signal_read(signal, 0, start + bin * width + i, 1, &sample);
            low = qn_lesser(sample, low);
            high = qn_greater(sample, high);
        }
        energy[bin] = isfinite(high - low) ? high - low : 0;
        greatest = qn_greater(greatest, energy[bin]);
    }
    for (size_t bin = 0; bin < bins && greatest > 0; bin++)
        energy[bin] = pow(energy[bin] / greatest, 2);
    return greatest > 0;
}

static double dot(const double *a, const double *b, size_t count)
{
    double sums[LANES] = {0}, sum = 0;
    for (; count >= LANES; count -= LANES, a += LANES, b += LANES)
        for (size_t k = 0; k < LANES; k++)
            sums[k] += a[k] * b[k];
    for (size_t k = 0; k < LANES; k++)
        sum += sums[k] + (k < count ? a[k] * b[k] : 0);
    return sum;
}

/* In bins, or 0. */
static size_t period_of(const double *energy, size_t bins, size_t shortest, size_t longest)
{
    double envelope[BINS], echoes[BINS / 2 + 1] = {0}, mean = 0, best = 0;
    for (size_t i = 0; i < bins; i++)
        mean += energy[i] / (double)bins;
    if (dot(energy, energy, bins) / (double)bins < LEAST_CREST * mean * mean)
        return 0;
    qn_moving_average(energy, bins, 1, envelope);
    for (size_t i = 0; i < bins; i++)
        envelope[i] -= mean;
    for (size_t lag = shortest; lag <= longest; lag++)
        best = fmax(best, echoes[lag] = dot(envelope, envelope + lag, bins - lag));
    if (best < LEAST_CORRELATION * dot(envelope, envelope, bins))
        return 0;
    size_t lag = shortest;
    while (lag < longest && (echoes[lag] < NEARLY * best || echoes[lag + 1] > echoes[lag]))
        lag++;
    return lag > shortest ? lag : 0;
}

double qn_spike_rate(const qrsnet_signal *signal)
{
    const size_t width = (size_t)fmax(round(BIN_S * signal->rate), 1);
    const double bin_s = (double)width / signal->rate;
    const size_t bins = signal->length == 0 ? 0 : qn_min_size((signal->length - 1) / width, BINS);
    const size_t shortest = (size_t)(SHORTEST_PERIOD_S / bin_s);
    const size_t longest = qn_min_size((size_t)(LONGEST_PERIOD_S / bin_s), bins / 2);
    if (longest <= shortest)
        return 0;
    const size_t room = signal->length - 1 - bins * width;
    double rates[EXCERPTS], energy[BINS];
    size_t count = 0;
    for (size_t i = 0; i < EXCERPTS; i++) {
        if (!read_energy(signal, room / (EXCERPTS - 1) * i, width, bins, energy))
            continue;
        const size_t period = period_of(energy, bins, shortest, longest);
        if (period > 0)
            rates[count++] = 60 / ((double)period * bin_s);
    }
    return count > EXCERPTS / 2 ? qn_series_median(rates, count) : 0;
}
