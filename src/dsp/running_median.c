#include "dsp/running_median.h"

#include "core/memory.h"

double qn_running_median_add(qn_running_median *median, double value)
{
    double *sorted = median->sorted, *oldest = &median->ring[median->count % QN_MEDIAN_MEMORY];
    const size_t count = qn_min_size(median->count + 1, QN_MEDIAN_MEMORY);
    size_t hole = count - 1;
    if (median->count >= QN_MEDIAN_MEMORY) {
        hole = 0;
        for (size_t i = 0; i < count; i++)
            hole += sorted[i] < *oldest;
    }
    for (; hole > 0 && sorted[hole - 1] > value; hole--)
        sorted[hole] = sorted[hole - 1];
    for (; hole + 1 < count && sorted[hole + 1] < value; hole++)
        sorted[hole] = sorted[hole + 1];
    sorted[hole] = *oldest = value;
    median->count++;
    return sorted[count / 2];
}
