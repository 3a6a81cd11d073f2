/* The public calls: a method scores leads piece by piece, and each beat's waves are read off. */
#include "tasks/delineate.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/signal.h"
#include "core/sized.h"
#include "delineator/pieces.h"
#include "delineator/wave_table.h"
#include "tasks/methods.h"

#include <math.h>

static const qrsnet_delineate_options defaults = {.time_scale = 1, .threads = 1};

void qrsnet_delineate_options_init(qrsnet_delineate_options *options, size_t size)
{
    qn_sized_init(options, size, &defaults, sizeof defaults);
}

/* The caller's arguments, checked. */
typedef struct request {
    qrsnet_signal signal;
    qrsnet_delineate_options options;
} request;

static qrsnet_status accept_request(const qrsnet_signal *signal,
                                    const qrsnet_delineate_options *options, request *call)
{
    QN_TRY(qn_signal_accept_spooled(signal, &call->signal));
    call->options = defaults;
    QN_TRY(qn_sized_read(&call->options, sizeof defaults, options, "qrsnet_delineate_options"));
    if (call->options.lead >= call->signal.leads && call->options.lead != QRSNET_ALL_LEADS)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "there is no lead %zu among the signal's %zu",
                       call->options.lead, call->signal.leads);
    if (!isfinite(call->options.time_scale) || call->options.time_scale <= 0)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "the time scale is %g: it must be above 0",
                       call->options.time_scale);
    return QRSNET_OK;
}

static qrsnet_status accept_one_lead(const qrsnet_signal *signal,
                                     const qrsnet_delineate_options *options, request *call)
{
    QN_TRY(accept_request(signal, options, call));
    if (call->options.lead == QRSNET_ALL_LEADS)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "probabilities belong to one lead, not to all");
    return QRSNET_OK;
}

static qrsnet_status score(const qrsnet_model *model, const request *call,
                           const qn_piece_reader *reader)
{
    const qn_method *method = NULL;
    QN_TRY(qn_accept_delineator(&model, &method));
    return qn_score_pieces(method->delineate, model, &call->signal, &call->options, reader);
}

static qrsnet_status conclude(qrsnet_status status, const request *call, qrsnet_waves *made,
                              qrsnet_waves **waves)
{
    if (status == QRSNET_OK) {
        qn_waves_finish(made, &call->signal, &call->options);
        status = qn_signal_status(&call->signal);
    }
    if (status == QRSNET_OK)
        *waves = made;
    else
        qrsnet_waves_free(made);
    return status;
}

static size_t rows_before(const qrsnet_waves *waves, size_t sample)
{
    const int64_t *beats = qrsnet_waves_points(waves, QRSNET_POINT_BEAT);
    size_t low = 0, high = qrsnet_waves_count(waves);
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if ((size_t)beats[middle] < sample)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static size_t count_beats(void *waves, const qn_piece *piece)
{
    return rows_before(waves, piece->end) - rows_before(waves, piece->first);
}

static void fill_rows(void *waves, const qn_piece *piece)
{
    qn_waves_fill(waves, rows_before(waves, piece->first), rows_before(waves, piece->end), piece);
}

/* `screening` may be NULL. */
static qrsnet_status fill_table(const qrsnet_model *model, request call,
                                const qn_screening *screening, qrsnet_waves *waves)
{
    if (screening != NULL)
        call.signal = screening->signal;
    const qn_piece_reader reader = {waves, count_beats, fill_rows};
    QN_TRY(score(model, &call, &reader));
    for (size_t i = 0; screening != NULL && i < screening->count; i++)
        if (qn_span_list_holds(&screening->af, screening->marks[i]))
            qn_waves_drop(waves, i, QRSNET_POINT_P_OFF);
    return qn_signal_status(&call.signal);
}

/* The caller's beats may be any detector's, so the signal alone says which to trust. */
static qrsnet_status screen(const request *call, const qrsnet_waves *waves, qrsnet_beats **beats,
                            qn_screening *screening)
{
    QN_TRY(qn_check_wave_rate(call->signal.rate / call->options.time_scale));
    QN_TRY(qrsnet_beats_create(beats));
    for (size_t i = 0; i < qrsnet_waves_count(waves); i++)
        QN_TRY(qrsnet_beats_add(*beats, qrsnet_waves_points(waves, QRSNET_POINT_BEAT)[i], 1));
    return qn_screen(&call->signal, call->options.time_scale, *beats, false, call->options.threads,
                     screening);
}

static qrsnet_status screen_and_fill(const qrsnet_model *model, request call, qrsnet_waves *waves)
{
    const qn_method *method = NULL;
    QN_TRY(qn_accept_delineator(&model, &method));
    if (!method->knows_rhythm)
        return fill_table(model, call, NULL, waves);
    if (call.options.lead != QRSNET_ALL_LEADS) {
        call.signal = qn_signal_lead(&call.signal, call.options.lead);
        call.options.lead = 0;
    }
    qrsnet_beats *beats = NULL;
    qn_screening screening = {0};
    qrsnet_status status = screen(&call, waves, &beats, &screening);
    qn_screening_drop_quality(&screening);
    if (status == QRSNET_OK)
        status = fill_table(model, call, &screening, waves);
    qn_screening_release(&screening);
    qrsnet_beats_free(beats);
    return status;
}

qrsnet_status qrsnet_delineate(const qrsnet_model *model, const qrsnet_signal *signal,
                               const int64_t *beats, size_t beat_count,
                               const qrsnet_delineate_options *options, qrsnet_waves **waves)
{
    qn_clear_error();
    QN_REQUIRE(waves);
    *waves = NULL;
    request call;
    qrsnet_waves *made = NULL;
    QN_TRY(accept_request(signal, options, &call));
    QN_TRY(qn_waves_create(beats, beat_count, call.signal.length, &made));
    return conclude(screen_and_fill(model, call, made), &call, made, waves);
}

qrsnet_status qn_delineate_screened(const qrsnet_model *model, const qn_screening *screening,
                                    const qrsnet_delineate_options *options, qrsnet_waves **waves)
{
    const request call = {screening->signal, *options};
    QN_TRY(qn_waves_create(screening->marks, screening->count, call.signal.length, waves));
    QN_TRY(fill_table(model, call, screening, *waves));
    qn_waves_put_in_order(*waves, (int64_t)call.signal.length - 1);
    return QRSNET_OK;
}

/* Interpolates a piece's probabilities to the caller's samples. */
static void copy_probabilities(void *probabilities, const qn_piece *piece)
{
    const qn_labelled_lead *lead = &piece->lead;
    for (size_t sample = piece->first; sample < piece->end; sample++) {
        const double place = (double)(sample - piece->origin) / piece->step;
        const size_t before = qn_min_size((size_t)place, lead->length - 1);
        const size_t after = qn_min_size(before + 1, lead->length - 1);
        const float share = isfinite(lead->samples[before]) ? (float)(place - floor(place)) : NAN;
        const float *from = lead->probabilities + before * QRSNET_WAVE_CLASSES;
        const float *to = lead->probabilities + after * QRSNET_WAVE_CLASSES;
        float *row = (float *)probabilities + sample * QRSNET_WAVE_CLASSES;
        for (int c = 0; c < QRSNET_WAVE_CLASSES; c++)
            row[c] = from[c] + share * (to[c] - from[c]);
    }
}

qrsnet_status qrsnet_wave_probabilities(const qrsnet_model *model, const qrsnet_signal *signal,
                                        const qrsnet_delineate_options *options,
                                        float *probabilities)
{
    qn_clear_error();
    request call;
    QN_TRY(accept_one_lead(signal, options, &call));
    if (call.signal.length > 0)
        QN_REQUIRE(probabilities);
    const qn_piece_reader reader = {probabilities, NULL, copy_probabilities};
    QN_TRY(score(model, &call, &reader));
    return qn_signal_status(&call.signal);
}

static qrsnet_status check_probabilities(const float *probabilities, size_t length)
{
    if (length > 0)
        QN_REQUIRE(probabilities);
    for (size_t i = 0; i < length * QRSNET_WAVE_CLASSES; i++) {
        const float value = probabilities[i], first = probabilities[i - i % QRSNET_WAVE_CLASSES];
        if (!(value >= 0 && value <= 1.001F) && !(isnan(value) && isnan(first)))
            return QN_FAIL(QRSNET_ERROR_ARGUMENT,
                           "sample %zu has a probability of %g: a row must be 0 to 1, or all NaN",
                           i / QRSNET_WAVE_CLASSES, value);
    }
    return QRSNET_OK;
}

qrsnet_status qrsnet_waves_from_probabilities(const float *probabilities,
                                              const qrsnet_signal *signal, const int64_t *beats,
                                              size_t beat_count,
                                              const qrsnet_delineate_options *options,
                                              qrsnet_waves **waves)
{
    qn_clear_error();
    QN_REQUIRE(waves);
    *waves = NULL;
    request call;
    qrsnet_waves *made = NULL;
    QN_TRY(accept_one_lead(signal, options, &call));
    const size_t length = call.signal.length;
    const double rate = call.signal.rate / call.options.time_scale;
    QN_TRY(qn_check_wave_rate(rate));
    QN_TRY(check_probabilities(probabilities, length));
    QN_TRY(qn_waves_create(beats, beat_count, length, &made));
    double *samples = qn_alloc(length, sizeof *samples);
    if (samples == NULL)
        return conclude(QRSNET_ERROR_MEMORY, &call, made, waves);
    qn_signal_read(&call.signal, call.options.lead, 0, length, samples);
    const qn_piece whole = {
        .lead = {samples, probabilities, length, rate, false, false}, .step = 1, .lead_count = 1};
    qn_waves_fill(made, 0, beat_count, &whole);
    qn_free(samples);
    return conclude(QRSNET_OK, &call, made, waves);
}
