/* One strip of the first lead, with its beats and their waves. */
#include "paper.h"

#include <math.h>
#include <stdlib.h>

enum {
    HEIGHT = 40 * MM
};

/* Fits the trace on the paper. Returns the mm a millivolt, or 0 if it has no such scale. */
static double fit(const task *work, trace *line)
{
    const double range = centre_trace(line), unit = millivolts(work, work->channels[0]);
    line->y_scale = range > 0 ? 0.95 * HEIGHT / range : 0;
    if (unit == 0 || range == 0)
        return 0;
    const double scale = standard_scale(10, range * unit, 0.95 * HEIGHT);
    line->y_scale = scale * unit;
    return scale / MM;
}

static void shade_waves(const report *from, const trace *line, size_t beat)
{
    for (const shaded_wave *wave = shaded_waves; wave < shaded_waves + SHADED_WAVES; wave++) {
        const int64_t onset = qrsnet_waves_points(from->waves, wave->onset)[beat];
        const int64_t end = qrsnet_waves_points(from->waves, wave->end)[beat];
        if (onset != QRSNET_ABSENT)
            shade_wave(from->page, line, wave, (double)onset, (double)end, HEIGHT);
    }
}

void draw_strip(const report *from, double start, double seconds, const char *caption)
{
    const task *work = from->work;
    trace line = {.stride = 1,
                  .first = (int64_t)ceil(start * from->rate),
                  .end = (int64_t)fmin((start + seconds) * from->rate, (double)work->signal.length),
                  .origin = start * from->rate,
                  .x_scale = PAPER_WIDTH / (seconds * from->rate),
                  .y = HEIGHT / 2.0};
    const size_t count = line.end > line.first ? (size_t)(line.end - line.first) : 0;
    double *samples = malloc((count + 1) * sizeof *samples);
    line.samples = samples;
    if (samples == NULL ||
        qrsnet_spool_read(work->spool, 0, (size_t)line.first, count, samples) != QRSNET_OK) {
        fprintf(from->page, "<p>%s: its samples could not be read.</p>\n", caption);
        free(samples);
        return;
    }
    begin_paper(from->page, caption, start, seconds, fit(work, &line), HEIGHT);
    shade_doubts(from, start, start + seconds, PAPER_WIDTH, HEIGHT);
    for (size_t i = 0; i < from->count && from->samples[i] < line.end; i++)
        if (from->samples[i] >= line.first && from->trusted[i])
            shade_waves(from, &line, i);
    label_beats(from, &line);
    draw_trace(from->page, &line, "trace");
    end_paper(from->page);
    free(samples);
}
