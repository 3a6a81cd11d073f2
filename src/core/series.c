#include "core/series.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/wide.h"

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

static bool is_whole(const double *values, size_t count)
{
    qn_quad zeros[4] = {0}; /* or NaN */
    double zero = 0;
    for (; count >= 16; count -= 16, values += 16)
        for (size_t k = 0; k < 4; k++)
            zeros[k] += 0 * ((const qn_quad *)values)[k];
    while (count-- > 0)
        zero += 0 * values[count];
    const qn_quad all = (zeros[0] + zeros[1]) + (zeros[2] + zeros[3]);
    return zero + qn_quad_sum(&all) == 0;
}

QN_ALSO_WIDE(bool, is_whole, (const double *values, size_t count), (values, count));

bool qn_is_whole(const double *values, size_t count)
{
    return QN_WIDEST(is_whole)(values, count);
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
            values[k - 1] = qn_lesser(b, a);
            values[k] = qn_greater(a, b);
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

/* Of two pairs, the least and the greatest are no median of five. */
static double median_of_five(const double *x)
{
    return qn_middle(qn_greater(qn_lesser(x[0], x[1]), qn_lesser(x[2], x[3])),
                     qn_lesser(qn_greater(x[0], x[1]), qn_greater(x[2], x[3])), x[4]);
}

double qn_series_median(double *values, size_t count)
{
    if (count == 5)
        return median_of_five(values);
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
    qn_quad sums[2] = {0};
    double rest = 0;
    for (; count >= 8; count -= 8, values += 8)
        for (size_t k = 0; k < 2; k++)
            sums[k] += ((const qn_quad *)values)[k];
    while (count-- > 0)
        rest += values[count];
    const qn_quad both = sums[0] + sums[1];
    return rest + qn_quad_sum(&both);
}

/* Slides a whole window, whose `sum` is known, over `count` samples, four at a time. Returns the
 * sum after them. */
static double slide_window(const double *window, size_t width, double sum, size_t count,
                           double *means)
{
    const double share = 1 / (double)width;
    qn_quad before = {sum, sum, sum, sum};
    for (size_t i = 0; i < count; i += 4) {
        qn_quad through = *(const qn_quad *)(window + width + i) - *(const qn_quad *)(window + i);
        qn_accumulate_lanes(&through, 1);
        *(qn_quad *)(means + i) =
            (before + (qn_quad){0, through[0], through[1], through[2]}) * share;
        before += through[3];
    }
    return before[0];
}

static void moving_average(const double *samples, size_t length, size_t radius, double *means)
{
    const size_t width = 2 * radius + 1;
    /* The sum starts afresh with each window, or a spike's rounding error would stay for good. */
    for (size_t i = 0; i < length;) {
        size_t first = i - qn_min_size(i, radius), end = qn_min_size(i + radius + 1, length);
        double sum = sum_of(samples + first, end - first);
        const size_t stop = qn_min_size(i + qn_round_up(width, 4), length);
        const size_t whole = i >= radius ? qn_min_size(stop - i, length - end) / 4 * 4 : 0;
        sum = slide_window(samples + first, width, sum, whole, means + i);
        for (first += whole, end += whole, i += whole; i < stop; i++) {
            means[i] = sum / (double)(end - first);
            sum += (end < length ? samples[end++] : 0) - (i >= radius ? samples[first++] : 0);
        }
    }
}

QN_ALSO_WIDE_VOID(moving_average,
                  (const double *samples, size_t length, size_t radius, double *means),
                  (samples, length, radius, means));

void qn_moving_average(const double *samples, size_t length, size_t radius, double *means)
{
    QN_WIDEST(moving_average)(samples, length, qn_min_size(radius, length), means);
}
