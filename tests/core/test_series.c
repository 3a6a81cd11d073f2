#include "core/series.h"
#include "support/expect.h"

#include <string.h>

Test(series, the_median_is_that_of_the_sorted_values)
{
    double values[300], sorted[300];
    uint32_t state = 1;
    for (size_t count = 1; count <= 300; count++) {
        for (size_t i = 0; i < count; i++) {
            state = state * 1664525 + 1013904223;
            const double kinds[] = {state >> 8, state >> 30, (double)i, -(double)i, 7};
            values[i] = kinds[count % 5];
        }
        memcpy(sorted, values, count * sizeof *values);
        qn_sort_series(sorted, count);
        cr_assert_eq(qn_series_median(values, count),
                     (sorted[(count - 1) / 2] + sorted[count / 2]) / 2, "of %zu", count);
    }
}
