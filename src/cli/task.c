/* Opening an input, and choosing its leads. */
#include "task.h"

#include "messages.h"

#include <qrsnet/simulate.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    SIMULATED_RATE = 360
};

void task_release(task *work)
{
    qrsnet_recording_free(work->recording);
    qrsnet_spool_free(work->spool);
    qrsnet_beats_free(work->simulated);
    qrsnet_beats_free(work->beats);
    qrsnet_annotations_free(work->annotations);
    qrsnet_waves_free(work->waves);
    qrsnet_classes_free(work->classes);
    qrsnet_analysis_free(work->analysis);
    free(work->excerpt);
    qrsnet_model_free(work->model);
    qrsnet_confusion_free(work->confusion);
    qrsnet_ec57_free(work->ec57);
}

bool task_check(const task *work, qrsnet_status status)
{
    if (status == QRSNET_OK)
        return true;
    const char *error = qrsnet_last_error();
    if (strncmp(error, work->name, strlen(work->name)) == 0 ||
        strncmp(error, "standard input", 14) == 0)
        return complain("%s", error);
    return complain("%s: %s", work->name, error);
}

int task_progress(void *context, double fraction)
{
    const task *work = context;
    progress_show(work->index, work->name, work->stage, fraction);
    return 0;
}

qrsnet_channel channel_of(const qrsnet_recording *recording, size_t index)
{
    qrsnet_channel channel;
    qrsnet_channel_init(&channel, sizeof channel);
    qrsnet_recording_channel(recording, index, &channel);
    return channel;
}

qrsnet_recording_options recording_options(const settings *given)
{
    qrsnet_recording_options options;
    qrsnet_recording_options_init(&options, sizeof options);
    options.rate = given->rate;
    options.decimal_mark = given->decimal == NULL ? 0 : (unsigned char)*given->decimal;
    return options;
}

bool task_open_recording(task *work)
{
    qrsnet_recording_options options = recording_options(work->given);
    options.progress = task_progress;
    options.progress_context = work;
    work->stage = "reading";
    const qrsnet_status status =
        strcmp(work->name, "-") == 0
            ? qrsnet_recording_open_descriptor(STDIN_FILENO, "standard input", &options,
                                               &work->recording)
            : qrsnet_recording_open(work->name, &options, &work->recording);
    for (size_t i = 0; i < qrsnet_recording_warning_count(work->recording); i++)
        say("%s: warning: %s", work->name, qrsnet_recording_warning(work->recording, i));
    return task_check(work, status);
}

/* `name` is an index, a name, or NULL for the first ECG lead. */
static bool add_lead(task *work, const char *name)
{
    size_t *index = &work->channels[work->signal.leads++];
    qrsnet_channel channel;
    qrsnet_channel_init(&channel, sizeof channel);
    if (name == NULL || *name == '\0' || name[strspn(name, "0123456789")] != '\0')
        return task_check(work, qrsnet_recording_find_channel(work->recording, name, index));
    *index = strtoul(name, NULL, 10);
    return task_check(work, qrsnet_recording_channel(work->recording, *index, &channel));
}

/* A record's annotations count by its header's rate, even if that is wrong. */
static bool note_stated_rate(task *work)
{
    if (work->given->rate == 0 || strcmp(qrsnet_recording_format(work->recording), "WFDB") != 0)
        return true;
    qrsnet_recording *as_stated = NULL;
    const qrsnet_status status = qrsnet_recording_open(work->name, NULL, &as_stated);
    if (status == QRSNET_OK)
        work->stated_rate = channel_of(as_stated, work->channels[0]).rate;
    qrsnet_recording_free(as_stated);
    return status != QRSNET_ERROR_MEMORY || task_check(work, status); /* it may state none */
}

size_t task_ecg_leads(const task *work, size_t *channels)
{
    size_t count = 0;
    for (size_t i = 0;
         i < qrsnet_recording_channel_count(work->recording) && count < QRSNET_MAX_LEADS; i++) {
        const qrsnet_channel channel = channel_of(work->recording, i);
        if (i != work->channels[0] &&
            !(channel.is_ecg && channel.rate == work->signal.rate && *channel.fault == '\0'))
            continue;
        if (channels != NULL)
            channels[count] = i;
        count++;
    }
    return count;
}

static bool choose_leads(task *work)
{
    const channel_list *named = &work->given->channels;
    work->signal.leads = 0;
    for (size_t i = 0; i < named->count || i == 0; i++)
        if (!add_lead(work, named->names[i]))
            return false;
    work->signal.rate = channel_of(work->recording, work->channels[0]).rate;
    size_t leads[QRSNET_MAX_LEADS];
    const size_t count = work->given->all_leads ? task_ecg_leads(work, leads) : 0;
    for (size_t i = 0; i < count; i++)
        if (leads[i] != work->channels[0] && work->signal.leads < QRSNET_MAX_LEADS)
            work->channels[work->signal.leads++] = leads[i];
    if (!note_stated_rate(work))
        return false;
    /* Reading nothing finds a faulty channel, and unlike rates. */
    return task_check(work, qrsnet_recording_read(work->recording, work->channels,
                                                  work->signal.leads, 0, 0, NULL));
}

static void describe_leads(task *work)
{
    char list[256] = "";
    for (size_t i = 0; i < work->signal.leads; i++) {
        const qrsnet_channel channel = channel_of(work->recording, work->channels[i]);
        const size_t used = strlen(list);
        snprintf(list + used, sizeof list - used, *channel.name ? "%s%zu \"%s\"" : "%s%zu%s",
                 i > 0 ? ", " : "", work->channels[i], channel.name);
        if ((size_t)channel.length > work->signal.length)
            work->signal.length = (size_t)channel.length;
    }
    if (!work->given->quiet)
        say("%s: using channel%s %s at %.10g Hz", work->name, work->signal.leads > 1 ? "s" : "",
            list, work->signal.rate);
}

static qrsnet_status spool_simulation(task *work, double *samples)
{
    qrsnet_signal *signal = &work->signal;
    signal->samples = samples;
    /* A faster heart is the same samples at a higher rate. */
    qrsnet_status status = qrsnet_simulate(NULL, signal->rate / work->given->time_scale, samples,
                                           signal->length, &work->simulated);
    if (status == QRSNET_OK)
        status = qrsnet_spool_create(signal->rate, 1, &work->spool);
    if (status == QRSNET_OK)
        status = qrsnet_spool_push(work->spool, signal);
    return status == QRSNET_OK ? qrsnet_spool_signal(work->spool, signal) : status;
}

static bool simulate(task *work)
{
    work->signal.rate = work->given->rate > 0 ? work->given->rate : SIMULATED_RATE;
    const double length = work->given->simulate * work->signal.rate;
    if (length > UINT32_MAX)
        return complain("%g samples are too many to simulate", length);
    work->signal.length = (size_t)length;
    double *samples = calloc(work->signal.length + 1, sizeof *samples);
    if (samples == NULL)
        return complain("%s: out of memory for %zu samples", work->name, work->signal.length);
    const bool good = task_check(work, spool_simulation(work, samples));
    free(samples);
    return good;
}

bool task_open(task *work)
{
    qrsnet_signal_init(&work->signal, sizeof work->signal);
    if (work->given->simulate > 0)
        return simulate(work);
    if (!task_open_recording(work) || !choose_leads(work))
        return false;
    describe_leads(work);
    return true;
}

bool task_load(task *work)
{
    if (work->spool != NULL)
        return true;
    work->stage = "reading";
    return task_check(work,
                      qrsnet_recording_spool(work->recording, work->channels, work->signal.leads,
                                             task_progress, work, &work->spool)) &&
           task_check(work, qrsnet_spool_signal(work->spool, &work->signal));
}
