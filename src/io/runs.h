/* A recording with gaps: stretches of stored items (rows, or EDF records), each at its own time. */
#ifndef QN_IO_RUNS_H
#define QN_IO_RUNS_H

#include "io/recording.h"

typedef struct {
    int64_t first; /* the stored item that it begins with */
    double start;  /* where that lies, counted in items from the start, gaps included */
} qn_run;

typedef struct {
    qn_run *runs; /* rising */
    size_t count, capacity;
    int64_t items;  /* stored in all */
    double bridged; /* gaps of up to so many items, of one sample each, are interpolated */
} qn_runs;

qrsnet_status qn_runs_add(qn_runs *runs, int64_t first, double start);

/* The items that are missing before run `index`, which is not the first. */
double qn_runs_gap_before(const qn_runs *runs, size_t index);

/* The samples, gaps included, of a channel with `per_item` of them in each item. */
int64_t qn_runs_length(const qn_runs *runs, int64_t per_item);

/* Refuses gaps that last `seconds` together, if that is too long. */
qrsnet_status qn_check_gaps(double seconds);

/* The same, with a warning if there are any. */
qrsnet_status qn_report_gaps(size_t count, double seconds, qrsnet_recording *recording);

/* The same for the gaps between runs. */
qrsnet_status qn_runs_report(const qn_runs *runs, double seconds_per_item,
                             qrsnet_recording *recording);

/* The samples from `start` on that lie in a gap which is not bridged. */
int64_t qn_runs_gap_at(const qn_runs *runs, int64_t per_item, int64_t start);

/* Passes the parts of `request` that are not gaps to `read`, counted in stored samples. */
qrsnet_status qn_runs_read(const qn_runs *runs, int64_t per_item, const qn_request *request,
                           qn_read_fn read, void *reader);

#endif
