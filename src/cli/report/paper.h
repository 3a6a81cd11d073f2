/* ECG paper, 250 mm wide, and what is drawn on it. Lengths are in SVG units. */
#ifndef CLI_REPORT_PAPER_H
#define CLI_REPORT_PAPER_H

#include "report.h"

enum {
    MM = 4,
    PAPER_WIDTH = 250 * MM,
    LABELS = 18 /* the height of the line of text above the paper */
};

/* Samples `first` up to `end` of a lead, and where they go on the paper. */
typedef struct {
    const double *samples; /* from `first` on */
    size_t stride;
    int64_t first, end;
    double origin;            /* the sample at the paper's left edge */
    double x_scale;           /* units a sample */
    double level, y, y_scale; /* the value `level` is drawn at `y` */
} trace;

/* Millivolts in the unit of a recording's channel, or 0 if that is no voltage. */
double millivolts(const task *work, size_t channel);

/* Sets the level to the middle of the trace's values, and returns their range; 0 if it has none. */
double centre_trace(trace *line);

/* Units a millivolt: `usual` mm, halved until `range` fits in `height`. */
double standard_scale(double usual, double range, double height);

/* Opens a figure, and rules its paper. A `gain` of 0, in mm/mV, means no scale. */
void begin_paper(FILE *page, const char *caption, double start, double seconds, double gain,
                 int height);
void end_paper(FILE *page);

double x_of(const trace *line, double sample);
void draw_trace(FILE *page, const trace *line, const char *class);

/* The label of each of the trace's beats, above the paper. */
void label_beats(const report *from, const trace *line);

/* The waves that are shaded, with their classes in the style sheet. */
typedef struct {
    const char *class;
    qrsnet_point onset, end;
} shaded_wave;

enum {
    SHADED_WAVES = 3
};

extern const shaded_wave shaded_waves[SHADED_WAVES];

void shade_wave(FILE *page, const trace *line, const shaded_wave *wave, double onset, double end,
                int height);

#endif
