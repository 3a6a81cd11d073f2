#include "core/series.h"
#include "dsp/running_median.h"

#include <criterion/criterion.h>
#include <string.h>

Test(running_median, is_the_upper_median_of_the_last_values)
{
    double values[400], last[QN_MEDIAN_MEMORY];
    qn_running_median median = {0};
    for (size_t i = 0; i < 400; i++) {
        values[i] = (double)(i * i * 37 % (i < 200 ? 101 : 5)); /* and then many ties */
        const size_t count = i < QN_MEDIAN_MEMORY ? i + 1 : QN_MEDIAN_MEMORY;
        qn_sort_series(memcpy(last, values + i + 1 - count, count * sizeof *last), count);
        cr_assert_eq(qn_running_median_add(&median, values[i]), last[count / 2], "at %zu", i);
    }
}
