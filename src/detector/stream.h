/* What every kind of stream starts with. stream.c checks each public call and passes it on. */
#ifndef QN_DETECTOR_STREAM_H
#define QN_DETECTOR_STREAM_H

#include <qrsnet/stream.h>

#include <stdbool.h>

typedef struct {
    /* `block` has been accepted, and is not empty. */
    qrsnet_status (*push)(qrsnet_stream *stream, const qrsnet_signal *block,
                          const qrsnet_listener *listener);
    qrsnet_status (*flush)(qrsnet_stream *stream, const qrsnet_listener *listener);
    void (*reset)(qrsnet_stream *stream);
    void (*free)(qrsnet_stream *stream); /* NULL if the memory is the caller's */
} qn_stream_kind;

struct qrsnet_stream {
    const qn_stream_kind *kind;
    double rate; /* the caller's */
    double time_scale;
    size_t lead_count;
    double delay; /* in seconds after the time scale */
    bool ended;   /* flushed, or stopped by a listener */
};

/* The detector's own rate. */
static inline double qn_scaled_rate(const qrsnet_stream *stream)
{
    return stream->rate / stream->time_scale;
}

/* Checks the rate and the leads, and gives a stream's head that has only them. */
qrsnet_status qn_accept_stream(double rate, size_t leads, double time_scale, qrsnet_stream *head);

#endif
