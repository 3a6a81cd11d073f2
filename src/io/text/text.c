#include "io/text/text.h"

#include "core/error.h"
#include "core/memory.h"
#include "io/contents.h"
#include "io/text/sidecar.h"

#include <inttypes.h>

/* Here the request's channel is a column of the table. */
static qrsnet_status read_column(void *reader, const qn_request *request)
{
    qn_table *table = reader;
    table->status = QRSNET_OK;
    for (size_t i = 0; i < request->count; i++)
        request->out[i * request->stride] =
            qn_table_at(table, request->start + (int64_t)i, request->channel);
    return table->status;
}

static qrsnet_status read_text(void *reader, const qn_request *request)
{
    qn_text *text = reader;
    qn_request of_column = *request;
    of_column.channel = text->series_of_channel[request->channel];
    return qn_runs_read(&text->runs, 1, &of_column, read_column, &text->table);
}

static int64_t gap_in_text(const void *reader, size_t channel, int64_t start)
{
    (void)channel;
    return qn_runs_gap_at(&((const qn_text *)reader)->runs, 1, start);
}

static void close_text(void *reader)
{
    qn_text *text = reader;
    qn_layout_release(&text->layout);
    qn_table_release(&text->table);
    qn_free(text->series);
    qn_free(text->series_of_channel);
    qn_free(text->blocks.items);
    qn_free(text->runs.runs);
    qn_free(text);
}

/* Flags, constants and counters that wrap are no ECG, whatever they are called. */
static bool may_be_ecg(const qn_series *series)
{
    return series->role == QN_ROLE_SIGNAL && series->has_third &&
           series->unit_steps * 10 < series->values * 8;
}

/* The only series that may be an ECG, or SIZE_MAX. */
static size_t find_lone_signal(const qn_text *text)
{
    size_t lone = 0, count = 0;
    for (size_t i = 0; i < text->series_count; i++)
        if (may_be_ecg(&text->series[i])) {
            lone = i;
            count++;
        }
    return count == 1 ? lone : SIZE_MAX;
}

qrsnet_status qn_text_has_lone_ecg(qn_text *text, double rate, bool *has_ecg)
{
    const size_t lone = find_lone_signal(text);
    *has_ecg = false;
    return lone == SIZE_MAX
               ? QRSNET_OK
               : qn_resembles_ecg(read_column, &text->table, lone, text->table.rows, rate, has_ecg);
}

static void judge_by_values(const qn_text *text, qrsnet_recording *recording)
{
    for (size_t i = 0; i < recording->channel_count && recording->channel_count > 1; i++) {
        const qn_series *series = &text->series[text->series_of_channel[i]];
        qn_channel *channel = &recording->channels[i];
        if (may_be_ecg(series))
            continue;
        const qn_words words = qn_words_of(channel->name);
        const bool is_lead =
            channel->kind == QN_ECG_LEAD && qn_signal_kind_of_words(&words) == QN_ECG_LEAD;
        channel->kind = is_lead ? QN_FLAT_LEAD : QN_OTHER_SIGNAL;
    }
}

static qrsnet_status add_channels(qn_text *text, double rate, qrsnet_recording *recording)
{
    text->series_of_channel = qn_alloc(text->series_count, sizeof(size_t));
    if (text->series_of_channel == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < text->series_count; i++) {
        const qn_series *series = &text->series[i];
        if (series->role != QN_ROLE_SIGNAL || (series->values == 0 && !*series->column->name))
            continue;
        text->series_of_channel[recording->channel_count] = i;
        QN_TRY(qn_recording_add_channel(recording, series->column->name, series->column->unit, rate,
                                        qn_runs_length(&text->runs, 1)));
        const qn_channel *added = &recording->channels[recording->channel_count - 1];
        if (series->values * 4 < text->table.rows * 3 &&
            (added->kind == QN_ECG_LEAD || text->series_count <= 2))
            QN_TRY(qn_recording_warn(
                recording, "the column \"%s\" has values in only %" PRId64 " of %" PRId64 " rows",
                added->name, series->values, text->table.rows));
        if (series->bad_line != 0)
            QN_TRY(qn_recording_defer_fault(recording, qn_series_fault(series)));
    }
    judge_by_values(text, recording);
    const size_t lone = find_lone_signal(text);
    for (size_t i = 0; i < recording->channel_count; i++)
        if (text->series_of_channel[i] == lone)
            QN_TRY(qn_reconsider_channel(recording, i));
    return qn_check_cardiac_channel(recording);
}

static qrsnet_status find_layout(qn_layout *layout, const char *path, qn_lines *lines, char decimal)
{
    qn_sidecar sidecar = {0};
    qrsnet_status status = qn_sidecar_find(&sidecar, path);
    if (status == QRSNET_OK)
        status = qn_layout_find(layout, lines,
                                (char)(decimal == 0 && sidecar.rate != 0 ? '.' : decimal));
    if (status == QRSNET_OK)
        status = qn_sidecar_apply(&sidecar, layout);
    qn_free(sidecar.columns);
    return status;
}

qrsnet_status qn_text_open(qrsnet_recording *recording, const char *path, qn_lines *lines,
                           const qrsnet_recording_options *options)
{
    qn_text *text = recording->reader = qn_alloc(1, sizeof *text);
    if (text == NULL)
        return QRSNET_ERROR_MEMORY;
    text->table = qn_table_of(1);
    recording->format = "text";
    recording->read = read_text;
    recording->gap = gap_in_text;
    recording->close = close_text;
    double rate = 0;
    QN_TRY(find_layout(&text->layout, path, lines, (char)options->decimal_mark));
    QN_TRY(qn_text_parse(text, lines, options, recording));
    QN_TRY(qn_text_find_rate(text, options->rate, recording, &rate));
    return add_channels(text, rate, recording);
}
