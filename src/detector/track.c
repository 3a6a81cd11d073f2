#include "detector/track.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/wide.h"

#include <math.h>
#include <string.h>

static const double LARGEST_SAMPLE = 1e150; /* sums of larger ones could overflow */
static const double BRIDGED_GAP_S = 0.1;    /* after a longer gap the level is joined up anew */

enum {
    GROUP = 16
};

size_t qn_track_chunk(double rate)
{
    return (size_t)(QN_TRACK_CHUNK_S * rate);
}

qrsnet_status qn_track_init(qn_track *track, double rate)
{
    const size_t keep = (size_t)(QN_TRACK_HISTORY_S * rate);
    return qn_track_init_in(track, rate, (qn_track_room){keep, keep, qn_track_chunk(rate)}, NULL);
}

qrsnet_status qn_track_init_in(qn_track *track, double rate, qn_track_room room, qn_arena *arena)
{
    *track = (qn_track){.rate = rate};
    QN_TRY(qn_tape_init_in(&track->samples, sizeof(double), room.samples, room.chunk, arena));
    QN_TRY(qn_tape_init_in(&track->faults, sizeof(uint8_t), room.faults, room.chunk, arena));
    qn_track_reset(track);
    return QRSNET_OK;
}

qrsnet_status qn_track_cancel_hum(qn_track *track, double true_rate)
{
    track->hum = qn_alloc(1, sizeof *track->hum);
    if (track->hum == NULL)
        return QRSNET_ERROR_MEMORY;
    return qn_hum_init(track->hum, track->rate, true_rate, &track->samples);
}

void qn_track_release(qn_track *track)
{
    if (track->hum != NULL)
        qn_hum_release(track->hum);
    qn_free(track->hum);
    track->hum = NULL;
    qn_tape_release(&track->samples);
    qn_tape_release(&track->faults);
}

void qn_track_reset(qn_track *track)
{
    qn_tape_reset(&track->samples);
    qn_tape_reset(&track->faults);
    memset(track->faults.items, QRSNET_CAUSE_MISSING, track->faults.keep); /* before the start */
    track->offset = 0;
    track->gap = 0;
    track->started = false;
    track->stuck = (qn_stuck){0};
    if (track->hum != NULL)
        qn_hum_reset(track->hum);
}

static bool is_missing(double sample)
{
    return !(fabs(sample) < LARGEST_SAMPLE);
}

/* Takes `offset` off the samples before the first missing one, and counts them. */
static QN_ALWAYS_INLINE size_t shift_present(double *samples, size_t count, double offset)
{
    size_t i = 0;
    for (; i + GROUP <= count; i += GROUP) { /* fewer branches; a large sum is no verdict yet */
        qn_quad *group = (qn_quad *)(samples + i), squares = group[0] * group[0];
        for (size_t k = 1; k < GROUP / 4; k++)
            squares += group[k] * group[k];
        if (is_missing((squares[0] + squares[2]) + (squares[1] + squares[3])))
            break;
        for (size_t k = 0; k < GROUP / 4; k++)
            group[k] -= offset;
    }
    for (; i < count && !is_missing(samples[i]); i++)
        samples[i] -= offset;
    return i;
}

QN_ALSO_WIDE(size_t, shift_present, (double *samples, size_t count, double offset),
             (samples, count, offset));

/* Fills the gaps among new samples, and takes the offset off the rest. */
static void repair(qn_track *track, double *samples, uint8_t *faults, size_t count)
{
    const double *end = samples + count;
    while (samples < end) {
        if (is_missing(*samples)) {
            *samples = samples[-1];
            samples++;
            *faults++ = QRSNET_CAUSE_MISSING;
            track->gap++;
            continue;
        }
        if (!track->started || (double)track->gap > BRIDGED_GAP_S * track->rate)
            track->offset = *samples - samples[-1];
        track->started = true;
        track->gap = 0;
        const size_t left = (size_t)(end - samples);
        const size_t present = QN_WIDEST(shift_present)(samples, left, track->offset);
        samples += present;
        faults += present;
    }
}

void qn_track_append_plain(qn_track *track, const qrsnet_signal *block, size_t lead, size_t count)
{
    double *samples = qn_tape_extend(&track->samples, count);
    if (block != NULL)
        qn_signal_read(block, lead, 0, count, samples);
    else
        for (size_t i = 0; i < count; i++)
            samples[i] = NAN;
    repair(track, samples, memset(qn_tape_extend(&track->faults, count), 0, count), count);
}

static void take(qn_track *track, const qrsnet_signal *block, size_t lead, size_t count)
{
    const int64_t first = track->faults.end;
    qn_track_append_plain(track, block, lead, count);
    qn_stuck_advance(&track->stuck, track->rate, &track->samples, &track->faults, first);
    if (track->hum != NULL)
        qn_hum_advance(track->hum, &track->samples, &track->faults);
}

void qn_track_append(qn_track *track, const qrsnet_signal *block, size_t lead)
{
    take(track, block, lead, block->length);
}

void qn_track_append_missing(qn_track *track, size_t count)
{
    take(track, NULL, 0, count);
}

void qn_track_append_next(qn_track *track, const qrsnet_signal *whole, size_t lead)
{
    const size_t done = (size_t)track->samples.end;
    if (done >= whole->length) {
        qn_track_append_missing(track, (size_t)track->rate);
        return;
    }
    const size_t count = qn_min_size(whole->length - done, qn_track_chunk(track->rate));
    const qrsnet_signal chunk = qn_signal_slice(whole, done, count);
    qn_track_append(track, &chunk, lead);
}
