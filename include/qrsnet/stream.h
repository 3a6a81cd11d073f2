/** @file
 * Finding beats as the samples arrive. The result is exactly that of qrsnet_detect(), whatever
 * the sizes of the blocks. A stream's memory is constant, and a push allocates nothing.
 */
#ifndef QRSNET_STREAM_H
#define QRSNET_STREAM_H

#include <qrsnet/detect.h>

QRSNET_BEGIN_DECLS

/** The state of one recording's detection. */
typedef struct qrsnet_stream qrsnet_stream;

/** Where a stream delivers results, during a push or a flush and on that thread.
 * Either callback may be NULL. If one returns anything but QRSNET_OK, the call ends with that
 * status and the stream must be reset. A callback must not call its own stream.
 */
typedef struct qrsnet_listener {
    size_t struct_size; /**< Set by qrsnet_listener_init(). */
    void *context;      /**< Passed to the callbacks. */
    /** A beat, counted in samples from the stream's start. Beats come in rising order. */
    qrsnet_status (*beat)(void *context, int64_t sample, float confidence);
    /** An unusable span from `start` up to, but not including, `end`, once it is over. */
    qrsnet_status (*unusable)(void *context, int64_t start, int64_t end, qrsnet_cause cause);
} qrsnet_listener;

/** Makes a listener that ignores everything or, if `beats` is not NULL, appends to that list.
 * `size` is `sizeof *listener`.
 */
QRSNET_API void qrsnet_listener_init(qrsnet_listener *listener, size_t size, qrsnet_beats *beats);

/** Makes a stream, which the caller frees.
 * @param model NULL for the built-in detector; or "live", or a retrained one, which must outlive
 *              the stream. The published methods need the whole signal, and give
 * QRSNET_ERROR_UNSUPPORTED.
 * @param rate samples a second
 * @param leads 1 to QRSNET_MAX_LEADS
 * @param options NULL for the defaults
 * @param[out] stream the new stream
 */
QRSNET_API qrsnet_status qrsnet_stream_create(const qrsnet_model *model, double rate, size_t leads,
                                              const qrsnet_detect_options *options,
                                              qrsnet_stream **stream);

/** Releases the stream. */
QRSNET_API void qrsnet_stream_free(qrsnet_stream *stream);

/** Takes the next samples, and tells `listener` what has become certain.
 * `block` may have any length. It has the stream's leads, and the stream's rate or 0.
 */
QRSNET_API qrsnet_status qrsnet_stream_push(qrsnet_stream *stream, const qrsnet_signal *block,
                                            const qrsnet_listener *listener);

/** The same for `count` missing samples, of which at most three minutes' worth cost any work. */
QRSNET_API qrsnet_status qrsnet_stream_skip(qrsnet_stream *stream, size_t count,
                                            const qrsnet_listener *listener);

/** Ends the recording, and tells `listener` the rest. Reset the stream before the next push. */
QRSNET_API qrsnet_status qrsnet_stream_flush(qrsnet_stream *stream,
                                             const qrsnet_listener *listener);

/** Forgets everything pushed: the next sample is number 0 of a new recording. */
QRSNET_API void qrsnet_stream_reset(qrsnet_stream *stream);

/** The most seconds of signal that are pushed after a beat before it is delivered. */
QRSNET_API double qrsnet_stream_delay(const qrsnet_stream *stream);

QRSNET_END_DECLS
#endif
