#include "detector/live/stillness.h"

#include <math.h>
#include <qrsnet/beats.h>

static const double FADING = 0.015;  /* a frame */
static const double MARGIN_S = 0.05; /* keeps the last of the ECG out of a flat stretch's levels */

/* Moves the sample's level to the front, and gives the place that it had. */
static size_t note_level(qn_stillness *still, double sample, int64_t index)
{
    size_t place = 0;
    while (place < still->level_count && still->levels[place].value != sample)
        place++;
    if (place == still->level_count && place <= QN_STUCK_LEVELS)
        still->level_count++;
    for (size_t i = qn_min_size(place, QN_STUCK_LEVELS); i > 0; i--)
        still->levels[i] = still->levels[i - 1];
    still->levels[0] = (qn_level){sample, index + 1};
    return place;
}

/* The first sample of the newest stretch that keeps to `count` levels. */
static int64_t stretch_start(const qn_stillness *still, size_t count)
{
    return count < still->level_count ? still->levels[count].end : still->start;
}

/* Whether the newest level is at an end of the recent range, and far from the recent level. */
static bool is_rail(const qn_stillness *still)
{
    const double last = still->levels->value;
    return (last <= still->low || last >= still->high) &&
           fabs(last - still->mean) > (still->high - still->low) / 4;
}

static void look_back(qn_stillness *still, qn_track *track, int64_t earliest)
{
    const int64_t end = track->faults.end;
    const int64_t flat_from = end - (int64_t)(QN_FLAT_S * track->rate);
    if (stretch_start(still, 1) <= end - (int64_t)(QN_SATURATED_S * track->rate) &&
        is_rail(still)) {
        still->cause = QRSNET_CAUSE_SATURATED;
        still->stuck_levels = 1;
    } else if (stretch_start(still, QN_STUCK_LEVELS) <=
               flat_from - (int64_t)(MARGIN_S * track->rate)) {
        still->cause = QRSNET_CAUSE_FLAT;
        for (still->stuck_levels = 1; stretch_start(still, still->stuck_levels) > flat_from;)
            still->stuck_levels++;
    } else {
        return;
    }
    const int64_t settled = end - (int64_t)(QN_TRACK_SETTLED_S * track->rate);
    const int64_t first = stretch_start(still, still->stuck_levels);
    for (int64_t i = qn_max_index(first, qn_max_index(earliest, settled)); i < end; i++) {
        uint8_t *fault = qn_tape_at(&track->faults, i);
        *fault = *fault != 0 ? *fault : still->cause;
    }
}

bool qn_is_flickering(const qn_stillness *still, int64_t since)
{
    return still->level_count > 1 &&
           stretch_start(still, QN_STUCK_LEVELS) <= qn_max_index(since, 0);
}

void qn_stillness_advance(qn_stillness *still, qn_track *track, size_t fresh, int64_t earliest)
{
    const int64_t first = track->faults.end - (int64_t)fresh;
    const double *samples = qn_tape_at(&track->samples, first);
    uint8_t *faults = qn_tape_at(&track->faults, first);
    still->mean += FADING * (samples[0] - still->mean);
    still->low += FADING * (still->mean - still->low);
    still->high += FADING * (still->mean - still->high);
    for (size_t i = 0; i < fresh; i++) {
        if (faults[i] == QRSNET_CAUSE_MISSING) {
            still->level_count = still->cause = 0;
            still->start = first + (int64_t)i + 1;
            continue;
        }
        const size_t place = note_level(still, samples[i], first + (int64_t)i);
        if (still->cause != 0 && place >= still->stuck_levels) {
            still->cause = 0;
            still->level_count = 1;
            still->start = first + (int64_t)i;
        }
        faults[i] = still->cause;
        still->low = samples[i] < still->low ? samples[i] : still->low;
        still->high = samples[i] > still->high ? samples[i] : still->high;
    }
    if (still->cause == 0 && still->level_count > 0)
        look_back(still, track, earliest);
}
