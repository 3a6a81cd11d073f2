#include "detector/stuck.h"

#include <qrsnet/beats.h>

#include <math.h>
#include <stdbool.h>

static const double CHECK_S = 0.1; /* looking back this often is cheaper than at each sample */
static const double RANGE_S = 3.0; /* the past against which an extreme is judged */

static bool is_level(const qn_stuck *stuck, double sample)
{
    for (size_t i = 0; i < stuck->level_count; i++)
        if (stuck->levels[i] == sample)
            return true;
    return false;
}

/* Whether the `length` samples before `end` are all there, and on at most `most` levels. */
static bool find_levels(qn_stuck *stuck, const double *end, const uint8_t *faults_end,
                        int64_t length, size_t most)
{
    stuck->level_count = 0;
    for (int64_t back = 1; back <= length; back++) {
        if (faults_end[-back] == QRSNET_CAUSE_MISSING)
            return false;
        if (is_level(stuck, end[-back]))
            continue;
        if (stuck->level_count == most)
            return false;
        stuck->levels[stuck->level_count++] = end[-back];
    }
    return true;
}

/* Whether the last sample is at an end of the recent range and far from the recent level, as a
 * rail is and a quiet baseline is not. */
static bool is_rail(const double *end, int64_t history)
{
    const double last = end[-1];
    double low = last, high = last, sum = 0;
    for (int64_t back = 1; back <= history; back++) {
        low = end[-back] < low ? end[-back] : low;
        high = end[-back] > high ? end[-back] : high;
        sum += end[-back] - last;
    }
    return (low == last || high == last) && fabs(sum) / (double)history > (high - low) / 4;
}

/* The quick answer for a live lead: four recent samples that all differ. */
static bool is_moving(const double *end, int64_t step)
{
    const double a = end[-1], b = end[-1 - step], c = end[-1 - 2 * step], d = end[-1 - 3 * step];
    return (a != b) & (a != c) & (a != d) & (b != c) & (b != d) & (c != d);
}

/* Hum may be noted before or after us, as the blocks fall, so it must make no difference. */
static bool is_open(uint8_t fault)
{
    return fault == 0 || fault == QRSNET_CAUSE_NOISE;
}

/* Looks for a stretch that has become long enough by sample `index`, and notes it. */
static void look_back(qn_stuck *stuck, double rate, const double *end, uint8_t *faults_end,
                      int64_t index)
{
    if (is_moving(end, (int64_t)(QN_SATURATED_S * rate) / 4))
        return;
    if (find_levels(stuck, end, faults_end, (int64_t)(QN_SATURATED_S * rate), 1) &&
        is_rail(end, qn_min_index(index, (int64_t)(RANGE_S * rate))))
        stuck->cause = QRSNET_CAUSE_SATURATED;
    else if (find_levels(stuck, end, faults_end, (int64_t)(QN_FLAT_S * rate), QN_STUCK_LEVELS))
        stuck->cause = QRSNET_CAUSE_FLAT;
    else
        return;
    const int64_t reach = (int64_t)((QN_FLAT_S + CHECK_S) * rate) - 1;
    for (int64_t back = 1;
         back <= reach && is_open(faults_end[-back]) && is_level(stuck, end[-back]); back++)
        faults_end[-back] = stuck->cause;
}

void qn_stuck_advance(qn_stuck *stuck, double rate, const qn_tape *samples, qn_tape *faults,
                      int64_t first)
{
    const int64_t period = (int64_t)(CHECK_S * rate);
    for (int64_t check = (first / period + 1) * period; first < samples->end; check += period) {
        const int64_t count = qn_min_index(check, samples->end) - first;
        const double *sample = qn_tape_at(samples, first);
        uint8_t *fault = qn_tape_at(faults, first);
        for (int64_t i = 0; stuck->cause != 0 && i < count; i++) {
            if (fault[i] == 0 && is_level(stuck, sample[i]))
                fault[i] = stuck->cause;
            else
                stuck->cause = 0;
        }
        first += count;
        if (first == check && stuck->cause == 0)
            look_back(stuck, rate, sample + count, fault + count, check);
    }
}
