/* Ten seconds of a twelve-lead recording, whichever of its leads were analysed. */
#ifndef CLI_REPORT_EXCERPT_H
#define CLI_REPORT_EXCERPT_H

#include "report.h"

enum {
    LIMB_LEADS = 6
};

/* One allocation. The leads are in the usual order if the file names them, else in its own. */
typedef struct excerpt {
    size_t channels[STANDARD_LEADS];
    const char *names[STANDARD_LEADS];
    bool is_standard; /* the leads are I, II, III, aVR, aVL, aVF and V1 to V6 */
    bool in_millivolts;
    double seconds; /* of the paper, which the samples may not fill */
    int64_t first, end;
    double samples[]; /* a row an instant */
} excerpt;

/* Fills the `excerpt` of an analysed task, if its recording has twelve leads. */
bool task_read_excerpt(task *work);

/* As standard_scale(), or whatever fills `height` if the leads are not in millivolts. */
double shared_scale(const excerpt *part, double usual, double range, double height);

/* Three rows of four leads, and a rhythm strip. */
void draw_twelve_leads(const report *from);

/* Each lead's median beat, one over the other, on the waves' median bounds. */
void draw_median_beats(const report *from);

#endif
