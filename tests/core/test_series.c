#include "core/series.h"
#include "support/expect.h"

#include <math.h>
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

Test(series, the_median_of_five_is_found_in_any_order)
{
    for (int order = 0; order < 5 * 5 * 5 * 5 * 5; order++) {
        double values[5], sorted[5];
        for (int i = 0, rest = order; i < 5; i++, rest /= 5)
            sorted[i] = values[i] = rest % 5;
        qn_sort_series(sorted, 5);
        cr_assert_eq(qn_series_median(values, 5), sorted[2]);
    }
}

Test(series, a_moving_average_is_the_mean_of_each_window)
{
    double samples[60], means[60];
    for (size_t i = 0; i < 60; i++)
        samples[i] = (double)(i * i * 37 % 41);
    for (size_t length = 1; length <= 60; length++)
        for (size_t radius = 0; radius <= length + 1; radius++) {
            qn_moving_average(samples, length, radius, means);
            for (size_t i = 0; i < length; i++) {
                double sum = 0, count = 0;
                for (size_t k = i > radius ? i - radius : 0; k < length && k <= i + radius; k++) {
                    sum += samples[k];
                    count++;
                }
                cr_assert_float_eq(means[i], sum / count, 1e-12);
            }
        }
}

Test(series, a_missing_value_is_seen_in_any_place)
{
    for (size_t place = 0; place < 40; place++) {
        double values[40] = {0};
        values[place] = place % 2 == 0 ? NAN : -INFINITY;
        cr_assert(qn_is_whole(values, place) && !qn_is_whole(values, 40));
    }
}
