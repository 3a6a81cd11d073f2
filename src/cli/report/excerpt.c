#include "excerpt.h"

#include "../messages.h"
#include "paper.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

static const char *const standard_names[STANDARD_LEADS] = {"I",  "II", "III", "aVR", "aVL", "aVF",
                                                           "V1", "V2", "V3",  "V4",  "V5",  "V6"};

/* As "II" ends "ECG II" and "MDC_ECG_LEAD_II". */
static bool ends_in_word(const char *name, const char *word)
{
    if (strlen(name) < strlen(word))
        return false;
    const char *ending = name + strlen(name) - strlen(word);
    return strcasecmp(ending, word) == 0 && (ending == name || !isalnum((unsigned char)ending[-1]));
}

/* The first twelve, unless all of the standard ones are there. */
static void choose_channels(const task *work, excerpt *part)
{
    size_t leads[QRSNET_MAX_LEADS], found = 0;
    const size_t count = task_ecg_leads(work, leads);
    for (size_t place = 0; place == found && place < STANDARD_LEADS; place++)
        for (size_t i = 0; place == found && i < count; i++)
            if (ends_in_word(channel_of(work->recording, leads[i]).name, standard_names[place]))
                part->channels[found++] = leads[i];
    part->is_standard = found == STANDARD_LEADS;
    part->in_millivolts = true;
    for (size_t i = 0; i < STANDARD_LEADS; i++) {
        if (!part->is_standard)
            part->channels[i] = leads[i];
        part->names[i] =
            part->is_standard ? standard_names[i] : channel_of(work->recording, leads[i]).name;
        part->in_millivolts &= millivolts(work, part->channels[i]) > 0;
    }
}

/* The start of the recording, or else shortly before its first trusted beat. */
static double first_sample(const task *work, double length)
{
    const qrsnet_beats *beats = qrsnet_analysis_beats(work->analysis);
    for (size_t i = 0; i < qrsnet_beats_count(beats); i++)
        if (qrsnet_analysis_trusted(work->analysis)[i]) {
            const double sample = (double)qrsnet_beats_samples(beats)[i];
            const double latest = (double)work->signal.length - length;
            return sample < length / 4 ? 0 : fmin(sample - length / 20, latest);
        }
    return 0;
}

bool task_read_excerpt(task *work)
{
    if (task_ecg_leads(work, NULL) < STANDARD_LEADS)
        return true;
    const double seconds = STRIP_S / work->given->time_scale;
    const size_t length = (size_t)fmin(seconds * work->signal.rate, (double)work->signal.length);
    excerpt *part = work->excerpt = malloc(sizeof *part + length * sizeof(double[STANDARD_LEADS]));
    if (part == NULL)
        return complain("%s: out of memory", work->name);
    choose_channels(work, part);
    part->seconds = seconds;
    part->first = (int64_t)first_sample(work, (double)length);
    part->end = part->first + (int64_t)length;
    if (!task_check(work, qrsnet_recording_read(work->recording, part->channels, STANDARD_LEADS,
                                                part->first, length, part->samples)))
        return false;
    for (size_t lead = 0; part->in_millivolts && lead < STANDARD_LEADS; lead++) {
        const double unit = millivolts(work, part->channels[lead]);
        for (size_t i = 0; i < length; i++)
            part->samples[i * STANDARD_LEADS + lead] *= unit;
    }
    return true;
}

double shared_scale(const excerpt *part, double usual, double range, double height)
{
    if (range == 0)
        return usual * MM;
    return part->in_millivolts ? standard_scale(usual, range, height) : height / range;
}
