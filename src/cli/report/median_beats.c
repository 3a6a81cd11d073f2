/* The median of the excerpt's trusted beats of the commonest class, in each lead. */
#include "excerpt.h"
#include "paper.h"

#include <math.h>
#include <stdlib.h>

enum {
    MOST_BEATS = 64,
    MOST_POINTS = 1000, /* of a trace */
    HEIGHT = 100 * MM
};

static const double LENGTH = 0.125;    /* of the excerpt: 1.25 s, at 200 mm/s */
static const double BEFORE_BEAT = 0.4; /* of that */

typedef struct {
    size_t rows[MOST_BEATS], count;
    char label;
} beat_group;

static int compare(const void *one, const void *other)
{
    const double a = *(const double *)one, b = *(const double *)other;
    return (a > b) - (a < b);
}

/* NaN unless at least half of the values, which are overwritten, are known. */
static double median_of_known(double *values, size_t count)
{
    size_t known = 0;
    for (size_t i = 0; i < count; i++)
        if (isfinite(values[i]))
            values[known++] = values[i];
    if (known == 0 || 2 * known < count)
        return NAN;
    qsort(values, known, sizeof *values, compare);
    return values[(known - 1) / 2] / 2 + values[known / 2] / 2;
}

static beat_group commonest_beats(const report *from)
{
    const excerpt *part = from->work->excerpt;
    beat_group best = {0};
    for (const char *label = QRSNET_AAMI_CLASSES "A"; *label != '\0'; label++) {
        beat_group group = {.label = *label};
        for (size_t i = 0; i < from->count && from->samples[i] < part->end; i++)
            if (from->samples[i] >= part->first && from->trusted[i] && from->labels[i] == *label &&
                group.count < MOST_BEATS)
                group.rows[group.count++] = i;
        if (group.count > best.count)
            best = group;
    }
    return best;
}

/* In samples from the beat. */
static double median_point(const report *from, const beat_group *beats, qrsnet_point point)
{
    double offsets[MOST_BEATS];
    for (size_t i = 0; i < beats->count; i++) {
        const int64_t sample = qrsnet_waves_points(from->waves, point)[beats->rows[i]];
        offsets[i] =
            sample == QRSNET_ABSENT ? NAN : (double)(sample - from->samples[beats->rows[i]]);
    }
    return median_of_known(offsets, beats->count);
}

static double value_at(const excerpt *part, size_t lead, int64_t sample)
{
    if (sample < part->first || sample >= part->end)
        return NAN;
    return part->samples[(size_t)(sample - part->first) * STANDARD_LEADS + lead];
}

/* At `offset` samples from the beat, over the beat's own level at the offset `zero`. */
static double median_value(const report *from, const beat_group *beats, size_t lead, int64_t offset,
                           int64_t zero)
{
    double values[MOST_BEATS];
    for (size_t i = 0; i < beats->count; i++) {
        const int64_t beat = from->samples[beats->rows[i]];
        values[i] = value_at(from->work->excerpt, lead, beat + offset) -
                    value_at(from->work->excerpt, lead, beat + zero);
    }
    return median_of_known(values, beats->count);
}

/* `line` has a point every `step` samples, and the beat at point `centre`. */
static void mark_waves(const report *from, const beat_group *beats, const trace *line,
                       double centre, double step)
{
    static const char *const names[SHADED_WAVES] = {"P", "QRS", "T"};
    for (size_t i = 0; i < SHADED_WAVES; i++) {
        const double onset = centre + median_point(from, beats, shaded_waves[i].onset) / step;
        const double end = centre + median_point(from, beats, shaded_waves[i].end) / step;
        if (isnan(onset))
            continue;
        shade_wave(from->page, line, &shaded_waves[i], onset, end, HEIGHT);
        fprintf(
            from->page,
            "<path class=\"mark\" d=\"M%.1f 0V%dM%.1f 0V%d\"/><text x=\"%.1f\" y=\"-5\">%s</text>",
            x_of(line, onset), HEIGHT, x_of(line, end), HEIGHT, x_of(line, (onset + end) / 2),
            names[i]);
    }
}

void draw_median_beats(const report *from)
{
    const excerpt *part = from->work->excerpt;
    const beat_group beats = commonest_beats(from);
    if (beats.count == 0)
        return;
    const double seconds = LENGTH * part->seconds, length = seconds * from->rate;
    const int64_t step = (int64_t)(length / MOST_POINTS) + 1, count = (int64_t)length / step;
    const int64_t centre = llround(BEFORE_BEAT * (double)count);
    const double onset = median_point(from, &beats, QRSNET_POINT_QRS_ON);
    const int64_t zero = isnan(onset) ? -centre * step : llround(onset);

    double values[STANDARD_LEADS * MOST_POINTS];
    for (size_t lead = 0; lead < STANDARD_LEADS; lead++)
        for (int64_t i = 0; i < count; i++)
            values[(int64_t)lead * count + i] =
                median_value(from, &beats, lead, (i - centre) * step, zero);
    trace line = {.samples = values,
                  .stride = 1,
                  .end = STANDARD_LEADS * count,
                  .x_scale = PAPER_WIDTH * (double)step / length,
                  .y = HEIGHT / 2.0};
    const double range = centre_trace(&line); /* of all the leads, end to end */
    line.end = count;
    line.y_scale = shared_scale(part, 40, range, 0.95 * HEIGHT);

    char caption[96];
    snprintf(caption, sizeof caption, "The median of %zu %c beat%s, with the waves %s", beats.count,
             beats.label, beats.count > 1 ? "s" : "",
             from->work->given->lead != NULL && from->work->signal.leads > 1 ? "across the leads"
                                                                             : "of one lead");
    begin_paper(from->page, caption, (double)part->first / from->rate, seconds,
                part->in_millivolts ? line.y_scale / MM : 0, HEIGHT);
    mark_waves(from, &beats, &line, (double)centre, (double)step);
    for (size_t lead = 0; lead < STANDARD_LEADS; lead++) {
        line.samples = values + (int64_t)lead * count;
        draw_trace(from->page, &line,
                   part->is_standard && lead < LIMB_LEADS ? "trace limb" : "trace");
    }
    end_paper(from->page);
    if (part->is_standard)
        fputs("<p>The limb leads are blue, and the chest leads black.</p>\n", from->page);
}
