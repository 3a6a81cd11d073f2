#include "classifier/order.h"

#include <math.h>
#include <stdint.h>

enum {
    FEW = 40, /* values, which are quicker ranked by counting, without a branch */
    LANES = 8
};

/* The values at `rank` and at the next: the largest that has no more than so many below it. */
static void count_ranks(const float *values, size_t count, int32_t rank, float found[2])
{
    float padded[FEW], at[LANES], next[LANES];
    for (size_t i = 0; i < FEW; i++)
        padded[i] = -INFINITY;
    for (size_t i = 0; i < count; i++)
        padded[i] = values[i];
    for (size_t k = 0; k < LANES; k++)
        at[k] = next[k] = -INFINITY;
    for (const float *group = padded; group < padded + count; group += LANES) {
        int32_t below[LANES] = {0};
        for (size_t i = 0; i < count; i++) {
#pragma GCC unroll 1 /* unrolled, it is not vectorised */
            for (size_t k = 0; k < LANES; k++)
                below[k] += values[i] < group[k];
        }
#pragma GCC unroll 1
        for (size_t k = 0; k < LANES; k++) {
            at[k] = ((below[k] <= rank) & (group[k] > at[k])) ? group[k] : at[k];
            next[k] = ((below[k] <= rank + 1) & (group[k] > next[k])) ? group[k] : next[k];
        }
    }
    found[0] = found[1] = -INFINITY;
    for (size_t k = 0; k < LANES; k++) {
        found[0] = at[k] > found[0] ? at[k] : found[0];
        found[1] = next[k] > found[1] ? next[k] : found[1];
    }
}

/* Hoare's selection: afterwards, nothing before `rank` is larger and nothing after it smaller. */
static void select_rank(float *values, ptrdiff_t count, ptrdiff_t rank)
{
    ptrdiff_t low = 0, high = count - 1;
    while (low < high) {
        const float pivot = values[rank];
        ptrdiff_t left = low, right = high;
        while (left <= right) {
            while (values[left] < pivot)
                left++;
            while (values[right] > pivot)
                right--;
            if (left <= right) {
                const float swapped = values[left];
                values[left++] = values[right];
                values[right--] = swapped;
            }
        }
        if (right < rank)
            low = left;
        if (rank < left)
            high = right;
    }
}

float qn_quantile(float *values, size_t count, float share)
{
    if (count == 0)
        return 0;
    const float place = share * (float)(count - 1);
    const size_t rank = (size_t)place;
    const float beyond = place - (float)rank;
    float found[2] = {0, INFINITY};
    if (count <= FEW) {
        count_ranks(values, count, (int32_t)rank, found);
    } else {
        select_rank(values, (ptrdiff_t)count, (ptrdiff_t)rank);
        found[0] = values[rank];
        for (size_t i = rank + 1; i < count; i++)
            found[1] = values[i] < found[1] ? values[i] : found[1];
    }
    return beyond == 0 ? found[0] : found[0] * (1 - beyond) + found[1] * beyond;
}

static void exchange(float *restrict low, float *restrict high, size_t width)
{
    for (size_t i = 0; i < width; i++) {
        const float a = low[i], b = high[i];
        low[i] = a < b ? a : b;
        high[i] = a > b ? a : b;
    }
}

/* Batcher's odd-even merge, whose comparisons do not depend on the values. */
void qn_sort_columns(float *rows, size_t count, size_t width)
{
    for (size_t sorted = 1; sorted < count; sorted *= 2)
        for (size_t apart = sorted; apart > 0; apart /= 2)
            for (size_t start = apart % sorted; start + apart < count; start += 2 * apart)
                for (size_t i = start; i < start + apart && i + apart < count; i++)
                    if ((i ^ (i + apart)) < 2 * sorted) /* in one pair of sorted runs */
                        exchange(rows + i * width, rows + (i + apart) * width, width);
}
