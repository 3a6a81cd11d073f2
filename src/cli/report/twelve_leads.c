/* The cardiograph's page: each column shows its quarter of the time, and the last row all of it. */
#include "../writer.h"
#include "excerpt.h"
#include "paper.h"

#include <math.h>

enum {
    ROWS = 3,
    COLUMNS = 4,
    RHYTHM_LEAD = 1, /* II */
    ROW_HEIGHT = 30 * MM,
    HEIGHT = (ROWS + 1) * ROW_HEIGHT + 10 * MM
};

/* Tall complexes may reach into the next row, as they do on paper. */
static const double TALLEST = 4.0 / 3 * ROW_HEIGHT;

static trace place_lead(const report *from, size_t lead, size_t row, size_t column, size_t columns)
{
    const excerpt *part = from->work->excerpt;
    const double length = part->seconds * from->rate, most = (double)(part->end - part->first);
    const size_t first = (size_t)fmin(length * (double)column / COLUMNS, most);
    const size_t end = (size_t)fmin(length * (double)(column + columns) / COLUMNS, most);
    return (trace){.samples = part->samples + (first < end ? first * STANDARD_LEADS + lead : 0),
                   .stride = STANDARD_LEADS,
                   .first = part->first + (int64_t)first,
                   .end = part->first + (int64_t)end,
                   .origin = (double)part->first,
                   .x_scale = PAPER_WIDTH / length,
                   .y = 5 * MM + ((double)row + 0.5) * ROW_HEIGHT};
}

static void draw_lead(const report *from, const trace *line, size_t lead)
{
    if (line->first == line->end)
        return;
    const excerpt *part = from->work->excerpt;
    const double x = x_of(line, (double)line->first), top = line->y - ROW_HEIGHT / 2.0;
    fprintf(
        from->page,
        "<path class=\"trace\" d=\"M%.1f %.1fv%d\"/><text class=\"lead\" x=\"%.1f\" y=\"%.1f\">", x,
        top, 4 * MM, x + MM, top + 3 * MM);
    write_html_text(from->page, part->names[lead]);
    if (*part->names[lead] == '\0')
        fprintf(from->page, "%zu", part->channels[lead]);
    fputs("</text>", from->page);
    draw_trace(from->page, line, "trace");
}

void draw_twelve_leads(const report *from)
{
    const excerpt *part = from->work->excerpt;
    trace lines[STANDARD_LEADS + 1], *rhythm = &lines[STANDARD_LEADS];
    for (size_t lead = 0; lead < STANDARD_LEADS; lead++)
        lines[lead] = place_lead(from, lead, lead % ROWS, lead / ROWS, 1);
    *rhythm = place_lead(from, RHYTHM_LEAD, ROWS, 0, COLUMNS);
    double range = 0;
    for (size_t i = 0; i <= STANDARD_LEADS; i++)
        range = fmax(range, centre_trace(&lines[i]));
    const double scale = shared_scale(part, 10, range, TALLEST);
    const double start = (double)part->first / from->rate;
    begin_paper(from->page, part->is_standard ? "The standard leads" : "In the file's order", start,
                part->seconds, part->in_millivolts ? scale / MM : 0, HEIGHT);
    shade_doubts(from, start, start + part->seconds, PAPER_WIDTH, HEIGHT);
    label_beats(from, rhythm);
    for (size_t i = 0; i <= STANDARD_LEADS; i++) {
        lines[i].y_scale = scale;
        draw_lead(from, &lines[i], i < STANDARD_LEADS ? i : RHYTHM_LEAD);
    }
    end_paper(from->page);
}
