#include "core/error.h"
#include "core/series.h"

#include <math.h>
#include <qrsnet/filter.h>

qrsnet_status qrsnet_bridge_gaps(double *samples, size_t length)
{
    qn_clear_error();
    if (length > 0)
        QN_REQUIRE(samples);
    if (qn_is_whole(samples, length))
        return QRSNET_OK;
    for (size_t start = 0; start < length; start++) {
        if (isfinite(samples[start]))
            continue;
        size_t end = start + 1;
        while (end < length && !isfinite(samples[end]))
            end++;
        double before = start > 0 ? samples[start - 1] : 0;
        const double after = end < length ? samples[end] : before;
        if (start == 0)
            before = after;
        const double slope = (after - before) / (double)(end - start + 1);
        for (size_t i = start; i < end; i++)
            samples[i] = before + slope * (double)(i - start + 1);
        start = end;
    }
    return QRSNET_OK;
}
