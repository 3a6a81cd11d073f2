/* The recent part of an endless array, addressed by absolute index. */
#ifndef QN_DSP_TAPE_H
#define QN_DSP_TAPE_H

#include "core/arena.h"

#include <assert.h>

typedef struct {
    char *items;
    size_t item_size, keep, capacity;
    int64_t first; /* the index of items[0] */
    int64_t end;   /* one past the newest item */
} qn_tape;

/* The `keep` items before the newest extension stay readable; those before index 0 are zero. */
qrsnet_status qn_tape_init(qn_tape *tape, size_t item_size, size_t keep, size_t max_extension);
qrsnet_status qn_tape_init_in(qn_tape *tape, size_t item_size, size_t keep, size_t max_extension,
                              qn_arena *arena);
void qn_tape_release(qn_tape *tape);
void qn_tape_reset(qn_tape *tape);

/* Room for `count` more items, which the caller fills. Earlier pointers become invalid. */
void *qn_tape_extend(qn_tape *tape, size_t count);

/* After this, extensions of `count` items in all count as one: none of them drops an item. */
void qn_tape_make_room(qn_tape *tape, size_t count);

static inline void *qn_tape_at(const qn_tape *tape, int64_t index)
{
    assert(index >= tape->first && index <= tape->end);
    return tape->items + (size_t)(index - tape->first) * tape->item_size;
}

#endif
