#include "core/signal.h"
#include "support/allocations.h"
#include "support/expect.h"

#include <math.h>
#include <qrsnet/evaluate_waves.h>
#include <qrsnet/filter.h>

enum {
    RATE = 360,
    LENGTH = 3 * RATE
};

static const int64_t beats[] = {200, 500, 800};
static double samples[LENGTH];

static double bump(double time, double centre, double width)
{
    return exp(-0.5 * pow((time - centre) / width, 2));
}

static qrsnet_signal three_beats(void)
{
    for (int i = 0; i < LENGTH; i++) {
        const double time = (double)((i + 200) % 300 - 100) / RATE;
        samples[i] = 0.15 * bump(time, -0.16, 0.022) + bump(time, 0, 0.011) -
                     0.2 * bump(time, 0.028, 0.009) + 0.3 * bump(time, 0.27, 0.045);
    }
    return qn_signal_of(samples, LENGTH, RATE);
}

Test(delineate, lends_a_column_for_each_named_point_and_interval)
{
    const qrsnet_signal signal = three_beats();
    qrsnet_waves *waves = NULL;
    ASSERT_OK(qrsnet_delineate(NULL, &signal, beats, 3, NULL, &waves));
    cr_assert_eq(qrsnet_waves_count(waves), 3);
    int64_t last = QRSNET_ABSENT;
    qrsnet_point point = QRSNET_POINT_P_ON;
    for (; qrsnet_point_name(point) != NULL; point++) {
        cr_assert_gt(qrsnet_waves_points(waves, point)[1], last, "%s", qrsnet_point_name(point));
        last = qrsnet_waves_points(waves, point)[1];
    }
    cr_assert_null(qrsnet_waves_points(waves, point));
    qrsnet_interval interval = QRSNET_INTERVAL_RR;
    for (; qrsnet_interval_name(interval) != NULL; interval++)
        cr_assert_gt(qrsnet_waves_intervals(waves, interval)[1], 0);
    cr_assert_null(qrsnet_waves_intervals(waves, interval));
    qrsnet_waves_free(waves);
}

Test(delineate, names_what_is_wrong_with_a_call)
{
    qrsnet_signal signal = three_beats();
    qrsnet_waves *waves = NULL;
    const qrsnet_status refused = QRSNET_ERROR_ARGUMENT;
    ASSERT_FAILS(qrsnet_delineate(NULL, &signal, NULL, 3, NULL, &waves), refused, "beats");
    ASSERT_FAILS(qrsnet_delineate(NULL, &signal, (int64_t[]){5, 5}, 2, NULL, &waves), refused,
                 "must rise");
    ASSERT_FAILS(qrsnet_delineate(NULL, &signal, (int64_t[]){LENGTH}, 1, NULL, &waves), refused,
                 "outside");
    qrsnet_delineate_options options;
    qrsnet_delineate_options_init(&options, sizeof options);
    options.lead = 1;
    ASSERT_FAILS(qrsnet_delineate(NULL, &signal, beats, 3, &options, &waves), refused, "no lead 1");
    static float probabilities[LENGTH * QRSNET_WAVE_CLASSES];
    options.lead = QRSNET_ALL_LEADS;
    ASSERT_FAILS(qrsnet_wave_probabilities(NULL, &signal, &options, probabilities), refused,
                 "one lead");
    ASSERT_FAILS(
        qrsnet_waves_from_probabilities(probabilities, &signal, beats, 3, &options, &waves),
        refused, "one lead");
    signal.rate = 10;
    ASSERT_FAILS(qrsnet_delineate(NULL, &signal, beats, 3, NULL, &waves), QRSNET_ERROR_UNSUPPORTED,
                 "10 Hz");
    cr_assert_null(waves);
}

static qrsnet_status delineate_with(void *model)
{
    const qrsnet_signal signal = three_beats();
    qrsnet_waves *waves = NULL;
    const qrsnet_status status = qrsnet_delineate(model, &signal, beats, 3, NULL, &waves);
    qrsnet_waves_free(waves);
    return status;
}

static qrsnet_status delineate_all_leads(void *context)
{
    (void)context;
    qrsnet_signal signal = three_beats();
    signal.leads = 2; /* the second is the first, a sample earlier */
    signal.time_stride = 1;
    signal.length--;
    qrsnet_delineate_options options;
    qrsnet_delineate_options_init(&options, sizeof options);
    options.lead = QRSNET_ALL_LEADS;
    qrsnet_waves *waves = NULL;
    const qrsnet_status status = qrsnet_delineate(NULL, &signal, beats, 3, &options, &waves);
    qrsnet_waves_free(waves);
    return status;
}

static qrsnet_status run_stages(void *context)
{
    (void)context;
    static float probabilities[LENGTH * QRSNET_WAVE_CLASSES];
    static const int8_t labels[LENGTH];
    const qrsnet_signal signal = three_beats();
    double resampled[750], areas[5];
    int64_t confusion[16];
    qrsnet_score score;
    qrsnet_score_init(&score, sizeof score);
    qrsnet_waves *waves = NULL;
    samples[9] = NAN;
    qrsnet_status status = qrsnet_resample(&signal, 0, QRSNET_WAVE_RATE, resampled, 750);
    if (status == QRSNET_OK)
        status = qrsnet_dens_input(resampled, 750, probabilities);
    if (status == QRSNET_OK)
        status = qrsnet_wave_probabilities(NULL, &signal, NULL, probabilities);
    if (status == QRSNET_OK)
        status = qrsnet_waves_from_probabilities(probabilities, &signal, beats, 3, NULL, &waves);
    if (status == QRSNET_OK)
        status = qrsnet_score_wave_samples(labels, probabilities, LENGTH, confusion, areas);
    if (status == QRSNET_OK)
        status = qrsnet_score_point(beats, 3, beats, 3, beats, 1, RATE, 0.15, &score);
    qrsnet_waves_free(waves);
    return status;
}

Test(delineate, survives_each_failed_allocation)
{
    fail_each_allocation(delineate_with, NULL);
    fail_each_allocation(delineate_all_leads, NULL);
    fail_each_allocation(run_stages, NULL);
}

Test(delineate, dens_survives_each_failed_allocation)
{
    qrsnet_model *model = NULL;
    ASSERT_OK(qrsnet_model_load("dens", &model));
    fail_each_allocation(delineate_with, model);
    qrsnet_model_free(model);
}
