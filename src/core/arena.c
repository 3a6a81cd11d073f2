#include "core/arena.h"

#include "core/error.h"

#include <string.h>

void *qn_take(qn_arena *arena, size_t count, size_t item_size)
{
    if (arena == NULL)
        return qn_alloc(count, item_size);
    const size_t misalignment = ((uintptr_t)arena->start + arena->used) % QN_ALIGNMENT;
    const size_t first = arena->used + (QN_ALIGNMENT - misalignment) % QN_ALIGNMENT;
    size_t bytes = 0;
    if (!qn_multiply_sizes(count, item_size, &bytes) || first > arena->size ||
        bytes > arena->size - first) {
        qn_set_error("the %zu bytes that were given are too few", arena->size);
        return NULL;
    }
    arena->used = first + bytes;
    return memset(arena->start + first, 0, bytes);
}
