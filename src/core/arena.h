/* A block of memory that is handed out piece by piece, and never given back. */
#ifndef QN_CORE_ARENA_H
#define QN_CORE_ARENA_H

#include "core/memory.h"

typedef struct {
    char *start;
    size_t size, used;
} qn_arena;

/* As qn_alloc(), which serves if `arena` is NULL. */
void *qn_take(qn_arena *arena, size_t count, size_t item_size);

#endif
