/* The work on one input, and the steps that commands are made of. A step that fails has reported
 * why, and gives false. */
#ifndef CLI_TASK_H
#define CLI_TASK_H

#include "settings.h"

#include <qrsnet/analyze.h>
#include <qrsnet/confusion.h>
#include <qrsnet/detect.h>
#include <qrsnet/ec57.h>
#include <qrsnet/recording.h>

enum {
    STANDARD_LEADS = 12
};

/* task_release() frees whatever is not NULL. */
typedef struct {
    const settings *given;
    const char *name;
    size_t index, threads;
    const char *stage; /* for the line of progress */

    qrsnet_recording *recording; /* NULL for the simulator */
    size_t channels[QRSNET_MAX_LEADS];
    qrsnet_signal signal; /* has its samples only after task_load() */
    double stated_rate;   /* the WFDB header's, if --rate overrules it; else 0 */
    qrsnet_spool *spool;
    qrsnet_beats *simulated;

    qrsnet_beats *beats;
    qrsnet_annotations *annotations; /* that --beats names */
    qrsnet_waves *waves;
    qrsnet_classes *classes;
    qrsnet_analysis *analysis;
    struct excerpt *excerpt; /* for the report of a twelve-lead record */
    qrsnet_model *model;
    qrsnet_score score;
    qrsnet_confusion *confusion;
    qrsnet_ec57 *ec57;
} task;

void task_release(task *work);

/* Reports the library's error, if `status` is one. */
bool task_check(const task *work, qrsnet_status status);

/* A qrsnet_progress_fn whose context is the task. */
int task_progress(void *context, double fraction);

qrsnet_recording_options recording_options(const settings *given);
qrsnet_detect_options task_detect_options(task *work);

/* Opens the file, and no more. */
bool task_open_recording(task *work);

/* Opens the file or the simulator, chooses the leads and describes them in `signal`. */
bool task_open(task *work);

/* Counts the recording's readable ECG leads at the signal's rate, and lists up to QRSNET_MAX_LEADS
 * of them in `channels`, which may be NULL. The first chosen channel counts as one. */
size_t task_ecg_leads(const task *work, size_t *channels);

/* Reads the leads whole, into `spool`. */
bool task_load(task *work);

/* Fills `beats`: from --beats, else with `model`, which reads in pieces if it can. */
bool task_find_beats(task *work, const qrsnet_model *model);

/* Fills `classes`, for `beats` if there are any. */
bool task_classify(task *work, const qrsnet_model *model);

/* Opens and loads the input, and fills `analysis`. */
bool task_analyze(task *work);

/* The analysis's warnings and then the program's own; NULL past the last. */
const char *task_warning(const task *work, size_t index);

/* The annotations that `pattern` names for this record, and one's position at the signal's rate. */
bool task_load_annotations(const task *work, const char *pattern, qrsnet_annotations **annotations);
int64_t task_position(const task *work, const qrsnet_annotations *annotations, int64_t sample);

/* Tells how much of the signal held no ECG. */
void task_note_unusable(const task *work, const qrsnet_beats *beats);

qrsnet_episode episode_of(const qrsnet_analysis *analysis, size_t index);
qrsnet_channel channel_of(const qrsnet_recording *recording, size_t index);

#endif
