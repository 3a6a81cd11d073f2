/* Pages of samples, kept exactly: in memory up to a limit, and then in a temporary file. */
#ifndef QN_CORE_PAGE_STORE_H
#define QN_CORE_PAGE_STORE_H

#include <qrsnet/base.h>

#include <stdbool.h>

enum {
    QN_PAGE_SAMPLES = 4096
};

typedef struct qn_page_store qn_page_store;

/* Where a page is. */
typedef struct {
    void *bytes; /* NULL if it is in the file */
    int64_t offset;
    bool is_coded;
} qn_page;

qrsnet_status qn_page_store_create(size_t most_in_memory, qn_page_store **store);

/* The caller frees each page's `bytes`. */
void qn_page_store_free(qn_page_store *store);

qrsnet_status qn_page_put(qn_page_store *store, const double samples[QN_PAGE_SAMPLES],
                          qn_page *page);
qrsnet_status qn_page_get(qn_page_store *store, const qn_page *page, size_t first, size_t count,
                          double *samples);

#endif
