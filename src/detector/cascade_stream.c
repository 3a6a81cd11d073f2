/* The built-in detector: each lead goes through a track, the conditioner and the cascade, and
 * one picker turns all their scores into beats. */
#include <qrsnet/stream.h>

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/sized.h"
#include "core/workers.h"
#include "detector/builtin.h"
#include "detector/cascade.h"

typedef struct {
    qn_track track;
    qn_conditioner conditioner;
    qn_cascade cascade;
} lead_chain;

struct qrsnet_stream {
    double rate; /* the caller's */
    double time_scale;
    size_t lead_count;
    lead_chain *chains;
    qn_scored_lead *leads;
    qn_workers *workers; /* NULL on one thread */
    qn_picker picker;
    bool ended; /* flushed, or stopped by a listener */
};

static qrsnet_status init_chain(lead_chain *chain, const qrsnet_model *model, double rate)
{
    QN_TRY(qn_track_init(&chain->track, rate));
    QN_TRY(qn_conditioner_init(&chain->conditioner, rate, QN_CASCADE_KEPT_ROWS));
    return qn_cascade_init(&chain->cascade, model);
}

static qrsnet_status init(qrsnet_stream *stream, const qn_stream_method *method,
                          const qrsnet_model *model, size_t leads, size_t threads)
{
    const double rate = stream->rate / stream->time_scale;
    qn_thresholds thresholds;
    QN_TRY(qn_read_thresholds(method, model, &thresholds));
    QN_TRY(qn_conditioner_check_rate(rate));
    QN_TRY(qn_picker_init(&stream->picker, thresholds, rate, leads));
    stream->chains = qn_alloc(leads, sizeof *stream->chains);
    stream->leads = qn_alloc(leads, sizeof *stream->leads);
    if (stream->chains == NULL || stream->leads == NULL)
        return QRSNET_ERROR_MEMORY;
    stream->lead_count = leads;
    for (size_t i = 0; i < leads; i++) {
        lead_chain *chain = &stream->chains[i];
        QN_TRY(init_chain(chain, model, rate));
        if (method->cancels_hum)
            QN_TRY(qn_track_cancel_hum(&chain->track, stream->rate));
        stream->leads[i] = (qn_scored_lead){&chain->track, &chain->cascade.scores};
    }
    const size_t useful_threads = qn_min_size(qn_thread_count(threads), leads);
    return useful_threads > 1 ? qn_workers_create(useful_threads, &stream->workers) : QRSNET_OK;
}

qrsnet_status qn_stream_create(const qn_stream_method *method, const qrsnet_model *model,
                               double rate, size_t leads, const qrsnet_detect_options *options,
                               qrsnet_stream **stream)
{
    qrsnet_stream *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->rate = rate;
    made->time_scale = options->time_scale;
    const qrsnet_status status = init(made, method, model, leads, options->threads);
    if (status == QRSNET_OK)
        *stream = made;
    else
        qrsnet_stream_free(made);
    return status;
}

void qrsnet_stream_free(qrsnet_stream *stream)
{
    if (stream == NULL)
        return;
    for (size_t i = 0; i < stream->lead_count; i++) {
        qn_track_release(&stream->chains[i].track);
        qn_conditioner_release(&stream->chains[i].conditioner);
        qn_cascade_release(&stream->chains[i].cascade);
    }
    qn_workers_free(stream->workers);
    qn_picker_release(&stream->picker);
    qn_free(stream->chains);
    qn_free(stream->leads);
    qn_free(stream);
}

void qrsnet_stream_reset(qrsnet_stream *stream)
{
    if (stream == NULL)
        return;
    for (size_t i = 0; i < stream->lead_count; i++) {
        qn_track_reset(&stream->chains[i].track);
        qn_conditioner_reset(&stream->chains[i].conditioner);
        qn_cascade_reset(&stream->chains[i].cascade);
    }
    qn_picker_reset(&stream->picker);
    stream->ended = false;
}

double qrsnet_stream_delay(const qrsnet_stream *stream)
{
    if (stream == NULL)
        return NAN;
    const lead_chain *chain = stream->chains;
    const double scores = (chain->track.hum != NULL ? QN_HUM_DELAY_S : 0) +
                          qn_conditioner_delay(&chain->conditioner) +
                          qn_cascade_delay(&chain->cascade);
    return qn_picker_delay(scores) / stream->time_scale;
}

typedef struct {
    lead_chain *chains;
    const qrsnet_signal *chunk; /* NULL for a second of the silence after the end */
} scoring;

static qrsnet_status score_lead(void *context, size_t lead, size_t worker)
{
    (void)worker;
    const scoring *job = context;
    lead_chain *chain = &job->chains[lead];
    if (job->chunk != NULL)
        qn_track_append(&chain->track, job->chunk, lead);
    else
        qn_track_append_missing(&chain->track, (size_t)chain->track.rate);
    qn_conditioner_advance(&chain->conditioner, &chain->track);
    qn_cascade_advance(&chain->cascade, &chain->conditioner.rows);
    return QRSNET_OK;
}

static qrsnet_status advance(qrsnet_stream *stream, const qrsnet_signal *chunk, int64_t length,
                             const qrsnet_listener *listener)
{
    scoring job = {stream->chains, chunk};
    const bool worth_waking = chunk != NULL && (double)chunk->length >= stream->chains->track.rate;
    if (stream->workers != NULL && worth_waking)
        QN_TRY(qn_workers_run(stream->workers, stream->lead_count, score_lead, &job));
    else
        for (size_t lead = 0; lead < stream->lead_count; lead++)
            score_lead(&job, lead, 0);

    const qrsnet_status status =
        qn_picker_advance(&stream->picker, stream->leads, length, listener);
    if (status == QRSNET_OK)
        return QRSNET_OK;
    stream->ended = true;
    if (qrsnet_last_error()[0] == '\0')
        qn_set_error("the listener stopped the stream: %s", qrsnet_status_name(status));
    return status;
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

qrsnet_status qrsnet_stream_push(qrsnet_stream *stream, const qrsnet_signal *block,
                                 const qrsnet_listener *listener)
{
    qrsnet_listener ours;
    qrsnet_signal samples;
    QN_TRY(accept_call(stream, listener, &ours));
    QN_TRY(qn_signal_accept_layout(block, &samples));
    if (samples.length > 0 && samples.leads != stream->lead_count)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the block has %zu leads, and the stream has %zu",
                       samples.leads, stream->lead_count);
    if (samples.rate != 0 && samples.rate != stream->rate)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the block is at %g Hz, and the stream at %g Hz",
                       samples.rate, stream->rate);
    const size_t most = qn_track_chunk(stream->chains->track.rate);
    for (size_t done = 0; done < samples.length; done += most) {
        const qrsnet_signal chunk =
            qn_signal_slice(&samples, done, qn_min_size(samples.length - done, most));
        QN_TRY(advance(stream, &chunk, INT64_MAX, &ours));
    }
    return QRSNET_OK;
}

qrsnet_status qrsnet_stream_flush(qrsnet_stream *stream, const qrsnet_listener *listener)
{
    qrsnet_listener ours;
    QN_TRY(accept_call(stream, listener, &ours));
    stream->ended = true;
    const qn_track *track = &stream->chains->track;
    const int64_t length = track->samples.end;
    while (!qn_picker_is_done(&stream->picker, track->rate, length))
        QN_TRY(advance(stream, NULL, length, &ours));
    return QRSNET_OK;
}
