/* Whether a small wave is in the signal itself: it then comes again with each beat, as noise and f
 * waves do not. */
#ifndef QN_DELINEATOR_RECURRENCE_H
#define QN_DELINEATOR_RECURRENCE_H

#include "delineator/waves.h"

/* How alike a beat and its neighbours with a like QRS are, over the 128 ms around the place that
 * lies `lead_time` samples before each: in standard deviations of what white noise would give. NaN
 * if fewer than two of them show that place. The lead is at QRSNET_WAVE_RATE. */
double qn_recurrence(const qn_labelled_lead *lead, double beat,
                     const double neighbours[QN_WAVE_NEIGHBOURS], double lead_time);

#endif
