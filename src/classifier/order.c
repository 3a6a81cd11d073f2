#include "classifier/order.h"

#include "core/series.h"
#include "core/wide.h"

#include <math.h>
#include <stdint.h>

enum {
    FEW = 40, /* values, which are quicker ranked by counting, without a branch */
    LANES = 8
};

typedef int32_t counts __attribute__((vector_size(sizeof(qn_octet))));

static float least_of(const float *values, size_t count, float least)
{
    for (size_t i = 0; i < count; i++)
        least = qn_lesserf(values[i], least);
    return least;
}

/* The values at `rank` and at the next: the largest that has no more than so many below it. */
static QN_ALWAYS_INLINE void count_ranks(const float *values, size_t count, size_t octets,
                                         int32_t rank, float found[2])
{
    qn_octet padded[FEW / LANES];
    counts below[FEW / LANES] = {0};
    for (size_t i = 0; i < octets * LANES; i++)
        ((float *)padded)[i] = i < count ? values[i] : -INFINITY;
    for (size_t i = 0; i < count; i++)
        for (size_t k = 0; k < octets; k++)
            below[k] -= values[i] < padded[k];
    for (int32_t next = 0; next < 2; next++) {
        float tops[LANES];
        for (size_t lane = 0; lane < LANES; lane++)
            tops[lane] = -INFINITY;
        for (size_t k = 0; k < octets; k++)
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
            for (size_t lane = 0; lane < LANES; lane++)
                tops[lane] = qn_greaterf(
                    below[k][lane] <= rank + next ? padded[k][lane] : -INFINITY, tops[lane]);
        found[next] =
            qn_greaterf(qn_greaterf(qn_greaterf(tops[0], tops[4]), qn_greaterf(tops[2], tops[6])),
                        qn_greaterf(qn_greaterf(tops[1], tops[5]), qn_greaterf(tops[3], tops[7])));
    }
}

/* Moves the values under `pivot`, or up to it, to the front without a branch, and counts them. */
static size_t partition(float *values, size_t count, float pivot, bool or_equal)
{
    size_t under = 0;
    for (size_t i = 0; i < count; i++) {
        const float value = values[i];
        values[i] = values[under];
        values[under] = value;
        under += or_equal ? value <= pivot : value < pivot;
    }
    return under;
}

/* As count_ranks(), of any number of values, which it narrows down to a few. */
static void find_ranks(float *values, size_t count, size_t rank, float found[2])
{
    float ceiling = INFINITY; /* the least of those that were dropped from the top */
    while (count > FEW) {
        const float pivot = (float)qn_middle(values[0], values[count / 2], values[count - 1]);
        size_t under = partition(values, count, pivot, false);
        if (rank < under) {
            count = under;
            ceiling = pivot;
            continue;
        }
        if (under == 0) /* the pivot is the least, and all that equal it go */
            under = partition(values, count, pivot, true);
        if (rank < under) {
            found[0] = found[1] = pivot;
            if (rank + 1 == under)
                found[1] = least_of(values + under, count - under, ceiling);
            return;
        }
        values += under;
        count -= under;
        rank -= under;
    }
    if (count <= 3 * LANES)
        count_ranks(values, count, 3, (int32_t)rank, found);
    else
        count_ranks(values, count, FEW / LANES, (int32_t)rank, found);
    if (rank + 1 == count)
        found[1] = ceiling;
}

QN_ALSO_WIDE_VOID(find_ranks, (float *values, size_t count, size_t rank, float found[2]),
                  (values, count, rank, found));

float qn_quantile(float *values, size_t count, float share)
{
    if (count == 0)
        return 0;
    const float place = share * (float)(count - 1);
    const size_t rank = (size_t)place;
    const float beyond = place - (float)rank;
    float found[2];
    QN_WIDEST(find_ranks)(values, count, rank, found);
    return beyond == 0 ? found[0] : found[0] * (1 - beyond) + found[1] * beyond;
}

static void exchange(float *restrict low, float *restrict high, size_t width)
{
    for (size_t i = 0; i < width; i++) {
        const float a = low[i], b = high[i];
        low[i] = qn_lesserf(a, b);
        high[i] = qn_greaterf(a, b);
    }
}

/* Batcher's odd-even merge, whose comparisons do not depend on the values. */
static void sort_columns(float *rows, size_t count, size_t width)
{
    for (size_t sorted = 1; sorted < count; sorted *= 2)
        for (size_t apart = sorted; apart > 0; apart /= 2)
            for (size_t start = apart % sorted; start + apart < count; start += 2 * apart)
                for (size_t i = start; i < start + apart && i + apart < count; i++)
                    if ((i ^ (i + apart)) < 2 * sorted) /* in one pair of sorted runs */
                        exchange(rows + i * width, rows + (i + apart) * width, width);
}

QN_ALSO_WIDE_VOID(sort_columns, (float *rows, size_t count, size_t width), (rows, count, width));

void qn_sort_columns(float *rows, size_t count, size_t width)
{
    QN_WIDEST(sort_columns)(rows, count, width);
}
