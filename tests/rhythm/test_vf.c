#include "core/signal.h"
#include "model/model.h"
#include "rhythm/vf.h"
#include "support/allocations.h"
#include "support/expect.h"

#include <math.h>
#include <qrsnet/simulate.h>

enum {
    RATE = 250,
    SECONDS = 60,
    MOST_SAMPLES = 1000 * SECONDS,
    MOST_LEADS = 12
};

static const double TURN = 6.283185307179586, EDGE_S = 0.6;

static double leads[MOST_LEADS][MOST_SAMPLES];
static double rate = RATE;
static qn_span_list vf, vt;

static void forget(void)
{
    qn_span_list_release(&vf);
    qn_span_list_release(&vt);
}

TestSuite(vf, .fini = forget);

static size_t at(double seconds)
{
    return (size_t)(seconds * rate);
}

static void sinus(double *lead, double heart_rate)
{
    qrsnet_simulate_options options;
    qrsnet_simulate_options_init(&options, sizeof options);
    options.heart_rate = heart_rate;
    ASSERT_OK(qrsnet_simulate(&options, rate, lead, at(SECONDS), NULL));
}

/* About 5 Hz, with a pace and a size that drift. */
static void fibrillate(double *lead, double from, double to)
{
    for (size_t i = at(from); i < at(to); i++) {
        const double t = (double)i / rate;
        const double phase = TURN * 5 * t + 1.5 * sin(2.3 * t) + 0.8 * sin(5.9 * t);
        lead[i] = (0.4 + 0.15 * sin(1.7 * t)) * sin(phase) + 0.06 * sin(TURN * 7.3 * t);
    }
}

/* Wide beats at 160 a minute, each with a T wave of the other sign. */
static void race(double *lead, double from, double to)
{
    for (size_t i = at(from); i < at(to); i++) {
        const double t = fmod((double)i / rate - from, 0.375);
        lead[i] = 0.5 * exp(-pow((t - 0.27) / 0.07, 2)) - 1.4 * exp(-pow((t - 0.1) / 0.05, 2));
    }
}

static void hold(double *lead, double from, double to, double value)
{
    for (size_t i = at(from); i < at(to); i++)
        lead[i] = value;
}

/* White noise for a `memory` of 0, and brown for 1. */
static void hiss(double *lead, double memory)
{
    uint32_t seed = 1;
    double level = 0;
    for (size_t i = 0; i < at(SECONDS); i++) {
        seed = seed * 1664525U + 1013904223U;
        lead[i] = level = memory * level + (double)seed / UINT32_MAX - 0.5;
    }
}

static qrsnet_status search(const qrsnet_model *model, size_t count, double seconds)
{
    forget();
    qrsnet_signal signal = qn_signal_of(leads[0], at(seconds), rate);
    signal.leads = count;
    signal.lead_stride = MOST_SAMPLES;
    const qn_span_list whole = {&(qn_span){0, (int64_t)signal.length}, 1, 1};
    return qn_find_vf(model, &signal, &whole, 1, &vf, &vt);
}

static void expect_span(const qn_span_list *list, size_t index, double from, double to)
{
    cr_assert_gt(list->count, index);
    const double start = (double)list->items[index].start / rate;
    const double end = (double)list->items[index].end / rate;
    cr_assert(fabs(start - from) < EDGE_S && fabs(end - to) < EDGE_S,
              "%g to %g s, not %g to %g s, at %g Hz", start, end, from, to, rate);
}

static void expect_only_vf(size_t count, double from, double to)
{
    ASSERT_OK(search(NULL, count, SECONDS));
    expect_span(&vf, 0, from, to);
    cr_assert_eq(vf.count + vt.count, 1);
}

static void expect_nothing(size_t count)
{
    ASSERT_OK(search(NULL, count, SECONDS));
    cr_assert_eq(vf.count + vt.count, 0, "%zu of VF, %zu of VT", vf.count, vt.count);
}

Test(vf, has_its_edges_at_any_rate)
{
    const double rates[] = {50, 128, 250, 359.7, 1000};
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        rate = rates[i];
        sinus(leads[0], 72);
        fibrillate(leads[0], 20, 40);
        expect_only_vf(1, 20, 40);
    }
}

Test(vf, is_the_same_in_any_unit_and_polarity)
{
    sinus(leads[0], 72);
    fibrillate(leads[0], 20, 40);
    expect_only_vf(1, 20, 40);
    const qn_span first = vf.items[0];
    for (size_t i = 0; i < at(SECONDS); i++)
        leads[0][i] = 3000 - 1e4 * leads[0][i];
    expect_only_vf(1, 20, 40);
    cr_assert(vf.items[0].start == first.start && vf.items[0].end == first.end);
}

Test(vf, shows_through_mains_hum)
{
    sinus(leads[0], 72);
    fibrillate(leads[0], 20, 40);
    for (size_t i = 0; i < at(SECONDS); i++)
        leads[0][i] += 0.3 * sin(TURN * 50 * (double)i / rate);
    expect_only_vf(1, 20, 40);
}

Test(vf, fills_a_strip)
{
    fibrillate(leads[0], 0, 10.03);
    ASSERT_OK(search(NULL, 1, 10.03));
    cr_assert_eq(vf.count, 1);
    cr_assert_eq(vf.items[0].start, 0);
    cr_assert_eq(vf.items[0].end, (int64_t)at(10.03));
}

Test(vf, is_told_from_tachycardia)
{
    sinus(leads[0], 72);
    race(leads[0], 10, 13);
    fibrillate(leads[0], 30, 50);
    ASSERT_OK(search(NULL, 1, SECONDS));
    expect_span(&vt, 0, 10, 13);
    expect_span(&vf, 0, 30, 50);
    cr_assert_eq(vf.count + vt.count, 2);
}

Test(vf, is_not_in_narrow_beats_of_any_pace)
{
    for (int heart_rate = 30; heart_rate <= 210; heart_rate += 45) {
        sinus(leads[0], heart_rate);
        expect_nothing(1);
    }
}

Test(vf, is_not_in_noise_or_in_no_signal)
{
    const double memories[] = {0, 0.9, 1}, levels[] = {0, 5, NAN};
    for (size_t i = 0; i < 3; i++) {
        hiss(leads[0], memories[i]);
        expect_nothing(1);
        hold(leads[0], 0, SECONDS, levels[i]);
        expect_nothing(1);
    }
    ASSERT_OK(search(NULL, 1, 0));
    cr_assert_eq(vf.count + vt.count, 0);
}

Test(vf, leaves_out_a_gap_but_not_a_dropout)
{
    const double levels[] = {NAN, 0};
    for (size_t i = 0; i < 2; i++) {
        fibrillate(leads[0], 0, SECONDS);
        hold(leads[0], 10, 10.25, NAN);
        hold(leads[0], 30.06, 33.06, levels[i]);
        ASSERT_OK(search(NULL, 1, SECONDS));
        cr_assert_eq(vf.count + vt.count, 2);
        expect_span(&vf, 0, 0, 30);
        expect_span(&vf, 1, 33, SECONDS);
        cr_assert_eq(qn_span_list_overlap(&vf, (int64_t)at(30.06), (int64_t)at(33.06)), 0);
    }
}

Test(vf, is_vetoed_by_one_lead_with_beats)
{
    for (size_t i = 0; i < MOST_LEADS; i++) {
        sinus(leads[i], 72);
        if (i + 1 < MOST_LEADS)
            fibrillate(leads[i], 20, 40);
    }
    expect_only_vf(MOST_LEADS - 1, 20, 40);
    expect_nothing(MOST_LEADS);
}

Test(vf, is_not_hidden_by_dead_leads)
{
    hold(leads[0], 0, SECONDS, NAN);
    hold(leads[1], 0, SECONDS, 1);
    hiss(leads[2], 0);
    sinus(leads[3], 72);
    fibrillate(leads[3], 20, 40);
    expect_only_vf(4, 20, 40);
}

Test(vf, refuses_another_model_and_too_low_a_rate)
{
    const qrsnet_model *detector = NULL;
    ASSERT_OK(qn_builtin_model("detector", &detector));
    ASSERT_FAILS(search(detector, 1, 10), QRSNET_ERROR_ARGUMENT, "does not find VF");
    rate = 10;
    ASSERT_FAILS(search(NULL, 1, 10), QRSNET_ERROR_UNSUPPORTED, "10 Hz");
}

static qrsnet_status search_and_forget(void *context)
{
    (void)context;
    const qrsnet_status status = search(NULL, 2, 30);
    forget();
    return status;
}

Test(vf, survives_each_failed_allocation)
{
    sinus(leads[0], 72);
    race(leads[0], 4, 8);
    fibrillate(leads[0], 15, 30);
    hold(leads[0], 22, 23, NAN);
    fail_each_allocation(search_and_forget, NULL);
}
