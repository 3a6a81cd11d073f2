#include "dsp/mains.h"

#include "core/memory.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

static const double MAINS_HZ[QN_MAINS_COUNT] = {50, 60};
static const double LOWEST_FREE_HZ = 35, LOWEST_HZ = 4;
static const double LAG_RATE = 600;        /* Hz: a difference passes every harmonic up to 300 Hz */
static const double LOCK_MEMORY = 0.97;    /* a frame */
static const double MOST_LOCKED = 0.5;     /* of the fundamental: more was learnt from the ECG */
static const double STEADY = 0.2;          /* the change of power from frame to frame */
static const double LEAST_WEIGHT = 0.2;    /* of a frame with nothing missing */
static const double HARMONIC_WEIGHT = 0.8; /* one mains may have a harmonic on the other */
static const double FAINT_SHARE = 0.05;    /* of the slope: a QRS complex has as much at any tone */
static const double REGULARISER = 0.0005;  /* at half the rate, the sine or cosine is nearly 0 */

enum {
    LANES = 4,
    FRAME_ARRAYS = 3 + 2 * QN_MAINS_COUNT * QN_MAINS_HARMONICS
};

/* Where sampling puts a tone of `cycles` a sample, in Hz. */
static double alias_of(double cycles, double rate)
{
    return fabs(cycles - round(cycles)) * rate;
}

static qn_tone_kind kind_of(double fundamental, size_t harmonic, double rate)
{
    const double alias = alias_of(fundamental * (double)harmonic, rate);
    if (alias < LOWEST_HZ || alias_of(fundamental, rate) < LOWEST_FREE_HZ)
        return QN_TONE_IGNORED;
    if (alias < LOWEST_FREE_HZ)
        return QN_TONE_LOCKED;
    for (size_t lower = 1; lower < harmonic; lower++)
        if (fabs(alias_of(fundamental * (double)lower, rate) - alias) < LOWEST_HZ / 2)
            return QN_TONE_IGNORED;
    return QN_TONE_FREE;
}

/* The weighted products of `x` with the cosines and the sines of two tones, and with itself. */
static QN_ALWAYS_INLINE double project(const qn_mains *mains, const double *x, const qn_tone *one,
                                       const qn_tone *other, double sums[LANES])
{
    const double *tables[LANES] = {one->cosines, one->sines, other->cosines, other->sines};
    qn_quad lanes[LANES] = {0}, energy = {0};
    for (size_t i = 0; i < mains->padded; i += LANES) {
        const qn_quad value = *(const qn_quad *)(x + i);
        const qn_quad weighted = value * *(const qn_quad *)(mains->weights + i);
        energy += weighted * value;
        QN_UNROLL_4
        for (size_t k = 0; k < LANES; k++)
            lanes[k] += weighted * *(const qn_quad *)(tables[k] + i);
    }
    qn_add_lanes(lanes, sums);
    return qn_quad_sum(&energy);
}

/* For weighted least squares. */
static qn_tone_solver solver_of(const qn_mains *mains, const qn_tone *tone)
{
    double gram[LANES];
    project(mains, tone->cosines, tone, tone, gram);
    const double least = REGULARISER * mains->weight_sum;
    const double cc = fmax(gram[0], least), ss = fmax(mains->weight_sum - gram[0], least);
    const double cs = gram[1], determinant = fmax(cc * ss - cs * cs, least * least);
    return (qn_tone_solver){ss / determinant, cc / determinant, cs / determinant};
}

static void tabulate(qn_tone *tone, double cycles, const qn_mains *mains, double *tables)
{
    tone->cosines = tables;
    tone->sines = tables + mains->padded;
    if (tone->kind == QN_TONE_IGNORED)
        return;
    const double complex turn = cexp(2 * M_PI * I * cycles);
    double complex phasor = 1;
    for (size_t i = 0; i < mains->length; i++) {
        tables[i] = creal(phasor);
        tables[mains->padded + i] = cimag(phasor);
        phasor *= turn;
    }
    tone->solver = solver_of(mains, tone);
    tone->from_slope = 1 / (1 - cexp(-2 * M_PI * I * cycles * (double)mains->lag));
}

static void weigh_whole_frame(qn_mains *mains)
{
    mains->weights = mains->window;
    mains->weight_sum = (double)mains->length / 2;
}

qrsnet_status qn_mains_init(qn_mains *mains, double rate, double true_rate, size_t length)
{
    const size_t padded = qn_round_up(length, LANES);
    mains->length = length;
    mains->padded = padded;
    mains->lag = (size_t)fmin(fmax(round(true_rate / LAG_RATE), 1), (double)length);
    mains->window = qn_alloc(FRAME_ARRAYS * padded, sizeof(double));
    if (mains->window == NULL)
        return QRSNET_ERROR_MEMORY;
    mains->cut_window = mains->window + padded;
    mains->slope = mains->cut_window + padded;
    weigh_whole_frame(mains);
    for (size_t i = 0; i < length; i++)
        mains->window[i] = 0.5 - 0.5 * cos(2 * M_PI * ((double)i + 0.5) / (double)length);
    double *tables = mains->slope + padded;
    for (size_t which = 0; which < QN_MAINS_COUNT; which++)
        for (size_t k = 0; k < QN_MAINS_HARMONICS; k++, tables += 2 * padded) {
            const double fundamental = MAINS_HZ[which] / true_rate;
            qn_tone *tone = &mains->tones[which][k];
            tone->kind = kind_of(fundamental, k + 1, rate);
            tabulate(tone, fundamental * (double)(k + 1), mains, tables);
        }
    return QRSNET_OK;
}

void qn_mains_release(qn_mains *mains)
{
    qn_free(mains->window);
    mains->window = NULL;
}

void qn_mains_reset(qn_mains *mains)
{
    mains->last_power = 0;
    for (size_t which = 0; which < QN_MAINS_COUNT; which++)
        for (size_t k = 0; k < QN_MAINS_HARMONICS; k++)
            mains->tones[which][k].lock = mains->tones[which][k].lock_weight = 0;
}

static bool take(qn_mains *mains, const double *samples, const uint8_t *flags, uint8_t missing)
{
    const size_t length = mains->length;
    const double *earlier = samples - mains->lag;
    const uint8_t *earlier_flags = flags - mains->lag;
    double *restrict slope = mains->slope;
    for (size_t i = 0; i < length; i++)
        slope[i] = samples[i] - earlier[i];
    weigh_whole_frame(mains);
    if (memchr(earlier_flags, missing, length + mains->lag) == NULL)
        return true;
    mains->weights = mains->cut_window;
    for (size_t i = 0; i < length; i++) {
        const bool is_cut = flags[i] == missing || earlier_flags[i] == missing;
        mains->cut_window[i] = is_cut ? 0 : mains->window[i];
        mains->weight_sum -= is_cut ? mains->window[i] : 0;
    }
    return mains->weight_sum > LEAST_WEIGHT * (double)length / 2;
}

QN_ALSO_WIDE(bool, take,
             (qn_mains * mains, const double *samples, const uint8_t *flags, uint8_t missing),
             (mains, samples, flags, missing));

bool qn_mains_take(qn_mains *mains, const double *samples, const uint8_t *flags, uint8_t missing)
{
    return QN_WIDEST(take)(mains, samples, flags, missing);
}

static double power_of(double complex phasor)
{
    return creal(phasor) * creal(phasor) + cimag(phasor) * cimag(phasor);
}

static double free_power(const qn_tone *tone, const double products[2])
{
    return tone->kind == QN_TONE_FREE ? products[0] * products[0] + products[1] * products[1] : 0;
}

static void probe(const qn_mains *mains, double least, qn_mains_evidence *evidence)
{
    double fundamentals[LANES], harmonics[LANES];
    const double energy =
        project(mains, mains->slope, mains->tones[0], mains->tones[1], fundamentals);
    const double gain = 2 / mains->weight_sum;
    for (size_t which = 0; which < QN_MAINS_COUNT; which++) {
        const qn_tone *tones = mains->tones[which];
        const double first = free_power(tones, fundamentals + 2 * which);
        double power = first * power_of(tones[0].from_slope);
        evidence[which] = (qn_mains_evidence){0, 0};
        if (!(energy > 0) || (least > 0 && (power * gain * gain < least * least ||
                                            gain * first < FAINT_SHARE * energy)))
            continue;
        project(mains, mains->slope, tones + 1, tones + 2, harmonics);
        const double second = free_power(tones + 1, harmonics),
                     third = free_power(tones + 2, harmonics + 2);
        power += second * power_of(tones[1].from_slope) + third * power_of(tones[2].from_slope);
        evidence[which].amplitude = gain * sqrt(power);
        evidence[which].share = gain * (first + HARMONIC_WEIGHT * (second + third)) / energy;
    }
}

QN_ALSO_WIDE_VOID(probe, (const qn_mains *mains, double least, qn_mains_evidence *evidence),
                  (mains, least, evidence));

void qn_mains_probe(const qn_mains *mains, double least, qn_mains_evidence evidence[QN_MAINS_COUNT])
{
    QN_WIDEST(probe)(mains, least, evidence);
}

/* The phasor of one tone in the slope. */
static double complex fit_tone(const qn_mains *mains, const qn_tone *tone)
{
    double data[LANES];
    project(mains, mains->slope, tone, tone, data);
    const qn_tone_solver by = qn_mains_is_cut(mains) ? solver_of(mains, tone) : tone->solver;
    return (by.cosine * data[0] - by.cross * data[1]) -
           I * (by.sine * data[1] - by.cross * data[0]);
}

static void take_out(qn_mains *mains, const qn_tone *tone, double complex phasor, double *hum)
{
    const double complex in_signal = phasor * tone->from_slope;
    const double *window = mains->window, *cosines = tone->cosines, *sines = tone->sines;
    double *slope = mains->slope;
    for (size_t i = 0, padded = mains->padded; i < padded; i += LANES) {
        const qn_quad cosine = *(const qn_quad *)(cosines + i),
                      sine = *(const qn_quad *)(sines + i);
        *(qn_quad *)(slope + i) -= creal(phasor) * cosine - cimag(phasor) * sine;
        *(qn_quad *)(hum + i) +=
            *(const qn_quad *)(window + i) * (creal(in_signal) * cosine - cimag(in_signal) * sine);
    }
}

/* The shape of a cycle of hum holds still while its size and phase wander, so a harmonic is a
 * steady multiple of `reference`: the fundamental's size, at that harmonic's multiple of its phase.
 */
static double complex follow(qn_tone *tone, double complex fitted, double complex reference,
                             bool is_steady)
{
    if (is_steady) { /* where hum sets in, the jolt has every frequency */
        tone->lock = LOCK_MEMORY * tone->lock + fitted * conj(reference);
        tone->lock_weight = LOCK_MEMORY * tone->lock_weight + power_of(reference);
    }
    return tone->lock_weight > 0 ? tone->lock / tone->lock_weight * reference : 0;
}

static double fit(qn_mains *mains, size_t which, double least_to_lock, double *hum)
{
    double complex reference = 0, turn = 0;
    double power = 0;
    bool is_steady = false;
    for (size_t k = 0; k < QN_MAINS_HARMONICS; k++) {
        qn_tone *tone = &mains->tones[which][k];
        reference *= turn;
        if (tone->kind == QN_TONE_IGNORED ||
            (tone->kind == QN_TONE_LOCKED && sqrt(power) < least_to_lock))
            continue;
        double complex phasor = fit_tone(mains, tone);
        if (k == 0 && power_of(phasor) > 0) {
            is_steady = qn_mains_is_cut(mains) ||
                        fabs(power_of(phasor) - mains->last_power) < STEADY * mains->last_power;
            mains->last_power = power_of(phasor);
            reference = phasor;
            turn = phasor / sqrt(power_of(phasor));
        }
        if (tone->kind == QN_TONE_LOCKED) {
            phasor = follow(tone, phasor, reference, is_steady);
            const double most =
                MOST_LOCKED * MOST_LOCKED * power_of(reference * mains->tones[which]->from_slope);
            phasor *= sqrt(fmin(most / power_of(phasor * tone->from_slope), 1));
        }
        take_out(mains, tone, phasor, hum);
        power += power_of(phasor * tone->from_slope);
    }
    return sqrt(power);
}

QN_ALSO_WIDE(double, fit, (qn_mains * mains, size_t which, double least_to_lock, double *hum),
             (mains, which, least_to_lock, hum));

double qn_mains_fit(qn_mains *mains, size_t which, double least_to_lock, double *hum)
{
    return QN_WIDEST(fit)(mains, which, least_to_lock, hum);
}
