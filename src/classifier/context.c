/* Trained models depend on the order and the scale of these figures. Each is about 1 in size. */
#include "classifier/context.h"

#include "classifier/order.h"
#include "core/memory.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

enum {
    LOCAL_REACH = 10 /* beats to either side */
};
_Static_assert(QRSNET_FEATURE_QRS_CLUSTER_P_CORRELATION + 1 == QRSNET_FULL_CONTEXT_SIZE,
               "every column has a name");

/* logf() of a number from 1 up, in a form that is vectorised. */
static QN_ALWAYS_INLINE float logarithm(float x)
{
    const int32_t root_of_half = 0x3F3504F3; /* its bits */
    int32_t bits = 0;
    memcpy(&bits, &x, sizeof bits);
    const int32_t exponent = (bits - root_of_half) >> 23;
    bits -= exponent << 23;
    memcpy(&x, &bits, sizeof x);
    const float s = (x - 1) / (x + 1), t = s * s;
    return (float)exponent * (float)M_LN2 + s * (2 + t * (2.0F / 3 + t * (0.4F + t * (2.0F / 7))));
}

/* Linear near 0 and logarithmic far from it, like asinh. */
static QN_ALWAYS_INLINE float compress(float x)
{
    const float most = 200, size = fabsf(x) < most ? fabsf(x) : most;
    return copysignf(logarithm(size + sqrtf(size * size + 1)), x);
}

/* A difference of two log intervals. */
static float ratio(bool known, float difference)
{
    return known ? compress(8 * difference) : 0;
}

static float log_ratio(float a, float b)
{
    return logf((a + 0.02F * b + 1e-20F) / (b + 1e-20F));
}

static size_t local_first(size_t index)
{
    return index - qn_min_size(index, LOCAL_REACH);
}

static size_t local_end(const qn_neighbourhood *around, size_t index)
{
    return qn_min_size(index + LOCAL_REACH + 1, around->count);
}

static void describe_rhythm(const qn_neighbourhood *around, size_t index, float *row)
{
    const qn_cut_beat *beat = &around->beats[index];
    const size_t first = local_first(index), end = local_end(around, index);
    const bool timed = beat->timed, followed = index + 1 < around->count && beat[1].timed;
    const float before = beat->interval, after = followed ? beat[1].interval : 0;
    const float local = qn_interval_quantile(around, first, end, 0.5F);
    const float local_difference = qn_difference_quantile(around, first, end, 1, 0.5F);
    row[QRSNET_FEATURE_PRE_RR_KNOWN] = timed;
    row[QRSNET_FEATURE_POST_RR_KNOWN] = followed;
    row[QRSNET_FEATURE_PRE_RR] = timed ? 2 * before + 0.5F : 0;
    row[QRSNET_FEATURE_POST_RR] = followed ? 2 * after + 0.5F : 0;
    row[QRSNET_FEATURE_PRE_RR_TO_LOCAL] = ratio(timed, before - local);
    row[QRSNET_FEATURE_POST_RR_TO_LOCAL] = ratio(followed, after - local);
    row[QRSNET_FEATURE_POST_RR_TO_PRE_RR] = ratio(timed && followed, after - before);
    row[QRSNET_FEATURE_PRE_RR_TO_PREVIOUS] = ratio(true, around->rr_change[index]);
    row[QRSNET_FEATURE_PRE_RR_TO_LOCAL_LONG] =
        ratio(timed, before - qn_interval_quantile(around, first, end, 0.9F));
    row[QRSNET_FEATURE_PRE_RR_TO_SHORT] = ratio(timed, before - around->short_interval);
    row[QRSNET_FEATURE_PRE_RR_TO_MEDIAN] = ratio(timed, before - around->usual_interval);
    row[QRSNET_FEATURE_PRE_RR_TO_LONG] = ratio(timed, before - around->long_interval);
    row[QRSNET_FEATURE_RR_CHANGE_SCORE] =
        compress(around->rr_change[index] / (local_difference + 0.015F)) / 2;
    row[QRSNET_FEATURE_LOCAL_RR_DIFFERENCE] = compress(30 * local_difference) - 1;
    row[QRSNET_FEATURE_LOCAL_RR_DIFFERENCE_QUARTILE] =
        compress(60 * qn_difference_quantile(around, first, end, 1, 0.25F)) - 1;
    row[QRSNET_FEATURE_LOCAL_RR_DIFFERENCE_LAG_2] =
        compress(30 * qn_difference_quantile(around, first, end, 2, 0.5F)) - 1;
    row[QRSNET_FEATURE_LOCAL_RR_DIFFERENCE_LAG_3] =
        compress(30 * qn_difference_quantile(around, first, end, 3, 0.5F)) - 1;
    row[QRSNET_FEATURE_RR_DIFFERENCE] = compress(30 * around->successive_difference) - 1;
    row[QRSNET_FEATURE_NEIGHBOUR_COUNT] = logf((float)around->count / QN_NEIGHBOURS) / 2;
    row[QRSNET_FEATURE_COMPENSATION] =
        ratio(true, 2 * around->traits[QN_TRAIT_COMPENSATION][index]);
}

/* Spreads out the correlations near 1, where most lie. */
static float correlation(const qn_waveform *a, const qn_waveform *b, qn_part part)
{
    return -0.6F * logf(1.01F - qn_wave_correlation(&a->parts[part], &b->parts[part])) - 1;
}

/* The distance between two waves, in units of the usual one. */
static float distance(const qn_neighbourhood *around, const qn_waveform *a, const qn_waveform *b,
                      qn_part part)
{
    const float apart = sqrtf(qn_wave_squared_distance(&a->parts[part], &b->parts[part]));
    return logf(0.3F + apart / around->scatter[part]);
}

static float local_p_consistency(const qn_neighbourhood *around, size_t index)
{
    float values[2 * LOCAL_REACH + 1];
    size_t count = 0;
    for (size_t i = local_first(index); i < local_end(around, index); i++)
        values[count++] = qn_wave_correlation(&around->beats[i].waveform.parts[QN_PART_P],
                                              &around->dominant.parts[QN_PART_P]);
    return qn_quantile(values, count, 0.65F);
}

static void describe_morphology(const qn_neighbourhood *around, size_t index, float *row)
{
    const qn_waveform *own = &around->beats[index].waveform;
    const qn_waveform *dominant = &around->dominant, *post_pause = &around->post_pause;
    const qn_waveform *previous = index > 0 ? &around->beats[index - 1].waveform : dominant;
    row[QRSNET_FEATURE_P_CORRELATION] = correlation(own, dominant, QN_PART_P);
    row[QRSNET_FEATURE_QRS_CORRELATION] = correlation(own, dominant, QN_PART_QRS);
    row[QRSNET_FEATURE_P_CORRELATION_POST_PAUSE] = correlation(own, post_pause, QN_PART_P);
    row[QRSNET_FEATURE_QRS_CORRELATION_POST_PAUSE] = correlation(own, post_pause, QN_PART_QRS);
    row[QRSNET_FEATURE_P_CORRELATION_PREVIOUS] = correlation(own, previous, QN_PART_P);
    row[QRSNET_FEATURE_QRS_CORRELATION_PREVIOUS] = correlation(own, previous, QN_PART_QRS);
    row[QRSNET_FEATURE_TEMPLATES_P_CORRELATION] = correlation(dominant, post_pause, QN_PART_P);
    row[QRSNET_FEATURE_P_DISTANCE] = distance(around, own, dominant, QN_PART_P);
    row[QRSNET_FEATURE_QRS_DISTANCE] = distance(around, own, dominant, QN_PART_QRS);
    row[QRSNET_FEATURE_T_DISTANCE] = distance(around, own, dominant, QN_PART_T);
    row[QRSNET_FEATURE_P_DISTANCE_POST_PAUSE] = distance(around, own, post_pause, QN_PART_P);
    row[QRSNET_FEATURE_QRS_AMPLITUDE_RATIO] =
        compress(3 * log_ratio(own->parts[QN_PART_QRS].size, dominant->parts[QN_PART_QRS].size));
    row[QRSNET_FEATURE_QRS_WIDTH_RATIO] = compress(3 * log_ratio(own->width, dominant->width));
    row[QRSNET_FEATURE_QRS_WIDTH] = own->width / 2 - 2;
    row[QRSNET_FEATURE_SPIKE_SHARPNESS] = logf(own->sharpness + 0.01F) + 2;
    row[QRSNET_FEATURE_P_SCATTER] = logf(around->scatter[QN_PART_P] / fabsf(around->scale)) + 2;
    row[QRSNET_FEATURE_QRS_SCATTER] = logf(around->scatter[QN_PART_QRS] / fabsf(around->scale)) + 2;
    row[QRSNET_FEATURE_P_CONSISTENCY] = 3 * around->p_consistency - 2;
    row[QRSNET_FEATURE_LOCAL_P_CONSISTENCY] = 3 * local_p_consistency(around, index) - 2;
}

static float log_share(const qn_cluster *cluster)
{
    return logf(cluster->share) / 2 + 1;
}

static float mean_ratio(const qn_cluster *cluster, int trait)
{
    return ratio(true, 2 * cluster->traits[trait]);
}

static void describe_clusters(const qn_cluster *clusters, float *row)
{
    const qn_cluster p = clusters[QN_PART_P], qrs = clusters[QN_PART_QRS], t = clusters[QN_PART_T];
    row[QRSNET_FEATURE_P_CLUSTER_SHARE] = log_share(&p);
    row[QRSNET_FEATURE_P_CLUSTER_RR] = mean_ratio(&p, QN_TRAIT_RR);
    row[QRSNET_FEATURE_P_CLUSTER_RR_CHANGE] = mean_ratio(&p, QN_TRAIT_RR_CHANGE);
    row[QRSNET_FEATURE_QRS_CLUSTER_SHARE] = log_share(&qrs);
    row[QRSNET_FEATURE_QRS_CLUSTER_RR] = mean_ratio(&qrs, QN_TRAIT_RR);
    row[QRSNET_FEATURE_QRS_CLUSTER_RR_CHANGE] = mean_ratio(&qrs, QN_TRAIT_RR_CHANGE);
    row[QRSNET_FEATURE_T_CLUSTER_SHARE] = log_share(&t);
    row[QRSNET_FEATURE_T_CLUSTER_RR] = mean_ratio(&t, QN_TRAIT_RR);
    row[QRSNET_FEATURE_T_CLUSTER_RR_CHANGE] = mean_ratio(&t, QN_TRAIT_RR_CHANGE);
    row[QRSNET_FEATURE_QRS_CLUSTER_COMPENSATION] = 2 * mean_ratio(&qrs, QN_TRAIT_COMPENSATION);
    row[QRSNET_FEATURE_QRS_CLUSTER_P_CORRELATION] = 2 * qrs.traits[QN_TRAIT_P_CORRELATION] - 1;
}

static void describe_against_lead(const qn_neighbourhood *around, size_t index, float *row)
{
    const qn_cut_beat *beat = &around->beats[index];
    const qn_waveform *own = &beat->waveform, *baseline = around->baseline;
    row[QRSNET_FEATURE_SUDDEN_ONSET] = ratio(true, beat->onset);
    row[QRSNET_FEATURE_SUDDEN_OFFSET] = ratio(true, beat->offset);
    row[QRSNET_FEATURE_P_CORRELATION_BASELINE] = correlation(own, baseline, QN_PART_P);
    row[QRSNET_FEATURE_QRS_CORRELATION_BASELINE] = correlation(own, baseline, QN_PART_QRS);
    row[QRSNET_FEATURE_T_CORRELATION_BASELINE] = correlation(own, baseline, QN_PART_T);
    row[QRSNET_FEATURE_QRS_WIDTH_RATIO_BASELINE] =
        compress(3 * log_ratio(own->width, baseline->width));
    row[QRSNET_FEATURE_TEMPLATES_QRS_CORRELATION] =
        correlation(&around->dominant, baseline, QN_PART_QRS);
}

static void describe_shape(const qn_neighbourhood *around, const qn_waveform *own, float *channels)
{
    const float gain = 1 / around->scale;
    for (size_t i = 0; i < QRSNET_SHAPE_LENGTH; i++) {
        const float beat = own->samples[i] * gain, usual = around->dominant.samples[i] * gain;
        channels[QRSNET_SHAPE_CHANNELS * i] = 6 * beat;
        channels[QRSNET_SHAPE_CHANNELS * i + 1] = 6 * usual;
        channels[QRSNET_SHAPE_CHANNELS * i + 2] = 12 * (beat - usual);
    }
    for (size_t i = 0; i < QRSNET_SHAPE_LENGTH * QRSNET_SHAPE_CHANNELS; i++)
        channels[i] = compress(channels[i]);
}

static void describe(const qn_neighbourhood *around, size_t index, const qn_cluster *clusters,
                     float *channels, float *row)
{
    const qn_waveform *own = &around->beats[index].waveform;
    describe_shape(around, own, channels);
    row[QRSNET_FEATURE_VISIBLE] = own->visible;
    row[QRSNET_FEATURE_MISSING_BEFORE] = own->missing_before;
    row[QRSNET_FEATURE_MISSING_AFTER] = own->missing_after;
    describe_rhythm(around, index, row);
    describe_morphology(around, index, row);
    describe_clusters(clusters, row);
    describe_against_lead(around, index, row);
}

QN_ALSO_WIDE_VOID(describe,
                  (const qn_neighbourhood *around, size_t index, const qn_cluster *clusters,
                   float *channels, float *row),
                  (around, index, clusters, channels, row));

void qn_describe_beat(const qn_neighbourhood *around, size_t index, const qn_cluster *clusters,
                      float *channels, float *row)
{
    QN_WIDEST(describe)(around, index, clusters, channels, row);
}
