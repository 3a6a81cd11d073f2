/* Quantiles of a few values. */
#ifndef QN_CLASSIFIER_ORDER_H
#define QN_CLASSIFIER_ORDER_H

#include <stddef.h>

/* The value with `share` of the others below it, between two values if need be; 0 if there are
 * none. Reorders `values`, which hold no NaN. */
float qn_quantile(float *values, size_t count, float share);

/* Sorts each column of `count` rows, `width` values wide. */
void qn_sort_columns(float *rows, size_t count, size_t width);

#endif
