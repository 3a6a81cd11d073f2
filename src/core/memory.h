/* All of the library's own memory comes from here, so that tests can count and fail it. */
#ifndef QN_CORE_MEMORY_H
#define QN_CORE_MEMORY_H

#include <qrsnet/base.h>

#include <stdbool.h>

enum {
    QN_ALIGNMENT = 64
};

/* Zeroed room for `count` items, aligned for any vector. A count of 0 is fine.
 * On NULL the error text is set, and the caller returns QRSNET_ERROR_MEMORY. */
void *qn_alloc(size_t count, size_t item_size);
void qn_free(void *memory);

/* A copy of `text`, or NULL as for qn_alloc(). */
char *qn_copy_string(const char *text);

/* Makes the array at `*(T **)array` hold at least `needed` items, keeping those that it has. */
qrsnet_status qn_reserve(void *array, size_t *capacity, size_t needed, size_t item_size);

/* False if the product does not fit. */
static inline bool qn_multiply_sizes(size_t a, size_t b, size_t *product)
{
    return !__builtin_mul_overflow(a, b, product);
}

static inline size_t qn_min_size(size_t a, size_t b)
{
    return a < b ? a : b;
}

static inline size_t qn_max_size(size_t a, size_t b)
{
    return a > b ? a : b;
}

static inline int64_t qn_min_index(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

static inline int64_t qn_max_index(int64_t a, int64_t b)
{
    return a > b ? a : b;
}

static inline size_t qn_round_up(size_t value, size_t step)
{
    return (value + step - 1) / step * step;
}

#endif
