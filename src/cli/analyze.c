#include "command.h"

static void write_summary(const qrsnet_analysis *analysis, writer *out)
{
    const char *columns[MOST_COLUMNS + 1] = {NULL};
    size_t count = 0;
    while (count < MOST_COLUMNS && (columns[count] = qrsnet_figure_name(count)) != NULL)
        count++;
    if (!table_begin(out, "summary", columns, true))
        return;
    for (size_t i = 0; i < count; i++)
        put_number(out, qrsnet_analysis_figure(analysis, i), SIGNIFICANT);
    table_end(out);
}

static void write_pauses(const task *work, writer *out)
{
    static const char *const columns[] = {"start", "end", "start_s", "duration_s", NULL};
    qrsnet_summary summary;
    qrsnet_summary_init(&summary, sizeof summary);
    qrsnet_analysis_summary(work->analysis, &summary);
    if (!table_begin(out, "pauses", columns, false))
        return;
    const int64_t *beats = qrsnet_beats_samples(qrsnet_analysis_beats(work->analysis));
    for (size_t i = 0; i < summary.pauses; i++) {
        const int64_t *end = beats + qrsnet_analysis_pauses(work->analysis)[i];
        put_integer(out, end[-1]);
        put_integer(out, end[0]);
        put_number(out, (double)end[-1] / work->signal.rate, TIME_DECIMALS);
        put_number(out, (double)(end[0] - end[-1]) / work->signal.rate, TIME_DECIMALS);
    }
    table_end(out);
}

static void write_untrusted(const task *work, writer *out)
{
    static const char *const columns[] = {"start", "end", "start_s", "end_s", NULL};
    if (!table_begin(out, "untrusted", columns, false))
        return;
    for (size_t i = 0; i < qrsnet_analysis_untrusted_count(work->analysis); i++) {
        int64_t start = 0, end = 0;
        qrsnet_analysis_untrusted(work->analysis, i, &start, &end);
        put_span(work, start, end, out);
    }
    table_end(out);
}

static void write_episodes(const task *work, writer *out)
{
    static const char *const columns[] = {"start", "end",   "start_s",        "end_s",
                                          "kind",  "beats", "heart_rate_bpm", NULL};
    if (!table_begin(out, "episodes", columns, false))
        return;
    for (size_t i = 0; i < qrsnet_analysis_episode_count(work->analysis); i++) {
        const qrsnet_episode episode = episode_of(work->analysis, i);
        put_span(work, episode.start, episode.end, out);
        put_text(out, qrsnet_episode_kind_name(episode.kind));
        put_integer(out, (int64_t)episode.beats);
        put_number(out, episode.heart_rate, 1);
    }
    table_end(out);
}

static void write_warnings(const task *work, writer *out)
{
    static const char *const columns[] = {"warning", NULL};
    if (!table_begin(out, "warnings", columns, false))
        return;
    for (size_t i = 0; task_warning(work, i) != NULL; i++)
        put_text(out, task_warning(work, i));
    table_end(out);
}

/* The beats are many, so even JSON has them only on request. */
static void write_tables(const task *work, writer *out)
{
    const qrsnet_beats *beats = qrsnet_analysis_beats(work->analysis);
    write_source(work, out);
    write_summary(work->analysis, out);
    write_pauses(work, out);
    write_unusable(work, beats, out);
    write_untrusted(work, out);
    write_episodes(work, out);
    write_warnings(work, out);
    if (table_is_chosen(out, "beats"))
        write_beats(work, beats, qrsnet_analysis_classes(work->analysis),
                    qrsnet_analysis_waves(work->analysis), out);
}

const command analyze_command = {
    .name = "analyze",
    .summary = "do all three, name the rhythms, and sum up rate, variability and intervals",
    .details = "Detects, delineates and classifies the beats, and writes a summary and the\n"
               "episodes as JSON. They are findings to check, and no alarm.\n"
               "'--table beats' gives a row a beat, with its class, waves and intervals.",
    .options = OPTIONS_SIGNAL | OPTIONS_DETECTOR | OPTIONS_SUMMARY | OPTIONS_FILE_EACH |
               OPTIONS_ANNOTATE | OPTIONS_WAVES,
    .tables = "summary|beats|pauses|unusable|untrusted|episodes|warnings",
    .format = FORMAT_JSON,
    .compute = task_analyze,
    .write = write_tables,
};
