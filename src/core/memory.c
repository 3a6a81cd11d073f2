#include "core/memory.h"

#include "core/error.h"
#include "core/system.h"

#include <string.h>

void *qn_alloc(size_t count, size_t item_size)
{
    size_t bytes = 0;
    void *memory = NULL;
    if (qn_multiply_sizes(count, item_size, &bytes) && bytes < PTRDIFF_MAX)
        memory = QN_ALIGNED_ALLOC(QN_ALIGNMENT, qn_round_up(qn_max_size(bytes, 1), QN_ALIGNMENT));
    if (memory == NULL) {
        qn_set_error("out of memory for %zu items of %zu bytes", count, item_size);
        return NULL;
    }
    return memset(memory, 0, bytes);
}

void qn_free(void *memory)
{
    QN_ALIGNED_FREE(memory);
}
