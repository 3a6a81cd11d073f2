#include "delineator/steadying.h"

#include "core/memory.h"
#include "core/series.h"

#include <math.h>
#include <string.h>

enum {
    REACH = 6 /* beats to either side */
};

static const double MOST_SHARE = 0.5; /* of the way to the neighbours' mean */
static const double FURTHEST = 8;     /* deviations: a boundary so far off has no say */
static const double LIKE_WIDTH = 0.3; /* of a QRS complex: by less, another is of its kind */
/* Annotators disagree so much even on a clean boundary, and the network has learnt that. */
static const double LEAST_DEVIATION = 0.006 * QRSNET_WAVE_RATE;
static const size_t BOUNDARIES[] = {QRSNET_POINT_P_ON,    QRSNET_POINT_P_OFF, QRSNET_POINT_QRS_ON,
                                    QRSNET_POINT_QRS_OFF, QRSNET_POINT_T_ON,  QRSNET_POINT_T_OFF};

/* Beats are laid over each other by this, since the caller's marks may wander. */
static double middle_of(const qn_beat_waves *beat)
{
    return (beat->points[QRSNET_POINT_QRS_ON] + beat->points[QRSNET_POINT_QRS_OFF]) / 2;
}

static double width_of(const qn_beat_waves *beat)
{
    return beat->points[QRSNET_POINT_QRS_OFF] - beat->points[QRSNET_POINT_QRS_ON];
}

void qn_steady_waves(const qn_beat_waves *beats, size_t count, size_t index,
                     double points[QN_POINT_COUNT])
{
    const qn_beat_waves *own = beats + index, *alike[2 * REACH];
    double shifts[2 * REACH];
    size_t found = 0;
    for (size_t i = index - qn_min_size(index, REACH); i < count && i <= index + REACH; i++)
        if (i != index && fabs(width_of(beats + i) - width_of(own)) < LIKE_WIDTH * width_of(own)) {
            shifts[found] = middle_of(beats + i) - middle_of(own);
            alike[found++] = beats + i;
        }
    memcpy(points, own->points, sizeof own->points);
    for (size_t k = 0; k < sizeof BOUNDARIES / sizeof *BOUNDARIES; k++) {
        const size_t point = BOUNDARIES[k];
        const double deviation = own->deviations[point], scale = 1 / (FURTHEST * deviation);
        if (isnan(points[point]) || !(deviation > LEAST_DEVIATION))
            continue;
        double total = 0, pull = 0, squares = 0;
        for (size_t i = 0; i < found; i++) {
            const double apart = alike[i]->points[point] - shifts[i] - points[point];
            const double nearness = qn_greater(1 - apart * scale * apart * scale, 0); /* 0 if NaN */
            const double weight = nearness * nearness, counted = nearness > 0 ? apart : 0;
            total += weight;
            pull += weight * counted;
            squares += weight * counted * counted;
        }
        /* Where the others agree closely, a beat that differs has truly changed. */
        const double scatter = total > 0 ? sqrt(fabs(squares * total - pull * pull)) / total : 0;
        const double most = qn_lesser(deviation - LEAST_DEVIATION, 2 * scatter);
        points[point] += qn_middle(-most, pull / (total / MOST_SHARE + 1), most);
    }
}
