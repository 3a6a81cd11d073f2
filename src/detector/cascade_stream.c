/* The built-in detector: each lead goes through a track, the conditioner and the cascade, and
 * one picker turns all their scores into beats. */
#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/workers.h"
#include "detector/builtin.h"
#include "detector/cascade.h"
#include "detector/picker.h"

typedef struct {
    qn_track track;
    qn_conditioner conditioner;
    qn_cascade cascade;
} lead_chain;

typedef struct {
    qrsnet_stream head;
    lead_chain *chains;
    qn_scored_lead *leads;
    qn_workers *workers; /* NULL on one thread */
    qn_picker picker;
} cascade_stream;

static qrsnet_status init_chain(lead_chain *chain, const qrsnet_model *model, double rate)
{
    QN_TRY(qn_track_init(&chain->track, rate));
    QN_TRY(qn_conditioner_init(&chain->conditioner, rate, QN_CASCADE_KEPT_ROWS));
    return qn_cascade_init(&chain->cascade, model);
}

static double delay_of(const lead_chain *chain)
{
    return qn_picker_delay((chain->track.hum != NULL ? QN_HUM_DELAY_S : 0) +
                           qn_conditioner_delay(&chain->conditioner) +
                           qn_cascade_delay(&chain->cascade));
}

static qrsnet_status init(cascade_stream *stream, const qn_stream_method *method,
                          const qrsnet_model *model, size_t threads)
{
    const double rate = qn_scaled_rate(&stream->head);
    const size_t leads = stream->head.lead_count;
    qn_thresholds thresholds;
    QN_TRY(qn_read_thresholds(model, method->checks_height, &thresholds));
    QN_TRY(qn_conditioner_check_rate(rate));
    QN_TRY(qn_picker_init(&stream->picker, thresholds, rate, leads));
    stream->chains = qn_alloc(leads, sizeof *stream->chains);
    stream->leads = qn_alloc(leads, sizeof *stream->leads);
    if (stream->chains == NULL || stream->leads == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < leads; i++) {
        lead_chain *chain = &stream->chains[i];
        QN_TRY(init_chain(chain, model, rate));
        if (method->cancels_hum)
            QN_TRY(qn_track_cancel_hum(&chain->track, stream->head.rate));
        stream->leads[i] = (qn_scored_lead){&chain->track, qn_cascade_scores(&chain->cascade)};
    }
    stream->head.delay = delay_of(stream->chains);
    const size_t useful_threads = qn_useful_threads(threads, leads);
    return useful_threads > 1 ? qn_workers_create(useful_threads, &stream->workers) : QRSNET_OK;
}

static void free_stream(qrsnet_stream *head)
{
    cascade_stream *stream = (cascade_stream *)head;
    for (size_t i = 0; stream->chains != NULL && i < head->lead_count; i++) {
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

static void reset(qrsnet_stream *head)
{
    cascade_stream *stream = (cascade_stream *)head;
    for (size_t i = 0; i < head->lead_count; i++) {
        qn_track_reset(&stream->chains[i].track);
        qn_conditioner_reset(&stream->chains[i].conditioner);
        qn_cascade_reset(&stream->chains[i].cascade);
    }
    qn_picker_reset(&stream->picker);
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

static qrsnet_status advance(cascade_stream *stream, const qrsnet_signal *chunk, int64_t length,
                             const qrsnet_listener *listener)
{
    scoring job = {stream->chains, chunk};
    const bool worth_waking = chunk != NULL && (double)chunk->length >= stream->chains->track.rate;
    if (stream->workers != NULL && worth_waking)
        QN_TRY(qn_workers_run(stream->workers, stream->head.lead_count, score_lead, &job));
    else
        for (size_t lead = 0; lead < stream->head.lead_count; lead++)
            score_lead(&job, lead, 0);
    return qn_picker_advance(&stream->picker, stream->leads, length, listener);
}

static qrsnet_status push(qrsnet_stream *head, const qrsnet_signal *block,
                          const qrsnet_listener *listener)
{
    const size_t most = qn_track_chunk(qn_scaled_rate(head));
    for (size_t done = 0; done < block->length; done += most) {
        const qrsnet_signal chunk =
            qn_signal_slice(block, done, qn_min_size(block->length - done, most));
        QN_TRY(advance((cascade_stream *)head, &chunk, INT64_MAX, listener));
    }
    return QRSNET_OK;
}

static qrsnet_status flush(qrsnet_stream *head, const qrsnet_listener *listener)
{
    cascade_stream *stream = (cascade_stream *)head;
    const qn_track *track = &stream->chains->track;
    const int64_t length = track->samples.end;
    while (!qn_picker_is_done(&stream->picker, track->rate, length))
        QN_TRY(advance(stream, NULL, length, listener));
    return QRSNET_OK;
}

qrsnet_status qn_cascade_stream_create(const qn_stream_method *method, const qrsnet_model *model,
                                       qrsnet_stream head, size_t threads, qrsnet_stream **stream)
{
    static const qn_stream_kind kind = {push, flush, reset, free_stream};
    cascade_stream *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->head = head;
    made->head.kind = &kind;
    const qrsnet_status status = init(made, method, model, threads);
    if (status == QRSNET_OK)
        *stream = &made->head;
    else
        free_stream(&made->head);
    return status;
}
