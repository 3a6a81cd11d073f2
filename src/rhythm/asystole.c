/* Mostly one lead is quiet from a trusted beat on. But a heart may stop after a few odd beats, and
 * a detector may then mark P waves or ripple. So the time after a trusted beat is also read without
 * regard to marks, and then every lead that showed the beats must be quiet. */
#include "rhythm/asystole.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"
#include "rhythm/qrs_band.h"

#include <math.h>

static const double LATEST_START_S = 8; /* after the trusted beat */
static const double HEAVY_HUM = 0.2;    /* QRS ranges */
static const double JOLT = 1.5;         /* QRS ranges: an electrode has come loose */
/* A pacing spike bends in one sample by this many times its size in the band, as a QRS complex may
 * at lower rates. It stands out from what is beside it, unlike muscle noise. And that is not flat,
 * as a saturated lead is. */
static const double SHARP = 1.5, LEAST_SPIKE_RATE = 200, STANDS_OUT = 3;
static const double SPIKE_REACH_S = 0.07, BESIDE_S = 0.04, BEAT_REACH_S = 0.2;
static const double P_WAVE_S = 0.3, T_WAVE_S = 0.65; /* from a mark to the wave's far end */
static const double LOOK_BACK_S = 8, WARM_UP_S = 2;

enum {
    RANGES = 5 /* trusted beats that give a lead's QRS range */
};

typedef struct {
    const qn_screening *screening;
    qn_qrs_band band;         /* made for the first gap: most signals have none */
    qn_span_list quiet, loud; /* the latter of one lead */
} search;

/* One lead, from `origin` on. */
typedef struct {
    qn_qrs_band *band;
    qrsnet_signal signal;
    int64_t origin;
    double ratio; /* samples a row */
    const qn_screening *screening;
} reading;

static const double *row_at(const reading *lead, int64_t row)
{
    while (lead->band->rows.end <= row + QN_BAND_QRS_REACH)
        qn_qrs_band_advance(lead->band, &lead->signal, 0);
    return qn_tape_at(&lead->band->rows, row);
}

static int64_t row_of(const reading *lead, int64_t sample)
{
    return (int64_t)((double)(sample - lead->origin) / lead->ratio);
}

static int64_t sample_of(const reading *lead, int64_t row)
{
    return lead->origin + (int64_t)((double)row * lead->ratio);
}

/* Of the trusted beats from `first` to `last`; 0 if the lead shows none. */
static double usual_range(const reading *lead, size_t first, size_t last)
{
    const qn_screening *screening = lead->screening;
    double ranges[RANGES];
    size_t count = 0;
    for (size_t beat = first; beat <= last; beat++) {
        const int64_t row = row_of(lead, screening->marks[beat]) + QN_BAND_DELAY;
        const double range = qn_qrs_band_range(row_at(lead, row));
        if (screening->trusted[beat] && !qn_qrs_band_is_disconnected(lead->band, row))
            ranges[count++ % RANGES] = range;
    }
    return count > 0 ? qn_series_median(ranges, qn_min_size(count, RANGES)) : 0;
}

static double sharpest_bend(const double *x, int64_t first, int64_t last)
{
    double sharpest = 0;
    for (int64_t i = first; i <= last; i++)
        sharpest = fmax(sharpest, fabs(x[i - 1] - 2 * x[i] + x[i + 1]));
    return sharpest;
}

/* Ask in time order: `beat` passes the marks that lie behind. */
static bool is_near_mark(const reading *lead, int64_t row, size_t *beat)
{
    const qn_screening *screening = lead->screening;
    const int64_t sample = sample_of(lead, row), apart = (int64_t)(BEAT_REACH_S * screening->rate);
    while (*beat < screening->count && screening->marks[*beat] < sample - apart)
        ++*beat;
    return *beat < screening->count && screening->marks[*beat] < sample + apart;
}

static bool is_in_spike(const reading *lead, int64_t row, double size)
{
    const double rate = lead->screening->rate;
    if (rate < LEAST_SPIKE_RATE)
        return false;
    const double *x =
        qn_tape_at(qn_track_ecg(&lead->band->track), sample_of(lead, row) - lead->origin);
    const int64_t reach = (int64_t)(SPIKE_REACH_S * rate),
                  outer = reach + (int64_t)(BESIDE_S * rate);
    const double beside = fmin(sharpest_bend(x, -outer, -reach), sharpest_bend(x, reach, outer));
    return beside > 0 && sharpest_bend(x, -reach, reach) > fmax(SHARP * size, STANDS_OUT * beside);
}

/* A lead that has come off picks up hum, and is quiet once that is taken out. */
static bool is_drowned_in_hum(const reading *lead, int64_t row, double range)
{
    const qn_track *track = &lead->band->track;
    const int64_t sample = sample_of(lead, row) - lead->origin;
    const double *with = qn_tape_at(&track->samples, sample);
    const double *without = qn_tape_at(qn_track_ecg(track), sample);
    return fabs(*with - *without) > HEAVY_HUM * range;
}

/* Lists the loud time in `gap`. All of the rest is, once the lead is lost, or it is too late for an
 * asystole to start. A jolted lead is loud until it shows a beat again, and a pacing spike without
 * a beat is quiet. */
static qrsnet_status listen(const reading *lead, double range, size_t beat, qn_span gap,
                            qn_span_list *loud)
{
    const int64_t first = row_of(lead, gap.start), end = row_of(lead, gap.end);
    int64_t jolt = -1; /* its row */
    for (int64_t row = first; row < end; row++) {
        const double size = fabs(*row_at(lead, row));
        const bool is_large = size >= QN_BAND_QUIET * range;
        const bool in_beat = is_large && is_near_mark(lead, row, &beat);
        if (size > JOLT * range)
            jolt = row;
        else if (in_beat && (double)(row - jolt) > T_WAVE_S * QN_BAND_RATE)
            jolt = -1;
        const bool is_loud = jolt >= 0 || in_beat || (is_large && !is_in_spike(lead, row, size));
        if (qn_qrs_band_is_disconnected(lead->band, row) || is_drowned_in_hum(lead, row, range) ||
            (is_loud && (double)(row - first) > LATEST_START_S * QN_BAND_RATE))
            return qn_span_list_add(loud, sample_of(lead, row), gap.end);
        if (is_loud)
            QN_TRY(qn_span_list_add(loud, sample_of(lead, row), sample_of(lead, row + 1)));
    }
    return QRSNET_OK;
}

/* Fills `quiet` with the time from beat number `last` to `end` in which all leads are. */
static qrsnet_status read_gap(search *lists, size_t last, int64_t end)
{
    const qn_screening *screening = lists->screening;
    qrsnet_signal signal = screening->recorded;
    signal.rate = screening->rate;
    if (lists->band.rows.items == NULL)
        QN_TRY(qn_qrs_band_init(&lists->band, signal.rate, screening->recorded.rate));
    const int64_t *marks = screening->marks;
    size_t first = last;
    while (first > 0 && (double)(marks[last] - marks[first - 1]) < LOOK_BACK_S * signal.rate)
        first--;
    const size_t origin = (size_t)fmax((double)marks[first] - WARM_UP_S * signal.rate, 0);
    const qrsnet_signal rest = qn_signal_slice(&signal, origin, signal.length - origin);
    lists->quiet.count = 0;
    bool is_first = true;
    for (size_t i = 0; i < signal.leads; i++) {
        const reading lead = {&lists->band, qn_signal_lead(&rest, i), (int64_t)origin,
                              signal.rate / QN_BAND_RATE, screening};
        qn_qrs_band_reset(lead.band);
        const double range = usual_range(&lead, first, last);
        if (!(range > 0))
            continue;
        if (is_first)
            QN_TRY(qn_span_list_add(&lists->quiet, marks[last], end));
        is_first = false;
        lists->loud.count = 0;
        QN_TRY(listen(&lead, range, last, (qn_span){marks[last], end}, &lists->loud));
        QN_TRY(qn_span_list_subtract(&lists->quiet, &lists->loud));
    }
    return QRSNET_OK;
}

static qrsnet_status add_if_asystole(const qn_screening *screening, const qn_span_list *explained,
                                     int64_t start, int64_t end, qn_span_list *asystoles)
{
    if ((double)(end - start) < QN_ASYSTOLE_S * screening->rate ||
        qn_span_list_overlap(explained, start + 1, end) > 0)
        return QRSNET_OK;
    return qn_span_list_add(asystoles, start + 1, end);
}

/* A run reaches through the waves of the beats at its ends, among those from `first` to `last`. */
static qn_span out_to_marks(const qn_screening *screening, size_t first, size_t last, qn_span run)
{
    qn_span whole = run;
    for (size_t i = first; i <= last && i < screening->count; i++) {
        const int64_t mark = screening->marks[i];
        if (mark <= run.start && (double)(run.start - mark) < T_WAVE_S * screening->rate)
            whole.start = mark;
        if (mark >= run.end && (double)(mark - run.end) < P_WAVE_S * screening->rate)
            return (qn_span){whole.start, mark};
    }
    return whole;
}

static qrsnet_status search_after(search *lists, size_t beat, const qn_span_list *explained,
                                  qn_span_list *asystoles)
{
    const qn_screening *screening = lists->screening;
    const int64_t mark = screening->marks[beat], quiet_end = screening->quality[beat].quiet_end;
    size_t next = beat + 1;
    while (next < screening->count && !screening->trusted[next])
        next++;
    const int64_t end =
        next < screening->count ? screening->marks[next] : (int64_t)screening->signal.length;
    QN_TRY(add_if_asystole(screening, explained, mark, quiet_end, asystoles));
    if (quiet_end == end || (double)(end - mark) < QN_ASYSTOLE_S * screening->rate)
        return QRSNET_OK;
    QN_TRY(read_gap(lists, beat, end));
    for (size_t i = 0; i < lists->quiet.count; i++) {
        const qn_span run = out_to_marks(screening, beat, next, lists->quiet.items[i]);
        QN_TRY(add_if_asystole(screening, explained, run.start, run.end, asystoles));
    }
    return QRSNET_OK;
}

qrsnet_status qn_find_asystoles(const qn_screening *screening, const qn_span_list *explained,
                                qn_span_list *asystoles)
{
    search lists = {.screening = screening};
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0; i < screening->count && status == QRSNET_OK; i++)
        if (screening->trusted[i])
            status = search_after(&lists, i, explained, asystoles);
    qn_qrs_band_release(&lists.band);
    qn_span_list_release(&lists.quiet);
    qn_span_list_release(&lists.loud);
    return status;
}
