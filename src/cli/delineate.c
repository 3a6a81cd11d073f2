#include "command.h"

static bool compute(task *work)
{
    if (!task_open(work) || !task_load(work) ||
        !task_find_beats(work, work->given->detector.loaded))
        return false;
    qrsnet_delineate_options options;
    qrsnet_delineate_options_init(&options, sizeof options);
    options.lead = work->given->lead != NULL ? QRSNET_ALL_LEADS : 0;
    options.time_scale = work->given->time_scale;
    options.threads = work->threads;
    options.progress = task_progress;
    options.progress_context = work;
    work->stage = "delineating";
    return task_check(work,
                      qrsnet_delineate(work->given->model.loaded, &work->signal,
                                       qrsnet_beats_samples(work->beats),
                                       qrsnet_beats_count(work->beats), &options, &work->waves));
}

static void write_tables(const task *work, writer *out)
{
    write_source(work, out);
    write_beats(work, NULL, NULL, work->waves, out);
    write_unusable(work, work->beats, out);
}

const command delineate_command = {
    .name = "delineate",
    .summary = "mark each beat's P wave, QRS complex and T wave",
    .details =
        "Marks the onset, peak and end of each beat's waves as sample indices, and gives its\n"
        "intervals in ms. A wave that is absent leaves its cells empty. Of several leads,\n"
        "all serve to find the beats, and the first is delineated. With --lead all, each\n"
        "wave runs from its earliest onset to its latest end over the leads.",
    .options = OPTIONS_SIGNAL | OPTIONS_MODEL | OPTIONS_DETECTOR | OPTIONS_GIVEN_BEATS |
               OPTIONS_FILE_EACH | OPTIONS_ANNOTATE | OPTIONS_WAVES,
    .tables = "beats|unusable",
    .compute = compute,
    .write = write_tables,
};
