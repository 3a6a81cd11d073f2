/* Filling the table of waves. */
#ifndef QN_DELINEATOR_WAVE_TABLE_H
#define QN_DELINEATOR_WAVE_TABLE_H

#include "delineator/pieces.h"

/* A gap of up to this many seconds is bridged, and hides neither a wave nor a beat. */
#define QN_HARMLESS_GAP 0.02

/* Checks the caller's beats against a signal of `length` samples, and makes a row for each. */
qrsnet_status qn_waves_create(const int64_t *beats, size_t count, size_t length,
                              qrsnet_waves **waves);

/* Fills rows `first` up to `end`; from several leads, once it has been given the last of them.
 * Threads may fill different rows at once. */
void qn_waves_fill(qrsnet_waves *waves, size_t first, size_t end, const qn_piece *piece);

/* Settles where neighbouring waves touch. */
void qn_waves_put_in_order(qrsnet_waves *waves, int64_t last_sample);

/* Does that, and measures the intervals. */
void qn_waves_finish(qrsnet_waves *waves, const qrsnet_signal *signal,
                     const qrsnet_delineate_options *options);

/* Makes a row's points absent, up to and including `last`. Measure the row afterwards. */
void qn_waves_drop(qrsnet_waves *waves, size_t row, qrsnet_point last);

/* Sets a row's intervals from its points and from `rr`, which is NaN if unknown. */
void qn_waves_measure(qrsnet_waves *waves, size_t row, double rr, double rate);

#endif
