#include "io/edf/edf.h"

#include "core/error.h"
#include "core/file.h"
#include "core/memory.h"
#include "io/words.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    BLOCK = 256, /* header bytes for the file, and for each signal */
    MAX_RECORD_SIZE = 1 << 28,
    SMALL_RECORD = 4096
};

typedef struct {
    size_t offset, size;
} field;

static const field header_size_field = {184, 8}, variant_field = {192, 44},
                   records_field = {236, 8}, duration_field = {244, 8}, signals_field = {252, 4};

/* These come as one array a field, so their offsets count once for each signal. */
static const field label_field = {0, 16}, unit_field = {96, 8}, per_record_field = {216, 8};
static const field range_fields[] = {{104, 8}, {112, 8}, {120, 8}, {128, 8}};

typedef struct {
    char text[3 * 44 + 1];
} value;

static value get(const char *header, field where)
{
    char raw[45] = "";
    memcpy(raw, header + where.offset, where.size);
    const char *trimmed = qn_trim(raw);
    value result;
    qn_to_utf8(result.text, trimmed, strlen(trimmed));
    return result;
}

static value get_signal(const qn_edf *edf, const char *header, size_t index, field where)
{
    return get(header,
               (field){BLOCK + where.offset * edf->signal_count + index * where.size, where.size});
}

/* Writers in some locales put a decimal comma. */
static qrsnet_status to_number(value given, const char *what, double *number)
{
    value plain = given;
    char *comma = strchr(plain.text, ',');
    if (comma != NULL)
        *comma = '.';
    if (qn_parse_real(plain.text, number))
        return QRSNET_OK;
    return QN_FAIL(QRSNET_ERROR_MALFORMED, "the %s is \"%s\", not a number", what, given.text);
}

static qrsnet_status to_count(value given, const char *what, int64_t most, int64_t *count)
{
    double number = 0;
    QN_TRY(to_number(given, what, &number));
    if (number < 0 || number != floor(number))
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the %s is %s, not a count", what, given.text);
    if (number > (double)most)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "the %s is %s: the limit is %" PRId64, what, given.text,
                       most);
    *count = (int64_t)number;
    return QRSNET_OK;
}

bool qn_is_edf(const qn_lines *lines)
{
    const unsigned char *start = lines->raw;
    if (lines->filled < 8)
        return false;
    const size_t size = qn_min_size(lines->filled, BLOCK);
    const bool is_a_line = memchr(start, '\n', size) != NULL || memchr(start, '\r', size) != NULL;
    const bool has_date = size == BLOCK && start[170] == '.' && start[173] == '.';
    return memcmp(start, "\377BIOSEMI", 8) == 0 ||
           (memcmp(start, "0       ", 8) == 0 && (!is_a_line || has_date));
}

static qrsnet_status read_stored(void *reader, const qn_request *request)
{
    qn_edf *edf = reader;
    const qn_edf_signal *signal = &edf->signals[edf->signal_of_channel[request->channel]];
    const int64_t size = edf->sample_size;
    for (size_t done = 0, count = 0; done < request->count; done += count) {
        const int64_t sample = request->start + (int64_t)done, place = sample % signal->per_record;
        count = qn_min_size(request->count - done, (size_t)(signal->per_record - place));
        const int64_t from = edf->data_start + sample / signal->per_record * edf->record_size +
                             signal->offset + place * size;
        int64_t to = from + (int64_t)count * size;
        if (from < edf->window_start || to > edf->window_end) {
            if (edf->record_size <= SMALL_RECORD) /* read ahead, to save calls */
                to = from + (int64_t)qn_min_size(sizeof edf->window, (size_t)(edf->size - from));
            edf->window_start = edf->window_end = from;
            QN_TRY(qn_file_read_at(edf->descriptor, from, edf->window, (size_t)(to - from)));
            edf->window_end = to;
        }
        const unsigned char *bytes = edf->window + (from - edf->window_start);
        for (size_t i = 0; i < count; i++, bytes += size) {
            const int32_t high = size == 2 ? (int8_t)bytes[1] : (int8_t)bytes[2] * 256 + bytes[1];
            request->out[(done + i) * request->stride] =
                (high * 256 + bytes[0] - signal->digital_low) * signal->scale +
                signal->physical_low;
        }
    }
    return QRSNET_OK;
}

static qrsnet_status read_edf(void *reader, const qn_request *request)
{
    const qn_edf *edf = reader;
    const int64_t per_record = edf->signals[edf->signal_of_channel[request->channel]].per_record;
    return qn_runs_read(&edf->records, per_record, request, read_stored, reader);
}

static int64_t gap_in_edf(const void *reader, size_t channel, int64_t start)
{
    const qn_edf *edf = reader;
    const int64_t per_record = edf->signals[edf->signal_of_channel[channel]].per_record;
    return qn_runs_gap_at(&edf->records, per_record, start);
}

static void close_edf(void *reader)
{
    qn_edf *edf = reader;
    qn_file_close(edf->descriptor);
    qn_free(edf->signals);
    qn_free(edf->signal_of_channel);
    qn_free(edf->records.runs);
    qn_free(edf->notes);
    qn_free(edf);
}

static qrsnet_status lay_out_record(qn_edf *edf, const char *header)
{
    for (size_t i = 0; i < edf->signal_count; i++) {
        qn_edf_signal *signal = &edf->signals[i];
        const value label = get_signal(edf, header, i, label_field);
        signal->is_annotations = qn_same_text(label.text, "EDF Annotations") ||
                                 qn_same_text(label.text, "BDF Annotations");
        signal->offset = edf->record_size;
        QN_TRY(to_count(get_signal(edf, header, i, per_record_field), "number of samples a record",
                        MAX_RECORD_SIZE, &signal->per_record));
        edf->record_size += signal->per_record * edf->sample_size;
    }
    if (edf->record_size > MAX_RECORD_SIZE)
        return QN_FAIL(QRSNET_ERROR_LIMIT, "a data record has %" PRId64 " bytes: the limit is 2^28",
                       edf->record_size);
    if (edf->record_size == 0)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "its data records are empty");
    return QRSNET_OK;
}

/* The file's size has the last word: a recorder writes the count only when it closes the file. */
static qrsnet_status count_records(qrsnet_recording *recording, qn_edf *edf, const char *header)
{
    int64_t stated = -1, stated_start = 0;
    const value count = get(header, records_field);
    qn_parse_integer(count.text, &stated);
    qn_parse_integer(get(header, header_size_field).text, &stated_start);
    if (stated_start > edf->data_start && stated >= 0 &&
        stated_start + stated * edf->record_size == edf->size)
        edf->data_start = stated_start;
    edf->records.items = (edf->size - edf->data_start) / edf->record_size;
    if (edf->records.items == 0 && stated != 0)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "it is truncated: it holds no whole data record");
    if (edf->records.items == stated)
        return QRSNET_OK;
    return qn_recording_warn(recording,
                             "it holds %" PRId64 " data records where the header states \"%s\": it "
                             "is truncated, or still being written",
                             edf->records.items, count.text);
}

static qrsnet_status read_scale(qn_edf *edf, const char *header, size_t index)
{
    static const char *const names[] = {"physical minimum", "physical maximum", "digital minimum",
                                        "digital maximum"};
    double range[4];
    for (size_t i = 0; i < 4; i++)
        QN_TRY(to_number(get_signal(edf, header, index, range_fields[i]), names[i], &range[i]));
    qn_edf_signal *signal = &edf->signals[index];
    signal->physical_low = range[0];
    signal->digital_low = range[2];
    signal->scale = (range[1] - range[0]) / (range[3] - range[2]);
    if (!isnormal(signal->scale))
        return QN_FAIL(QRSNET_ERROR_MALFORMED,
                       "its range is empty: %g to %g stands for %g to %g in the header", range[2],
                       range[3], range[0], range[1]);
    return QRSNET_OK;
}

static qrsnet_status add_channels(qrsnet_recording *recording, qn_edf *edf, const char *header)
{
    bool ecg_seen = false;
    for (size_t i = 0; i < edf->signal_count; i++) {
        const int64_t per_record = edf->signals[i].per_record;
        if (edf->signals[i].is_annotations || per_record == 0)
            continue;
        if (edf->duration == 0)
            return QN_FAIL(QRSNET_ERROR_MALFORMED, "its data records last 0 s, so it has no rate");
        const double rate = (double)per_record / edf->duration;
        edf->signal_of_channel[recording->channel_count] = i;
        QN_TRY(qn_recording_add_channel(recording, get_signal(edf, header, i, label_field).text,
                                        get_signal(edf, header, i, unit_field).text, rate,
                                        qn_runs_length(&edf->records, per_record)));
        QN_TRY(qn_recording_defer_fault(recording, read_scale(edf, header, i)));
        const bool is_ecg = recording->channels[recording->channel_count - 1].kind == QN_ECG_LEAD;
        if (!ecg_seen && (is_ecg || rate > edf->annotation_rate))
            edf->annotation_rate = rate;
        ecg_seen = ecg_seen || is_ecg;
    }
    if (edf->annotation_rate == 0) /* a file of annotations alone */
        edf->annotation_rate = 1000;
    return QRSNET_OK;
}

static qrsnet_status parse_header(qrsnet_recording *recording, qn_edf *edf, char *header)
{
    QN_TRY(qn_file_read_at(edf->descriptor, 0, header, (size_t)edf->data_start));
    const value variant = get(header, variant_field);
    const bool is_bdf = header[0] != '0';
    const bool is_plus = strncmp(variant.text + (*variant.text != '\0'), "DF+", 3) == 0;
    recording->format = is_bdf ? (is_plus ? "BDF+" : "BDF") : (is_plus ? "EDF+" : "EDF");
    edf->sample_size = is_bdf ? 3 : 2;
    QN_TRY(to_number(get(header, duration_field), "duration of a data record", &edf->duration));
    if (edf->duration < 0)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "its data records last %g s", edf->duration);
    QN_TRY(lay_out_record(edf, header));
    QN_TRY(count_records(recording, edf, header));
    QN_TRY(qn_edf_place_records(edf, is_plus && variant.text[4] == 'D'));
    QN_TRY(qn_runs_report(&edf->records, edf->duration, recording));
    return add_channels(recording, edf, header);
}

qrsnet_status qn_edf_open(qrsnet_recording *recording, const qn_lines *lines)
{
    qn_edf *edf = recording->reader = qn_alloc(1, sizeof *edf);
    if (edf == NULL)
        return QRSNET_ERROR_MEMORY;
    recording->read = read_edf;
    recording->gap = gap_in_edf;
    recording->annotate = qn_edf_annotate;
    recording->close = close_edf;
    QN_TRY(qn_file_duplicate(lines->descriptor, &edf->descriptor));
    edf->size = qn_file_size(edf->descriptor);
    if (edf->size < 0)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED, "EDF cannot be read from a pipe: name the file");
    int64_t signals = 0;
    if (lines->filled >= BLOCK)
        QN_TRY(to_count(get((const char *)lines->raw, signals_field), "number of signals",
                        QN_MAX_CHANNELS, &signals));
    edf->signal_count = (size_t)signals;
    edf->data_start = BLOCK * (signals + 1);
    if (edf->size < edf->data_start)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "it is truncated inside its EDF header");

    edf->signals = qn_alloc(edf->signal_count, sizeof *edf->signals);
    edf->signal_of_channel = qn_alloc(edf->signal_count, sizeof(size_t));
    char *header = qn_alloc((size_t)edf->data_start, 1);
    const qrsnet_status status =
        edf->signals == NULL || edf->signal_of_channel == NULL || header == NULL
            ? QRSNET_ERROR_MEMORY
            : parse_header(recording, edf, header);
    qn_free(header);
    return status;
}
