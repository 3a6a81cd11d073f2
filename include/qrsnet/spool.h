/** @file
 * Analysing a recording that is too long to hold, or that arrives in blocks.
 *
 * Push the blocks into a spool, and pass its signal to qrsnet_detect(), qrsnet_classify(),
 * qrsnet_delineate() or qrsnet_analyze(). Each gives exactly what it gives for the same samples in
 * one array. Beyond 8 MB, a spool keeps its samples in a private temporary file in `TMPDIR`: two
 * bytes for each sample from a converter of up to 16 bits, else eight, and none for a long gap.
 * The published methods and users' own models still copy a whole lead into memory.
 */
#ifndef QRSNET_SPOOL_H
#define QRSNET_SPOOL_H

#include <qrsnet/signal.h>

QRSNET_BEGIN_DECLS

/** The samples of one recording. Any number of threads may use it at once. */
typedef struct qrsnet_spool qrsnet_spool;

/** Makes an empty spool, which the caller frees.
 * @param rate samples a second
 * @param leads 1 to QRSNET_MAX_LEADS
 * @param[out] spool the new spool
 */
QRSNET_API qrsnet_status qrsnet_spool_create(double rate, size_t leads, qrsnet_spool **spool);

/** Releases the spool, and its file. */
QRSNET_API void qrsnet_spool_free(qrsnet_spool *spool);

/** Appends a copy of `block`, which is in memory, and has the spool's leads and its rate or 0.
 * Once memory or the disk has run out, this and every later use of the spool fails.
 */
QRSNET_API qrsnet_status qrsnet_spool_push(qrsnet_spool *spool, const qrsnet_signal *block);

/** Appends `count` missing samples to each lead, in a time that does not grow with them. */
QRSNET_API qrsnet_status qrsnet_spool_skip(qrsnet_spool *spool, size_t count);

/** Fills an initialised `signal` with a view of what has been pushed so far. It lasts until the
 * spool is freed, and more may be pushed meanwhile.
 */
QRSNET_API qrsnet_status qrsnet_spool_signal(qrsnet_spool *spool, qrsnet_signal *signal);

/** Copies `count` samples of one lead, from sample `start` on. Missing samples, and those past the
 * end, are NaN.
 */
QRSNET_API qrsnet_status qrsnet_spool_read(qrsnet_spool *spool, size_t lead, size_t start,
                                           size_t count, double *samples);

QRSNET_END_DECLS
#endif
