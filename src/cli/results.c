/* Beats, and what is known about them, as tables and as WFDB annotations. */
#include "command.h"

#include <math.h>
#include <qrsnet/annotate.h>

/* The columns of intervals, in the order of qrsnet_interval. */
static const char *const interval_columns[] = {"rr_ms", "pr_ms",         "qrs_ms",
                                               "qt_ms", "qtc_bazett_ms", "qtc_fridericia_ms"};

enum {
    INTERVALS = sizeof interval_columns / sizeof *interval_columns
};

void write_source(const task *work, writer *out)
{
    static const char *const columns[] = {"format", "rate_hz", "samples", "duration_s", NULL};
    static const char *const lead_columns[] = {"channel", "name", "unit", NULL};
    if (table_begin(out, "signal", columns, true)) {
        put_text(out, work->recording == NULL ? NULL : qrsnet_recording_format(work->recording));
        put_number(out, work->signal.rate, SIGNIFICANT);
        put_integer(out, (int64_t)work->signal.length);
        put_number(out, (double)work->signal.length / work->signal.rate, TIME_DECIMALS);
        table_end(out);
    }
    if (!table_begin(out, "leads", lead_columns, false))
        return;
    for (size_t i = 0; work->recording != NULL && i < work->signal.leads; i++) {
        const qrsnet_channel channel = channel_of(work->recording, work->channels[i]);
        put_integer(out, (int64_t)work->channels[i]);
        put_text(out, channel.name);
        put_text(out, channel.unit);
    }
    table_end(out);
}

void put_span(const task *work, int64_t start, int64_t end, writer *out)
{
    put_integer(out, start);
    put_integer(out, end);
    put_number(out, (double)start / work->signal.rate, TIME_DECIMALS);
    put_number(out, (double)end / work->signal.rate, TIME_DECIMALS);
}

void write_unusable(const task *work, const qrsnet_beats *beats, writer *out)
{
    static const char *const columns[] = {"start", "end", "start_s", "end_s", "cause", NULL};
    if (!table_begin(out, "unusable", columns, false))
        return;
    for (size_t i = 0; i < qrsnet_beats_unusable_count(beats); i++) {
        int64_t start = 0, end = 0;
        qrsnet_cause cause = QRSNET_CAUSE_MISSING;
        qrsnet_beats_unusable(beats, i, &start, &end, &cause);
        put_span(work, start, end, out);
        put_text(out, qrsnet_cause_name(cause));
    }
    table_end(out);
}

static void put_waves(const qrsnet_waves *waves, size_t row, writer *out)
{
    for (qrsnet_point point = 0; point <= QRSNET_POINT_T_OFF; point++) {
        const int64_t sample = qrsnet_waves_points(waves, point)[row];
        if (point != QRSNET_POINT_BEAT)
            put_number(out, sample == QRSNET_ABSENT ? NAN : (double)sample, 0);
    }
    for (size_t i = 0; i < INTERVALS; i++)
        put_number(out, 1000 * qrsnet_waves_intervals(waves, (qrsnet_interval)i)[row], 1);
}

static const int64_t *samples_of(const qrsnet_beats *beats, const qrsnet_classes *classes,
                                 const qrsnet_waves *waves, size_t *count)
{
    *count = beats != NULL     ? qrsnet_beats_count(beats)
             : classes != NULL ? qrsnet_classes_count(classes)
                               : qrsnet_waves_count(waves);
    return beats != NULL     ? qrsnet_beats_samples(beats)
           : classes != NULL ? qrsnet_classes_samples(classes)
                             : qrsnet_waves_points(waves, QRSNET_POINT_BEAT);
}

void write_beats(const task *work, const qrsnet_beats *beats, const qrsnet_classes *classes,
                 const qrsnet_waves *waves, writer *out)
{
    const char *columns[MOST_COLUMNS] = {"sample", "time_s"}, **next = columns + 2;
    if (beats != NULL)
        *next++ = "confidence";
    if (classes != NULL) {
        *next++ = "label";
        *next++ = "probability";
    }
    for (qrsnet_point point = 0; waves != NULL && point <= QRSNET_POINT_T_OFF; point++)
        if (point != QRSNET_POINT_BEAT)
            *next++ = qrsnet_point_name(point);
    for (size_t i = 0; waves != NULL && i < INTERVALS; i++)
        *next++ = interval_columns[i];
    const uint8_t *trusted = qrsnet_analysis_trusted(work->analysis);
    if (trusted != NULL)
        *next++ = "trusted";
    if (!table_begin(out, "beats", columns, false))
        return;

    size_t count = 0;
    const int64_t *samples = samples_of(beats, classes, waves, &count);
    for (size_t row = 0; row < count; row++) {
        put_integer(out, samples[row]);
        put_number(out, (double)samples[row] / work->signal.rate, TIME_DECIMALS);
        if (beats != NULL)
            put_number(out, qrsnet_beats_confidences(beats)[row], 3);
        if (classes != NULL) {
            put_text(out, (const char[]){qrsnet_classes_labels(classes)[row], '\0'});
            put_number(out, qrsnet_classes_probabilities(classes)[row], 3);
        }
        if (waves != NULL)
            put_waves(waves, row, out);
        if (trusted != NULL)
            put_integer(out, trusted[row]);
    }
    table_end(out);
}

qrsnet_status copy_annotations(const task *work, const qrsnet_annotations *from, double rate,
                               annotation_change *change, qrsnet_annotations **copy)
{
    qrsnet_status status = qrsnet_annotations_create(rate, copy);
    qrsnet_annotation item;
    qrsnet_annotation_init(&item, sizeof item);
    for (size_t i = 0; i < qrsnet_annotations_count(from) && status == QRSNET_OK; i++) {
        qrsnet_annotations_get(from, i, &item);
        change(work, from, &item);
        status = qrsnet_annotations_add(*copy, &item);
    }
    return status;
}

static void move_to_channel(const task *work, const qrsnet_annotations *from,
                            qrsnet_annotation *item)
{
    (void)from;
    item->channel = (int)work->channels[0];
}

qrsnet_status save_annotations(const task *work, const char *path)
{
    qrsnet_annotations *list = NULL, *on_channel = NULL;
    qrsnet_status status =
        work->analysis != NULL
            ? qrsnet_analysis_annotations(work->analysis, &list)
            : qrsnet_annotate(work->signal.rate, work->beats, work->classes, work->waves, &list);
    if (status == QRSNET_OK && work->channels[0] > 0 && work->channels[0] < 256)
        status = copy_annotations(work, list, qrsnet_annotations_rate(list), move_to_channel,
                                  &on_channel);
    if (status == QRSNET_OK)
        status = qrsnet_annotations_save(on_channel != NULL ? on_channel : list, path,
                                         work->given->force);
    qrsnet_annotations_free(list);
    qrsnet_annotations_free(on_channel);
    return status;
}
