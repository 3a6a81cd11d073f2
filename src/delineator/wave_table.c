#include "delineator/wave_table.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"
#include "delineator/steadying.h"

#include <inttypes.h>
#include <math.h>
#include <string.h>

enum {
    INTERVAL_COUNT = QRSNET_INTERVAL_QTC_FRIDERICIA + 1,
    COMPARED_NEIGHBOURS = 4,
    READ_BLOCK = 256
};

/* Column after column. */
struct qrsnet_waves {
    size_t count;
    int64_t *points;
    double *intervals;
};

const char *qrsnet_point_name(qrsnet_point point)
{
    static const char *const names[QN_POINT_COUNT] = {
        "p_on", "p_peak", "p_off", "qrs_on", "sample", "qrs_off", "t_on", "t_peak", "t_off"};
    return (size_t)point < QN_POINT_COUNT ? names[point] : NULL;
}

const char *qrsnet_interval_name(qrsnet_interval interval)
{
    static const char *const names[INTERVAL_COUNT] = {"rr", "pr",         "qrs",
                                                      "qt", "qtc_bazett", "qtc_fridericia"};
    return (size_t)interval < INTERVAL_COUNT ? names[interval] : NULL;
}

static int64_t *cell(const qrsnet_waves *waves, size_t row, size_t point)
{
    return &waves->points[point * waves->count + row];
}

static qrsnet_status check_beats(const int64_t *beats, size_t count, size_t length)
{
    if (count > 0)
        QN_REQUIRE(beats);
    for (size_t i = 0; i < count; i++) {
        if (beats[i] < 0 || (uint64_t)beats[i] >= length)
            return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                           "beat %zu is at sample %" PRId64 ", outside the signal's %zu samples", i,
                           beats[i], length);
        if (i > 0 && beats[i] <= beats[i - 1])
            return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                           "beat %zu is at sample %" PRId64 ", after one at %" PRId64
                           ": beats must rise",
                           i, beats[i], beats[i - 1]);
    }
    return QRSNET_OK;
}

qrsnet_status qn_waves_create(const int64_t *beats, size_t count, size_t length,
                              qrsnet_waves **waves)
{
    QN_TRY(check_beats(beats, count, length));
    qrsnet_waves *made = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->count = count;
    made->points = qn_alloc(count, sizeof(int64_t[QN_POINT_COUNT]));
    made->intervals = qn_alloc(count, sizeof(double[INTERVAL_COUNT]));
    if (made->points == NULL || made->intervals == NULL) {
        qrsnet_waves_free(made);
        return QRSNET_ERROR_MEMORY;
    }
    for (size_t point = 0; point < QN_POINT_COUNT; point++)
        for (size_t row = 0; row < count; row++)
            *cell(made, row, point) = point == QRSNET_POINT_BEAT ? beats[row] : QRSNET_ABSENT;
    *waves = made;
    return QRSNET_OK;
}

void qrsnet_waves_free(qrsnet_waves *waves)
{
    if (waves == NULL)
        return;
    qn_free(waves->points);
    qn_free(waves->intervals);
    qn_free(waves);
}

size_t qrsnet_waves_count(const qrsnet_waves *waves)
{
    return waves == NULL ? 0 : waves->count;
}

const int64_t *qrsnet_waves_points(const qrsnet_waves *waves, qrsnet_point point)
{
    return waves != NULL && (size_t)point < QN_POINT_COUNT ? cell(waves, 0, point) : NULL;
}

const double *qrsnet_waves_intervals(const qrsnet_waves *waves, qrsnet_interval interval)
{
    if (waves == NULL || (size_t)interval >= INTERVAL_COUNT)
        return NULL;
    return waves->intervals + interval * waves->count;
}

/* Where the beat `shift` rows from `row` lies in the piece; infinitely far if there is none. */
static double place_in(const qn_piece *piece, const qrsnet_waves *waves, size_t row, int shift)
{
    const size_t other = row + (size_t)shift; /* wraps around before the first */
    if (other >= waves->count)
        return shift < 0 ? -INFINITY : INFINITY;
    return (double)(*cell(waves, other, QRSNET_POINT_BEAT) - (int64_t)piece->origin) / piece->step;
}

/* The previous and the next, the two beyond those, and so on. */
static void place_neighbours(const qn_piece *piece, const qrsnet_waves *waves, size_t row,
                             int count, double *neighbours)
{
    for (int i = 0; i < count; i++)
        neighbours[i] = place_in(piece, waves, row, (i % 2 == 0 ? -1 : 1) * (i / 2 + 1));
}

static void find_row(const qn_piece *piece, const qrsnet_waves *waves, size_t row,
                     qn_beat_waves *found)
{
    double neighbours[QN_WAVE_NEIGHBOURS];
    place_neighbours(piece, waves, row, QN_WAVE_NEIGHBOURS, neighbours);
    qn_find_waves(&piece->lead, place_in(piece, waves, row, 0), neighbours, found);
}

void qn_waves_fill(qrsnet_waves *waves, size_t first, size_t end, const qn_piece *piece)
{
    for (size_t row = first; row < end && piece->lead.compares_beats; row++)
        find_row(piece, waves, row, &piece->found[row - first]);
    for (size_t row = first; row < end; row++) {
        qn_beat_waves own;
        double *points = own.points;
        if (piece->lead.compares_beats)
            qn_steady_waves(piece->found, end - first, row - first, points);
        else
            find_row(piece, waves, row, &own);
        if (piece->lead_count > 1) {
            qn_lead_view *views = piece->views + (row - first) * piece->lead_count;
            memcpy(views[piece->lead_index].points, points, sizeof own.points);
            double neighbours[COMPARED_NEIGHBOURS];
            place_neighbours(piece, waves, row, COMPARED_NEIGHBOURS, neighbours);
            qn_judge_view(&piece->lead, place_in(piece, waves, row, 0), neighbours,
                          COMPARED_NEIGHBOURS, &views[piece->lead_index]);
            if (piece->lead_index + 1 < piece->lead_count)
                continue;
            qn_join_views(views, piece->lead_count, points);
        }
        for (size_t point = 0; point < QN_POINT_COUNT; point++)
            if (!isnan(points[point]))
                *cell(waves, row, point) =
                    (int64_t)piece->origin + llround(points[point] * piece->step);
    }
}

/* Keeps the P or T wave that begins with point `onset` between `low` and `high`. It is dropped
 * if that leaves no sample to either side of its peak. Returns its end, or else `low`. */
static int64_t confine(qrsnet_waves *waves, size_t row, size_t onset, int64_t low, int64_t high)
{
    int64_t *on = cell(waves, row, onset), *peak = cell(waves, row, onset + 1);
    int64_t *off = cell(waves, row, onset + 2);
    if (*peak <= low || *peak >= high) {
        *on = *peak = *off = QRSNET_ABSENT;
        return low;
    }
    *on = *on < low ? low : *on < *peak ? *on : *peak - 1;
    *off = *off > high ? high : *off > *peak ? *off : *peak + 1;
    return *off;
}

/* Keeps a QRS complex around its beat, and between `low` and `high`. Returns its last point. */
static int64_t confine_complex(qrsnet_waves *waves, size_t row, int64_t low, int64_t high)
{
    int64_t *on = cell(waves, row, QRSNET_POINT_QRS_ON);
    int64_t *off = cell(waves, row, QRSNET_POINT_QRS_OFF);
    const int64_t beat = *cell(waves, row, QRSNET_POINT_BEAT);
    if (*off == QRSNET_ABSENT)
        return beat;
    *on = *on < beat ? *on : beat - 1;
    *on = *on < low ? low : *on;
    *off = *off > beat ? *off : beat + 1;
    *off = *off > high ? high : *off;
    return *off;
}

/* Where the QRS complex begins or ends; the beat, if it has none. */
static int64_t complex_edge(const qrsnet_waves *waves, size_t row, qrsnet_point point)
{
    const int64_t sample = *cell(waves, row, point);
    return sample != QRSNET_ABSENT ? sample : *cell(waves, row, QRSNET_POINT_BEAT);
}

void qn_waves_put_in_order(qrsnet_waves *waves, int64_t last_sample)
{
    int64_t low = 0;
    for (size_t row = 0; row < waves->count; row++) {
        const bool is_last = row + 1 == waves->count;
        low = confine_complex(waves, row, low,
                              is_last ? last_sample : *cell(waves, row + 1, QRSNET_POINT_BEAT));
    }
    low = 0;
    for (size_t row = 0; row < waves->count; row++) {
        const bool is_last = row + 1 == waves->count;
        confine(waves, row, QRSNET_POINT_P_ON, low, complex_edge(waves, row, QRSNET_POINT_QRS_ON));
        low = confine(waves, row, QRSNET_POINT_T_ON, complex_edge(waves, row, QRSNET_POINT_QRS_OFF),
                      is_last ? last_sample : complex_edge(waves, row + 1, QRSNET_POINT_QRS_ON));
    }
}

typedef enum lead_state {
    LEAD_BROKEN,
    LEAD_FLAT,
    LEAD_LIVE
} lead_state;

/* A lead is broken by more than `harmless` missing samples in a row. */
static lead_state state_between(const qrsnet_signal *signal, size_t lead, size_t first, size_t end,
                                size_t harmless)
{
    double block[READ_BLOCK], level = NAN;
    lead_state state = LEAD_FLAT;
    for (size_t missing = 0; first < end; first += READ_BLOCK) {
        const size_t count = qn_min_size(READ_BLOCK, end - first);
        qn_signal_read(signal, lead, first, count, block);
        if (missing == 0 && block[0] != block[count - 1] && qn_is_whole(block, count)) {
            state = LEAD_LIVE;
            continue;
        }
        for (size_t i = 0; i < count; i++) {
            missing = isfinite(block[i]) ? 0 : missing + 1;
            if (missing > harmless)
                return LEAD_BROKEN;
            if (missing == 0 && isnan(level))
                level = block[i];
            if (missing == 0 && block[i] != level)
                state = LEAD_LIVE;
        }
    }
    return state;
}

/* Whether there is a gap, and no other lead that shows what happened in it. */
static bool could_hide_a_beat(const qrsnet_signal *signal, const qrsnet_delineate_options *options,
                              size_t first, size_t end)
{
    const size_t harmless = (size_t)(QN_HARMLESS_GAP * signal->rate / options->time_scale);
    if (options->lead != QRSNET_ALL_LEADS)
        return state_between(signal, options->lead, first, end, harmless) == LEAD_BROKEN;
    bool has_gap = false;
    for (size_t lead = 0; lead < signal->leads; lead++) {
        const lead_state state = state_between(signal, lead, first, end, harmless);
        if (state == LEAD_LIVE)
            return false;
        has_gap |= state == LEAD_BROKEN;
    }
    return has_gap;
}

static double samples_between(const qrsnet_waves *waves, size_t row, size_t from, size_t to)
{
    const int64_t start = *cell(waves, row, from), end = *cell(waves, row, to);
    return start == QRSNET_ABSENT || end == QRSNET_ABSENT ? NAN : (double)(end - start);
}

void qn_waves_measure(qrsnet_waves *waves, size_t row, double rr, double rate)
{
    const double qt = samples_between(waves, row, QRSNET_POINT_QRS_ON, QRSNET_POINT_T_OFF) / rate;
    const double intervals[INTERVAL_COUNT] = {
        [QRSNET_INTERVAL_RR] = rr,
        [QRSNET_INTERVAL_PR] =
            samples_between(waves, row, QRSNET_POINT_P_ON, QRSNET_POINT_QRS_ON) / rate,
        [QRSNET_INTERVAL_QRS] =
            samples_between(waves, row, QRSNET_POINT_QRS_ON, QRSNET_POINT_QRS_OFF) / rate,
        [QRSNET_INTERVAL_QT] = qt,
        [QRSNET_INTERVAL_QTC_BAZETT] = qt / sqrt(rr),
        [QRSNET_INTERVAL_QTC_FRIDERICIA] = qt / cbrt(rr)};
    for (size_t interval = 0; interval < INTERVAL_COUNT; interval++)
        waves->intervals[interval * waves->count + row] = intervals[interval];
}

void qn_waves_finish(qrsnet_waves *waves, const qrsnet_signal *signal,
                     const qrsnet_delineate_options *options)
{
    qn_waves_put_in_order(waves, (int64_t)signal->length - 1);
    const int64_t *beats = cell(waves, 0, QRSNET_POINT_BEAT);
    for (size_t row = 0; row < waves->count; row++) {
        double rr = NAN;
        if (row > 0 &&
            !could_hide_a_beat(signal, options, (size_t)beats[row - 1], (size_t)beats[row]))
            rr = (double)(beats[row] - beats[row - 1]) / signal->rate;
        qn_waves_measure(waves, row, rr, signal->rate);
    }
}

void qn_waves_drop(qrsnet_waves *waves, size_t row, qrsnet_point last)
{
    for (size_t point = 0; point <= last; point++)
        if (point != QRSNET_POINT_BEAT)
            *cell(waves, row, point) = QRSNET_ABSENT;
}
