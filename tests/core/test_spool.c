#include "core/memory.h"
#include "core/page_store.h"
#include "core/signal.h"
#include "core/stretches.h"
#include "support/allocations.h"
#include "support/expect.h"

#include <math.h>
#include <qrsnet/qrsnet.h>

enum {
    RATE = 100,
    MINUTE = 60 * RATE
};

static qrsnet_signal signal_of(qrsnet_spool *spool)
{
    qrsnet_signal signal;
    qrsnet_signal_init(&signal, sizeof signal);
    ASSERT_OK(qrsnet_spool_signal(spool, &signal));
    return signal;
}

/* Few values in the even pages, and ever new ones in the odd, which soon fill the palette. */
static double value_at(size_t page, size_t i)
{
    static const double few[] = {0, -0.0, NAN, INFINITY, 0.005, 1e-310};
    return page % 2 == 0 ? few[i % 6] : (double)(page * QN_PAGE_SAMPLES + i) / 7;
}

Test(spool, pages_keep_every_bit_in_memory_and_in_the_file)
{
    enum {
        PAGES = 150
    };
    qn_page_store *store = NULL;
    qn_page pages[PAGES];
    double samples[QN_PAGE_SAMPLES];
    ASSERT_OK(qn_page_store_create(100000, &store));
    for (size_t page = 0; page < PAGES; page++) {
        for (size_t i = 0; i < QN_PAGE_SAMPLES; i++)
            samples[i] = value_at(page, i);
        ASSERT_OK(qn_page_put(store, samples, &pages[page]));
    }
    cr_assert(pages[0].bytes != NULL && pages[PAGES - 1].bytes == NULL);
    cr_assert(pages[PAGES - 2].is_coded && !pages[PAGES - 1].is_coded);
    for (size_t turn = 0; turn < 2 * PAGES; turn++) {
        const size_t page = turn * 7 % PAGES;
        ASSERT_OK(qn_page_get(store, &pages[page], turn, 50, samples));
        for (size_t i = 0; i < 50; i++)
            cr_assert_arr_eq(&samples[i], &(double){value_at(page, turn + i)}, sizeof(double));
    }
    for (size_t page = 0; page < PAGES; page++)
        qn_free(pages[page].bytes);
    qn_page_store_free(store);
}

/* A minute of two leads, `gap` missing samples, and that minute again. */
static qrsnet_status fill(qrsnet_spool *spool, size_t gap)
{
    static int16_t rows[MINUTE][2];
    for (int i = 0; i < MINUTE; i++) {
        rows[i][0] = (int16_t)i;
        rows[i][1] = (int16_t)-i;
    }
    qrsnet_signal block;
    qrsnet_signal_init(&block, sizeof block);
    block.samples = rows;
    block.length = MINUTE;
    block.leads = 2;
    block.type = QRSNET_INT16;
    qrsnet_status status = qrsnet_spool_push(spool, &block);
    if (status == QRSNET_OK)
        status = qrsnet_spool_skip(spool, gap);
    return status == QRSNET_OK ? qrsnet_spool_push(spool, &block) : status;
}

Test(spool, a_gap_reads_as_missing_and_lies_outside_the_stretches)
{
    const size_t gap = 1000000007;
    qrsnet_spool *spool = NULL;
    ASSERT_OK(qrsnet_spool_create(RATE, 2, &spool));
    ASSERT_OK(fill(spool, gap));
    const qrsnet_signal signal = signal_of(spool);
    cr_assert(signal.length == gap + 2 * MINUTE && signal.leads == 2 && signal.rate == RATE);

    double pair[2];
    ASSERT_OK(qrsnet_spool_read(spool, 1, MINUTE - 1, 2, pair));
    cr_assert(pair[0] == 1 - MINUTE && isnan(pair[1]));
    ASSERT_OK(qrsnet_spool_read(spool, 0, MINUTE + gap - 1, 2, pair));
    cr_assert(isnan(pair[0]) && pair[1] == 0);
    ASSERT_OK(qrsnet_spool_read(spool, 0, signal.length - 1, 2, pair));
    cr_assert(pair[0] == MINUTE - 1 && isnan(pair[1]));

    qn_span_list stretches = {0};
    ASSERT_OK(qn_find_stretches(&signal, &stretches));
    const qn_span expected[] = {{0, MINUTE}, {(int64_t)gap + MINUTE, (int64_t)signal.length}};
    cr_assert_eq(stretches.count, 2);
    cr_assert_arr_eq(stretches.items, expected, sizeof expected);
    qn_span_list_release(&stretches);
    qrsnet_spool_free(spool);
}

Test(spool, misuse_is_named)
{
    qrsnet_spool *spool = NULL;
    ASSERT_FAILS(qrsnet_spool_create(0, 1, &spool), QRSNET_ERROR_ARGUMENT, "sampling rate");
    ASSERT_FAILS(qrsnet_spool_create(RATE, 0, &spool), QRSNET_ERROR_ARGUMENT, "leads");
    ASSERT_OK(qrsnet_spool_create(RATE, 1, &spool));
    ASSERT_FAILS(fill(spool, 0), QRSNET_ERROR_ARGUMENT, "the block has 2 leads");
    ASSERT_FAILS(qrsnet_spool_skip(spool, SIZE_MAX), QRSNET_ERROR_LIMIT, "too many");
    ASSERT_FAILS(qrsnet_spool_read(spool, 1, 0, 0, NULL), QRSNET_ERROR_ARGUMENT, "no lead 1");

    qrsnet_signal signal = signal_of(spool);
    qrsnet_beats *beats = NULL;
    ASSERT_FAILS(qrsnet_spool_push(spool, &signal), QRSNET_ERROR_UNSUPPORTED, "in memory");
    signal.leads = 2;
    ASSERT_FAILS(qrsnet_detect(NULL, &signal, NULL, &beats), QRSNET_ERROR_ARGUMENT, "spool's");
    qrsnet_spool_free(spool);
}

static qrsnet_status fill_and_view(void *context)
{
    (void)context;
    qrsnet_spool *spool = NULL;
    qrsnet_status status = qrsnet_spool_create(RATE, 2, &spool);
    if (status == QRSNET_OK) {
        fill(spool, MINUTE); /* a failure must be remembered */
        qrsnet_signal signal;
        qrsnet_signal_init(&signal, sizeof signal);
        status = qrsnet_spool_signal(spool, &signal);
    }
    qrsnet_spool_free(spool);
    return status;
}

Test(spool, running_out_of_memory_is_never_forgotten)
{
    fail_each_allocation(fill_and_view, NULL);
}
