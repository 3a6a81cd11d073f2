/* Time is cut into whole minutes. One without a sample is left out if the one before had none
 * either: by then the inner stream has delivered every beat, and only its open span still grows. */
#include "detector/gap_stream.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/stretches.h"

#include <math.h>

typedef struct {
    size_t taken; /* samples of the present minute */
    bool has_samples, follows_empty;
    int64_t left_out;
    int64_t span_shift; /* what had been left out when the inner stream's open span began */
} gap_state;

typedef struct {
    qrsnet_stream head;
    qrsnet_stream *inner;
    size_t minute; /* in samples */
    const qrsnet_listener *listener;
    qrsnet_listener relay;
    gap_state state;
} gap_stream;

static qrsnet_status relay_beat(void *context, int64_t sample, float confidence)
{
    const gap_stream *stream = context;
    const qrsnet_listener *to = stream->listener;
    return to->beat != NULL ? to->beat(to->context, sample + stream->state.left_out, confidence)
                            : QRSNET_OK;
}

static qrsnet_status relay_span(void *context, int64_t start, int64_t end, qrsnet_cause cause)
{
    gap_stream *stream = context;
    const qrsnet_listener *to = stream->listener;
    start += stream->state.span_shift;
    end += stream->state.span_shift = stream->state.left_out;
    return to->unusable != NULL ? to->unusable(to->context, start, end, cause) : QRSNET_OK;
}

static qrsnet_status pass_on(gap_stream *stream, const qrsnet_signal *part)
{
    return part->length > 0 ? stream->inner->kind->push(stream->inner, part, &stream->relay)
                            : QRSNET_OK;
}

static bool is_holding_back(const gap_state *state)
{
    return state->follows_empty && !state->has_samples;
}

static qrsnet_status pass_on_held(gap_stream *stream)
{
    const qrsnet_signal held = qn_missing_signal(stream->state.taken, stream->head.lead_count);
    return is_holding_back(&stream->state) ? pass_on(stream, &held) : QRSNET_OK;
}

/* `part` lies within one minute. */
static qrsnet_status take(gap_stream *stream, const qrsnet_signal *part)
{
    gap_state *state = &stream->state;
    if (!state->has_samples && qn_count_missing(part) < part->length) {
        QN_TRY(pass_on_held(stream));
        state->has_samples = true;
    }
    if (!is_holding_back(state))
        QN_TRY(pass_on(stream, part));
    state->taken += part->length;
    if (state->taken < stream->minute)
        return QRSNET_OK;
    state->left_out += is_holding_back(state) ? (int64_t)stream->minute : 0;
    state->follows_empty = !state->has_samples;
    state->has_samples = false;
    state->taken = 0;
    return QRSNET_OK;
}

static qrsnet_status push(qrsnet_stream *head, const qrsnet_signal *block,
                          const qrsnet_listener *listener)
{
    gap_stream *stream = (gap_stream *)head;
    stream->listener = listener;
    for (size_t done = 0, count = 0; done < block->length; done += count) {
        count = qn_min_size(block->length - done, stream->minute - stream->state.taken);
        const qrsnet_signal part = qn_signal_slice(block, done, count);
        QN_TRY(take(stream, &part));
    }
    return qn_signal_status(block);
}

static qrsnet_status flush(qrsnet_stream *head, const qrsnet_listener *listener)
{
    gap_stream *stream = (gap_stream *)head;
    stream->listener = listener;
    QN_TRY(pass_on_held(stream));
    return stream->inner->kind->flush(stream->inner, &stream->relay);
}

static void reset(qrsnet_stream *head)
{
    gap_stream *stream = (gap_stream *)head;
    stream->state = (gap_state){0};
    qrsnet_stream_reset(stream->inner);
}

static void free_stream(qrsnet_stream *head)
{
    qrsnet_stream_free(((gap_stream *)head)->inner);
    qn_free(head);
}

qrsnet_status qn_gap_stream_create(qrsnet_stream *inner, qrsnet_stream **stream)
{
    static const qn_stream_kind kind = {push, flush, reset, free_stream};
    gap_stream *made = qn_alloc(1, sizeof *made);
    if (made == NULL) {
        qrsnet_stream_free(inner);
        return QRSNET_ERROR_MEMORY;
    }
    *made = (gap_stream){.head = *inner,
                         .inner = inner,
                         .minute = (size_t)round(60 * qn_scaled_rate(inner)),
                         .relay = {.context = made, .beat = relay_beat, .unusable = relay_span}};
    made->head.kind = &kind;
    *stream = &made->head;
    return QRSNET_OK;
}
