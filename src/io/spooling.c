/* Reading a whole recording, without reading its gaps. */
#include "io/recording.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"

enum {
    BLOCK_VALUES = 1 << 16
};

static int64_t length_of(const qrsnet_recording *recording, const size_t *channels, size_t count)
{
    int64_t length = 0;
    for (size_t i = 0; i < count; i++)
        length = qn_max_index(length, recording->channels[channels[i]].length);
    return length;
}

size_t qrsnet_recording_gap(const qrsnet_recording *recording, const size_t *channels,
                            size_t channel_count, int64_t start)
{
    if (recording == NULL || recording->gap == NULL || channels == NULL || start < 0)
        return 0;
    int64_t gap = PTRDIFF_MAX;
    for (size_t i = 0; i < channel_count; i++) {
        if (channels[i] >= recording->channel_count)
            return 0;
        gap = qn_min_index(gap, recording->gap(recording->reader, channels[i], start));
    }
    gap = qn_min_index(gap, length_of(recording, channels, channel_count) - start);
    return (size_t)qn_max_index(gap, 0);
}

typedef struct {
    qrsnet_recording *recording;
    const size_t *channels;
    size_t leads;
    double *samples;
    qrsnet_spool *spool;
} transfer;

/* Moves the gap at `start`, or else the block there, and gives its length. */
static qrsnet_status move_next(const transfer *job, int64_t start, int64_t left, size_t *count)
{
    *count = qrsnet_recording_gap(job->recording, job->channels, job->leads, start);
    if (*count > 0)
        return qrsnet_spool_skip(job->spool, *count);
    *count = (size_t)qn_min_index(left, (int64_t)(BLOCK_VALUES / job->leads));
    QN_TRY(qrsnet_recording_read(job->recording, job->channels, job->leads, start, *count,
                                 job->samples));
    qrsnet_signal block = qn_signal_of(job->samples, *count, 0);
    block.leads = job->leads;
    block.time_stride = (ptrdiff_t)job->leads;
    return qrsnet_spool_push(job->spool, &block);
}

static qrsnet_status move_all(transfer *job, qrsnet_progress_fn progress, void *context)
{
    const double rate = job->leads > 0 ? job->recording->channels[*job->channels].rate : 1;
    QN_TRY(qrsnet_spool_create(rate, job->leads, &job->spool));
    job->samples = qn_alloc(BLOCK_VALUES, sizeof *job->samples);
    if (job->samples == NULL)
        return QRSNET_ERROR_MEMORY;
    const int64_t length = length_of(job->recording, job->channels, job->leads);
    size_t count = 0;
    for (int64_t done = 0; done < length; done += (int64_t)count) {
        QN_TRY(qn_report_progress(progress, context, (double)done / (double)length));
        QN_TRY(move_next(job, done, length - done, &count));
    }
    return qn_report_progress(progress, context, 1);
}

qrsnet_status qrsnet_recording_spool(qrsnet_recording *recording, const size_t *channels,
                                     size_t channel_count, qrsnet_progress_fn progress,
                                     void *context, qrsnet_spool **spool)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    *spool = NULL;
    QN_TRY(qrsnet_recording_read(recording, channels, channel_count, 0, 0, NULL)); /* checks them */
    transfer job = {.recording = recording, .channels = channels, .leads = channel_count};
    const qrsnet_status status = move_all(&job, progress, context);
    qn_free(job.samples);
    if (status == QRSNET_OK)
        *spool = job.spool;
    else
        qrsnet_spool_free(job.spool);
    return status;
}
