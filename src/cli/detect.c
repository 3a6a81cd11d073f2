#include "command.h"

static bool compute(task *work)
{
    return task_open(work) && task_find_beats(work, work->given->model.loaded);
}

static void write_tables(const task *work, writer *out)
{
    write_source(work, out);
    write_beats(work, work->beats, NULL, NULL, out);
    write_unusable(work, work->beats, out);
}

const command detect_command = {
    .name = "detect",
    .summary = "find the heartbeats",
    .details = "Finds the heartbeats, and writes a row for each: sample, time_s, confidence.\n"
               "Spans that hold no usable ECG are in the table 'unusable'.\n"
               "With --model live and --rate, the beats of a pipe are printed as they happen.",
    .options = OPTIONS_SIGNAL | OPTIONS_MODEL | OPTIONS_FILE_EACH | OPTIONS_ANNOTATE,
    .tables = "beats|unusable",
    .compute = compute,
    .write = write_tables,
};
