/* Where a network is unsure of a boundary, the beats nearby say something of it too. */
#ifndef QN_DELINEATOR_STEADYING_H
#define QN_DELINEATOR_STEADYING_H

#include "delineator/waves.h"

/* The points of beat `index` among `count`, each boundary drawn towards where the like beats around
 * have it, by at most its own standard deviation. The lead is at QRSNET_WAVE_RATE. */
void qn_steady_waves(const qn_beat_waves *beats, size_t count, size_t index,
                     double points[QN_POINT_COUNT]);

#endif
