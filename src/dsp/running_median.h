/* The median of the last values of a series. */
#ifndef QN_DSP_RUNNING_MEDIAN_H
#define QN_DSP_RUNNING_MEDIAN_H

#include <stddef.h>

enum {
    QN_MEDIAN_MEMORY = 31
};

/* Starts zeroed. */
typedef struct {
    double ring[QN_MEDIAN_MEMORY], sorted[QN_MEDIAN_MEMORY];
    size_t count;
} qn_running_median;

/* Adds a value, and returns the median: of an even number, the upper one. */
double qn_running_median_add(qn_running_median *median, double value);

#endif
