#include "classifier/neighbourhood.h"

#include "classifier/order.h"
#include "core/memory.h"
#include "core/wide.h"

#include <math.h>

float qn_interval_quantile(const qn_neighbourhood *around, size_t first, size_t end, float share)
{
    float values[QN_NEIGHBOURS];
    size_t count = 0;
    for (size_t i = first; i < end; i++)
        if (around->beats[i].timed)
            values[count++] = around->beats[i].interval;
    return qn_quantile(values, count, share);
}

float qn_difference_quantile(const qn_neighbourhood *around, size_t first, size_t end, size_t lag,
                             float share)
{
    const qn_cut_beat *beats = around->beats;
    float values[QN_NEIGHBOURS];
    size_t count = 0;
    for (size_t i = first + lag; i < end; i++)
        if (beats[i].timed && beats[i - lag].timed)
            values[count++] = fabsf(beats[i].interval - beats[i - lag].interval);
    return qn_quantile(values, count, share);
}

/* The visible beats whose interval is at least `shortest`; failing any, all visible beats. */
static size_t choose(const qn_neighbourhood *around, float shortest, const qn_waveform **chosen)
{
    size_t count = 0;
    for (int strict = 2; strict >= 0 && count == 0; strict--)
        for (size_t i = 0; i < around->count; i++) {
            const qn_cut_beat *beat = &around->beats[i];
            if (beat->waveform.visible && (strict < 1 || beat->trusted) &&
                (strict < 2 || (beat->timed && beat->interval >= shortest)))
                chosen[count++] = &beat->waveform;
        }
    return count;
}

static float signed_range(const qn_waveform *waveform)
{
    float low = 0, high = 0;
    for (int i = -QN_WAVE_LENGTH / 2; i <= QN_WAVE_LENGTH / 2; i++) {
        low = fminf(low, waveform->samples[QN_WAVEFORM_CENTRE + i]);
        high = fmaxf(high, waveform->samples[QN_WAVEFORM_CENTRE + i]);
    }
    return copysignf(fmaxf(high - low, 1e-12F), high + low);
}

static void survey_scatter(qn_neighbourhood *around, const qn_waveform *const *chosen, size_t count)
{
    const qn_wave_vector *usual = around->dominant.parts;
    float values[QN_NEIGHBOURS];
    for (int part = 0; part < QN_PART_COUNT; part++) {
        for (size_t k = 0; k < count; k++)
            values[k] = qn_wave_squared_distance(&chosen[k]->parts[part], &usual[part]);
        const float least = 0.01F * fabsf(around->scale);
        around->scatter[part] = least + sqrtf(qn_quantile(values, count, 0.5F));
    }
    for (size_t k = 0; k < count; k++)
        values[k] = qn_wave_correlation(&chosen[k]->parts[QN_PART_P], &usual[QN_PART_P]);
    around->p_consistency = qn_quantile(values, count, 0.5F);
}

static void survey_rhythm(qn_neighbourhood *around)
{
    const qn_cut_beat *beats = around->beats;
    around->short_interval = qn_interval_quantile(around, 0, around->count, 0.12F);
    around->usual_interval = qn_interval_quantile(around, 0, around->count, 0.5F);
    around->long_interval = qn_interval_quantile(around, 0, around->count, 0.88F);
    around->successive_difference = qn_difference_quantile(around, 0, around->count, 1, 0.5F);
    for (size_t i = 0; i < around->count; i++) {
        const bool known = i > 0 && beats[i].timed && beats[i - 1].timed;
        around->rr_change[i] = known ? beats[i].interval - beats[i - 1].interval : 0;
    }
}

/* Taking off the dominant beat keeps small distances exact, where they come from large energies. */
static void lay_out_waves(qn_neighbourhood *around, qn_part part)
{
    const qn_wave_vector *usual = &around->dominant.parts[part];
    for (size_t i = 0; i < around->count; i++) {
        const qn_wave_vector *own = &around->beats[i].waveform.parts[part];
        qn_wave_vector wave;
        for (int k = 0; k < QN_WAVE_LENGTH; k++)
            wave.direction[k] = own->size * own->direction[k] - usual->size * usual->direction[k];
        for (int k = 0; k < QN_WAVE_LENGTH; k++)
            around->waves[part][k][i] = wave.direction[k];
        around->energies[part][i] = qn_wave_correlation(&wave, &wave);
    }
}

/* The mean of a beat's two intervals against the one before them, as a logarithm; 0 if unknown.
 * It is about 0 after a full compensatory pause, and lower if the beat reset the sinus node. */
static float compensation(const qn_neighbourhood *around, size_t index)
{
    const qn_cut_beat *beat = &around->beats[index];
    if (index == 0 || index + 1 == around->count ||
        !(beat[-1].timed && beat->timed && beat[1].timed))
        return 0;
    return logf((beat->seconds + beat[1].seconds) / 2) - beat[-1].interval;
}

static void survey_traits(qn_neighbourhood *around)
{
    const qn_waveform *dominant = &around->dominant;
    for (size_t i = 0; i < around->count; i++) {
        const qn_cut_beat *beat = &around->beats[i];
        around->comparable[i] = beat->timed && beat->waveform.visible ? 1.0F : 0.0F;
        around->traits[QN_TRAIT_RR][i] = beat->interval - around->usual_interval;
        around->traits[QN_TRAIT_RR_CHANGE][i] = around->rr_change[i];
        around->traits[QN_TRAIT_COMPENSATION][i] = compensation(around, i);
        around->traits[QN_TRAIT_P_CORRELATION][i] =
            qn_wave_correlation(&beat->waveform.parts[QN_PART_P], &dominant->parts[QN_PART_P]);
    }
}

static void survey(qn_neighbourhood *around)
{
    const qn_waveform *chosen[QN_NEIGHBOURS];
    survey_rhythm(around);
    size_t count = choose(around, around->long_interval, chosen);
    qn_median_waveform(chosen, count, &around->post_pause);
    count = choose(around, around->usual_interval - 0.02F, chosen);
    qn_median_waveform(chosen, count, &around->dominant);
    around->scale = signed_range(&around->dominant);
    survey_scatter(around, chosen, count);
    survey_traits(around);
    for (qn_part part = 0; part < QN_PART_COUNT; part++)
        lay_out_waves(around, part);
}

QN_ALSO_WIDE_VOID(survey, (qn_neighbourhood * around), (around));

void qn_neighbourhood_survey(qn_neighbourhood *around)
{
    QN_WIDEST(survey)(around);
}
