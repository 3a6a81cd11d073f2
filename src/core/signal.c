#include "core/signal.h"

#include "core/error.h"
#include "core/sized.h"

#include <math.h>
#include <stdbool.h>
#include <string.h>

static const qrsnet_signal defaults = {.leads = 1, .type = QRSNET_FLOAT64};

static const ptrdiff_t sample_bytes[] = {[QRSNET_FLOAT64] = 8,
                                         [QRSNET_FLOAT32] = 4,
                                         [QRSNET_INT16] = 2,
                                         [QRSNET_INT32] = 4,
                                         [QRSNET_SPOOLED] = sizeof(qn_spooled_lead)};

void qrsnet_signal_init(qrsnet_signal *signal, size_t size)
{
    qn_sized_init(signal, size, &defaults, sizeof defaults);
}

qrsnet_status qn_check_rate(double rate)
{
    if (!isfinite(rate) || rate <= 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the sampling rate is %g: it must be above 0 Hz",
                       rate);
    return QRSNET_OK;
}

qrsnet_status qn_check_length(size_t length, size_t more)
{
    const uint64_t most = SIZE_MAX / 2 < UINT64_C(1) << 40 ? SIZE_MAX / 2 : UINT64_C(1) << 40;
    if (length > most || more > most - length)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "%zu samples after %zu are too many for one recording",
                       more, length);
    return QRSNET_OK;
}

static const qn_spooled_lead *spooled(const qrsnet_signal *signal)
{
    return signal->type == QRSNET_SPOOLED ? signal->samples : NULL;
}

static bool fits_spool(const qrsnet_signal *signal)
{
    const qn_spooled_lead *first = spooled(signal);
    return first == NULL ? signal->start == 0 && signal->type != QRSNET_SPOOLED
                         : signal->start >= 0 && signal->time_stride == 1 &&
                               signal->lead_stride == 1 && signal->leads <= first->leads_left;
}

static qrsnet_status accept_layout(const qrsnet_signal *signal, qrsnet_signal *ours)
{
    QN_REQUIRE(signal);
    *ours = defaults;
    QN_TRY(qn_sized_read(ours, sizeof *ours, signal, "qrsnet_signal"));
    if (ours->samples == NULL && ours->length > 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the signal has length %zu, but its samples are NULL",
                       ours->length);
    if (ours->leads == 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the signal has no leads");
    if (ours->leads > QRSNET_MAX_LEADS)
        return QN_FAIL(QRSNET_ERROR_LIMIT,
                       "the signal has %zu leads of %zu samples, and the limit is %d leads: "
                       "are time and leads swapped?",
                       ours->leads, ours->length, QRSNET_MAX_LEADS);
    if ((size_t)ours->type >= sizeof sample_bytes / sizeof *sample_bytes)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "%d is no sample type", (int)ours->type);
    if (ours->time_stride == 0)
        ours->time_stride = (ptrdiff_t)ours->leads;
    if (ours->lead_stride == 0)
        ours->lead_stride = 1;
    if (!fits_spool(ours))
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the signal's start or layout is not a spool's");
    return QRSNET_OK;
}

qrsnet_status qn_require_in_memory(const qrsnet_signal *signal)
{
    return signal->type != QRSNET_SPOOLED
               ? QRSNET_OK
               : QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "this needs samples in memory, and not a spool");
}

qrsnet_status qn_signal_accept_spooled(const qrsnet_signal *signal, qrsnet_signal *ours)
{
    QN_TRY(accept_layout(signal, ours));
    return qn_check_rate(ours->rate);
}

qrsnet_status qn_signal_accept(const qrsnet_signal *signal, qrsnet_signal *ours)
{
    QN_TRY(qn_signal_accept_spooled(signal, ours));
    return qn_require_in_memory(ours);
}

qrsnet_status qn_signal_accept_block(const qrsnet_signal *block, const char *taker, double rate,
                                     size_t leads, qrsnet_signal *ours)
{
    QN_TRY(accept_layout(block, ours));
    if (ours->length > 0 && ours->leads != leads)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the block has %zu leads, and the %s has %zu",
                       ours->leads, taker, leads);
    if (ours->rate != 0 && ours->rate != rate)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the block is at %g Hz, and the %s at %g Hz",
                       ours->rate, taker, rate);
    return QRSNET_OK;
}

qrsnet_status qn_signal_status(const qrsnet_signal *signal)
{
    const qn_spooled_lead *lead = spooled(signal);
    return lead != NULL ? lead->calls->status(lead->spool) : QRSNET_OK;
}

size_t qn_signal_skip_gap(const qrsnet_signal *signal, size_t start)
{
    const qn_spooled_lead *lead = spooled(signal);
    const size_t first = (size_t)signal->start;
    return lead != NULL ? lead->calls->skip_gap(lead->spool, first + start) - first : start;
}

static const void *address(const qrsnet_signal *signal, size_t lead, size_t sample)
{
    const ptrdiff_t step = signal->type == QRSNET_SPOOLED ? 0 : signal->time_stride;
    const ptrdiff_t index = (ptrdiff_t)sample * step + (ptrdiff_t)lead * signal->lead_stride;
    return (const char *)signal->samples + index * sample_bytes[signal->type];
}

void qn_signal_read(const qrsnet_signal *signal, size_t lead, size_t start, size_t count,
                    double *out)
{
    if (count == 0)
        return;
    const void *first = address(signal, lead, start);
    const ptrdiff_t step = signal->time_stride;
    const ptrdiff_t n = (ptrdiff_t)count;
    switch (signal->type) {
    case QRSNET_FLOAT64:
        if (step == 1)
            memcpy(out, first, count * sizeof *out);
        else
            for (ptrdiff_t i = 0; i < n; i++)
                out[i] = ((const double *)first)[i * step];
        break;
    case QRSNET_FLOAT32:
        for (ptrdiff_t i = 0; i < n; i++)
            out[i] = ((const float *)first)[i * step];
        break;
    case QRSNET_INT16:
        for (ptrdiff_t i = 0; i < n; i++)
            out[i] = ((const int16_t *)first)[i * step];
        break;
    case QRSNET_INT32:
        for (ptrdiff_t i = 0; i < n; i++)
            out[i] = ((const int32_t *)first)[i * step];
        break;
    case QRSNET_SPOOLED:
        spooled(signal)->calls->read(first, (size_t)signal->start + start, count, out);
        break;
    }
}

void qn_signal_prefetch(const qrsnet_signal *signal, size_t lead, size_t centre, size_t radius)
{
    enum {
        LINE = 64,
        MOST_LINES = 96
    };
    if (signal->type == QRSNET_SPOOLED || signal->time_stride <= 0)
        return;
    const char *first = address(signal, lead, centre - (centre < radius ? centre : radius));
    const char *last = address(
        signal, lead, signal->length - centre > radius ? centre + radius : signal->length - 1);
    for (ptrdiff_t at = 0; at <= last - first && at < LINE * MOST_LINES; at += LINE)
        __builtin_prefetch(first + at);
}

qrsnet_signal qn_signal_slice(const qrsnet_signal *signal, size_t start, size_t count)
{
    qrsnet_signal slice = *signal;
    if (signal->type == QRSNET_SPOOLED)
        slice.start += (int64_t)start;
    else
        slice.samples = count == 0 ? NULL : address(signal, 0, start);
    slice.length = count;
    return slice;
}

qrsnet_signal qn_signal_lead(const qrsnet_signal *signal, size_t lead)
{
    qrsnet_signal one = *signal;
    one.samples = address(signal, lead, 0);
    one.leads = 1;
    return one;
}

qrsnet_signal qn_missing_signal(size_t length, size_t leads)
{
    static const double missing = NAN;
    return (qrsnet_signal){.struct_size = sizeof(qrsnet_signal),
                           .samples = &missing,
                           .length = length,
                           .leads = leads};
}

qrsnet_signal qn_signal_of(const double *samples, size_t length, double rate)
{
    return (qrsnet_signal){.struct_size = sizeof(qrsnet_signal),
                           .samples = samples,
                           .length = length,
                           .leads = 1,
                           .rate = rate,
                           .time_stride = 1,
                           .lead_stride = 1};
}
