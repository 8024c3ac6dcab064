/* Between the firmware and an emulated board, beside board.h. */
#ifndef FIRMWARE_H
#define FIRMWARE_H

#include "board.h"

/* From firmware.ld. */
extern uint32_t firmware_stack_end[];

/* The board's entry: it sets up the stack and the floating-point unit, and calls firmware_start. */
_Noreturn void board_entry(void);
_Noreturn void firmware_start(void);

/* The board starts its watchdog and its count of instructions. */
void board_start_clocks(void);

/* The board's trap to the emulator. */
uintptr_t board_call_host(uintptr_t operation, uintptr_t argument);

/* semihosting.c, or a board's UART. */
void firmware_open_wire(void);

#endif
