#include "support/allocations.h"
#include "support/expect.h"

#include <qrsnet/live.h>
#include <qrsnet/simulate.h>

#include <math.h>
#include <stdlib.h>

enum {
    RATE = 250,
    LEADS = 2,
    LENGTH = 70 * RATE
};

static double samples[LEADS][LENGTH];
static qrsnet_model *live;

static void overwrite(size_t lead, size_t from_s, size_t to_s, double value)
{
    for (size_t i = from_s * RATE; i < to_s * RATE; i++)
        samples[lead][i] = value;
}

/* Clean, noisy, humming, missing and stuck stretches, so that both networks and every fault take
 * part. */
static void make_signal(void)
{
    static double noisy[LENGTH];
    qrsnet_simulate_options options;
    qrsnet_simulate_options_init(&options, sizeof options);
    ASSERT_OK(qrsnet_simulate(&options, RATE, samples[0], LENGTH, NULL));
    options.noise = 0.6;
    ASSERT_OK(qrsnet_simulate(&options, RATE, noisy, LENGTH, NULL));
    memcpy(samples[1], samples[0], sizeof samples[0]);
    memcpy(&samples[0][12 * RATE], &noisy[12 * RATE], sizeof(double[5 * RATE]));
    memcpy(&samples[0][30 * RATE], &noisy[30 * RATE], sizeof(double[20 * RATE]));
    memcpy(&samples[1][40 * RATE], &noisy[40 * RATE], sizeof(double[3 * RATE]));
    for (size_t lead = 0; lead < LEADS; lead++) {
        for (size_t i = 19 * RATE; i < 29 * RATE; i++)
            samples[lead][i] = (i < 25 * RATE ? samples[lead][i] : 0) + 2 * sin(1.26 * (double)i);
        overwrite(lead, 55 + lead, 58, NAN);
        overwrite(lead, 62, 65, 9);
    }
}

static void set_up(void)
{
    make_signal();
    ASSERT_OK(qrsnet_model_load("live", &live));
}

static void tear_down(void)
{
    qrsnet_model_free(live);
}

TestSuite(stream, .init = set_up, .fini = tear_down);

static qrsnet_signal part(size_t leads, size_t start, size_t length)
{
    qrsnet_signal signal;
    qrsnet_signal_init(&signal, sizeof signal);
    signal.samples = &samples[0][start];
    signal.length = start + length > LENGTH ? LENGTH - start : length;
    signal.leads = leads;
    signal.rate = RATE;
    signal.time_stride = 1;
    signal.lead_stride = LENGTH;
    return signal;
}

static qrsnet_beats *detect_whole(const qrsnet_model *model, size_t leads)
{
    const qrsnet_signal whole = part(leads, 0, LENGTH);
    qrsnet_beats *beats = NULL;
    ASSERT_OK(qrsnet_detect(model, &whole, NULL, &beats));
    cr_assert(qrsnet_beats_count(beats) > 40 && qrsnet_beats_unusable_count(beats) >= 2);
    return beats;
}

static void assert_same(const qrsnet_beats *a, const qrsnet_beats *b)
{
    const size_t count = qrsnet_beats_count(a);
    cr_assert_eq(count, qrsnet_beats_count(b));
    cr_assert_arr_eq(qrsnet_beats_samples(a), qrsnet_beats_samples(b), count * sizeof(int64_t));
    for (size_t i = 0; i < count; i++)
        cr_assert_eq(qrsnet_beats_confidences(a)[i], qrsnet_beats_confidences(b)[i]);
    cr_assert_eq(qrsnet_beats_unusable_count(a), qrsnet_beats_unusable_count(b));
    for (size_t i = 0; i < qrsnet_beats_unusable_count(a); i++) {
        int64_t start[2], end[2];
        qrsnet_cause cause[2];
        ASSERT_OK(qrsnet_beats_unusable(a, i, &start[0], &end[0], &cause[0]));
        ASSERT_OK(qrsnet_beats_unusable(b, i, &start[1], &end[1], &cause[1]));
        cr_assert(start[0] == start[1] && end[0] == end[1] && cause[0] == cause[1]);
    }
}

static void push_all(qrsnet_stream *stream, size_t leads, size_t size, qrsnet_listener *listener)
{
    for (size_t start = 0; start < LENGTH; start += size) {
        const qrsnet_signal block = part(leads, start, size);
        cr_assert_eq(qrsnet_stream_push(stream, &block, listener), QRSNET_OK);
    }
    ASSERT_OK(qrsnet_stream_flush(stream, listener));
}

static void compare_blocks(const qrsnet_model *model)
{
    static const size_t sizes[] = {3, 250, 999, 1400, 1900, 2600, 3300, 4001, LENGTH};
    for (size_t leads = 1; leads <= LEADS; leads++) {
        qrsnet_beats *whole = detect_whole(model, leads), *streamed = NULL;
        qrsnet_stream *stream = NULL;
        qrsnet_listener listener;
        ASSERT_OK(qrsnet_stream_create(model, RATE, leads, NULL, &stream));
        ASSERT_OK(qrsnet_beats_create(&streamed));
        qrsnet_listener_init(&listener, sizeof listener, streamed);
        for (size_t i = 0; i < sizeof sizes / sizeof *sizes; i++) {
            push_all(stream, leads, sizes[i], &listener);
            assert_same(whole, streamed);
            qrsnet_beats_clear(streamed);
            qrsnet_stream_reset(stream);
        }
        qrsnet_stream_free(stream);
        qrsnet_beats_free(streamed);
        qrsnet_beats_free(whole);
    }
}

Test(stream, equals_one_call_whatever_the_blocks)
{
    compare_blocks(NULL);
    compare_blocks(live);
}

Test(stream, in_the_callers_memory_it_equals_the_live_model)
{
    static char memory[QRSNET_LIVE_MEMORY(RATE, LEADS) + 1];
    memset(memory, 0xFF, sizeof memory);
    qrsnet_stream *stream = NULL;
    const long allocations = allocations_made();
    ASSERT_OK(qrsnet_live_place(memory + 1, sizeof memory - 1, RATE, LEADS, &stream));
    cr_assert_eq(allocations_made(), allocations);
    qrsnet_beats *whole = detect_whole(live, LEADS), *streamed = NULL;
    qrsnet_listener listener;
    ASSERT_OK(qrsnet_beats_create(&streamed));
    qrsnet_listener_init(&listener, sizeof listener, streamed);
    push_all(stream, LEADS, 10, &listener);
    assert_same(whole, streamed);
    qrsnet_stream_free(stream);
    qrsnet_beats_free(streamed);
    qrsnet_beats_free(whole);
}

Test(stream, the_stated_memory_is_enough_and_less_is_refused)
{
    static const size_t lead_counts[] = {1, 2, 12};
    qrsnet_stream *stream = NULL;
    for (size_t rate = 40; rate <= 100000; rate += rate / 16) {
        for (size_t i = 0; i < 3; i++) {
            const size_t leads = lead_counts[i], size = QRSNET_LIVE_MEMORY(rate, leads);
            void *memory = malloc(size);
            ASSERT_OK(qrsnet_live_place(memory, size, (double)rate, leads, &stream));
            ASSERT_FAILS(qrsnet_live_place(memory, size / 3, (double)rate, leads, &stream),
                         QRSNET_ERROR_MEMORY, "too few");
            cr_assert_null(stream);
            free(memory);
        }
    }
    cr_assert_leq(QRSNET_LIVE_MEMORY(1000, 1), 32000);
    ASSERT_FAILS(qrsnet_live_place(NULL, 9, RATE, 1, &stream), QRSNET_ERROR_ARGUMENT, "'memory'");
    ASSERT_FAILS(qrsnet_live_place(samples, 9, 10, 1, &stream), QRSNET_ERROR_UNSUPPORTED, "10 Hz");
}

typedef struct {
    int64_t pushed, longest_wait, beats;
} waiting;

static qrsnet_status note_wait(void *context, int64_t sample, float confidence)
{
    (void)confidence;
    waiting *wait = context;
    wait->beats++;
    if (wait->pushed - sample > wait->longest_wait)
        wait->longest_wait = wait->pushed - sample;
    return QRSNET_OK;
}

static void check_delay(const qrsnet_model *model, double longest)
{
    qrsnet_stream *stream = NULL;
    ASSERT_OK(qrsnet_stream_create(model, RATE, 1, NULL, &stream));
    waiting wait = {0};
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, NULL);
    listener.context = &wait;
    listener.beat = note_wait;
    const long allocations = allocations_made();
    while (wait.pushed < LENGTH) {
        const qrsnet_signal sample = part(1, (size_t)wait.pushed++, 1);
        if (qrsnet_stream_push(stream, &sample, &listener) != QRSNET_OK)
            cr_assert_fail("%s", qrsnet_last_error());
    }
    ASSERT_OK(qrsnet_stream_flush(stream, &listener));
    cr_assert_eq(allocations_made(), allocations);
    cr_assert_gt(wait.beats, 40);
    cr_assert_leq((double)wait.longest_wait / RATE, qrsnet_stream_delay(stream));
    cr_assert_leq(qrsnet_stream_delay(stream), longest);
    qrsnet_stream_free(stream);
}

Test(stream, keeps_its_delay_and_allocates_nothing)
{
    check_delay(NULL, 3);
    check_delay(live, 0.25);
}

static qrsnet_status refuse(void *context, int64_t sample, float confidence)
{
    (void)context, (void)sample, (void)confidence;
    return QRSNET_ERROR_CANCELLED;
}

Test(stream, a_listener_can_stop_it)
{
    qrsnet_stream *stream = NULL;
    ASSERT_OK(qrsnet_stream_create(NULL, RATE, 1, NULL, &stream));
    qrsnet_listener listener;
    qrsnet_listener_init(&listener, sizeof listener, NULL);
    listener.beat = refuse;
    const qrsnet_signal whole = part(1, 0, LENGTH);
    ASSERT_FAILS(qrsnet_stream_push(stream, &whole, &listener), QRSNET_ERROR_CANCELLED, "listener");
    ASSERT_FAILS(qrsnet_stream_flush(stream, &listener), QRSNET_ERROR_ARGUMENT, "reset");
    qrsnet_stream_free(stream);
}

Test(stream, bad_arguments_name_their_cause)
{
    qrsnet_beats *beats = NULL;
    qrsnet_stream *stream = NULL;
    qrsnet_signal signal = part(1, 0, LENGTH);
    ASSERT_FAILS(qrsnet_detect(NULL, NULL, NULL, &beats), QRSNET_ERROR_ARGUMENT, "'signal'");
    ASSERT_FAILS(qrsnet_detect(NULL, &signal, NULL, NULL), QRSNET_ERROR_ARGUMENT, "'beats'");
    signal.rate = NAN;
    ASSERT_FAILS(qrsnet_detect(NULL, &signal, NULL, &beats), QRSNET_ERROR_ARGUMENT, "rate is nan");
    signal.samples = NULL;
    ASSERT_FAILS(qrsnet_detect(NULL, &signal, NULL, &beats), QRSNET_ERROR_ARGUMENT, "are NULL");
    ASSERT_FAILS(qrsnet_stream_create(NULL, 0, 1, NULL, &stream), QRSNET_ERROR_ARGUMENT, "rate");
    ASSERT_FAILS(qrsnet_stream_create(NULL, RATE, 0, NULL, &stream), QRSNET_ERROR_ARGUMENT, "lead");
    cr_assert(beats == NULL && stream == NULL);
}

Test(stream, options_of_an_older_and_shorter_layout_work)
{
    struct {
        size_t struct_size;
        double time_scale;
    } older;
    qrsnet_detect_options_init((qrsnet_detect_options *)&older, sizeof older);
    older.time_scale = 4;
    qrsnet_signal faster = part(1, 0, LENGTH);
    faster.rate *= 4;
    qrsnet_beats *whole = detect_whole(live, 1), *beats = NULL;
    ASSERT_OK(qrsnet_detect(live, &faster, (qrsnet_detect_options *)&older, &beats));
    assert_same(whole, beats);
    qrsnet_beats_free(whole);
    qrsnet_beats_free(beats);
}

static qrsnet_status detect_briefly(void *model)
{
    const qrsnet_signal strip = part(LEADS, 54 * (size_t)RATE, 5 * (size_t)RATE);
    qrsnet_beats *beats = NULL;
    const qrsnet_status status = qrsnet_detect(model, &strip, NULL, &beats);
    qrsnet_beats_free(beats);
    return status;
}

Test(stream, survives_every_failed_allocation)
{
    fail_each_allocation(detect_briefly, NULL);
    fail_each_allocation(detect_briefly, live);
}
