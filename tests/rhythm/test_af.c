#include "core/memory.h"
#include "core/signal.h"
#include "rhythm/af.h"
#include "rhythm/af_features.h"
#include "support/allocations.h"
#include "support/expect.h"

#include <math.h>

enum {
    RATE = 100,
    BEATS = 600, /* over two of the blocks in which beats are described */
    MOST_SAMPLES = (BEATS + 2) * RATE
};

typedef struct {
    qrsnet_signal signal;
    qrsnet_beats *beats;
} drawing;

static double bump(double time, double centre, double width)
{
    return exp(-0.5 * pow((time - centre) / width, 2));
}

/* Narrow beats at scattered intervals, over f waves. */
static drawing fibrillation(size_t count)
{
    static double samples[MOST_SAMPLES];
    drawing made = {0};
    ASSERT_OK(qrsnet_beats_create(&made.beats));
    for (int i = 0; i < MOST_SAMPLES; i++)
        samples[i] = 0.03 * sin(0.4 * i + 2 * sin(0.043 * i));
    int64_t mark = 0;
    uint32_t state = 1;
    for (size_t beat = 0; beat < count; beat++) {
        state = state * 1664525 + 1013904223;
        mark += 45 + (state >> 16) % 55;
        for (int i = -10; i < 45; i++)
            samples[mark + i] += bump(i, 0, 1.2) + 0.25 * bump(i, 24, 4);
        ASSERT_OK(qrsnet_beats_add(made.beats, mark, 1));
    }
    made.signal = qn_signal_of(samples, (size_t)mark + 1, RATE);
    return made;
}

static qrsnet_status find(void *context)
{
    const drawing *drawn = context;
    qn_span_list af = {0};
    const qrsnet_status status = qn_find_af(NULL, &drawn->signal, drawn->beats, NULL, 1, &af);
    if (status == QRSNET_OK) {
        cr_assert_eq(af.count, 1);
        cr_assert_eq(af.items[0].start, 0);
        cr_assert_eq(af.items[0].end, (int64_t)drawn->signal.length);
    }
    qn_span_list_release(&af);
    return status;
}

Test(af, survives_each_failed_allocation)
{
    drawing drawn = fibrillation(40);
    ASSERT_OK(find(&drawn)); /* loads the model, which stays */
    fail_each_allocation(find, &drawn);
    qrsnet_beats_free(drawn.beats);
}

Test(af, a_row_is_the_same_in_any_stretch)
{
    static float whole[BEATS][QRSNET_AF_FEATURES];
    const drawing drawn = fibrillation(BEATS);
    ASSERT_OK(qrsnet_af_features(&drawn.signal, drawn.beats, NULL, whole[0]));
    qn_af_series series;
    qn_af_describer describer;
    ASSERT_OK(qn_af_series_init(&series, &drawn.signal, drawn.beats, NULL));
    ASSERT_OK(qn_af_describer_init(&describer, &drawn.signal, &series));
    for (size_t i = 0; i < BEATS; i++) {
        float row[QRSNET_AF_FEATURES];
        qn_af_describe(&describer, 0, i, 1, row);
        for (size_t k = 0; k < QRSNET_AF_FEATURES; k++)
            cr_assert_eq(row[k], whole[i][k], "beat %zu, feature %zu", i, k);
    }
    qn_af_describer_release(&describer);
    qn_free(series.marks);
    qrsnet_beats_free(drawn.beats);
}

Test(af, stays_inside_its_window_at_any_rate)
{
    const double rates[] = {0.3, 7, 33.3, 128, 999.9, 44100};
    drawing drawn = fibrillation(12);
    for (size_t i = 0; i < sizeof rates / sizeof *rates; i++) {
        float rows[12 * QRSNET_AF_FEATURES];
        drawn.signal.rate = rates[i];
        ASSERT_OK(qrsnet_af_features(&drawn.signal, drawn.beats, NULL, rows));
        for (size_t k = 0; k < sizeof rows / sizeof *rows; k++)
            cr_assert(isfinite(rows[k]), "at %g Hz", rates[i]);
    }
    qrsnet_beats_free(drawn.beats);
}

Test(af, refuses_what_it_cannot_use)
{
    drawing drawn = fibrillation(12);
    size_t count = 1;
    ASSERT_FAILS(qrsnet_af_episodes(NULL, &drawn.signal, drawn.beats, NULL, NULL, &count),
                 QRSNET_ERROR_ARGUMENT, "'bounds' is NULL");
    cr_assert_eq(count, 0);
    ASSERT_FAILS(qrsnet_af_features(&drawn.signal, drawn.beats, NULL, NULL), QRSNET_ERROR_ARGUMENT,
                 "'rows' is NULL");
    drawn.signal.length--;
    ASSERT_FAILS(find(&drawn), QRSNET_ERROR_ARGUMENT, "beyond the signal");
    drawn.signal.rate = 2e6;
    ASSERT_FAILS(find(&drawn), QRSNET_ERROR_LIMIT, "sampling rate");
    qrsnet_beats_free(drawn.beats);
}
