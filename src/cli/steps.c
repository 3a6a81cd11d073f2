/* Steps of analysis that several commands share. */
#include "messages.h"
#include "names.h"
#include "task.h"

#include <math.h>
#include <qrsnet/stream.h>
#include <stdlib.h>

enum {
    PIECE_VALUES = 1 << 16
};

static qrsnet_status push_pieces(task *work, qrsnet_stream *stream, double *piece)
{
    const size_t length = work->signal.length, rows = PIECE_VALUES / work->signal.leads;
    qrsnet_signal block = work->signal;
    block.samples = piece;
    qrsnet_status status = qrsnet_beats_create(&work->beats);
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, work->beats);
    for (size_t done = 0; done < length && status == QRSNET_OK; done += block.length) {
        task_progress(work, (double)done / (double)length);
        block.length =
            qrsnet_recording_gap(work->recording, work->channels, block.leads, (int64_t)done);
        if (block.length > 0) {
            status = qrsnet_stream_skip(stream, block.length, &listener);
            continue;
        }
        block.length = length - done < rows ? length - done : rows;
        status = qrsnet_recording_read(work->recording, work->channels, block.leads, (int64_t)done,
                                       block.length, piece);
        if (status == QRSNET_OK)
            status = qrsnet_stream_push(stream, &block, &listener);
    }
    return status == QRSNET_OK ? qrsnet_stream_flush(stream, &listener) : status;
}

qrsnet_detect_options task_detect_options(task *work)
{
    qrsnet_detect_options options;
    qrsnet_detect_options_init(&options, sizeof options);
    options.time_scale = work->given->time_scale;
    options.threads = work->threads;
    options.progress = task_progress;
    options.progress_context = work;
    return options;
}

static bool detect(task *work, const qrsnet_model *model)
{
    const qrsnet_detect_options options = task_detect_options(work);
    qrsnet_stream *stream = NULL;
    const qrsnet_status status =
        work->spool != NULL
            ? QRSNET_ERROR_UNSUPPORTED
            : qrsnet_stream_create(model, work->signal.rate, work->signal.leads, &options, &stream);
    if (status == QRSNET_ERROR_UNSUPPORTED ? !task_load(work) : !task_check(work, status))
        return false;
    work->stage = "detecting";
    if (stream == NULL)
        return task_check(work, qrsnet_detect(model, &work->signal, &options, &work->beats));
    double *piece = malloc(PIECE_VALUES * sizeof *piece);
    const bool good = piece != NULL ? task_check(work, push_pieces(work, stream, piece))
                                    : complain("%s: out of memory", work->name);
    free(piece);
    qrsnet_stream_free(stream);
    return good;
}

bool task_load_annotations(const task *work, const char *pattern, qrsnet_annotations **annotations)
{
    char path[PATH_SIZE];
    if (!annotation_path(path, pattern, work->name))
        return complain("%s: the annotation file's name is too long", work->name);
    return task_check(work, qrsnet_annotations_load(path, annotations));
}

int64_t task_position(const task *work, const qrsnet_annotations *annotations, int64_t sample)
{
    const double rate = qrsnet_annotations_rate(annotations);
    const double ours = work->stated_rate > 0 ? work->stated_rate : work->signal.rate;
    if (rate == 0 || rate == ours)
        return sample;
    return llround(fmax(fmin((double)sample * ours / rate, 0x1p62), -0x1p62));
}

/* Beats past the end, as in a truncated record, have no samples to look at. */
static bool take_given_beats(task *work)
{
    if (!task_load_annotations(work, work->given->beats, &work->annotations))
        return false;
    const int64_t *samples = qrsnet_annotations_beat_samples(work->annotations);
    const size_t count = qrsnet_annotations_beat_count(work->annotations);
    qrsnet_status status = qrsnet_beats_create(&work->beats);
    int64_t previous = -1;
    for (size_t i = 0; i < count && status == QRSNET_OK; i++) {
        const int64_t sample = task_position(work, work->annotations, samples[i]);
        if (sample > previous && sample < (int64_t)work->signal.length)
            status = qrsnet_beats_add(work->beats, previous = sample, 1);
    }
    if (status == QRSNET_OK && qrsnet_beats_count(work->beats) < count)
        say("%s: warning: %zu of the given beats are repeated, out of order or outside the signal",
            work->name, count - qrsnet_beats_count(work->beats));
    return task_check(work, status);
}

void task_note_unusable(const task *work, const qrsnet_beats *beats)
{
    int64_t total = 0, start = 0, end = 0;
    qrsnet_cause cause = QRSNET_CAUSE_MISSING;
    for (size_t i = 0; i < qrsnet_beats_unusable_count(beats); i++)
        if (qrsnet_beats_unusable(beats, i, &start, &end, &cause) == QRSNET_OK)
            total += end - start;
    if (total > 0 && !work->given->quiet)
        say("%s: %.1f of its %.1f s are unusable", work->name, (double)total / work->signal.rate,
            (double)work->signal.length / work->signal.rate);
}

bool task_find_beats(task *work, const qrsnet_model *model)
{
    if (!(work->given->beats != NULL ? take_given_beats(work) : detect(work, model)))
        return false;
    task_note_unusable(work, work->beats);
    return true;
}

bool task_classify(task *work, const qrsnet_model *model)
{
    qrsnet_classify_options options;
    qrsnet_classify_options_init(&options, sizeof options);
    options.time_scale = work->given->time_scale;
    options.threads = work->threads;
    options.progress = task_progress;
    options.progress_context = work;
    if (!task_load(work))
        return false;
    work->stage = "classifying";
    return task_check(work,
                      qrsnet_classify(model, &work->signal, work->beats, &options, &work->classes));
}

bool task_analyze(task *work)
{
    const settings *given = work->given;
    if (!task_open(work) || !task_load(work))
        return false;
    qrsnet_analyze_options options;
    qrsnet_analyze_options_init(&options, sizeof options);
    options.detector = given->detector.loaded;
    options.delineator = given->delineator.loaded;
    options.classifier = given->classifier.loaded;
    options.lead = given->lead != NULL ? QRSNET_ALL_LEADS : 0;
    options.pause = given->pause;
    options.sinus_only = given->sinus_only;
    options.bradycardia = given->bradycardia;
    options.tachycardia = given->tachycardia;
    options.time_scale = given->time_scale;
    options.threads = work->threads;
    options.progress = task_progress;
    options.progress_context = work;
    work->stage = "analysing";
    if (!task_check(work, qrsnet_analyze(&work->signal, &options, &work->analysis)))
        return false;
    for (size_t i = 0; task_warning(work, i) != NULL; i++)
        say("%s: warning: %s", work->name, task_warning(work, i));
    return true;
}

const char *task_warning(const task *work, size_t index)
{
    const char *warning = qrsnet_analysis_warning(work->analysis, index);
    const bool is_next = warning == NULL &&
                         (index == 0 || qrsnet_analysis_warning(work->analysis, index - 1) != NULL);
    /* The library warns only of the leads that it is given. EC57 scores no waves. */
    if (is_next && work->given->lead == NULL && !work->given->ec57 &&
        work->signal.leads < STANDARD_LEADS && task_ecg_leads(work, NULL) >= STANDARD_LEADS)
        return "The waves were measured in one lead of a twelve-lead record, so QRS and QT are "
               "shorter than a cardiograph's. Use --lead all to measure across the leads.";
    return warning;
}

qrsnet_episode episode_of(const qrsnet_analysis *analysis, size_t index)
{
    qrsnet_episode episode;
    qrsnet_episode_init(&episode, sizeof episode);
    qrsnet_analysis_episode(analysis, index, &episode);
    return episode;
}
