/* A command is one file that defines one of these, and a line in main.c's list. */
#ifndef CLI_COMMAND_H
#define CLI_COMMAND_H

#include "task.h"
#include "writer.h"

typedef struct command {
    const char *name;
    const char *summary;  /* one line */
    const char *details;  /* a paragraph for --help */
    unsigned options;     /* the OPTIONS_ groups that it takes */
    const char *tables;   /* what --table may name, with '|' between; the first is the default */
    output_format format; /* by default */

    /* Does the work for one file. Several may run at once, each on its own thread. */
    bool (*compute)(task *work);
    /* Writes what was computed. Files take turns, in the order in which they were named. */
    void (*write)(const task *work, writer *out);
    /* Each of these may be NULL. `finish` follows the last file; `run` serves when none is named.
     */
    bool (*finish)(const settings *given, writer *out);
    bool (*run)(writer *out);
} command;

extern const command detect_command, delineate_command, classify_command, analyze_command,
    eval_command, info_command, report_command;

/* Runs the command on every file, and gives the exit status. */
int run_batch(const command *chosen, const settings *given);

/* Whether the beats are to be printed as the samples come; and doing that in place of a batch. */
bool is_live_pipe(const command *chosen, const settings *given);
int follow_pipe(const settings *given);

/* Tables that several commands write. */
void write_source(const task *work, writer *out);
void write_unusable(const task *work, const qrsnet_beats *beats, writer *out);

/* The cells start, end, start_s and end_s. */
void put_span(const task *work, int64_t start, int64_t end, writer *out);

/* A row a beat, with the columns of each result that is not NULL. They have the same beats. */
void write_beats(const task *work, const qrsnet_beats *beats, const qrsnet_classes *classes,
                 const qrsnet_waves *waves, writer *out);

/* The same as a WFDB annotation file. */
qrsnet_status save_annotations(const task *work, const char *path);

/* A new list, at `rate`, of the annotations in `from` as `change` leaves each. */
typedef void annotation_change(const task *work, const qrsnet_annotations *from,
                               qrsnet_annotation *item);
qrsnet_status copy_annotations(const task *work, const qrsnet_annotations *from, double rate,
                               annotation_change *change, qrsnet_annotations **copy);

#endif
