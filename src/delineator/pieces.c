#include "delineator/pieces.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/series.h"
#include "core/signal.h"
#include "core/wide.h"
#include "core/workers.h"
#include "delineator/wave_table.h"
#include "dsp/resampler.h"

#include <math.h>

static const double LOWEST_RATE = 40, HIGHEST_RATE = 100e3;
static const double MARGIN_SECONDS = 4; /* a wave's reach, the network's, and the filters' */
static const double LONGEST_SECONDS = 120, SHORTEST_SECONDS = 8;
static const double MOST_SAMPLES = 0x1p19; /* shortens the pieces at high rates */

/* One thread's memory. */
typedef struct workspace {
    qn_resampler *resampler;
    void *method_state;
    double *raw, *samples, *scratch;
    float *input, *probabilities;
    qn_lead_view *views;
    qn_beat_waves *found;
    size_t view_capacity, found_capacity;
} workspace;

typedef struct plan {
    const qn_wave_method *method;
    const qrsnet_signal *signal;
    const qrsnet_delineate_options *options;
    const qn_piece_reader *reader;
    double rate;         /* after the time scale */
    size_t core, margin; /* in the signal's samples */
    size_t piece_count;
    workspace *workspaces;
} plan;

qrsnet_status qn_check_wave_rate(double rate)
{
    if (rate < LOWEST_RATE || rate > HIGHEST_RATE)
        return QN_FAIL(QRSNET_ERROR_UNSUPPORTED,
                       "the sampling rate, after any time scale, is %g Hz: "
                       "delineation works from %g to %g Hz",
                       rate, LOWEST_RATE, HIGHEST_RATE);
    return QRSNET_OK;
}

static qrsnet_status set_up(const plan *job, const qrsnet_model *model, workspace *own)
{
    const size_t most = qn_min_size(job->core + 2 * job->margin, job->signal->length);
    size_t length = 0;
    QN_TRY(qrsnet_resampled_length(most, job->rate, QRSNET_WAVE_RATE, &length));
    QN_TRY(qn_resampler_create(job->rate, QRSNET_WAVE_RATE, &own->resampler));
    own->raw = qn_alloc(most + (1 + QN_WAVE_INPUT_SCRATCH) * length, sizeof(double));
    own->input = qn_alloc((1 + QRSNET_WAVE_CLASSES) * length, sizeof(float));
    if (own->raw == NULL || own->input == NULL)
        return QRSNET_ERROR_MEMORY;
    own->samples = own->raw + most;
    own->scratch = own->samples + length;
    own->probabilities = own->input + length;
    return job->method->create(model, length, &own->method_state);
}

static void tear_down(const plan *job, workspace *own)
{
    job->method->release(own->method_state);
    qn_resampler_free(own->resampler);
    qn_free(own->raw);
    qn_free(own->input);
    qn_free(own->views);
    qn_free(own->found);
}

/* Makes NaN of the resampled samples in each gap of `raw` that is too long to bridge. */
static void reopen_gaps(const double *raw, size_t count, double rate, double *samples,
                        size_t length)
{
    const double step = rate / QRSNET_WAVE_RATE;
    for (size_t start = 0, end = 0; start < count; start = ++end) {
        while (end < count && !isfinite(raw[end]))
            end++;
        if (end - start <= (size_t)(QN_HARMLESS_GAP * rate))
            continue;
        const size_t stop = qn_min_size((size_t)ceil((double)end / step), length);
        for (size_t i = (size_t)((double)start / step); i < stop; i++)
            samples[i] = NAN;
    }
}

static qrsnet_status read_piece(const plan *job, workspace *own, qn_piece *piece)
{
    piece->origin = piece->first - qn_min_size(piece->first, job->margin);
    piece->step = job->rate / QRSNET_WAVE_RATE;
    piece->lead = (qn_labelled_lead){.samples = own->samples,
                                     .probabilities = own->probabilities,
                                     .rate = QRSNET_WAVE_RATE,
                                     .compares_beats = job->method->compares_beats};
    const size_t count = qn_min_size(piece->end + job->margin, job->signal->length) - piece->origin;
    QN_TRY(qrsnet_resampled_length(count, job->rate, QRSNET_WAVE_RATE, &piece->lead.length));

    const size_t lead =
        job->options->lead == QRSNET_ALL_LEADS ? piece->lead_index : job->options->lead;
    qn_signal_read(job->signal, lead, piece->origin, count, own->raw);
    const bool has_gaps = !qn_is_whole(own->raw, count);
    if (has_gaps)
        QN_TRY(qrsnet_bridge_gaps(own->raw, count));
    const qrsnet_signal bridged = qn_signal_of(own->raw, count, job->rate);
    qn_resampler_run(own->resampler, &bridged, 0, 0, piece->lead.length, own->samples);
    if (has_gaps) {
        qn_signal_read(job->signal, lead, piece->origin, count, own->raw);
        reopen_gaps(own->raw, count, job->rate, own->samples, piece->lead.length);
    }
    return QRSNET_OK;
}

static bool has_every_row(const qn_labelled_lead *lead)
{
    int lost = 0;
    for (size_t i = 0; i < lead->length * QRSNET_WAVE_CLASSES; i++)
        lost |= isnan(lead->probabilities[i]);
    return lost == 0;
}

QN_ALSO_WIDE(bool, has_every_row, (const qn_labelled_lead *lead), (lead));

static qrsnet_status score_piece(void *context, size_t index, size_t worker)
{
    const plan *job = context;
    const qn_piece_reader *reader = job->reader;
    workspace *own = &job->workspaces[worker];
    if (worker == 0)
        QN_TRY(qn_report_progress(job->options->progress, job->options->progress_context,
                                  (double)index / (double)job->piece_count));
    qn_piece piece = {.first = index * job->core,
                      .end = qn_min_size((index + 1) * job->core, job->signal->length),
                      .lead_count =
                          job->options->lead == QRSNET_ALL_LEADS ? job->signal->leads : 1};
    if (reader->count_beats != NULL) {
        const size_t beats = reader->count_beats(reader->context, &piece);
        if (beats == 0)
            return QRSNET_OK;
        if (piece.lead_count > 1)
            QN_TRY(qn_reserve(&own->views, &own->view_capacity, beats * piece.lead_count,
                              sizeof *own->views));
        if (job->method->compares_beats)
            QN_TRY(qn_reserve(&own->found, &own->found_capacity, beats, sizeof *own->found));
        piece.views = own->views;
        piece.found = own->found;
    }
    for (; piece.lead_index < piece.lead_count; piece.lead_index++) {
        QN_TRY(read_piece(job, own, &piece));
        QN_TRY(job->method->input(own->samples, piece.lead.length, own->scratch, own->input));
        QN_TRY(
            job->method->run(own->method_state, own->input, piece.lead.length, own->probabilities));
        piece.lead.is_whole =
            qn_is_whole(own->samples, piece.lead.length) && QN_WIDEST(has_every_row)(&piece.lead);
        reader->take(reader->context, &piece);
    }
    return QRSNET_OK;
}

qrsnet_status qn_score_pieces(const qn_wave_method *method, const qrsnet_model *model,
                              const qrsnet_signal *signal, const qrsnet_delineate_options *options,
                              const qn_piece_reader *reader)
{
    plan job = {.method = method, .signal = signal, .options = options, .reader = reader};
    job.rate = signal->rate / options->time_scale;
    QN_TRY(qn_check_wave_rate(job.rate));
    if (!method->any_rate && qrsnet_model_rate(model) != QRSNET_WAVE_RATE)
        return QN_FAIL(QRSNET_ERROR_MALFORMED, "the model's rate is %g Hz: '%s' works at %d Hz",
                       qrsnet_model_rate(model), qrsnet_model_method(model), QRSNET_WAVE_RATE);
    const double seconds = fmax(SHORTEST_SECONDS, fmin(LONGEST_SECONDS, MOST_SAMPLES / job.rate));
    job.core = (size_t)(seconds * job.rate);
    job.margin = (size_t)(MARGIN_SECONDS * job.rate);
    job.piece_count = (signal->length + job.core - 1) / job.core;

    const size_t threads = qn_min_size(qn_thread_count(options->threads), job.piece_count);
    job.workspaces = qn_alloc(threads, sizeof *job.workspaces);
    if (job.workspaces == NULL)
        return QRSNET_ERROR_MEMORY;
    qrsnet_status status = QRSNET_OK;
    for (size_t i = 0; i < threads && status == QRSNET_OK; i++)
        status = set_up(&job, model, &job.workspaces[i]);
    if (status == QRSNET_OK && threads > 0)
        status = qn_parallel_for(threads, job.piece_count, score_piece, &job);
    for (size_t i = 0; i < threads; i++)
        tear_down(&job, &job.workspaces[i]);
    qn_free(job.workspaces);
    QN_TRY(status);
    return qn_report_progress(options->progress, options->progress_context, 1);
}
