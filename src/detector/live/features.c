#include "detector/live/features.h"

#include <math.h>
#include <qrsnet/beats.h>
#include <string.h>

/* Trained weights depend on every number here. */
static const double POLE = 0.95; /* each of two high-pass filters, at about 1 Hz */
static const double NOTCH_COSINES[2] = {-0.7730104533627370, -0.9807852804032304}; /* 50, 60 Hz */
static const double NOTCH_RADIUS = 0.8;
static const double WHITENING = 0.8; /* x[i] - WHITENING * x[i - 1] plays down electrode motion */
static const double ROUNDING_FLOOR = 1e-13; /* of the level: below it, only rounding moves */
static const double SMALLEST_SIZE = 1e-150; /* keeps gains finite and the filters normal */
static const double WINDOW_GAIN = 1.5;
static const float RATIO_GAIN = 3, LEAST = 1e-30F, MOST = 1e30F;

enum {
    FRAMES_A_MEDIAN = 16
};

qn_track_room qn_live_features_room(double rate)
{
    const size_t reach = (size_t)(rate / 8) + 2 * QN_DECIMATOR_SLACK;
    return (qn_track_room){.samples = reach, .faults = reach, .chunk = reach};
}

static double notch(double memory[2], double cosine, double input)
{
    const double output = input + memory[0];
    memory[0] = memory[1] + 2 * cosine * (NOTCH_RADIUS * output - input);
    memory[1] = input - NOTCH_RADIUS * NOTCH_RADIUS * output;
    return output;
}

static double filter(qn_live_features *state, double input)
{
    const double first = POLE * state->first_stage + (input - state->last_input);
    state->second_stage = POLE * state->second_stage + (first - state->first_stage);
    state->first_stage = first;
    state->last_input = input;
    double output = state->second_stage;
    for (size_t i = 0; i < 2; i++)
        output = notch(state->notches[i], NOTCH_COSINES[i], output);
    const double slope = output - WHITENING * state->last_output;
    state->last_output = output;
    return slope;
}

static void come_to_rest(qn_live_features *state)
{
    state->first_stage = state->second_stage = state->last_output = 0;
    memset(state->notches, 0, sizeof state->notches);
    memset(state->window, 0, sizeof state->window);
}

typedef struct {
    double size, sharpness; /* the window's mean magnitude, and that of its own slope */
} extent;

static extent measure(const double *window)
{
    extent sums = {fabs(window[0]), 0};
    for (size_t i = 1; i < QN_LIVE_WINDOW; i++) {
        sums.size += fabs(window[i]);
        sums.sharpness += fabs(window[i] - window[i - 1]);
    }
    return (extent){sums.size / QN_LIVE_WINDOW, sums.sharpness / QN_LIVE_WINDOW};
}

/* The mean of the remembered sizes, the newer weighing more. */
static double recent_size(const qn_live_features *state)
{
    const size_t count = qn_min_size(state->frames, QN_LIVE_RECENT);
    double newer = 0, sum = 0;
    for (size_t age = 1; age <= count; age++) {
        newer += state->sizes[(state->frames - age) % QN_LIVE_RECENT];
        sum += newer;
    }
    return count > 0 ? 2 * sum / (double)(count * (count + 1)) : 0;
}

static void remember(qn_live_features *state, extent now)
{
    double *oldest = &state->sharpnesses[state->frames % QN_LIVE_PEAK];
    const bool peak_leaves = *oldest == state->peak;
    *oldest = now.sharpness;
    state->peak = peak_leaves || now.sharpness > state->peak ? now.sharpness : state->peak;
    for (size_t i = 0; peak_leaves && i < QN_LIVE_PEAK; i++)
        state->peak = state->sharpnesses[i] > state->peak ? state->sharpnesses[i] : state->peak;
    state->sizes[state->frames++ % QN_LIVE_RECENT] = now.size;
}

/* From here on floats will do, which are all that a microcontroller has hardware for. */
static float root_of(double size, double scale)
{
    const float scaled = (float)((size + SMALLEST_SIZE) * scale);
    return sqrtf(scaled < LEAST ? LEAST : scaled > MOST ? MOST : scaled);
}

/* Like the logarithm of the two sizes' ratio, but bounded. */
static float ratio(float root, float other)
{
    return RATIO_GAIN * (root - other) / (root + other);
}

static float missing_share(const qn_track *track, size_t fresh)
{
    const size_t count = qn_max_size(fresh, 1);
    const uint8_t *faults = qn_tape_at(&track->faults, track->faults.end - (int64_t)count);
    size_t missing = 0;
    for (size_t i = 0; i < count; i++)
        missing += faults[i] == QRSNET_CAUSE_MISSING;
    return (float)missing / (float)count;
}

static extent advance_window(qn_live_features *state, const qn_decimator *decimator,
                             qn_track *track, int64_t frame)
{
    double steps[QN_LIVE_STEPS], *window = state->window;
    qn_tape_make_room(&track->samples, QN_DECIMATOR_SLACK);
    qn_decimator_run(decimator, &track->samples, frame * QN_LIVE_STEPS, QN_LIVE_STEPS, steps);
    memmove(window, window + QN_LIVE_STEPS, sizeof state->window - sizeof steps);
    for (size_t i = 0; i < QN_LIVE_STEPS; i++)
        window[QN_LIVE_WINDOW - QN_LIVE_STEPS + i] = filter(state, steps[i]);
    const extent now = measure(window);
    if (now.size <= ROUNDING_FLOOR * fabs(state->last_input) + SMALLEST_SIZE) {
        come_to_rest(state);
        return (extent){0, 0};
    }
    for (size_t i = 0; state->polarity == 0 && i < QN_LIVE_WINDOW; i++)
        if (fabs(window[i]) > 1e-3 * now.size)
            state->polarity = copysign(1, window[i]);
    return now;
}

void qn_live_features_next(qn_live_features *state, const qn_decimator *decimator, qn_track *track,
                           int64_t frame, size_t fresh, float row[QRSNET_LIVE_CHANNELS])
{
    const extent now = advance_window(state, decimator, track, frame);
    const float missing = missing_share(track, fresh);
    const bool counts = missing < 1 && now.size > 0;
    if (counts)
        remember(state, now);
    const double recent = recent_size(state), peak = state->peak;
    if (state->frames < FRAMES_A_MEDIAN) {
        state->usual_size = recent;
        state->usual_peak = peak;
    } else if (counts && state->frames % FRAMES_A_MEDIAN == 0) {
        state->usual_size = qn_running_median_add(&state->recent_sizes, recent);
        state->usual_peak = qn_running_median_add(&state->peaks, peak);
    }

    const double scale = 1 / (now.size + recent + SMALLEST_SIZE);
    const double gain = WINDOW_GAIN * state->polarity * scale;
    for (size_t i = 0; i < QN_LIVE_WINDOW; i++)
        *row++ = (float)(state->window[i] * gain);
    const float size = root_of(now.size, scale), sharpness = root_of(now.sharpness, scale);
    *row++ = ratio(size, root_of(recent, scale));
    *row++ = ratio(size, root_of(state->usual_size, scale));
    *row++ = ratio(sharpness, size);
    *row++ = ratio(sharpness, root_of(peak, scale));
    *row++ = ratio(sharpness, root_of(state->usual_peak, scale));
    *row = missing;
}
