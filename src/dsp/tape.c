#include "dsp/tape.h"

#include "core/memory.h"

#include <assert.h>
#include <string.h>

qrsnet_status qn_tape_init(qn_tape *tape, size_t item_size, size_t keep, size_t max_extension)
{
    return qn_tape_init_in(tape, item_size, keep, max_extension, NULL);
}

qrsnet_status qn_tape_init_in(qn_tape *tape, size_t item_size, size_t keep, size_t max_extension,
                              qn_arena *arena)
{
    *tape = (qn_tape){.item_size = item_size,
                      .keep = keep,
                      .capacity = keep + max_extension,
                      .first = -(int64_t)keep};
    tape->items = qn_take(arena, tape->capacity, item_size);
    return tape->items == NULL ? QRSNET_ERROR_MEMORY : QRSNET_OK;
}

void qn_tape_release(qn_tape *tape)
{
    qn_free(tape->items);
    tape->items = NULL;
}

void qn_tape_reset(qn_tape *tape)
{
    memset(tape->items, 0, tape->keep * tape->item_size);
    tape->first = -(int64_t)tape->keep;
    tape->end = 0;
}

void qn_tape_make_room(qn_tape *tape, size_t count)
{
    assert(tape->keep + count <= tape->capacity);
    if ((size_t)(tape->end - tape->first) + count > tape->capacity) {
        const int64_t first = tape->end - (int64_t)tape->keep;
        memmove(tape->items, qn_tape_at(tape, first), tape->keep * tape->item_size);
        tape->first = first;
    }
}

void *qn_tape_extend(qn_tape *tape, size_t count)
{
    qn_tape_make_room(tape, count);
    void *room = qn_tape_at(tape, tape->end);
    tape->end += (int64_t)count;
    return room;
}
