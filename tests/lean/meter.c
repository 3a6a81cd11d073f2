/* Linked into the Cortex-M4 example, it prints the instructions and the stack that the whole run
 * took. Under QEMU's -icount shift=0 an instruction lasts a nanosecond. */
#include <stdint.h>
#include <stdio.h>

enum {
    INSTRUCTIONS_A_TICK = 40, /* the board's clock runs at 25 MHz */
    PAINT = 0x5A
};

typedef struct {
    uint32_t control, value, reload;
} timer;

/* The linker places these. */
extern volatile timer board_timer;
extern volatile unsigned char stack_top[] __asm__("__stack");
extern volatile unsigned char free_memory[] __asm__("__heap_start");

__attribute__((constructor)) static void start(void)
{
    const uintptr_t here = (uintptr_t)__builtin_frame_address(0);
    for (size_t i = 0; (uintptr_t)&free_memory[i] < here - 256; i++)
        free_memory[i] = PAINT;
    board_timer.reload = board_timer.value = UINT32_MAX;
    board_timer.control = 1;
}

__attribute__((destructor)) static void report(void)
{
    const unsigned long ticks = UINT32_MAX - board_timer.value;
    size_t untouched = 0;
    while (free_memory[untouched] == PAINT)
        untouched++;
    printf("%lu %lu\n", ticks * INSTRUCTIONS_A_TICK,
           (unsigned long)((uintptr_t)stack_top - (uintptr_t)&free_memory[untouched]));
}
