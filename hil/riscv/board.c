/* Reset, the watchdog and the count of instructions of QEMU's virt board, in machine mode. */
#include "firmware.h"

/* NOLINTBEGIN(performance-no-int-to-ptr): a device is at its address. */
#define FINISHER (*(volatile uint32_t *)0x100000U)
#define TIMER_COMPARE (*(volatile uint64_t *)0x2004000U)
#define TIMER (*(volatile uint64_t *)0x200BFF8U)
/* NOLINTEND(performance-no-int-to-ptr) */

enum { TIMER_HZ = 10000000, FINISH_BY_RESET = 0x7777, INTERRUPTS_ON = 0x8, TIMER_INTERRUPT = 0x80 };
/* QEMU counts retired instructions in nanoseconds, by its -icount shift. */
enum { INSTRUCTION_NS = 128 };

/* The timer's interrupt stands in for a watchdog. */
void board_kick_watchdog(void) { TIMER_COMPARE = TIMER + (uint64_t)LINK_WATCHDOG_S * TIMER_HZ; }

/* Every trap comes here too, so it has a trap vector's alignment. */
__attribute__((aligned(4))) _Noreturn void board_reset(void) {
    FINISHER = FINISH_BY_RESET;
    for (;;) {
    }
}

uint32_t board_lap(void) {
    static uint64_t last_ns;
    const uint64_t before_ns = last_ns;
    __asm__ volatile("csrr %0, minstret" : "=r"(last_ns) : : "memory");
    return (uint32_t)((last_ns - before_ns) / INSTRUCTION_NS);
}

void board_start_clocks(void) {
    board_kick_watchdog();
    __asm__ volatile("csrw mtvec, %0\n csrs mie, %1\n csrs mstatus, %2"
                     :
                     : "r"(board_reset), "r"(TIMER_INTERRUPT), "r"(INTERRUPTS_ON));
}

/* The three instructions must be of full width, and within one page. */
uintptr_t board_call_host(uintptr_t operation, uintptr_t argument) {
    uintptr_t result = 0;
    __asm__ volatile("mv a0, %1\n mv a1, %2\n .balign 16\n .option push\n .option norvc\n"
                     "slli zero, zero, 0x1f\n ebreak\n srai zero, zero, 7\n .option pop\n mv %0, a0"
                     : "=r"(result)
                     : "r"(operation), "r"(argument)
                     : "a0", "a1", "memory");
    return result;
}

/* The floating-point unit is off at reset. */
__attribute__((section(".vectors"), naked, used)) _Noreturn void board_entry(void) {
    __asm__("la sp, firmware_stack_end\n li t0, 0x2000\n csrs mstatus, t0\n j firmware_start");
}
