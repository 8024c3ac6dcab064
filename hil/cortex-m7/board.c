/* Start-up, the watchdog and the meters of the Cortex-M7 board. */
#include "board.h"

#include <string.h>

#include "registers.h"

#ifndef M7_LAW
#define M7_LAW NULL
#endif

/* From firmware.ld. */
extern uint32_t m7_stack_start[], m7_stack_end[];
extern uint8_t m7_data_load[], m7_data_start[], m7_data_end[], m7_bss_start[], m7_bss_end[];

__attribute__((section(".retained"))) static link_retained m7_retained;

static const uint32_t STACK_PAINT = 0xA5C3A5C3U;
/* Time for a prediction across the longest gap, at QEMU's 128 ns an instruction. */
static const uint32_t WATCHDOG_TICKS = (uint32_t)LINK_WATCHDOG_S * CLOCK_HZ;

static size_t span(const void *start, const void *end) { return (uintptr_t)end - (uintptr_t)start; }

void board_kick_watchdog(void) { WATCHDOG_CLEAR = 1; }

_Noreturn void board_reset(void) {
    RESET_CONTROL = 0x05FA0004U;
    for (;;) {
    }
}

/* Under QEMU's -icount shift=7 an instruction takes 128 ns, and a tick of the timer 40. */
uint32_t board_lap(void) {
    const uint32_t ticks = UINT32_MAX - TIMER_VALUE;
    TIMER_VALUE = UINT32_MAX;
    return (uint32_t)(((uint64_t)ticks * 40U + 64U) / 128U);
}

link_resources board_resources(void) {
    const uint32_t *untouched = m7_stack_start;
    while (*untouched == STACK_PAINT) {
        ++untouched;
    }
    return (link_resources){
        .cost_unit = LINK_COST_INSTRUCTIONS,
        .stack_bytes = (uint32_t)span(untouched, m7_stack_end),
        .flash_bytes = (uint32_t)((uintptr_t)m7_data_load + span(m7_data_start, m7_data_end)),
        .ram_bytes = (uint32_t)(span(m7_stack_start, &m7_retained) + sizeof m7_retained),
    };
}

/* NOLINTNEXTLINE(misc-use-internal-linkage): firmware.ld names it. */
_Noreturn void m7_reset(void);

_Noreturn void m7_reset(void) {
    /* The FPU is off at reset, and its first instruction would fault. */
    COPROCESSOR_ACCESS |= 0xFU << 20U;
    __asm__ volatile("dsb\n isb" ::: "memory");
    memcpy(m7_data_start, m7_data_load, span(m7_data_start, m7_data_end));
    memset(m7_bss_start, 0, span(m7_bss_start, m7_bss_end));
    /* All but this function's own frame. */
    const size_t words = span(m7_stack_start, m7_stack_end) / sizeof STACK_PAINT - 32;
    for (size_t word = 0; word < words; ++word) {
        ((volatile uint32_t *)m7_stack_start)[word] = STACK_PAINT;
    }
    TIMER_RELOAD = UINT32_MAX;
    TIMER_CONTROL = 1;
    WATCHDOG_LOAD = WATCHDOG_TICKS;
    WATCHDOG_CONTROL = 3;
    m7_open_wire();
    board_main_with_law(&m7_retained, M7_LAW);
}

/* The watchdog's interrupt, and every fault, resets the board. */
__attribute__((section(".vectors"), used)) static const struct {
    const uint32_t *stack;
    void (*handlers[6])(void);
} VECTORS = {m7_stack_end,
             {m7_reset, board_reset, board_reset, board_reset, board_reset, board_reset}};
