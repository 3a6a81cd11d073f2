/* Checks and statistics that the whole-signal stages share. */
#ifndef QN_CORE_SERIES_H
#define QN_CORE_SERIES_H

#include <qrsnet/base.h>

#include <stdbool.h>

/* Fails unless the array called `name` is there, or empty, and all of it is finite. */
qrsnet_status qn_check_series(const double *values, size_t count, const char *name);

/* The same for a stage's `samples`, and fails if it has nowhere to put its result. */
qrsnet_status qn_check_stage(const double *samples, size_t length, const void *result);

/* Whether every value is finite. */
bool qn_is_whole(const double *values, size_t count);

void qn_sort_series(double *values, size_t count);

/* The median of one or more values, which are reordered. */
double qn_series_median(double *values, size_t count);

/* The mean of the samples within `radius` of each; fewer at the ends. `means` is another array. */
void qn_moving_average(const double *samples, size_t length, size_t radius, double *means);

/* Unlike fmin() and fmax(), these are one instruction, and give `b` if either is NaN. */
static inline double qn_lesser(double a, double b)
{
    return a < b ? a : b;
}

static inline double qn_greater(double a, double b)
{
    return a > b ? a : b;
}

static inline float qn_lesserf(float a, float b)
{
    return a < b ? a : b;
}

static inline float qn_greaterf(float a, float b)
{
    return a > b ? a : b;
}

static inline double qn_middle(double a, double b, double c)
{
    return qn_greater(qn_lesser(a, b), qn_lesser(qn_greater(a, b), c));
}

/* The nearest float within `most` of 0. */
static inline float qn_bounded(double value, double most)
{
    return (float)qn_lesser(qn_greater(value, -most), most);
}

/* `when ? chosen : otherwise` without a branch, which no processor foresees in a search for a peak.
 */
static inline ptrdiff_t qn_choose_index(bool when, ptrdiff_t chosen, ptrdiff_t otherwise)
{
    return otherwise + ((chosen - otherwise) & -(ptrdiff_t)when);
}

/* The nearest index inside a signal that is not empty. */
static inline size_t qn_held_index(int64_t index, size_t length)
{
    if (index < 0)
        return 0;
    return (size_t)index < length ? (size_t)index : length - 1;
}

#endif
