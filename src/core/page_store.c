/* Whatever its gain, a converter gives few distinct values. A page is kept as their numbers in one
 * palette, or as it is if the palette has no room for them. */
#include "core/page_store.h"

#include "core/file.h"
#include "core/memory.h"
#include "core/wide.h"

#include <string.h>

enum {
    PALETTE_SIZE = 1 << 16,
    TABLE_BITS = 17,
    CACHED_PAGES = 61 /* a prime, so that the pages of one lead among several take turns */
};

typedef uint16_t code;

typedef struct {
    int64_t offset;
    double bytes[QN_PAGE_SAMPLES];
} cached_page;

struct qn_page_store {
    size_t room; /* in memory */
    int descriptor;
    int64_t file_size;
    cached_page *cache;
    size_t colours;
    uint64_t palette[PALETTE_SIZE]; /* the bits of each value; number 0 is +0 */
    code table[1 << TABLE_BITS];    /* by their hash; 0 is a free place */
    code codes[QN_PAGE_SAMPLES];
};

qrsnet_status qn_page_store_create(size_t most_in_memory, qn_page_store **store)
{
    qn_page_store *made = *store = qn_alloc(1, sizeof *made);
    if (made == NULL)
        return QRSNET_ERROR_MEMORY;
    made->room = QN_HAS_SYSTEM ? most_in_memory : SIZE_MAX;
    made->descriptor = -1;
    made->colours = 1;
    return QRSNET_OK;
}

void qn_page_store_free(qn_page_store *store)
{
    if (store == NULL)
        return;
    qn_file_close(store->descriptor);
    qn_free(store->cache);
    qn_free(store);
}

/* False if the value is new and the palette full. */
static bool find_code(qn_page_store *store, uint64_t bits, code *found)
{
    const size_t mask = ((size_t)1 << TABLE_BITS) - 1;
    size_t place = (size_t)((bits ^ bits >> 32) * 0x9E3779B97F4A7C15U >> (64 - TABLE_BITS));
    while (store->palette[ *found = store->table[place]] != bits) {
        if (*found != 0) {
            place = (place + 1) & mask;
        } else if (store->colours < PALETTE_SIZE) {
            store->palette[store->colours] = bits;
            store->table[place] = (code)store->colours++;
        } else {
            return false;
        }
    }
    return true;
}

static bool encode(qn_page_store *store, const double *samples)
{
    for (size_t i = 0; i < QN_PAGE_SAMPLES; i++) {
        uint64_t bits = 0;
        memcpy(&bits, samples + i, sizeof bits);
        if (!find_code(store, bits, &store->codes[i]))
            return false;
    }
    return true;
}

static size_t size_of(const qn_page *page)
{
    return QN_PAGE_SAMPLES * (page->is_coded ? sizeof(code) : sizeof(double));
}

static qrsnet_status open_file(qn_page_store *store)
{
    store->cache = qn_alloc(CACHED_PAGES, sizeof *store->cache);
    if (store->cache == NULL)
        return QRSNET_ERROR_MEMORY;
    for (size_t i = 0; i < CACHED_PAGES; i++)
        store->cache[i].offset = -1;
    return qn_file_open_temporary(&store->descriptor);
}

static qrsnet_status naming_file(qrsnet_status status)
{
    if (status != QRSNET_OK)
        qn_prefix_error("the spool's temporary file, in " QN_TEMPORARY_VARIABLE);
    return status;
}

qrsnet_status qn_page_put(qn_page_store *store, const double samples[QN_PAGE_SAMPLES],
                          qn_page *page)
{
    *page = (qn_page){.offset = store->file_size, .is_coded = encode(store, samples)};
    const void *bytes = page->is_coded ? (const void *)store->codes : samples;
    const size_t size = size_of(page);
    if (size <= store->room) {
        page->bytes = qn_alloc(size, 1);
        if (page->bytes == NULL)
            return QRSNET_ERROR_MEMORY;
        memcpy(page->bytes, bytes, size);
        store->room -= size;
        return QRSNET_OK;
    }
    if (store->cache == NULL)
        QN_TRY(naming_file(open_file(store)));
    store->file_size += (int64_t)size;
    return naming_file(qn_file_write(store->descriptor, bytes, size));
}

static qrsnet_status load(qn_page_store *store, const qn_page *page, const void **bytes)
{
    cached_page *slot = &store->cache[(uint64_t)page->offset / sizeof store->codes % CACHED_PAGES];
    *bytes = slot->bytes;
    if (slot->offset == page->offset)
        return QRSNET_OK;
    slot->offset = -1;
    QN_TRY(
        naming_file(qn_file_read_at(store->descriptor, page->offset, slot->bytes, size_of(page))));
    slot->offset = page->offset;
    return QRSNET_OK;
}

qrsnet_status qn_page_get(qn_page_store *store, const qn_page *page, size_t first, size_t count,
                          double *samples)
{
    const void *bytes = page->bytes;
    if (bytes == NULL)
        QN_TRY(load(store, page, &bytes));
    if (!page->is_coded) {
        memcpy(samples, (const double *)bytes + first, count * sizeof *samples);
        return QRSNET_OK;
    }
    const code *codes = (const code *)bytes + first;
    QN_UNROLL_4
    for (size_t i = 0; i < count; i++)
        memcpy(samples + i, &store->palette[codes[i]], sizeof *samples);
    return QRSNET_OK;
}
