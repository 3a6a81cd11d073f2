/* The live detector: at each frame, every lead goes through a track, its features and the network,
 * and one picker turns their scores into beats. All of its state lies in one block of memory. */
#include <qrsnet/live.h>

#include "core/cpu.h"
#include "core/error.h"
#include "core/signal.h"
#include "detector/builtin.h"
#include "detector/conditioner.h"
#include "detector/live/features.h"
#include "detector/live/picker.h"
#include "detector/live/stillness.h"
#include "model/embedded.h"

#include <string.h>

_Static_assert((int)QN_LIVE_STEP_RATE == (int)QN_TEMPLATE_RATE, "one decimator serves both");

static const double CHUNK_S = 0.125; /* more than any frame needs */
static const double BEAT_S = 0.3;    /* a beat that is judged now lies within this */
static const float NO_BEAT = -20;

typedef struct {
    qn_track track;
    qn_stillness stillness;
    qn_live_features features;
    float *network; /* its state */
} live_lead;

typedef struct {
    qrsnet_stream head;
    qn_chain chain;
    void (*product)(const qn_window *window);
    live_lead *states;
    qn_scored_lead *leads;
    qn_live_score *scores;
    qn_live_picker picker;
    int64_t frame;      /* the next one */
    int64_t start, end; /* of the samples that it adds */
} live_stream;

static void reset(qrsnet_stream *head)
{
    live_stream *stream = (live_stream *)head;
    for (live_lead *lead = stream->states; lead < stream->states + head->lead_count; lead++) {
        qn_track_reset(&lead->track);
        memset(&lead->stillness, 0, sizeof lead->stillness);
        memset(&lead->features, 0, sizeof lead->features);
        memset(lead->network, 0, stream->chain.state_size * sizeof(float));
    }
    qn_live_picker_reset(&stream->picker);
    stream->frame = stream->start = 0;
    stream->end = qn_live_needs(&stream->picker.judge.decimator, 0);
}

static void score_lead(live_stream *stream, size_t index)
{
    live_lead *lead = &stream->states[index];
    const qn_judge *judge = &stream->picker.judge;
    const size_t fresh = (size_t)(stream->end - stream->start);
    float row[QRSNET_LIVE_CHANNELS];
    qn_stillness_advance(&lead->stillness, &lead->track, fresh,
                         judge->past.beats > 0 ? judge->past.last_mark + 1 : 0);
    qn_live_features_next(&lead->features, &judge->decimator, &lead->track, stream->frame, fresh,
                          row);
    const float *said =
        qn_chain_push(&stream->chain, stream->product, lead->network, stream->frame, row);
    stream->scores[index] = (qn_live_score){{said[0], said[1]}, said[2]};
    if (qn_is_flickering(&lead->stillness, stream->end - (int64_t)(BEAT_S * lead->track.rate)))
        stream->scores[index].score.beat = NO_BEAT;
}

/* Appends `count` samples of the next frame, or missing ones, and runs it if that completes it. */
static qrsnet_status take(live_stream *stream, const qrsnet_signal *block, size_t count,
                          int64_t length, const qrsnet_listener *listener)
{
    for (size_t i = 0; i < stream->head.lead_count; i++)
        qn_track_append_plain(&stream->states[i].track, block, i, count);
    if (stream->states->track.samples.end < stream->end)
        return QRSNET_OK;
    for (size_t i = 0; i < stream->head.lead_count; i++)
        score_lead(stream, i);
    stream->start = stream->end;
    stream->end = qn_live_needs(&stream->picker.judge.decimator, ++stream->frame);
    return qn_live_picker_advance(&stream->picker, stream->leads, stream->scores, stream->frame - 1,
                                  length, listener);
}

static size_t still_needed(const live_stream *stream)
{
    return (size_t)(stream->end - stream->states->track.samples.end);
}

static qrsnet_status push(qrsnet_stream *head, const qrsnet_signal *block,
                          const qrsnet_listener *listener)
{
    live_stream *stream = (live_stream *)head;
    for (size_t done = 0, count = 0; done < block->length; done += count) {
        count = qn_min_size(still_needed(stream), block->length - done);
        const qrsnet_signal piece = qn_signal_slice(block, done, count);
        QN_TRY(take(stream, &piece, count, INT64_MAX, listener));
    }
    return QRSNET_OK;
}

static qrsnet_status flush(qrsnet_stream *head, const qrsnet_listener *listener)
{
    live_stream *stream = (live_stream *)head;
    const int64_t length = stream->states->track.samples.end;
    while (stream->picker.state.span.end < length)
        QN_TRY(take(stream, NULL, still_needed(stream), length, listener));
    return QRSNET_OK;
}

static qrsnet_status init_lead(live_lead *lead, double rate, size_t state_size, qn_arena *arena)
{
    const qn_track_room room = {(size_t)(QN_LIVE_SAMPLES_S * rate) + QN_DECIMATOR_SLACK,
                                (size_t)(QN_LIVE_FAULTS_S * rate),
                                (size_t)(CHUNK_S * rate) + QN_DECIMATOR_SLACK};
    QN_TRY(qn_track_init_in(&lead->track, rate, room, arena));
    lead->network = qn_take(arena, state_size, sizeof(float));
    return lead->network != NULL ? QRSNET_OK : QRSNET_ERROR_MEMORY;
}

/* The stream is the first thing in the arena. */
static qrsnet_status place(qn_arena *arena, const qrsnet_model *model, const qn_chain *chain,
                           qrsnet_stream head, qrsnet_stream **placed)
{
    const double rate = qn_scaled_rate(&head);
    const size_t count = head.lead_count;
    qn_thresholds thresholds;
    qrsnet_isa isa = QRSNET_ISA_PLAIN;
    QN_TRY(qn_read_thresholds(model, true, &thresholds));
    QN_TRY(qn_choose_isa(QRSNET_ISA_AUTO, &isa));
    live_stream *stream = qn_take(arena, 1, sizeof *stream);
    if (stream == NULL)
        return QRSNET_ERROR_MEMORY;
    stream->head = head;
    stream->head.delay = qn_live_picker_delay(rate);
    stream->chain = *chain;
    stream->product = qn_kernels_for(isa)->row_product;
    stream->states = qn_take(arena, count, sizeof *stream->states);
    stream->leads = qn_take(arena, count, sizeof *stream->leads);
    stream->scores = qn_take(arena, count, sizeof *stream->scores);
    if (stream->states == NULL || stream->leads == NULL || stream->scores == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < count; i++) {
        QN_TRY(init_lead(&stream->states[i], rate, chain->state_size, arena));
        stream->leads[i].track = &stream->states[i].track;
    }
    QN_TRY(qn_live_picker_init(&stream->picker, thresholds, rate, count, arena));
    reset(&stream->head);
    *placed = &stream->head;
    return QRSNET_OK;
}

qrsnet_status qrsnet_live_place(void *memory, size_t size, double rate, size_t leads,
                                qrsnet_stream **stream)
{
    static const qn_stream_kind kind = {push, flush, reset, NULL};
    qn_clear_error();
    QN_REQUIRE(stream);
    *stream = NULL;
    QN_REQUIRE(memory);
    qrsnet_stream head;
    QN_TRY(qn_accept_stream(rate, leads, 1, &head));
    QN_TRY(qn_conditioner_check_rate(rate));
    head.kind = &kind;
    const qn_fixed_model *live = qn_fixed_live_model();
    return place(&(qn_arena){memory, size, 0}, &live->model, &live->chain, head, stream);
}

static void free_stream(qrsnet_stream *head)
{
    qn_chain_release(&((live_stream *)head)->chain);
    qn_free(head);
}

static qrsnet_status open_chain(const qrsnet_model *model, qn_chain *chain)
{
    const qn_network *network = NULL;
    QN_TRY(qn_model_network(model, NULL, &network));
    QN_TRY(qn_chain_init(chain, network));
    if (chain->input_channels != QRSNET_LIVE_CHANNELS ||
        chain->output_channels * sizeof(float) != sizeof(qn_live_score))
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the live detector's network must turn %d channels into 3 scores",
                       QRSNET_LIVE_CHANNELS);
    return QRSNET_OK;
}

/* At least what place() takes. */
static size_t memory_for(double rate, size_t leads, const qn_chain *chain)
{
    const size_t own = QRSNET_LIVE_MEMORY(rate + 1, leads);
    const size_t allowed = qn_fixed_live_model()->chain.state_size;
    return own + leads * (qn_max_size(chain->state_size, allowed) - allowed) * sizeof(float);
}

qrsnet_status qn_live_stream_create(const qn_stream_method *method, const qrsnet_model *model,
                                    qrsnet_stream head, size_t threads, qrsnet_stream **stream)
{
    static const qn_stream_kind kind = {push, flush, reset, free_stream};
    (void)method;
    (void)threads; /* a frame is over before a thread would wake */
    QN_TRY(qn_conditioner_check_rate(qn_scaled_rate(&head)));
    head.kind = &kind;
    qn_chain chain = {0};
    qn_arena arena = {0};
    qrsnet_status status = open_chain(model, &chain);
    if (status == QRSNET_OK) {
        arena.size = memory_for(qn_scaled_rate(&head), head.lead_count, &chain);
        arena.start = qn_alloc(arena.size, 1);
        status =
            arena.start != NULL ? place(&arena, model, &chain, head, stream) : QRSNET_ERROR_MEMORY;
    }
    if (status != QRSNET_OK) {
        qn_chain_release(&chain);
        qn_free(arena.start);
    }
    return status;
}
