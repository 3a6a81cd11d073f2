#include "paper.h"

#include <math.h>
#include <string.h>

static const double COLUMN_WIDTH = 0.5;

const shaded_wave shaded_waves[SHADED_WAVES] = {{"p", QRSNET_POINT_P_ON, QRSNET_POINT_P_OFF},
                                                {"qrs", QRSNET_POINT_QRS_ON, QRSNET_POINT_QRS_OFF},
                                                {"t", QRSNET_POINT_T_ON, QRSNET_POINT_T_OFF}};

static double sample_at(const trace *line, int64_t index)
{
    return line->samples[(size_t)(index - line->first) * line->stride];
}

double x_of(const trace *line, double sample)
{
    return (sample - line->origin) * line->x_scale;
}

double millivolts(const task *work, size_t channel)
{
    if (work->recording == NULL)
        return 1;
    const char *unit = channel_of(work->recording, channel).unit;
    if (strcmp(unit, "uV") == 0 || strcmp(unit, "\u00b5V") == 0 || strcmp(unit, "\u03bcV") == 0)
        return 1e-3;
    return strcmp(unit, "mV") == 0 ? 1 : strcmp(unit, "V") == 0 ? 1e3 : 0;
}

double centre_trace(trace *line)
{
    double low = INFINITY, high = -INFINITY;
    for (int64_t i = line->first; i < line->end; i++)
        if (isfinite(sample_at(line, i))) {
            low = fmin(low, sample_at(line, i));
            high = fmax(high, sample_at(line, i));
        }
    line->level = low / 2 + high / 2;
    return high > low ? high - low : 0;
}

double standard_scale(double usual, double range, double height)
{
    return usual * MM * exp2(fmin(floor(log2(height / (range * usual * MM))), 0));
}

static void draw_lines(FILE *page, int spacing, int height, const char *colour)
{
    fprintf(page, "<path stroke=\"%s\" stroke-width=\".6\" d=\"", colour);
    for (int x = 0; x <= PAPER_WIDTH; x += spacing)
        fprintf(page, "M%d 0V%d", x, height);
    for (int y = 0; y <= height; y += spacing)
        fprintf(page, "M0 %dH%d", y, PAPER_WIDTH);
    fputs("\"/>", page);
}

void begin_paper(FILE *page, const char *caption, double start, double seconds, double gain,
                 int height)
{
    fprintf(page, "<figure><figcaption>%s <span>from ", caption);
    print_time(page, start);
    fprintf(page, ", %.4g mm/s, ", (double)PAPER_WIDTH / MM / seconds);
    if (gain > 0)
        fprintf(page, "%.3g mm/mV", gain);
    else
        fputs("height not to scale", page);
    fprintf(page,
            "</span></figcaption>\n<svg role=\"img\" aria-label=\"ECG\" viewBox=\"0 %d %d %d\">",
            -LABELS, PAPER_WIDTH, LABELS + height);
    draw_lines(page, MM, height, "#fae3e3");
    draw_lines(page, 5 * MM, height, "#eba9a9");
}

void end_paper(FILE *page)
{
    fputs("</svg></figure>\n", page);
}

/* Of the samples in each column, only the lowest and the highest are drawn. */
void draw_trace(FILE *page, const trace *line, const char *class)
{
    const int64_t step = (int64_t)(COLUMN_WIDTH / line->x_scale) + 1;
    char pen = 'M';
    fprintf(page, "\n<path class=\"%s\" d=\"", class);
    for (int64_t first = line->first; first < line->end; first += step) {
        int64_t low = -1, high = -1;
        for (int64_t i = first; i < first + step && i < line->end; i++)
            if (isfinite(sample_at(line, i))) {
                low = low < 0 || sample_at(line, i) < sample_at(line, low) ? i : low;
                high = high < 0 || sample_at(line, i) > sample_at(line, high) ? i : high;
            }
        const int64_t points[] = {low < high ? low : high, low < high ? high : low};
        for (int i = 0; low >= 0 && i < 1 + (low != high); i++, pen = 'L')
            fprintf(page, "%c%.1f %.1f", pen, x_of(line, (double)points[i]),
                    line->y - (sample_at(line, points[i]) - line->level) * line->y_scale);
        if (low < 0)
            pen = 'M';
    }
    fputs("\"/>", page);
}

void label_beats(const report *from, const trace *line)
{
    for (size_t i = 0; i < from->count && from->samples[i] < line->end; i++) {
        if (from->samples[i] < line->first)
            continue;
        const double x = x_of(line, (double)from->samples[i]);
        const bool doubtful = qrsnet_beats_confidences(from->beats)[i] < DOUBTFUL ||
                              from->probabilities[i] < DOUBTFUL;
        if (from->trusted[i])
            fprintf(from->page, "<text class=\"%c\" x=\"%.1f\" y=\"-5\">%c%s</text>",
                    from->labels[i], x, from->labels[i], doubtful ? "?" : "");
        else
            fprintf(from->page, "<text x=\"%.1f\" y=\"-5\">?</text>", x);
    }
}

void shade_wave(FILE *page, const trace *line, const shaded_wave *wave, double onset, double end,
                int height)
{
    fprintf(page, "<rect class=\"%s\" x=\"%.1f\" width=\"%.1f\" height=\"%d\"/>", wave->class,
            x_of(line, onset), (end - onset) * line->x_scale, height);
}
