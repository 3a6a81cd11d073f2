/* Which stretches of a recording are worth a strip. */
#include "report.h"

#include <math.h>

enum {
    MOST_STRIPS = 32,
    EXAMPLES = 3,
    DOUBTS = 4
};

typedef struct {
    const report *from;
    double seconds; /* of a strip */
    size_t count;
    double starts[MOST_STRIPS];
} strips;

static double time_of(const report *from, size_t beat)
{
    return (double)from->samples[beat] / from->rate;
}

static bool is_shown(const strips *drawn, double time)
{
    for (size_t i = 0; i < drawn->count; i++)
        if (time >= drawn->starts[i] && time < drawn->starts[i] + drawn->seconds)
            return true;
    return false;
}

static void show(strips *drawn, double centre, const char *caption)
{
    if (drawn->count == MOST_STRIPS)
        return;
    const double latest = drawn->from->duration - drawn->seconds;
    const double start = fmax(fmin(centre - drawn->seconds / 2, latest), 0);
    drawn->starts[drawn->count++] = start;
    draw_strip(drawn->from, start, drawn->seconds, caption);
}

/* The onset of the longest episode of each kind, which come in order of gravity. */
static void show_episodes(strips *drawn)
{
    const report *from = drawn->from;
    for (qrsnet_episode_kind kind = 0; episode_title(kind) != NULL; kind++) {
        const episode_tally tally = tally_episodes(from, kind);
        const double seconds = (double)(tally.longest.end - tally.longest.start) / from->rate;
        char caption[96];
        snprintf(caption, sizeof caption, "%s%s: %.*f s", episode_title(kind),
                 tally.count > 1 ? ", the longest" : "", seconds < 10, seconds);
        if (tally.count > 0)
            show(drawn,
                 (double)tally.longest.start / from->rate + fmin(seconds / 2, 0.3 * drawn->seconds),
                 caption);
    }
}

static void show_longest_untrusted(strips *drawn)
{
    const qrsnet_analysis *analysis = drawn->from->work->analysis;
    int64_t longest = 0, start = 0, end = 0;
    double middle = 0;
    for (size_t i = 0; i < qrsnet_analysis_untrusted_count(analysis); i++) {
        qrsnet_analysis_untrusted(analysis, i, &start, &end);
        if (end - start > longest) {
            longest = end - start;
            middle = (double)(start + end) / 2 / drawn->from->rate;
        }
    }
    if (longest > 0 && !is_shown(drawn, middle))
        show(drawn, middle, "The longest untrusted span");
}

static void show_longest_pause(strips *drawn)
{
    const report *from = drawn->from;
    qrsnet_summary summary;
    qrsnet_summary_init(&summary, sizeof summary);
    qrsnet_analysis_summary(from->work->analysis, &summary);
    const size_t *pauses = qrsnet_analysis_pauses(from->work->analysis);
    if (summary.pauses == 0)
        return;
    size_t beat = pauses[0];
    for (size_t i = 1; i < summary.pauses; i++)
        beat = from->rr[pauses[i]] > from->rr[beat] ? pauses[i] : beat;
    const double lead_in = fmin(from->rr[beat] / 2, 0.4 * drawn->seconds);
    show(drawn, time_of(from, beat - 1) + lead_in, "The longest pause");
}

/* The first beat of the class that is not yet shown, in each part of the recording. */
static void show_class(strips *drawn, char label, const char *caption)
{
    const report *from = drawn->from;
    for (size_t part = 0; part < EXAMPLES; part++) {
        const size_t end = from->count * (part + 1) / EXAMPLES;
        size_t i = from->count * part / EXAMPLES;
        while (i < end &&
               (from->labels[i] != label || !from->trusted[i] || is_shown(drawn, time_of(from, i))))
            i++;
        if (i < end)
            show(drawn, time_of(from, i), caption);
    }
}

static void show_doubts(strips *drawn, const float *sureness, const char *caption)
{
    const report *from = drawn->from;
    for (size_t turn = 0; turn < DOUBTS; turn++) {
        size_t worst = from->count;
        float least = DOUBTFUL;
        for (size_t i = 0; i < from->count; i++)
            if (sureness[i] < least && from->trusted[i] && !is_shown(drawn, time_of(from, i)))
                least = sureness[worst = i];
        if (worst < from->count)
            show(drawn, time_of(from, worst), caption);
    }
}

static void show_longest_unusable(strips *drawn)
{
    int64_t longest = 0, begins = 0;
    char caption[64] = "";
    for (size_t i = 0; i < qrsnet_beats_unusable_count(drawn->from->beats); i++) {
        int64_t start = 0, end = 0;
        qrsnet_cause cause = QRSNET_CAUSE_MISSING;
        qrsnet_beats_unusable(drawn->from->beats, i, &start, &end, &cause);
        if (end - start > longest) {
            longest = end - start;
            begins = start;
            snprintf(caption, sizeof caption, "The longest unusable span: %s",
                     qrsnet_cause_name(cause));
        }
    }
    if (longest > 0 && !is_shown(drawn, (double)begins / drawn->from->rate))
        show(drawn, (double)begins / drawn->from->rate, caption);
}

void draw_strips(const report *from)
{
    strips drawn = {.from = from, .seconds = STRIP_S / from->work->given->time_scale};
    show_episodes(&drawn);
    show(&drawn, from->count > 0 ? time_of(from, 0) + 0.45 * drawn.seconds : 0, "The start");
    show_longest_pause(&drawn);
    show_longest_unusable(&drawn);
    show_longest_untrusted(&drawn);
    show_doubts(&drawn, qrsnet_beats_confidences(from->beats), "A doubtful detection");
    show_doubts(&drawn, from->probabilities, "A doubtful class");
    show_class(&drawn, 'V', "A ventricular beat");
    show_class(&drawn, 'S', "A supraventricular beat");
    show_class(&drawn, 'F', "A fusion beat");
    show_class(&drawn, 'Q', "A paced or unclassified beat");
    show_class(&drawn, 'A', "An abnormal beat");
}
