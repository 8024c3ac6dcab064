/* Arm's MPS2 board with the AN500 image, and the core's own registers. */
#ifndef M7_REGISTERS_H
#define M7_REGISTERS_H

#include <stdint.h>

/* NOLINTNEXTLINE(performance-no-int-to-ptr): a device is at its address. */
#define REGISTER(address) (*(volatile uint32_t *)(uintptr_t)(address))

#define TIMER_CONTROL REGISTER(0x40000000U)
#define TIMER_VALUE REGISTER(0x40000004U)
#define TIMER_RELOAD REGISTER(0x40000008U)
#define UART_DATA REGISTER(0x40004000U)
#define UART_STATE REGISTER(0x40004004U)
#define UART_CONTROL REGISTER(0x40004008U)
#define UART_DIVIDER REGISTER(0x40004010U)
#define WATCHDOG_LOAD REGISTER(0x40008000U)
#define WATCHDOG_CONTROL REGISTER(0x40008008U)
#define WATCHDOG_CLEAR REGISTER(0x4000800CU)
#define RESET_CONTROL REGISTER(0xE000ED0CU)
#define COPROCESSOR_ACCESS REGISTER(0xE000ED88U)

enum { CLOCK_HZ = 25000000 };

/* Set up the wire: semihosting.c or uart.c. */
void m7_open_wire(void);

#endif
