#include "io/wfdb/signals.h"

#include "core/error.h"
#include "core/file.h"
#include "core/memory.h"
#include "core/wide.h"
#include "io/wfdb/flac.h"
#include "io/wfdb/packing.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    BATCH = 1 << 13,    /* samples of one signal decoded at a time */
    FILE_SPAN = 1 << 15 /* samples of all signals fetched at a time */
};

/* Signals on neighbouring lines that name one file are interleaved in it, frame by frame. */
typedef struct {
    size_t first, members; /* the group's signals; the first holds the file */
    int64_t place, width;  /* this signal's first sample in a frame, and the frame's samples */
    int descriptor;
    int64_t size, frames;
    const qn_packing *packing; /* NULL until the signal is prepared */
    qn_flac *flac;
    int64_t summed; /* format 8: `sum` is the value before this sample */
    double sum;
} source;

struct qn_wfdb_signals {
    qn_path header_path;
    qn_wfdb_header header;
    source *sources;
    int32_t values[BATCH];
    unsigned char bytes[4 * FILE_SPAN + 16];
};

qrsnet_status qn_wfdb_signals_open(const char *header_path, qn_wfdb_signals **signals)
{
    qn_wfdb_signals *made = *signals = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    QN_TRY(qn_path_join(&made->header_path, "", 0, header_path));
    QN_TRY(qn_wfdb_header_load(header_path, &made->header));
    const qn_wfdb_signal *specs = made->header.signals;
    const size_t count = made->header.signal_count;
    made->sources = qn_alloc(count, sizeof(source));
    if (made->sources == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t first = 0, end = 0; first < count; first = end) {
        int64_t width = 0;
        for (; end < count && strcmp(specs[end].file, specs[first].file) == 0; end++) {
            made->sources[end] = (source){.first = first, .place = width, .descriptor = -1};
            width += specs[end].per_frame;
        }
        for (size_t i = first; i < end; i++) {
            made->sources[i].members = end - first;
            made->sources[i].width = width;
        }
    }
    return QRSNET_OK;
}

void qn_wfdb_signals_free(qn_wfdb_signals *signals)
{
    if (signals == NULL)
        return;
    for (size_t i = 0; signals->sources != NULL && i < signals->header.signal_count; i++) {
        qn_flac_free(signals->sources[i].flac);
        qn_file_close(signals->sources[i].descriptor);
    }
    qn_free(signals->sources);
    qn_wfdb_header_release(&signals->header);
    qn_free(signals);
}

const qn_wfdb_header *qn_wfdb_signals_header(const qn_wfdb_signals *signals)
{
    return &signals->header;
}

/* Looks in the header's folder, and below it. A name that leads elsewhere, as from the machine
 * that wrote the record, counts only for its last part. */
static qrsnet_status open_file(const char *header_path, const char *name, source *group)
{
    const size_t folder = (size_t)(qn_path_name(header_path) - header_path);
    qn_path path;
    QN_TRY(qn_path_join(&path, header_path, folder, name));
    if (strstr(name, "../") != NULL || strstr(name, "..\\") != NULL || !qn_file_exists(path.text)) {
        const char *last = qn_path_name(name), *backslash = strrchr(last, '\\');
        QN_TRY(qn_path_join(&path, header_path, folder, backslash == NULL ? last : backslash + 1));
    }
    return qn_file_open_regular(path.text, &group->descriptor, &group->size);
}

static qrsnet_status check_group(const qn_wfdb_signals *signals, size_t index)
{
    const source *own = &signals->sources[index];
    const qn_wfdb_signal *spec = &signals->header.signals[index];
    const qn_wfdb_signal *first = &signals->header.signals[own->first];
    const qn_packing *packing = qn_packing_of(spec->format);
    if (packing == NULL)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "%" PRId64 " is no known signal format",
                       spec->format);
    if (spec->bad_scale != NULL)
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "the header has \"%.40s\" for a gain or a level, which is not a number",
                       spec->bad_scale);
    if (own->width > QN_MAX_FRAME)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "a frame has over %d samples", QN_MAX_FRAME);
    for (size_t i = 0; i < own->members; i++)
        if (first[i].format != spec->format ||
            (packing->bytes == 0 && first[i].per_frame != spec->per_frame))
            return QN_FAIL(QRSNET_ERROR_MALFORMED, "the header gives its signals unlike formats");
    return QRSNET_OK;
}

static qrsnet_status prepare(qn_wfdb_signals *signals, size_t index)
{
    source *own = &signals->sources[index], *group = &signals->sources[own->first];
    const qn_wfdb_signal *spec = &signals->header.signals[index];
    const int64_t offset = signals->header.signals[own->first].offset;
    const qn_packing *packing = qn_packing_of(spec->format);
    QN_TRY(check_group(signals, index));
    if (group->descriptor < 0)
        QN_TRY(open_file(signals->header_path.text, spec->file, group));
    if (packing->bytes > 0) {
        const int64_t size = group->size > offset ? group->size - offset : 0;
        group->frames = qn_packing_count(packing, size) / own->width;
    } else { /* FLAC, whose offset is in samples */
        int64_t length = 0;
        qn_flac_free(own->flac);
        QN_TRY(qn_flac_open(group->descriptor, index - own->first, own->members, &own->flac,
                            group->frames == 0 ? &length : NULL));
        if (length > offset)
            group->frames = (length - offset) / spec->per_frame;
    }
    own->sum = (double)spec->first_value;
    own->packing = packing;
    return QRSNET_OK;
}

static qrsnet_status naming_file(const qn_wfdb_signal *spec, qrsnet_status status)
{
    if (status != QRSNET_OK)
        qn_prefix_error("%.200s", spec->file);
    return status;
}

qrsnet_status qn_wfdb_signals_frames(qn_wfdb_signals *signals, size_t index, int64_t *frames)
{
    const qn_wfdb_signal *spec = &signals->header.signals[index];
    *frames = signals->header.frames;
    if (spec->format == 0) /* a signal that is not stored */
        return QRSNET_OK;
    if (signals->sources[index].packing == NULL)
        QN_TRY(naming_file(spec, prepare(signals, index)));
    *frames = signals->sources[signals->sources[index].first].frames;
    return QRSNET_OK;
}

/* Puts stored samples from `start` on in `signals->values`, and lowers `*count` to their number. */
static qrsnet_status fetch(qn_wfdb_signals *signals, size_t index, int64_t start, size_t *count)
{
    const source *own = &signals->sources[index], *group = &signals->sources[own->first];
    const int64_t per_frame = signals->header.signals[index].per_frame;
    const int64_t offset = signals->header.signals[own->first].offset;
    const qn_packing *packing = own->packing;
    *count = qn_min_size(*count, BATCH);
    if (own->flac != NULL)
        return qn_flac_read(own->flac, offset + start, *count, signals->values);

    const int64_t phase = start % per_frame;
    const int64_t first = start / per_frame * own->width + own->place + phase;
    const int64_t frames = FILE_SPAN / own->width - 1;
    *count = qn_min_size(*count, (size_t)((frames > 0 ? frames : 1) * per_frame - phase));
    const int64_t end = start + (int64_t)*count - 1;
    const int64_t last = end / per_frame * own->width + own->place + end % per_frame;
    const int64_t from = offset + first / packing->samples * packing->bytes;
    const int64_t to = offset + (last / packing->samples + 1) * packing->bytes;
    QN_TRY(qn_file_read_at(group->descriptor, from, signals->bytes,
                           (size_t)((to < group->size ? to : group->size) - from)));

    size_t at = (size_t)(first % packing->samples);
    if (per_frame == 1) {
        qn_unpack(packing, signals->bytes, at, (size_t)own->width, *count, signals->values);
        return QRSNET_OK;
    }
    for (size_t done = 0, run = (size_t)(per_frame - phase); done < *count;
         run = (size_t)per_frame) {
        run = qn_min_size(run, *count - done);
        qn_unpack(packing, signals->bytes, at, 1, run, signals->values + done);
        at += run + (size_t)(own->width - per_frame);
        done += run;
    }
    return QRSNET_OK;
}

/* Format 8 stores differences, so a value is the sum of all before it. */
static qrsnet_status read_summed(qn_wfdb_signals *signals, const qn_request *request)
{
    const qn_wfdb_signal *spec = &signals->header.signals[request->channel];
    source *own = &signals->sources[request->channel];
    if (own->summed > request->start) {
        own->summed = 0;
        own->sum = (double)spec->first_value;
    }
    for (const int64_t end = request->start + (int64_t)request->count; own->summed < end;) {
        size_t count = (size_t)(end - own->summed < BATCH ? end - own->summed : BATCH);
        QN_TRY(fetch(signals, request->channel, own->summed, &count));
        for (size_t i = 0; i < count; i++, own->summed++) {
            own->sum += signals->values[i];
            if (own->summed >= request->start)
                request->out[(size_t)(own->summed - request->start) * request->stride] =
                    (own->sum - spec->baseline) / spec->gain;
        }
    }
    return QRSNET_OK;
}

static void convert(const qn_wfdb_signal *spec, const int32_t *values, size_t count, double invalid,
                    size_t stride, double *out)
{
    const double baseline = spec->baseline, gain = spec->gain;
    for (size_t i = 0; i < count; i++) {
        const double value = values[i], physical = (value - baseline) / gain;
        out[i * stride] = value == invalid ? NAN : physical;
    }
}

QN_ALSO_WIDE_VOID(convert,
                  (const qn_wfdb_signal *spec, const int32_t *values, size_t count, double invalid,
                   size_t stride, double *out),
                  (spec, values, count, invalid, stride, out));

static qrsnet_status read_plain(qn_wfdb_signals *signals, const qn_request *request)
{
    const qn_wfdb_signal *spec = &signals->header.signals[request->channel];
    const double invalid = -ldexp(1, (int)signals->sources[request->channel].packing->bits - 1);
    for (size_t done = 0, count = 0; done < request->count; done += count) {
        count = request->count - done;
        QN_TRY(fetch(signals, request->channel, request->start + (int64_t)done, &count));
        QN_WIDEST(convert)
        (spec, signals->values, count, invalid, request->stride,
         request->out + done * request->stride);
    }
    return QRSNET_OK;
}

qrsnet_status qn_wfdb_signals_read(qn_wfdb_signals *signals, const qn_request *request)
{
    const qn_wfdb_signal *spec = &signals->header.signals[request->channel];
    int64_t frames = 0;
    QN_TRY(qn_wfdb_signals_frames(signals, request->channel, &frames));
    if (spec->format == 0)
        return QRSNET_OK;
    const qn_request part =
        qn_request_within(request, -spec->skew * spec->per_frame, frames * spec->per_frame);
    if (part.count == 0)
        return QRSNET_OK;
    return naming_file(spec, spec->format == 8 ? read_summed(signals, &part)
                                               : read_plain(signals, &part));
}
