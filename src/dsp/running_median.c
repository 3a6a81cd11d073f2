#include "dsp/running_median.h"

#include "core/memory.h"
#include "core/series.h"

#include <math.h>

double qn_running_median_add(qn_running_median *median, double value)
{
    double *sorted = median->sorted, *oldest = &median->ring[median->count % QN_MEDIAN_MEMORY];
    const size_t count = qn_min_size(median->count + 1, QN_MEDIAN_MEMORY);
    /* Takes the oldest out and puts the new one in, without a branch. */
    const double leaving = median->count >= QN_MEDIAN_MEMORY ? *oldest : INFINITY;
    double rest[QN_MEDIAN_MEMORY + 1];
    rest[0] = -INFINITY;
    for (size_t i = 0; i + 1 < count; i++) {
        const double own = sorted[i], next = sorted[i + 1];
        rest[i + 1] = own < leaving ? own : next;
    }
    rest[count] = INFINITY;
    for (size_t i = 0; i < count; i++)
        sorted[i] = qn_greater(rest[i], qn_lesser(value, rest[i + 1]));
    *oldest = value;
    median->count++;
    return sorted[count / 2];
}
