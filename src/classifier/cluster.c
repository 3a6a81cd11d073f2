#include "classifier/cluster.h"

#include "core/memory.h"
#include "core/wide.h"

enum {
    LANES = 8,
    GROUP = 4 * LANES /* beats compared at once */
};
_Static_assert(QN_NEIGHBOURS % GROUP == 0, "whole groups fit");

/* The product of each beat's wave with those of two beats, which share the loads. */
static void multiply(const qn_neighbourhood *around, const size_t pair[2], qn_part part,
                     float products[2][QN_NEIGHBOURS])
{
    for (size_t first = 0; first < around->count; first += GROUP) {
        qn_octet sums[2][GROUP / LANES] = {0};
        for (int k = 0; k < QN_WAVE_LENGTH; k++) {
            const float *row = around->waves[part][k];
            QN_UNROLL_4
            for (size_t i = 0; i < GROUP / LANES; i++) {
                sums[0][i] += ((const qn_octet *)(row + first))[i] * row[pair[0]];
                sums[1][i] += ((const qn_octet *)(row + first))[i] * row[pair[1]];
            }
        }
        QN_UNROLL_4
        for (size_t i = 0; i < GROUP / LANES; i++) {
            ((qn_octet *)(products[0] + first))[i] = sums[0][i];
            ((qn_octet *)(products[1] + first))[i] = sums[1][i];
        }
    }
}

/* `weights` holds the beat's products, and is used up. */
static qn_cluster gather(const qn_neighbourhood *around, size_t index, qn_part part,
                         float *restrict weights)
{
    const qn_wave_vector *own = &around->beats[index].waveform.parts[part];
    const float radius = around->scatter[part] + 0.15F * own->size;
    const float closeness = 0.25F / (radius * radius + 1e-30F), *energies = around->energies[part];
    const size_t count = qn_round_up(around->count, LANES);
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

/* A part at a time, since the waves of one just fit in the first-level cache. */
static void find_clusters(const qn_neighbourhood *around, size_t first, size_t count,
                          qn_cluster (*clusters)[QN_PART_COUNT])
{
    for (qn_part part = 0; part < QN_PART_COUNT; part++)
        for (size_t i = 0; i < count; i += 2) {
            const size_t pair[] = {first + i, first + qn_min_size(i + 1, count - 1)};
            _Alignas(64) float products[2][QN_NEIGHBOURS];
            multiply(around, pair, part, products);
            for (size_t k = 0; k < 2; k++)
                clusters[pair[k] - first][part] = gather(around, pair[k], part, products[k]);
        }
}

QN_ALSO_WIDE_VOID(find_clusters,
                  (const qn_neighbourhood *around, size_t first, size_t count,
                   qn_cluster (*clusters)[QN_PART_COUNT]),
                  (around, first, count, clusters));

void qn_find_clusters(const qn_neighbourhood *around, size_t first, size_t count,
                      qn_cluster (*clusters)[QN_PART_COUNT])
{
    QN_WIDEST(find_clusters)(around, first, count, clusters);
}
