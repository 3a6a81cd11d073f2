/* Time is cut into pages. The last is being filled, and of the others only those are kept in which
 * some lead has a sample. */
#include "core/spool.h"

#include "core/error.h"
#include "core/memory.h"
#include "core/page_store.h"
#include "core/signal.h"
#include "core/sized.h"
#include "core/system.h"
#include "core/text.h"

#include <math.h>
#include <string.h>

enum {
    MOST_IN_MEMORY = 8 << 20 /* bytes */
};

struct qrsnet_spool {
    qn_lock lock; /* guards all that changes */
    double rate;
    size_t lead_count, length;
    qn_page_store *store;
    size_t *numbers; /* of the kept pages, rising */
    qn_page *pages;  /* one for each number and lead */
    size_t kept, number_capacity, page_capacity;
    double (*last)[QN_PAGE_SAMPLES]; /* by lead; NaN past the end */
    qrsnet_status status;            /* the first failure */
    char error[512];
    qn_spooled_lead leads[];
};

/* A failure leaves a hole among the samples, so it must not be forgotten. */
static qrsnet_status remember(qrsnet_spool *spool, qrsnet_status status)
{
    if (status != QRSNET_OK && spool->status == QRSNET_OK) {
        spool->status = status;
        qn_format(spool->error, sizeof spool->error, "%s", qrsnet_last_error());
    }
    return status;
}

static qrsnet_status recall(const qrsnet_spool *spool)
{
    return spool->status == QRSNET_OK ? QRSNET_OK : QN_FAIL(spool->status, "%s", spool->error);
}

static void fill_missing(double *samples, size_t count)
{
    for (size_t i = 0; i < count; i++)
        samples[i] = NAN;
}

/* The kept pages that come before page `number`. */
static size_t kept_before(const qrsnet_spool *spool, size_t number)
{
    size_t low = 0, high = spool->kept;
    if (number < high && spool->numbers[number] == number) /* before any gap */
        return number;
    while (low < high) {
        const size_t middle = low + (high - low) / 2;
        if (spool->numbers[middle] < number)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

static void read_in_page(qrsnet_spool *spool, size_t lead, size_t start, size_t count, double *out)
{
    const size_t number = start / QN_PAGE_SAMPLES, first = start % QN_PAGE_SAMPLES;
    const size_t place = kept_before(spool, number);
    if (number == spool->length / QN_PAGE_SAMPLES)
        memcpy(out, spool->last[lead] + first, count * sizeof *out);
    else if (place == spool->kept || spool->numbers[place] != number ||
             remember(spool,
                      qn_page_get(spool->store, &spool->pages[place * spool->lead_count + lead],
                                  first, count, out)) != QRSNET_OK)
        fill_missing(out, count);
}

static void read_lead(const qn_spooled_lead *lead, size_t start, size_t count, double *out)
{
    qn_lock_take(&lead->spool->lock);
    for (size_t done = 0, part = 0; done < count; done += part) {
        part = qn_min_size(count - done, QN_PAGE_SAMPLES - (start + done) % QN_PAGE_SAMPLES);
        read_in_page(lead->spool, lead->index, start + done, part, out + done);
    }
    qn_lock_release(&lead->spool->lock);
}

static size_t skip_gap(qrsnet_spool *spool, size_t start)
{
    qn_lock_take(&spool->lock);
    const size_t place = kept_before(spool, start / QN_PAGE_SAMPLES);
    const size_t number =
        place < spool->kept ? spool->numbers[place] : spool->length / QN_PAGE_SAMPLES;
    qn_lock_release(&spool->lock);
    return qn_max_size(start, number * QN_PAGE_SAMPLES);
}

static qrsnet_status status_of(qrsnet_spool *spool)
{
    qn_lock_take(&spool->lock);
    const qrsnet_status status = recall(spool);
    qn_lock_release(&spool->lock);
    return status;
}

static qrsnet_status create(double rate, size_t leads, size_t most_in_memory, qrsnet_spool **spool)
{
    static const qn_spool_calls calls = {read_lead, skip_gap, status_of};
    *spool = NULL;
    QN_TRY(qn_check_rate(rate));
    if (leads == 0 || leads > QRSNET_MAX_LEADS)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "a spool has 1 to %d leads, not %zu",
                       QRSNET_MAX_LEADS, leads);
    qrsnet_spool *made = qn_alloc(1, sizeof *made + leads * sizeof *made->leads);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    qn_lock_init(&made->lock);
    made->rate = rate;
    made->lead_count = leads;
    made->last = qn_alloc(leads, sizeof *made->last);
    if (made->last == NULL || qn_page_store_create(most_in_memory, &made->store) != QRSNET_OK) {
        qrsnet_spool_free(made);
        return QRSNET_ERROR_MEMORY;
    }
    for (size_t i = 0; i < leads; i++) {
        made->leads[i] = (qn_spooled_lead){&calls, made, i, leads - i};
        fill_missing(made->last[i], QN_PAGE_SAMPLES);
    }
    *spool = made;
    return QRSNET_OK;
}

qrsnet_status qrsnet_spool_create(double rate, size_t leads, qrsnet_spool **spool)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    return create(rate, leads, MOST_IN_MEMORY, spool);
}

qrsnet_status qn_spool_create_in_memory(double rate, size_t leads, qrsnet_spool **spool)
{
    return create(rate, leads, SIZE_MAX, spool);
}

void qrsnet_spool_free(qrsnet_spool *spool)
{
    if (spool == NULL)
        return;
    for (size_t i = 0; i < spool->page_capacity; i++)
        qn_free(spool->pages[i].bytes);
    qn_page_store_free(spool->store);
    qn_free(spool->numbers);
    qn_free(spool->pages);
    qn_free(spool->last);
    qn_lock_destroy(&spool->lock);
    qn_free(spool);
}

static bool last_page_is_empty(const qrsnet_spool *spool)
{
    for (size_t lead = 0; lead < spool->lead_count; lead++)
        for (size_t i = 0; i < QN_PAGE_SAMPLES; i++)
            if (!isnan(spool->last[lead][i]))
                return false;
    return true;
}

static qrsnet_status keep_last_page(qrsnet_spool *spool)
{
    const size_t leads = spool->lead_count, place = spool->kept;
    QN_TRY(qn_reserve(&spool->numbers, &spool->number_capacity, place + 1, sizeof(size_t)));
    QN_TRY(qn_reserve(&spool->pages, &spool->page_capacity, (place + 1) * leads, sizeof(qn_page)));
    for (size_t lead = 0; lead < leads; lead++) {
        QN_TRY(qn_page_put(spool->store, spool->last[lead], &spool->pages[place * leads + lead]));
        fill_missing(spool->last[lead], QN_PAGE_SAMPLES);
    }
    spool->numbers[spool->kept++] = spool->length / QN_PAGE_SAMPLES;
    return QRSNET_OK;
}

/* Moves the end on by `count` samples. Those that fall in the last page are already there. */
static qrsnet_status advance(qrsnet_spool *spool, size_t count)
{
    if (spool->length % QN_PAGE_SAMPLES + count >= QN_PAGE_SAMPLES && !last_page_is_empty(spool))
        QN_TRY(remember(spool, keep_last_page(spool)));
    spool->length += count;
    return QRSNET_OK;
}

/* A NULL block is missing. */
static qrsnet_status append(qrsnet_spool *spool, const qrsnet_signal *block, size_t count)
{
    QN_TRY(recall(spool));
    QN_TRY(qn_check_length(spool->length, count));
    if (block == NULL)
        return advance(spool, count);
    for (size_t done = 0, part = 0; done < count; done += part) {
        const size_t filled = spool->length % QN_PAGE_SAMPLES;
        part = qn_min_size(count - done, QN_PAGE_SAMPLES - filled);
        for (size_t lead = 0; lead < spool->lead_count; lead++)
            qn_signal_read(block, lead, done, part, spool->last[lead] + filled);
        QN_TRY(advance(spool, part));
    }
    return QRSNET_OK;
}

static qrsnet_status append_locked(qrsnet_spool *spool, const qrsnet_signal *block, size_t count)
{
    qn_lock_take(&spool->lock);
    const qrsnet_status status = append(spool, block, count);
    qn_lock_release(&spool->lock);
    return status;
}

qrsnet_status qrsnet_spool_push(qrsnet_spool *spool, const qrsnet_signal *block)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    qrsnet_signal samples;
    QN_TRY(qn_signal_accept_block(block, "spool", spool->rate, spool->lead_count, &samples));
    QN_TRY(qn_require_in_memory(&samples));
    return append_locked(spool, &samples, samples.length);
}

qrsnet_status qrsnet_spool_skip(qrsnet_spool *spool, size_t count)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    return append_locked(spool, NULL, count);
}

qrsnet_status qrsnet_spool_signal(qrsnet_spool *spool, qrsnet_signal *signal)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    QN_TRY(status_of(spool));
    qn_lock_take(&spool->lock);
    const qrsnet_signal view = {.samples = spool->leads,
                                .length = spool->length,
                                .leads = spool->lead_count,
                                .rate = spool->rate,
                                .time_stride = 1,
                                .lead_stride = 1,
                                .type = QRSNET_SPOOLED};
    qn_lock_release(&spool->lock);
    return qn_sized_write(signal, &view, sizeof view, "qrsnet_signal");
}

qrsnet_status qrsnet_spool_read(qrsnet_spool *spool, size_t lead, size_t start, size_t count,
                                double *samples)
{
    qn_clear_error();
    QN_REQUIRE(spool);
    if (count > 0)
        QN_REQUIRE(samples);
    if (lead >= spool->lead_count)
        return QN_FAIL(QRSNET_ERROR_ARGUMENT, "there is no lead %zu: the spool has %zu", lead,
                       spool->lead_count);
    QN_TRY(qn_check_length(start, count));
    read_lead(&spool->leads[lead], start, count, samples);
    return status_of(spool);
}
