#include "core/series.h"

#include "core/error.h"
#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

enum {
    SHORT_SERIES = 12,
    MOST_ROUNDS = 64 /* of selection; an unlucky order is then sorted */
};

qrsnet_status qn_check_series(const double *values, size_t count, const char *name)
{
    if (values == NULL && count > 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the argument '%s' is NULL", name);
    for (size_t i = 0; i < count; i++)
        if (!isfinite(values[i]))
            return QN_FAIL(QRSNET_ERROR_ARGUMENT, "%s[%zu] is %g: this stage needs finite values",
                           name, i, values[i]);
    return QRSNET_OK;
}

qrsnet_status qn_check_stage(const double *samples, size_t length, const void *result)
{
    if (result == NULL && length > 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the array for the result is NULL");
    return qn_check_series(samples, length, "samples");
}

bool qn_is_whole(const double *values, size_t count)
{
    enum {
        LANES = 8
    };
    double zeros[LANES] = {0}, zero = 0; /* or NaN */
    size_t i = 0;
    for (; i + LANES <= count; i += LANES)
        for (size_t k = 0; k < LANES; k++)
            zeros[k] += 0 * values[i + k];
    for (; i < count; i++)
        zero += 0 * values[i];
    for (size_t k = 0; k < LANES; k++)
        zero += zeros[k];
    return zero == 0;
}

static int compare(const void *left, const void *right)
{
    const double a = *(const double *)left, b = *(const double *)right;
    return (a > b) - (a < b);
}

void qn_sort_series(double *values, size_t count)
{
    if (count > SHORT_SERIES) {
        qsort(values, count, sizeof *values, compare);
        return;
    }
    for (size_t i = 1; i < count; i++) /* each sinks into place, without a branch */
        for (size_t k = i; k > 0; k--) {
            const double a = values[k - 1], b = values[k];
            values[k - 1] = b < a ? b : a;
            values[k] = a > b ? a : b;
        }
}

/* Puts the value of that rank in its place, with no larger one before it (Hoare, 1961). */
static void select_rank(double *values, size_t count, size_t rank)
{
    ptrdiff_t first = 0, last = (ptrdiff_t)count - 1;
    for (int round = 0; round < MOST_ROUNDS && last - first >= SHORT_SERIES; round++) {
        const double pivot = values[rank];
        ptrdiff_t low = first, high = last;
        while (low <= high) {
            while (values[low] < pivot)
                low++;
            while (pivot < values[high])
                high--;
            if (low <= high) {
                const double swapped = values[low];
                values[low++] = values[high];
                values[high--] = swapped;
            }
        }
        if (high < (ptrdiff_t)rank && (ptrdiff_t)rank < low)
            return;
        if (high < (ptrdiff_t)rank)
            first = low;
        else
            last = high;
    }
    qn_sort_series(values + first, (size_t)(last - first + 1));
}

double qn_series_median(double *values, size_t count)
{
    select_rank(values, count, count / 2);
    const double upper = values[count / 2];
    if (count % 2 == 1)
        return upper;
    double lower = values[0];
    for (size_t i = 1; i < count / 2; i++)
        lower = values[i] > lower ? values[i] : lower;
    return lower / 2 + upper / 2;
}

static double sum_of(const double *values, size_t count)
{
    double sums[4] = {0};
    for (; count >= 4; count -= 4, values += 4)
        for (size_t k = 0; k < 4; k++)
            sums[k] += values[k];
    while (count-- > 0)
        sums[0] += values[count];
    return (sums[0] + sums[2]) + (sums[1] + sums[3]);
}

void qn_moving_average(const double *samples, size_t length, size_t radius, double *means)
{
    radius = qn_min_size(radius, length);
    const size_t width = 2 * radius + 1;
    const double share = 1 / (double)width;
    /* The sum starts afresh with each window, or a spike's rounding error would stay for good. */
    for (size_t i = 0; i < length;) {
        size_t first = i - qn_min_size(i, radius), end = qn_min_size(i + radius + 1, length);
        double sum = sum_of(samples + first, end - first);
        const size_t stop = qn_min_size(i + width, length);
        for (; i >= radius && i < stop && end < length; i++) {
            means[i] = sum * share;
            sum += samples[end++] - samples[first++];
        }
        for (; i < stop; i++) {
            means[i] = sum / (double)(end - first);
            sum += (end < length ? samples[end++] : 0) - (i >= radius ? samples[first++] : 0);
        }
    }
}
