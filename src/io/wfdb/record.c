/* A WFDB record as a recording: one header, or a series of segments with gaps between them. */
#include "core/error.h"
#include "core/file.h"
#include "core/memory.h"
#include "io/runs.h"
#include "io/wfdb/signals.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

typedef struct {
    qn_path path;
    qn_wfdb_signals *record;
    qn_wfdb_signals *layout;  /* the segment that names the channels */
    bool by_name;             /* the layout is a segment of no length: the others vary */
    qn_wfdb_signals *segment; /* the one in use, or NULL */
    size_t segment_index;
} wfdb_reader;

static bool is_gap(const qn_wfdb_segment *segment)
{
    return strcmp(segment->name, "~") == 0;
}

static qrsnet_status open_segment(const wfdb_reader *wfdb, size_t index, qn_wfdb_signals **signals)
{
    const qn_wfdb_header *record = qn_wfdb_signals_header(wfdb->record);
    const char *name = qn_path_name(record->segments[index].name);
    const char *own = wfdb->path.text;
    qn_path stem, path;
    QN_TRY(qn_path_join(&stem, own, (size_t)(qn_path_name(own) - own), name));
    QN_TRY(qn_path_join(&path, stem.text, strlen(stem.text), ".hea"));
    QN_TRY(qn_wfdb_signals_open(path.text, signals));
    const qn_wfdb_header *header = qn_wfdb_signals_header(*signals);
    if (header->segment_count > 0)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the segment %.100s has segments itself", name);
    if (header->has_rate && fabs(header->rate / record->rate - 1) > 1e-6)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the segment %.100s is at %g Hz, not %g Hz", name,
                       header->rate, record->rate);
    return QRSNET_OK;
}

static qrsnet_status use_segment(wfdb_reader *wfdb, size_t index)
{
    if (wfdb->segment != NULL && wfdb->segment_index == index)
        return QRSNET_OK;
    qn_wfdb_signals_free(wfdb->segment);
    wfdb->segment = NULL;
    wfdb->segment_index = SIZE_MAX;
    QN_TRY(open_segment(wfdb, index, &wfdb->segment));
    wfdb->segment_index = index;
    return QRSNET_OK;
}

/* Where the segment in use has a channel, or SIZE_MAX. Namesakes are taken in order. */
static size_t find_signal(const wfdb_reader *wfdb, size_t channel)
{
    const qn_wfdb_signal *wanted = qn_wfdb_signals_header(wfdb->layout)->signals;
    const qn_wfdb_header *segment = qn_wfdb_signals_header(wfdb->segment);
    if (!wfdb->by_name)
        return channel < segment->signal_count ? channel : SIZE_MAX;
    size_t namesakes = 0;
    for (size_t i = 0; i < channel; i++)
        namesakes += strcmp(wanted[i].name, wanted[channel].name) == 0;
    for (size_t i = 0; i < segment->signal_count; i++)
        if (strcmp(segment->signals[i].name, wanted[channel].name) == 0 && namesakes-- == 0)
            return i;
    return SIZE_MAX;
}

/* The last segment that begins at or before `sample`. */
static size_t segment_at(const qn_wfdb_header *record, int64_t per_frame, int64_t sample)
{
    size_t low = 0;
    for (size_t high = record->segment_count; high - low > 1;) {
        const size_t middle = low + (high - low) / 2;
        *(record->segments[middle].start * per_frame <= sample ? &low : &high) = middle;
    }
    return low;
}

static int64_t gap_in_segments(const void *reader, size_t channel, int64_t start)
{
    const wfdb_reader *wfdb = reader;
    const qn_wfdb_header *record = qn_wfdb_signals_header(wfdb->record);
    const int64_t per_frame = qn_wfdb_signals_header(wfdb->layout)->signals[channel].per_frame;
    const qn_wfdb_segment *segment = &record->segments[segment_at(record, per_frame, start)];
    return is_gap(segment) ? (segment->start + segment->frames) * per_frame - start : 0;
}

static qrsnet_status read_segments(void *reader, const qn_request *request)
{
    wfdb_reader *wfdb = reader;
    const qn_wfdb_header *record = qn_wfdb_signals_header(wfdb->record);
    const int64_t per_frame =
        qn_wfdb_signals_header(wfdb->layout)->signals[request->channel].per_frame;
    const size_t low = segment_at(record, per_frame, request->start);
    for (size_t i = low; i < record->segment_count; i++) {
        const qn_wfdb_segment *segment = &record->segments[i];
        if (segment->start * per_frame >= request->start + (int64_t)request->count)
            break;
        qn_request part =
            qn_request_within(request, segment->start * per_frame, segment->frames * per_frame);
        if (part.count == 0 || is_gap(segment))
            continue;
        QN_TRY(use_segment(wfdb, i));
        part.channel = find_signal(wfdb, request->channel);
        if (part.channel == SIZE_MAX)
            continue;
        if (qn_wfdb_signals_header(wfdb->segment)->signals[part.channel].per_frame != per_frame)
            return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "channel %zu changes its rate in %.100s",
                           request->channel, segment->name);
        QN_TRY(qn_wfdb_signals_read(wfdb->segment, &part));
    }
    return QRSNET_OK;
}

static qrsnet_status read_whole(void *reader, const qn_request *request)
{
    return qn_wfdb_signals_read(((wfdb_reader *)reader)->record, request);
}

static void close_wfdb(void *reader)
{
    wfdb_reader *wfdb = reader;
    qn_wfdb_signals_free(wfdb->record);
    qn_wfdb_signals_free(wfdb->layout);
    qn_wfdb_signals_free(wfdb->segment);
    qn_free(wfdb);
}

static qrsnet_status add_channel(qrsnet_recording *recording, const qn_wfdb_signal *signal,
                                 double rate, int64_t frames)
{
    QN_TRY(qn_recording_add_channel(recording, signal->name, signal->unit,
                                    rate * (double)signal->per_frame, frames * signal->per_frame));
    /* By WFDB's custom a signal in mV with no name, or with the one made up for it, is an ECG. */
    qn_channel *channel = &recording->channels[recording->channel_count - 1];
    if (channel->kind == QN_VOLTAGE && (*signal->name == '\0' || strstr(signal->name, ", signal ")))
        channel->kind = QN_ECG_LEAD;
    return QRSNET_OK;
}

/* Warns once for each file that holds fewer frames than it should. */
static qrsnet_status warn_if_short(qrsnet_recording *recording, const qn_wfdb_header *header,
                                   size_t index, int64_t frames, int64_t stated)
{
    const qn_wfdb_signal *signal = &header->signals[index];
    if (frames >= stated || signal->format == 0 ||
        (index > 0 && strcmp(signal[-1].file, signal->file) == 0))
        return QRSNET_OK;
    return qn_recording_warn(recording,
                             "%.200s is truncated: it holds %" PRId64 " of the %" PRId64
                             " samples that the header states",
                             signal->file, frames, stated);
}

static qrsnet_status describe_whole(qrsnet_recording *recording, wfdb_reader *wfdb)
{
    const qn_wfdb_header *header = qn_wfdb_signals_header(wfdb->record);
    recording->read = read_whole;
    for (size_t i = 0; i < header->signal_count; i++) {
        int64_t frames = 0;
        qrsnet_status status = qn_wfdb_signals_frames(wfdb->record, i, &frames);
        if (status == QRSNET_OK && frames == 0 && header->frames > 0)
            status = QN_FAIL(QRSNET_ERROR_MALFORMED, "%.200s is truncated: it holds no samples",
                             header->signals[i].file);
        if (header->signals[i].format == 0) /* not stored, so all gap */
            status = qn_check_gaps((double)frames / header->rate);
        if (status == QRSNET_OK)
            QN_TRY(warn_if_short(recording, header, i, frames, header->frames));
        if (header->frames > 0 && frames > header->frames)
            frames = header->frames;
        QN_TRY(add_channel(recording, &header->signals[i], header->rate, frames));
        QN_TRY(qn_recording_defer_fault(recording, status));
    }
    return QRSNET_OK;
}

/* Raises `*stored` to the most frames that a signal has on disk. One that cannot be read is
 * reported when it is asked for. */
static qrsnet_status check_segment(qrsnet_recording *recording, wfdb_reader *wfdb, size_t index,
                                   int64_t *stored)
{
    const qn_wfdb_segment *segment = &qn_wfdb_signals_header(wfdb->record)->segments[index];
    if (is_gap(segment) || segment->frames == 0)
        return QRSNET_OK;
    QN_TRY(use_segment(wfdb, index));
    const qn_wfdb_header *header = qn_wfdb_signals_header(wfdb->segment);
    for (size_t i = 0; i < header->signal_count; i++) {
        int64_t frames = 0;
        const qrsnet_status status = qn_wfdb_signals_frames(wfdb->segment, i, &frames);
        if (status == QRSNET_ERROR_MEMORY)
            return status;
        if (status == QRSNET_OK)
            QN_TRY(warn_if_short(recording, header, i, frames, segment->frames));
        if (status == QRSNET_OK && header->signals[i].format != 0 && frames > *stored)
            *stored = frames < segment->frames ? frames : segment->frames;
        qn_clear_error();
    }
    return QRSNET_OK;
}

static qrsnet_status describe_segments(qrsnet_recording *recording, wfdb_reader *wfdb)
{
    const qn_wfdb_header *record = qn_wfdb_signals_header(wfdb->record);
    recording->read = read_segments;
    recording->gap = gap_in_segments;
    size_t first = 0;
    while (first < record->segment_count && is_gap(&record->segments[first]))
        first++;
    if (first == record->segment_count)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "all of its segments are gaps");
    wfdb->by_name = record->segments[first].frames == 0;
    QN_TRY(open_segment(wfdb, first, &wfdb->layout));
    const qn_wfdb_header *layout = qn_wfdb_signals_header(wfdb->layout);
    const qn_wfdb_segment *last = &record->segments[record->segment_count - 1];
    for (size_t i = 0; i < layout->signal_count; i++)
        QN_TRY(
            add_channel(recording, &layout->signals[i], record->rate, last->start + last->frames));
    int64_t missing = last->start + last->frames;
    for (size_t i = first; i < record->segment_count; i++) {
        int64_t stored = 0;
        QN_TRY(check_segment(recording, wfdb, i, &stored));
        missing -= stored;
    }
    return qn_check_gaps((double)missing / record->rate);
}

qrsnet_status qn_wfdb_open(qrsnet_recording *recording, const char *header_path)
{
    wfdb_reader *wfdb = recording->reader = qn_alloc(1, sizeof *wfdb);
    if (wfdb == NULL)
        return QRSNET_ERROR_MEMORY;
    recording->format = "WFDB";
    recording->close = close_wfdb;
    QN_TRY(qn_path_join(&wfdb->path, "", 0, header_path));
    QN_TRY(qn_wfdb_signals_open(header_path, &wfdb->record));
    const qn_wfdb_header *header = qn_wfdb_signals_header(wfdb->record);
    if (!header->has_rate)
        QN_TRY(qn_recording_warn(recording, "the header has no rate, which in WFDB means 250 Hz"));
    return header->segment_count > 0 ? describe_segments(recording, wfdb)
                                     : describe_whole(recording, wfdb);
}
