#include "detector/stream.h"

#include "core/error.h"
#include "core/signal.h"
#include "core/sized.h"

#include <math.h>

qrsnet_status qn_accept_stream(double rate, size_t leads, double time_scale, qrsnet_stream *head)
{
    QN_TRY(qn_check_rate(rate));
    if (leads == 0 || leads > QRSNET_MAX_LEADS)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "a stream has 1 to %d leads, not %zu",
                       QRSNET_MAX_LEADS, leads);
    *head = (qrsnet_stream){.rate = rate, .time_scale = time_scale, .lead_count = leads};
    return QRSNET_OK;
}

void qrsnet_stream_free(qrsnet_stream *stream)
{
    if (stream != NULL && stream->kind->free != NULL)
        stream->kind->free(stream);
}

void qrsnet_stream_reset(qrsnet_stream *stream)
{
    if (stream == NULL)
        return;
    stream->kind->reset(stream);
    stream->ended = false;
}

double qrsnet_stream_delay(const qrsnet_stream *stream)
{
    return stream == NULL ? NAN : stream->delay / stream->time_scale;
}

static qrsnet_status accept_call(const qrsnet_stream *stream, const qrsnet_listener *listener,
                                 qrsnet_listener *ours)
{
    qn_clear_error();
    QN_REQUIRE(stream);
    QN_REQUIRE(listener);
    *ours = (qrsnet_listener){0};
    QN_TRY(qn_sized_read(ours, sizeof *ours, listener, "qrsnet_listener"));
    if (stream->ended)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the stream has ended: reset it to start anew");
    return QRSNET_OK;
}

/* Only a listener or a spool can make a stream fail. */
static qrsnet_status end_if_stopped(qrsnet_stream *stream, qrsnet_status status)
{
    if (status == QRSNET_OK)
        return QRSNET_OK;
    stream->ended = true;
    if (qrsnet_last_error()[0] == '\0')
        qn_set_error("the listener stopped the stream: %s", qrsnet_status_name(status));
    return status;
}

qrsnet_status qrsnet_stream_push(qrsnet_stream *stream, const qrsnet_signal *block,
                                 const qrsnet_listener *listener)
{
    qrsnet_listener ours;
    qrsnet_signal samples;
    QN_TRY(accept_call(stream, listener, &ours));
    QN_TRY(qn_signal_accept_block(block, "stream", stream->rate, stream->lead_count, &samples));
    if (samples.length == 0)
        return QRSNET_OK;
    return end_if_stopped(stream, stream->kind->push(stream, &samples, &ours));
}

qrsnet_status qrsnet_stream_skip(qrsnet_stream *stream, size_t count,
                                 const qrsnet_listener *listener)
{
    qrsnet_listener ours;
    QN_TRY(accept_call(stream, listener, &ours));
    QN_TRY(qn_check_length(0, count));
    const qrsnet_signal gap = qn_missing_signal(count, stream->lead_count);
    return count > 0 ? end_if_stopped(stream, stream->kind->push(stream, &gap, &ours)) : QRSNET_OK;
}

qrsnet_status qrsnet_stream_flush(qrsnet_stream *stream, const qrsnet_listener *listener)
{
    qrsnet_listener ours;
    QN_TRY(accept_call(stream, listener, &ours));
    stream->ended = true;
    return end_if_stopped(stream, stream->kind->flush(stream, &ours));
}
