#include "classifier/presence.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"

#include <inttypes.h>
#include <math.h>

enum {
    PIECE = 256,
    AHEAD = 4,          /* beats that are fetched early */
    ENOUGH_BEATS = 4096 /* for the usual range */
};

static const double lowest_rate = 20, highest_rate = 1e6; /* Hz */
static const double qrs_reach = 0.04;                     /* seconds to either side of a mark */
static const double hiding_gap = 0.08;                    /* seconds */

qrsnet_status qn_check_beats_to_classify(const qrsnet_signal *signal, const qrsnet_beats *beats)
{
    if (!(signal->rate >= lowest_rate && signal->rate <= highest_rate))
        return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                       "the sampling rate is %g Hz: beats are classified at %g Hz to %g MHz",
                       signal->rate, lowest_rate, highest_rate / 1e6);
    const size_t count = qrsnet_beats_count(beats);
    if (count > 0 && (uint64_t)qrsnet_beats_samples(beats)[count - 1] >= signal->length)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                       "the last beat is at sample %" PRId64 ", but the signal has %zu samples",
                       qrsnet_beats_samples(beats)[count - 1], signal->length);
    return QRSNET_OK;
}

static size_t reach_of(const qrsnet_signal *lead)
{
    return (size_t)ceil(qrs_reach * lead->rate);
}

double qn_qrs_range(const qrsnet_signal *lead, int64_t mark)
{
    const size_t reach = reach_of(lead), middle = (size_t)mark;
    const size_t end = qn_min_size(lead->length, middle + reach + 1);
    double piece[PIECE], low = INFINITY, high = -INFINITY;
    size_t present = 0;
    for (size_t from = middle - qn_min_size(middle, reach); from < end; from += PIECE) {
        const size_t count = qn_min_size(PIECE, end - from);
        qn_signal_read(lead, 0, from, count, piece);
        for (size_t i = 0; i < count; i++)
            if (isfinite(piece[i])) {
                low = piece[i] < low ? piece[i] : low;
                high = piece[i] > high ? piece[i] : high;
                present++;
            }
    }
    return present > reach && isnormal(high - low) ? high - low : 0;
}

double qn_usual_qrs_range(const qrsnet_signal *lead, const qrsnet_beats *beats)
{
    double sum = 0, shown = 0;
    const size_t count = qrsnet_beats_count(beats), step = qn_max_size(count / ENOUGH_BEATS, 1);
    for (size_t i = 0; i < count; i += step) {
        if (i + AHEAD * step < count)
            qn_signal_prefetch(lead, 0, (size_t)qrsnet_beats_samples(beats)[i + AHEAD * step],
                               reach_of(lead));
        const double range = qn_qrs_range(lead, qrsnet_beats_samples(beats)[i]);
        if (range > 0) {
            sum += log(range);
            shown++;
        }
    }
    return shown > 0 ? exp(sum / shown) : 1;
}

bool qn_could_hide_a_beat(const qrsnet_signal *lead, int64_t from, int64_t to)
{
    const size_t most = (size_t)(hiding_gap * lead->rate);
    double piece[PIECE];
    size_t missing = 0;
    for (size_t start = (size_t)from; start < (size_t)to; start += PIECE) {
        const size_t count = qn_min_size(PIECE, (size_t)to - start);
        qn_signal_read(lead, 0, start, count, piece);
        if (missing == 0 && qn_is_whole(piece, count))
            continue;
        for (size_t i = 0; i < count; i++) {
            missing = isfinite(piece[i]) ? 0 : missing + 1;
            if (missing > most)
                return true;
        }
    }
    return false;
}
