#include "classifier/order.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

enum {
    MOST = 260
};

static int compare(const void *a, const void *b)
{
    return (*(const float *)a > *(const float *)b) - (*(const float *)a < *(const float *)b);
}

static void compare_with_sorting(size_t kinds)
{
    for (size_t count = 1; count <= MOST; count++) {
        float values[MOST], sorted[MOST], copy[MOST];
        for (size_t i = 0; i < count; i++)
            sorted[i] = values[i] = (float)((i * i * 37 + count * i) % kinds) - 20;
        qsort(sorted, count, sizeof *sorted, compare);
        for (size_t half = 0; half <= 2 * (count - 1); half++) {
            const float share = count > 1 ? (float)half / (float)(2 * (count - 1)) : 0;
            const float found = qn_quantile(memcpy(copy, values, sizeof copy), count, share);
            cr_assert_float_eq(found, (sorted[half / 2] + sorted[(half + 1) / 2]) / 2, 1e-3);
        }
        qn_sort_columns(values, count, 1);
        cr_assert_arr_eq(values, sorted, count * sizeof *values);
    }
}

Test(order, quantiles_and_columns_agree_with_sorting_at_every_count)
{
    const size_t kinds[] = {41, 3, 1, 127}; /* of values: few make many ties */
    for (size_t i = 0; i < sizeof kinds / sizeof *kinds; i++)
        compare_with_sorting(kinds[i]);
}
