/* One set of points for a beat, from what each lead shows of it. */
#ifndef QN_DELINEATOR_ACROSS_LEADS_H
#define QN_DELINEATOR_ACROSS_LEADS_H

#include "delineator/waves.h"

/* A beat in one lead. */
typedef struct qn_lead_view {
    double points[QN_POINT_COUNT]; /* as qn_find_waves() gives them */
    double doubt;      /* the mean probability outside the likeliest class; 1 where missing */
    double unlikeness; /* to the most alike beat nearby: 0 if equal, 1 if unrelated, or NaN */
} qn_lead_view;

/* Sets the doubt and the unlikeness of the beat at `beat`. Its `neighbours` may be infinite. */
void qn_judge_view(const qn_labelled_lead *lead, double beat, const double *neighbours,
                   size_t neighbour_count, qn_lead_view *view);

/* Each wave, from its earliest onset to its latest end in those of the views that are clean.
 * The leads are at QRSNET_WAVE_RATE. */
void qn_join_views(const qn_lead_view *views, size_t count, double points[QN_POINT_COUNT]);

#endif
