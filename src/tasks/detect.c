#include <qrsnet/detect.h>

#include "core/beats.h"
#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/sized.h"
#include "detector/gap_stream.h"
#include "tasks/methods.h"

enum {
    CHUNKS_A_REPORT = 64
};

static const qrsnet_detect_options default_options = {.time_scale = 1, .threads = 1};

void qrsnet_detect_options_init(qrsnet_detect_options *options, size_t size)
{
    qn_sized_init(options, size, &default_options, sizeof default_options);
}

static qrsnet_status accept_options(const qrsnet_detect_options *options,
                                    qrsnet_detect_options *ours)
{
    *ours = default_options;
    QN_TRY(qn_sized_read(ours, sizeof *ours, options, "qrsnet_detect_options"));
    if (!isfinite(ours->time_scale) || ours->time_scale <= 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the time scale is %g: it must be above 0",
                       ours->time_scale);
    return QRSNET_OK;
}

qrsnet_status qrsnet_stream_create(const qrsnet_model *model, double rate, size_t leads,
                                   const qrsnet_detect_options *options, qrsnet_stream **stream)
{
    qn_clear_error();
    QN_REQUIRE(stream);
    *stream = NULL;
    qrsnet_detect_options ours;
    QN_TRY(accept_options(options, &ours));
    qrsnet_stream head;
    QN_TRY(qn_accept_stream(rate, leads, ours.time_scale, &head));
    const qn_method *method = NULL;
    QN_TRY(qn_accept_stream_detector(&model, &method));
    qrsnet_stream *inner = NULL;
    QN_TRY(method->stream->create(method->stream, model, head, ours.threads, &inner));
    return qn_gap_stream_create(inner, stream);
}

static qrsnet_status run_stream(qrsnet_stream *stream, const qrsnet_signal *signal,
                                const qrsnet_detect_options *options, qrsnet_beats *beats)
{
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, beats);
    const size_t step = CHUNKS_A_REPORT * qn_track_chunk(signal->rate / options->time_scale);
    for (size_t done = 0; done < signal->length; done += step) {
        QN_TRY(qn_report_progress(options->progress, options->progress_context,
                                  (double)done / (double)signal->length));
        const qrsnet_signal block =
            qn_signal_slice(signal, done, qn_min_size(signal->length - done, step));
        QN_TRY(qrsnet_stream_push(stream, &block, &listener));
    }
    QN_TRY(qrsnet_stream_flush(stream, &listener));
    return qn_report_progress(options->progress, options->progress_context, 1);
}

static qrsnet_status run(const qrsnet_model *model, qrsnet_signal *signal,
                         const qrsnet_detect_options *options, qrsnet_beats *beats)
{
    if (!qn_is_stream_detector(model)) {
        signal->rate /= options->time_scale;
        QN_TRY(qn_detect_in_whole_lead(&qn_method_of(model)->whole_lead, model, signal, options,
                                       beats));
        return qn_signal_status(signal);
    }
    qrsnet_stream *stream = NULL;
    QN_TRY(qrsnet_stream_create(model, signal->rate, signal->leads, options, &stream));
    const qrsnet_status status = run_stream(stream, signal, options, beats);
    qrsnet_stream_free(stream);
    return status;
}

qrsnet_status qrsnet_detect(const qrsnet_model *model, const qrsnet_signal *signal,
                            const qrsnet_detect_options *options, qrsnet_beats **beats)
{
    qn_clear_error();
    QN_REQUIRE(beats);
    *beats = NULL;
    qrsnet_signal our_signal;
    qrsnet_detect_options our_options;
    qrsnet_beats *found = NULL;
    QN_TRY(qn_signal_accept_spooled(signal, &our_signal));
    QN_TRY(accept_options(options, &our_options));
    QN_TRY(qrsnet_beats_create(&found));
    return qn_beats_hand_over(run(model, &our_signal, &our_options, found), found, beats);
}
