/* The parts of the HTML report. Each is inline SVG whose size does not grow with the recording. */
#ifndef CLI_REPORT_REPORT_H
#define CLI_REPORT_REPORT_H

#include "../task.h"

#include <stdio.h>

/* A beat is doubtful if its confidence, or the probability of its class, is under this. */
#define DOUBTFUL 0.7F

/* The seconds of a strip, for a human. */
#define STRIP_S 10.0

/* An analysis as columns. */
typedef struct {
    FILE *page;
    const task *work;
    double rate, duration;
    size_t count;
    const qrsnet_beats *beats;
    const qrsnet_waves *waves;
    const int64_t *samples;
    const char *labels;
    const uint8_t *trusted;
    const float *probabilities;
    const double *rr; /* seconds from the beat before; NaN if that is not known */
} report;

typedef struct {
    size_t count;
    double seconds;
    qrsnet_episode longest;
} episode_tally;

episode_tally tally_episodes(const report *from, qrsnet_episode_kind kind);

/* NULL past the last kind. */
const char *episode_title(qrsnet_episode_kind kind);

void draw_timeline(const report *from);
void draw_heart_rate(const report *from);
void draw_poincare(const report *from);

/* Chooses the stretches that are worth a look, and draws each. */
void draw_strips(const report *from);

/* The strip of `seconds` from `start`, in seconds, under its caption. */
void draw_strip(const report *from, double start, double seconds, const char *caption);

/* As h:mm:ss. */
void print_time(FILE *page, double seconds);

/* Lines across a chart of the whole recording, with their times under it. */
void draw_time_axis(const report *from, int width, int height);

/* Shades the unusable and the untrusted time between `start` and `end`, on a chart `width` by
 * `height`. */
void shade_doubts(const report *from, double start, double end, int width, int height);

#endif
