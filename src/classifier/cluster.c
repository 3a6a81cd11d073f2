#include "classifier/cluster.h"

#include "core/memory.h"
#include "core/wide.h"

enum {
    LANES = 8,
    GROUP = 4 * LANES /* beats compared at once */
};
_Static_assert(QN_NEIGHBOURS % GROUP == 0, "whole groups fit");

/* The product of each beat's wave with that of beat `index`. */
static QN_ALWAYS_INLINE void multiply(const qn_neighbourhood *around, size_t index, qn_part part,
                                      float *products)
{
    for (size_t first = 0; first < around->count; first += GROUP) {
        qn_octet sums[GROUP / LANES] = {0};
        for (int k = 0; k < QN_WAVE_LENGTH; k++) {
            const float *row = around->waves[part][k];
            QN_UNROLL_4
            for (size_t i = 0; i < GROUP / LANES; i++)
                sums[i] += ((const qn_octet *)(row + first))[i] * row[index];
        }
        QN_UNROLL_4
        for (size_t i = 0; i < GROUP / LANES; i++)
            ((qn_octet *)(products + first))[i] = sums[i];
    }
}

static QN_ALWAYS_INLINE qn_cluster gather(const qn_neighbourhood *around, size_t index,
                                          qn_part part)
{
    const qn_wave_vector *own = &around->beats[index].waveform.parts[part];
    const float radius = around->scatter[part] + 0.15F * own->size;
    const float closeness = 0.25F / (radius * radius + 1e-30F), *energies = around->energies[part];
    const size_t count = qn_round_up(around->count, LANES);
    float weights[QN_NEIGHBOURS];
    multiply(around, index, part, weights);
    for (size_t i = 0; i < count; i++) {
        const float apart = energies[i] + energies[index] - 2 * weights[i];
        const float near = 1 / (1 + (apart > 0 ? apart : 0) * closeness);
        const float square = near > 1e-6F ? near * near : 0; /* tiny numbers are slow */
        weights[i] = around->comparable[i] * square * square;
    }
    weights[index] = 0;
    qn_octet totals = {0}, sums[QN_TRAIT_COUNT] = {0};
    for (size_t i = 0; i < count; i += LANES) {
        const qn_octet weight = *(const qn_octet *)(weights + i);
        totals += weight;
        QN_UNROLL_4
        for (int trait = 0; trait < QN_TRAIT_COUNT; trait++)
            sums[trait] += weight * *(const qn_octet *)(around->traits[trait] + i);
    }
    const float total = 0.05F + qn_octet_sum(&totals);
    qn_cluster cluster = {.share = total / (float)around->count};
    for (int trait = 0; trait < QN_TRAIT_COUNT; trait++)
        cluster.traits[trait] = qn_octet_sum(&sums[trait]) / total;
    return cluster;
}

QN_ALSO_WIDE(qn_cluster, gather, (const qn_neighbourhood *around, size_t index, qn_part part),
             (around, index, part))

qn_cluster qn_cluster_around(const qn_neighbourhood *around, size_t index, qn_part part)
{
    return QN_WIDEST(gather)(around, index, part);
}
