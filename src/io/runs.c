#include "io/runs.h"

#include "core/error.h"
#include "core/memory.h"

#include <math.h>

qrsnet_status qn_runs_add(qn_runs *runs, int64_t first, double start)
{
    if (runs->count == QN_MAX_GAPS)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "there are over %d gaps in time", QN_MAX_GAPS);
    QN_TRY(qn_reserve(&runs->runs, &runs->capacity, runs->count + 1, sizeof(qn_run)));
    runs->runs[runs->count++] = (qn_run){first, start};
    return QRSNET_OK;
}

static int64_t start_of(const qn_runs *runs, size_t index, int64_t per_item)
{
    return llround(fmin(runs->runs[index].start * (double)per_item, 2.0 * QN_MAX_SAMPLES));
}

static int64_t items_in(const qn_runs *runs, size_t index)
{
    const int64_t end = index + 1 < runs->count ? runs->runs[index + 1].first : runs->items;
    return end - runs->runs[index].first;
}

double qn_runs_gap_before(const qn_runs *runs, size_t index)
{
    return runs->runs[index].start - runs->runs[index - 1].start -
           (double)items_in(runs, index - 1);
}

int64_t qn_runs_length(const qn_runs *runs, int64_t per_item)
{
    const size_t last = runs->count - 1;
    return start_of(runs, last, per_item) + items_in(runs, last) * per_item;
}

qrsnet_status qn_check_gaps(double seconds)
{
    if (seconds <= QN_MAX_GAP_SECONDS)
        return QRSNET_OK;
    return QN_FAIL(QRSNET_ERROR_LIMIT, "its times jump ahead by %.4g days in all: the limit is %d",
                   seconds / 86400, QN_MAX_GAP_DAYS);
}

qrsnet_status qn_report_gaps(size_t count, double seconds, qrsnet_recording *recording)
{
    if (count == 0)
        return QRSNET_OK;
    QN_TRY(qn_check_gaps(seconds));
    return qn_recording_warn(recording, "%.6g s are missing in %zu gap%s in time, kept as NaN",
                             seconds, count, count > 1 ? "s" : "");
}

qrsnet_status qn_runs_report(const qn_runs *runs, double seconds_per_item,
                             qrsnet_recording *recording)
{
    const qn_run *last = &runs->runs[runs->count - 1];
    return qn_report_gaps(runs->count - 1, (last->start - (double)last->first) * seconds_per_item,
                          recording);
}

/* A cubic with the slope of each side finds an R peak that a straight line would cut off. */
static qrsnet_status bridge_gap_before(const qn_runs *runs, size_t index, const qn_request *request,
                                       qn_read_fn read, void *reader)
{
    const int64_t gap = llround(qn_runs_gap_before(runs, index));
    const qn_request part = qn_request_within(request, start_of(runs, index, 1) - gap, gap);
    const size_t before = items_in(runs, index - 1) > 1 ? 2 : 1,
                 after = items_in(runs, index) > 1 ? 2 : 1;
    double y[4] = {NAN, NAN, NAN, NAN}; /* two on each side */
    QN_TRY(read(reader, &(qn_request){request->channel, runs->runs[index].first - (int64_t)before,
                                      before + after, y + 2 - before, 1}));
    const double width = (double)(gap + 1), chord = y[2] - y[1];
    const double bend_in = isnan(y[0]) ? 0 : (y[1] - y[0]) * width - chord;
    const double bend_out = isnan(y[3]) ? 0 : chord - (y[3] - y[2]) * width;
    for (size_t i = 0; i < part.count; i++) {
        const double t = (double)(part.start + (int64_t)i + 1) / width;
        part.out[i * part.stride] =
            y[1] + t * (chord + (1 - t) * ((1 - t) * bend_in + t * bend_out));
    }
    return QRSNET_OK;
}

/* The last run that begins at or before `sample`. */
static size_t run_at(const qn_runs *runs, int64_t per_item, int64_t sample)
{
    size_t low = 0;
    for (size_t high = runs->count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        if (start_of(runs, middle, per_item) <= sample)
            low = middle;
        else
            high = middle;
    }
    return low;
}

int64_t qn_runs_gap_at(const qn_runs *runs, int64_t per_item, int64_t start)
{
    const size_t index = run_at(runs, per_item, start);
    if (index + 1 >= runs->count || qn_runs_gap_before(runs, index + 1) <= runs->bridged ||
        start < start_of(runs, index, per_item) + items_in(runs, index) * per_item)
        return 0;
    return start_of(runs, index + 1, per_item) - start;
}

qrsnet_status qn_runs_read(const qn_runs *runs, int64_t per_item, const qn_request *request,
                           qn_read_fn read, void *reader)
{
    const size_t low = run_at(runs, per_item, request->start);
    const int64_t end = request->start + (int64_t)request->count;
    for (size_t i = low; i < runs->count && start_of(runs, i, per_item) < end; i++) {
        qn_request part =
            qn_request_within(request, start_of(runs, i, per_item), items_in(runs, i) * per_item);
        part.start += runs->runs[i].first * per_item;
        if (part.count > 0)
            QN_TRY(read(reader, &part));
        if (runs->bridged > 0 && i + 1 < runs->count &&
            qn_runs_gap_before(runs, i + 1) <= runs->bridged)
            QN_TRY(bridge_gap_before(runs, i + 1, request, read, reader));
    }
    return QRSNET_OK;
}
