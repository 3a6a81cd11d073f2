#include "rhythm/af_features.h"

#include "core/memory.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

enum {
    REACH = 8,           /* neighbours to either side */
    LEAD_IN = REACH + 2, /* the earliest neighbour's pair of intervals starts here */
    BLOCK = 256          /* beats described from one cutting */
};

static const float tiny = 1e-6F; /* a mean square, in units of the QRS */

/* The neighbours are own[first] to own[last], without own[0]. A timed beat has one before it. */
typedef struct {
    const qn_af_beat *own;
    int first, last;
} neighbours;

typedef struct {
    float mean[QN_AF_SLOPES], energy[QN_AF_SLOPES];
    float skew;
} usual_beat;

/* Nearly x / knee up to the knee, and never beyond 3: small differences matter most. */
static float squash(float x, float knee)
{
    return 3 * x / (fabsf(x) + 3 * knee);
}

/* 1 for equal log intervals, a half for those 3% apart. */
static float nearness(float apart)
{
    const float x = apart * (1 / 0.03F);
    return 1 / (1 + x * x);
}

static void compare_intervals(const neighbours *around, float *row)
{
    const qn_af_beat *own = around->own;
    float count = 0, sum = 0, like = 0, like_pairs = 0, nearest = 1, nearest_pair = 1;
    for (int i = around->first; i <= around->last; i++) {
        if (i == 0 || !own[i].timed)
            continue;
        const float apart = fabsf(own[i].log_seconds - own->log_seconds);
        count++;
        sum += own[i].seconds;
        like += nearness(apart);
        nearest = apart < nearest ? apart : nearest;
        if (own[-1].timed && own[i - 1].timed) {
            const float earlier = fabsf(own[i - 1].log_seconds - own[-1].log_seconds);
            const float both = earlier > apart ? earlier : apart;
            like_pairs += nearness(both);
            nearest_pair = both < nearest_pair ? both : nearest_pair;
        }
    }
    if (count == 0)
        return;
    row[QRSNET_AF_PREMATURITY] = squash(own->log_seconds - logf(sum / count), 0.1F);
    row[QRSNET_AF_TIMED_AROUND] = count / (2 * REACH);
    row[QRSNET_AF_LIKE_INTERVALS] = 3 * like / count;
    row[QRSNET_AF_LIKE_PAIRS] = 3 * like_pairs / count;
    row[QRSNET_AF_NEAREST_ONE] = squash(nearest, 0.015F);
    row[QRSNET_AF_NEAREST_PAIR] = own[-1].timed ? squash(nearest_pair, 0.03F) : 0;
}

static void describe_timing(const neighbours *around, float *row)
{
    const qn_af_beat *own = around->own;
    row[QRSNET_AF_TIMED] = 1;
    row[QRSNET_AF_INTERVAL] = 3 * (own->log_seconds - logf(0.8F));
    for (int back = 1; back <= 3 && own[-back].timed; back++)
        row[QRSNET_AF_CHANGE_1 + back - 1] =
            squash(own->log_seconds - own[-back].log_seconds, 0.04F);
    if (own[-1].timed && own[-2].timed)
        row[QRSNET_AF_COMPENSATION] =
            squash(logf((own->seconds + own[-1].seconds) / (2 * own[-2].seconds)), 0.04F);
    compare_intervals(around, row);
}

/* Spreads out the correlations near 1, where the QRS's are. */
static float likeness(float correlation)
{
    return 2 - squash(1 - correlation, 0.04F);
}

/* A size from its mean square: 0 for a twentieth of the QRS. */
static float level(float energy)
{
    return 0.5F * logf((energy + tiny) * 400);
}

static float p_correlation(const qn_af_beat *beat, const float *slopes, float energy)
{
    return qn_af_dot(beat->slopes + QN_AF_P_START, slopes + QN_AF_P_START, QN_AF_P_LENGTH) /
           (QN_AF_P_LENGTH * sqrtf(beat->p_energy * energy));
}

/* Also gives each neighbour its weight in the usual beat: little if it is unlike, or noisy. */
static void compare_shapes(const neighbours *around, float *weights, float *row)
{
    const qn_af_beat *own = around->own;
    float count = 0, sizes = 0, energies = 0, like = 0, nearest_qrs = 0, nearest_p = 0;
    for (int i = around->first; i <= around->last; i++) {
        if (i == 0 || !own[i].shown)
            continue;
        const float qrs = qn_af_dot(own->qrs, own[i].qrs, QN_AF_QRS_LENGTH);
        const float p = p_correlation(own, own[i].slopes, own[i].p_energy);
        const float larger = own[i].log_size - own->log_size;
        const float unlike = 6 * (1 - qrs) + 2 * larger * larger;
        weights[i] = 1 / (1 + unlike * unlike * unlike * unlike);
        count++;
        like += weights[i];
        sizes += larger;
        energies += own[i].log_p_energy;
        nearest_qrs = qrs > nearest_qrs ? qrs : nearest_qrs;
        nearest_p = p > nearest_p ? p : nearest_p;
        if (i == -1) {
            row[QRSNET_AF_QRS_AS_LAST] = likeness(qrs);
            row[QRSNET_AF_P_AS_LAST] = 2 * p;
        } else if (i == -2) {
            row[QRSNET_AF_P_AS_LAST_BUT_1] = 2 * p;
        }
    }
    if (count == 0)
        return;
    const float typical = expf(energies / count);
    for (int i = around->first; i <= around->last; i++)
        weights[i] *= typical / (typical + own[i].p_energy);
    row[QRSNET_AF_QRS_SIZE] = squash(-sizes / count, 0.2F);
    row[QRSNET_AF_QRS_AS_NEAREST] = likeness(nearest_qrs);
    row[QRSNET_AF_LIKE_QRS] = 2 * like / count - 1;
    row[QRSNET_AF_P_AS_NEAREST] = likeness(nearest_p);
}

/* Where few neighbours are like the beat and clear, the mean shrinks to 0 and is not steady. */
static void average(const neighbours *around, const float *weights, usual_beat *usual)
{
    float total[QN_AF_SLOPES] = {0}, sum[QN_AF_SLOPES] = {0}, squares[QN_AF_SLOPES] = {0};
    usual->skew = around->own->skew;
    for (int i = around->first; i <= around->last; i++) {
        const qn_af_beat *other = &around->own[i];
        const float weight = weights[i];
        usual->skew += weight * other->skew;
        for (int k = 0; k < QN_AF_SLOPES; k++) {
            total[k] += weight * other->clear[k];
            sum[k] += weight * other->slopes[k];
            squares[k] += weight * other->slopes[k] * other->slopes[k];
        }
    }
    const float doubt = 0.25F; /* half of an ordinary neighbour's weight */
    for (int k = 0; k < QN_AF_SLOPES; k++) {
        const float own = around->own->slopes[k], share = 1 / (total[k] + doubt);
        usual->mean[k] = share * sum[k];
        usual->energy[k] = share * (squares[k] + doubt * own * own) + tiny;
    }
}

static void describe_residue(const qn_af_beat *own, const usual_beat *usual, float scale,
                             float *row)
{
    enum {
        ST_LENGTH = QN_AF_SLOPES - QN_AF_ST_START
    };
    float residue[QN_AF_SLOPES + QRSNET_AF_LAGS] = {0};
    for (int k = 0; k < QN_AF_SLOPES; k++)
        residue[k] = own->clear[k] * (own->slopes[k] - usual->mean[k]);
    const float *p = residue + QN_AF_P_START, *st = residue + QN_AF_ST_START;
    row[QRSNET_AF_RESIDUE_BEFORE] = level(qn_af_dot(p, p, QN_AF_P_LENGTH) / QN_AF_P_LENGTH);
    row[QRSNET_AF_RESIDUE_AFTER] = level(qn_af_dot(st, st, ST_LENGTH) / ST_LENGTH);
    for (int k = 0; k < QN_AF_SLOPES; k++)
        residue[k] = squash(residue[k], scale);
    for (int k = QN_AF_P_START + QN_AF_P_LENGTH + 1; k < QN_AF_ST_START - 1; k++)
        residue[k] = 0; /* what is left of the QRS would drown the f waves */
    const float gain = 3 / (qn_af_dot(residue, residue, QN_AF_SLOPES) + 0.01F);
    for (int lag = 1; lag <= QRSNET_AF_LAGS; lag++)
        row[QRSNET_AF_RESIDUE_ECHO + lag - 1] =
            gain * qn_af_dot(residue, residue + lag, QN_AF_SLOPES);
}

static void describe_shape(const neighbours *around, float *row)
{
    const qn_af_beat *own = around->own;
    float weights[2 * REACH + 1] = {0};
    usual_beat usual;
    compare_shapes(around, weights + REACH, row);
    average(around, weights + REACH, &usual);
    float common = tiny, energy = 0;
    for (int k = QN_AF_P_START; k < QN_AF_P_START + QN_AF_P_LENGTH; k++) {
        common += usual.mean[k] * usual.mean[k] * (1.0F / QN_AF_P_LENGTH);
        energy += usual.energy[k] * (1.0F / QN_AF_P_LENGTH);
    }
    row[QRSNET_AF_SHOWN] = 1;
    row[QRSNET_AF_QRS_WIDTH] = (own->width - 0.025F) * 100;
    row[QRSNET_AF_NOISE] = level(25 * own->roughness);
    row[QRSNET_AF_P_SIZE] = level(own->p_energy);
    row[QRSNET_AF_P_USUAL_SIZE] = level(common);
    row[QRSNET_AF_P_STEADINESS] = 4 * common / energy - 2;
    row[QRSNET_AF_P_AS_USUAL] = 2 * p_correlation(own, usual.mean, common);
    const float scale = sqrtf(energy), sign = usual.skew < 0 ? -1 : 1;
    describe_residue(own, &usual, scale, row);
    for (int k = 0; k < QRSNET_AF_VIEW_LENGTH; k++) {
        row[QRSNET_AF_STEADINESS_VIEW + k] =
            2 * usual.mean[k] * usual.mean[k] / usual.energy[k] - 1;
        row[QRSNET_AF_USUAL_VIEW + k] = squash(sign * usual.mean[k], scale);
        row[QRSNET_AF_OWN_VIEW + k] = squash(sign * own->slopes[k], scale);
    }
}

QN_ALSO_WIDE_VOID(describe_shape, (const neighbours *around, float *row), (around, row));

qrsnet_status qn_af_describer_init(qn_af_describer *describer, const qrsnet_signal *signal,
                                   const qn_af_series *series)
{
    *describer = (qn_af_describer){.signal = signal, .series = series};
    describer->beats =
        qn_alloc(qn_min_size(series->count, LEAD_IN + BLOCK + REACH), sizeof *describer->beats);
    if (describer->beats != NULL)
        describer->scratch = qn_alloc(qn_af_cut_room(signal->rate), sizeof *describer->scratch);
    return describer->scratch != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

void qn_af_describer_release(qn_af_describer *describer)
{
    qn_free(describer->beats);
    qn_free(describer->scratch);
}

void qn_af_describe(const qn_af_describer *describer, size_t lead, size_t first, size_t count,
                    float *rows)
{
    const size_t total = describer->series->count;
    for (size_t start = first; start < first + count; start += BLOCK) {
        const size_t end = qn_min_size(start + BLOCK, first + count);
        const size_t cut = start - qn_min_size(start, LEAD_IN);
        qn_af_cut(describer->signal, lead, describer->series, cut,
                  qn_min_size(end + REACH, total) - cut, describer->scratch, describer->beats);
        for (size_t i = start; i < end; i++, rows += QRSNET_AF_FEATURES) {
            const neighbours around = {.own = &describer->beats[i - cut],
                                       .first = -(int)qn_min_size(i, REACH),
                                       .last = (int)qn_min_size(total - 1 - i, REACH)};
            memset(rows, 0, QRSNET_AF_FEATURES * sizeof *rows);
            if (around.own->timed)
                describe_timing(&around, rows);
            if (around.own->shown)
                QN_WIDEST(describe_shape)(&around, rows);
        }
    }
}
