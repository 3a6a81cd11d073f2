#include "core/stretches.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"

#include <math.h>

static const double LONG_GAP_S = 60;

enum {
    BLOCK = 256
};

/* Among `count` samples from `start` on. */
static size_t count_missing_in(const qrsnet_signal *signal, size_t start, size_t count)
{
    double block[BLOCK];
    for (size_t lead = 0; lead < signal->leads; lead++) {
        qn_signal_read(signal, lead, start, count, block);
        for (size_t i = 0; i < count; i++)
            if (isfinite(block[i]))
                count = i;
    }
    return count;
}

size_t qn_count_missing(const qrsnet_signal *signal)
{
    if (signal->length == 0 || count_missing_in(signal, 0, 1) == 0)
        return 0;
    if (signal->time_stride == 0) /* one instant, repeated */
        return signal->length;
    size_t missing = 0;
    while ((missing = qn_signal_skip_gap(signal, missing)) < signal->length) {
        const size_t count = qn_min_size(BLOCK, signal->length - missing);
        const size_t more = count_missing_in(signal, missing, count);
        missing += more;
        if (more < count)
            return missing;
    }
    return signal->length;
}

qrsnet_status qn_find_stretches(const qrsnet_signal *signal, qn_span_list *stretches)
{
    const size_t step = (size_t)ceil(LONG_GAP_S * signal->rate);
    for (size_t at = 0; at < signal->length;) {
        const qrsnet_signal rest = qn_signal_slice(signal, at, signal->length - at);
        const size_t missing = qn_count_missing(&rest), part = qn_min_size(step, rest.length);
        if (missing < step)
            QN_TRY(qn_span_list_add(stretches, (int64_t)at, (int64_t)(at + part)));
        at += missing < step ? part : missing;
    }
    return QRSNET_OK;
}
