#include "detector/picker.h"

#include "core/error.h"

enum {
    RIVAL_FRAMES = 5,   /* a beat is the highest peak within this: 300 a minute are 6.4 apart */
    CENTRE_FRAMES = 2,  /* its time is the centre of the probability within this */
    OVERHANG_FRAMES = 6 /* a mark lies within this of its peak */
};

static const double FRAME_CENTRE = 0.375; /* the mean time of a frame's four rows */
static const float SURE_AREA = 2.8F;      /* frames: the 88 ms that training marks around a beat */

qrsnet_status qn_picker_init(qn_picker *picker, qn_thresholds thresholds, double rate,
                             size_t lead_count)
{
    QN_TRY(qn_judge_init(&picker->judge, thresholds, rate, lead_count, NULL));
    return qn_tape_init(&picker->frames, sizeof(qn_frame), QN_KEPT_FRAMES, QN_MAX_NEW_FRAMES);
}

void qn_picker_release(qn_picker *picker)
{
    qn_judge_release(&picker->judge);
    qn_tape_release(&picker->frames);
}

void qn_picker_reset(qn_picker *picker)
{
    picker->state = (qn_picker_state){0};
    qn_judge_reset(&picker->judge);
    qn_tape_reset(&picker->frames);
}

double qn_picker_delay(double score_delay)
{
    return fmax(score_delay, QN_TRACK_SETTLED_S) + (3.0 + 2 * OVERHANG_FRAMES) / QN_FRAME_RATE;
}

bool qn_picker_is_done(const qn_picker *picker, double rate, int64_t length)
{
    return qn_frame_start(picker->state.next_frame - OVERHANG_FRAMES, rate) >= length;
}

/* `frames` points at frame number `index`. */
static bool beats_rivals(const qn_frame *frames, int64_t index)
{
    for (int64_t step = 1; step <= RIVAL_FRAMES; step++)
        if (frames[step].beat > frames->beat ||
            (step <= index && frames[-step].beat >= frames->beat))
            return false;
    return true;
}

/* In noise a network is unsure where a beat is, so the area of its peak says more than the top. */
static qn_peak measure_peak(const qn_frame *frames, int64_t index)
{
    float area = 0, moment = 0;
    for (int64_t step = -qn_min_index(index, CENTRE_FRAMES); step <= CENTRE_FRAMES; step++) {
        const float probability = qn_probability(frames[step].beat);
        area += probability;
        moment += probability * (float)step;
    }
    const float share = fminf(area / SURE_AREA, 0.995F);
    return (qn_peak){.frame = (double)index + FRAME_CENTRE + moment / area,
                     .logit = logf(share / (1 - share)),
                     .noise = frames->noise};
}

static bool lies_in_noise(const qn_picker *picker, int64_t sample, double rate)
{
    int64_t frame = (int64_t)((double)sample * QN_FRAME_RATE / rate);
    while (qn_frame_start(frame + 1, rate) <= sample)
        frame++;
    return ((const qn_frame *)qn_tape_at(&picker->frames, frame))->is_noise;
}

/* The usual lead if it shows this beat, and else the one that shows it best. */
static size_t lead_to_mark(const qn_scored_lead *leads, size_t lead_count, size_t usual,
                           int64_t frame)
{
    size_t best = usual;
    float highest = -INFINITY;
    for (size_t i = 0; i < lead_count; i++) {
        const qn_score *score = qn_tape_at(leads[i].scores, frame);
        const float logit = fmaxf(score->beat, fmaxf(score[-1].beat, score[1].beat));
        if (i == usual && logit > 0)
            return usual;
        if (logit > highest) {
            best = i;
            highest = logit;
        }
    }
    return best;
}

static qrsnet_status try_peak(qn_picker *picker, const qn_scored_lead *leads, int64_t index,
                              const qrsnet_listener *listener)
{
    const qn_frame *frame = qn_tape_at(&picker->frames, index);
    qn_peak peak = measure_peak(frame, index);
    peak.lead = lead_to_mark(leads, picker->judge.lead_count, frame->lead, index);
    if (!qn_judge_weigh(&picker->judge, leads, QN_ANY_MARK, &peak) ||
        lies_in_noise(picker, peak.mark, leads->track->rate))
        return QRSNET_OK;
    return qn_judge_deliver(&picker->judge, leads, &peak, listener);
}

/* Reports the spans that end in the frames from `first` on. */
static qrsnet_status find_spans(qn_picker *picker, const qn_scored_lead *leads, int64_t first,
                                int64_t length, const qrsnet_listener *listener)
{
    const qn_frame *frames = qn_tape_at(&picker->frames, first);
    const int64_t count = picker->frames.end - first;
    qn_open_span *span = &picker->state.span;
    for (int64_t i = 0; i < count; i++) {
        if (i + 1 < count && frames[i + 1].is_noise == frames[i].is_noise)
            continue;
        const int64_t end = qn_min_index(qn_frame_start(first + i + 1, leads->track->rate), length);
        QN_TRY(qn_spans_advance(span, leads, picker->judge.lead_count, end, frames[i].is_noise,
                                listener));
    }
    return span->end == length ? qn_spans_close(span, listener) : QRSNET_OK;
}

qrsnet_status qn_picker_advance(qn_picker *picker, const qn_scored_lead *leads, int64_t length,
                                const qrsnet_listener *listener)
{
    const qn_track *track = leads->track;
    const double settled_s = (double)track->samples.end / track->rate - QN_TRACK_SETTLED_S;
    const int64_t first = picker->frames.end;
    const int64_t end = qn_min_index(leads->scores->end - 1, (int64_t)(settled_s * QN_FRAME_RATE));
    if (end <= first)
        return QRSNET_OK;
    qn_picker_state *state = &picker->state;
    const size_t count = (size_t)(end - first);
    qn_fuse(&state->fusion, leads, picker->judge.lead_count, picker->judge.thresholds.noise_logit,
            first, count, qn_tape_extend(&picker->frames, count));
    QN_TRY(find_spans(picker, leads, first, length, listener));

    const float lowest = qn_judge_floor(&picker->judge);
    for (; state->next_frame + OVERHANG_FRAMES < end; state->next_frame++) {
        const qn_frame *frame = qn_tape_at(&picker->frames, state->next_frame);
        if (frame->beat > lowest && beats_rivals(frame, state->next_frame))
            QN_TRY(try_peak(picker, leads, state->next_frame, listener));
    }
    return QRSNET_OK;
}
