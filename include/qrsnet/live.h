/** @file
 * The live detector, which gives each beat within a quarter of a second. It is the model "live",
 * for qrsnet_detect() and qrsnet_stream_create(). This header adds a stream in the caller's own
 * memory, for a microcontroller, and the detector's first stage by itself.
 */
#ifndef QRSNET_LIVE_H
#define QRSNET_LIVE_H

#include <qrsnet/stream.h>

QRSNET_BEGIN_DECLS

/** Bytes that are enough for qrsnet_live_place(), at a whole `rate` or any below it. */
#define QRSNET_LIVE_MEMORY(rate, leads)                                                            \
    (10240 + (size_t)(rate) + (size_t)(leads) * (10240 + 8 * (size_t)(rate)))

/** Makes a stream of the built-in live detector, without allocating and without loading a model.
 * It lasts as long as `memory`, and need not be freed.
 * @param memory of any alignment and contents
 * @param size its bytes; too few give QRSNET_ERROR_MEMORY
 * @param rate samples a second
 * @param leads 1 to QRSNET_MAX_LEADS
 * @param[out] stream the new stream
 */
QRSNET_API qrsnet_status qrsnet_live_place(void *memory, size_t size, double rate, size_t leads,
                                           qrsnet_stream **stream);

#define QRSNET_LIVE_RATE 32     /**< Rows a second. */
#define QRSNET_LIVE_CHANNELS 22 /**< Floats a row. */
/** Row n is judged for a beat at n / QRSNET_LIVE_RATE seconds, less this many. */
#define QRSNET_LIVE_LAG 0.16

/** One lead of a whole signal as the live detector's network takes it.
 * A row has the slope of the last eighth of a second, in 16 steps and scaled by its own and the
 * last second's size; five ratios of its size to earlier ones; and the share of its newest
 * samples that are missing. Unit, offset and polarity do not change the rows.
 * @param signal the samples
 * @param lead which lead, from 0
 * @param[out] rows room for `row_count` rows
 * @param row_count may reach past the signal's end, where samples count as missing
 */
QRSNET_API qrsnet_status qrsnet_live_rows(const qrsnet_signal *signal, size_t lead, float *rows,
                                          size_t row_count);

QRSNET_END_DECLS
#endif
