#include "rhythm/without_hum.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/spool.h"
#include "detector/track.h"

typedef struct {
    qn_track *tracks; /* one a lead */
    double *samples;  /* `room` for each lead */
    size_t room;
    qrsnet_spool *copy;
} cleaner;

/* Writes the lead's samples from `done` on, as far as the next chunk cleans them. */
static size_t clean_next(qn_track *track, const qrsnet_signal *part, size_t lead, int64_t done,
                         double *samples)
{
    qn_track_append_next(track, part, lead);
    const qn_tape *cleaned = qn_track_ecg(track);
    const size_t count = (size_t)(qn_min_index(cleaned->end, (int64_t)part->length) - done);
    const double *with = qn_tape_at(&track->samples, done), *without = qn_tape_at(cleaned, done);
    qn_signal_read(part, lead, (size_t)done, count, samples);
    for (size_t i = 0; i < count; i++)
        samples[i] -= with[i] - without[i];
    return count;
}

static qrsnet_status copy_stretch(const cleaner *job, const qrsnet_signal *part)
{
    qrsnet_signal block = qn_signal_of(job->samples, 0, part->rate);
    block.leads = part->leads;
    block.lead_stride = (ptrdiff_t)job->room;
    for (size_t lead = 0; lead < part->leads; lead++)
        qn_track_reset(&job->tracks[lead]);
    for (size_t done = 0; done < part->length; done += block.length) {
        for (size_t lead = 0; lead < part->leads; lead++)
            block.length = clean_next(&job->tracks[lead], part, lead, (int64_t)done,
                                      job->samples + lead * job->room);
        QN_TRY(qrsnet_spool_push(job->copy, &block));
    }
    return QRSNET_OK;
}

static qrsnet_status copy_all(const cleaner *job, const qrsnet_signal *signal,
                              const qn_span_list *stretches, double scaled_rate)
{
    if (job->tracks == NULL || job->samples == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t lead = 0; lead < signal->leads; lead++) {
        QN_TRY(qn_track_init(&job->tracks[lead], scaled_rate));
        QN_TRY(qn_track_cancel_hum(&job->tracks[lead], signal->rate));
    }
    size_t done = 0;
    for (size_t i = 0; i < stretches->count; i++) {
        const size_t start = (size_t)stretches->items[i].start;
        QN_TRY(qrsnet_spool_skip(job->copy, start - done));
        done = (size_t)stretches->items[i].end;
        const qrsnet_signal part = qn_signal_slice(signal, start, done - start);
        QN_TRY(copy_stretch(job, &part));
    }
    QN_TRY(qrsnet_spool_skip(job->copy, signal->length - done));
    return qn_signal_status(signal);
}

qrsnet_status qn_copy_without_hum(const qrsnet_signal *signal, const qn_span_list *stretches,
                                  double scaled_rate, qrsnet_spool **copy)
{
    QN_TRY(signal->type == QRSNET_SPOOLED
               ? qrsnet_spool_create(signal->rate, signal->leads, copy)
               : qn_spool_create_in_memory(signal->rate, signal->leads, copy));
    const size_t room = qn_track_chunk(scaled_rate) + (size_t)scaled_rate;
    const cleaner job = {qn_alloc(signal->leads, sizeof(qn_track)),
                         qn_alloc(signal->leads, room * sizeof(double)), room, *copy};
    const qrsnet_status status = copy_all(&job, signal, stretches, scaled_rate);
    for (size_t lead = 0; job.tracks != NULL && lead < signal->leads; lead++)
        qn_track_release(&job.tracks[lead]);
    qn_free(job.tracks);
    qn_free(job.samples);
    return status;
}
