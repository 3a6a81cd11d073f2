/* Checking and reading the caller's view of a signal. */
#ifndef QN_CORE_SIGNAL_H
#define QN_CORE_SIGNAL_H

#include <qrsnet/spool.h>

/* A spooled signal's `samples` are one of these for each lead. The calls are reached through a
 * table, so that a program without spools links none of their code. */
typedef struct {
    const struct qn_spool_calls *calls;
    qrsnet_spool *spool;
    size_t index, leads_left; /* this one included */
} qn_spooled_lead;

typedef struct qn_spool_calls {
    void (*read)(const qn_spooled_lead *lead, size_t start, size_t count, double *out);
    size_t (*skip_gap)(qrsnet_spool *spool, size_t start);
    qrsnet_status (*status)(qrsnet_spool *spool);
} qn_spool_calls;

/* Fails unless `rate` is finite and above zero. */
qrsnet_status qn_check_rate(double rate);

/* Fails if `more` samples after `length` are too many for a recording. */
qrsnet_status qn_check_length(size_t length, size_t more);

/* Copies the caller's view to `ours`, with strides made explicit, and checks it. */
qrsnet_status qn_signal_accept(const qrsnet_signal *signal, qrsnet_signal *ours);

/* The same, but it may be spooled. The caller ends with qn_signal_status(). */
qrsnet_status qn_signal_accept_spooled(const qrsnet_signal *signal, qrsnet_signal *ours);

/* The same for a block, whose rate may be 0, and which must fit the `taker`. */
qrsnet_status qn_signal_accept_block(const qrsnet_signal *block, const char *taker, double rate,
                                     size_t leads, qrsnet_signal *ours);

qrsnet_status qn_require_in_memory(const qrsnet_signal *signal);

/* Fails if some samples of a spool could not be read, and so were given as missing. */
qrsnet_status qn_signal_status(const qrsnet_signal *signal);

/* `start`, or a later sample if all leads are known to be missing up to that. */
size_t qn_signal_skip_gap(const qrsnet_signal *signal, size_t start);

/* Converts `count` samples of one lead of an accepted signal, from sample `start` on. */
void qn_signal_read(const qrsnet_signal *signal, size_t lead, size_t start, size_t count,
                    double *out);

/* A hint that the samples around `centre`, which lies in the signal, will soon be read. */
void qn_signal_prefetch(const qrsnet_signal *signal, size_t lead, size_t centre, size_t radius);

/* `count` samples of an accepted signal, from `start` on. */
qrsnet_signal qn_signal_slice(const qrsnet_signal *signal, size_t start, size_t count);

/* One lead of an accepted signal. */
qrsnet_signal qn_signal_lead(const qrsnet_signal *signal, size_t lead);

/* An accepted view of missing samples, without a rate. */
qrsnet_signal qn_missing_signal(size_t length, size_t leads);

/* An accepted view of one lead of doubles. */
qrsnet_signal qn_signal_of(const double *samples, size_t length, double rate);

#endif
