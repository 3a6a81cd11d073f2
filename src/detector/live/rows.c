#include <qrsnet/live.h>

#include "core/error.h"
#include "core/signal.h"
#include "detector/conditioner.h"
#include "detector/live/features.h"

static void play(qn_track *track, const qn_decimator *decimator, const qrsnet_signal *whole,
                 size_t lead, float *rows, size_t row_count)
{
    qn_live_features features = {0};
    for (size_t frame = 0; frame < row_count; frame++) {
        const size_t first = (size_t)track->samples.end;
        const size_t fresh = (size_t)qn_live_needs(decimator, (int64_t)frame) - first;
        const size_t present =
            first < whole->length ? qn_min_size(fresh, whole->length - first) : 0;
        const qrsnet_signal block = qn_signal_slice(whole, first, present);
        qn_track_append_plain(track, &block, lead, present);
        qn_track_append_plain(track, NULL, lead, fresh - present);
        qn_live_features_next(&features, decimator, track, (int64_t)frame, fresh,
                              rows + frame * QRSNET_LIVE_CHANNELS);
    }
}

qrsnet_status qrsnet_live_rows(const qrsnet_signal *signal, size_t lead, float *rows,
                               size_t row_count)
{
    qn_clear_error();
    if (row_count > 0)
        QN_REQUIRE(rows);
    qrsnet_signal whole;
    QN_TRY(qn_signal_accept(signal, &whole));
    QN_TRY(qn_conditioner_check_rate(whole.rate));
    if (lead >= whole.leads)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "there is no lead %zu: the signal has %zu", lead,
                       whole.leads);
    qn_track track = {0};
    qn_decimator decimator = {0};
    qrsnet_status status =
        qn_track_init_in(&track, whole.rate, qn_live_features_room(whole.rate), NULL);
    if (status == QRSNET_OK)
        status = qn_decimator_init(&decimator, whole.rate / QN_LIVE_STEP_RATE);
    if (status == QRSNET_OK)
        play(&track, &decimator, &whole, lead, rows, row_count);
    qn_track_release(&track);
    qn_decimator_release(&decimator);
    return status;
}
