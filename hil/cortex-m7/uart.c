/* The wire as UART 0, polled, at 115200 baud. */
#include "firmware.h"
#include "registers.h"

enum { BAUD = 115200 };
static const uint32_t SENDING = 1;
static const uint32_t RECEIVED = 2;

void firmware_open_wire(void) {
    UART_DIVIDER = CLOCK_HZ / BAUD;
    UART_CONTROL = 3;
    /* A read tells QEMU that the UART can take bytes. */
    (void)UART_DATA;
}

size_t board_read(uint8_t *bytes, size_t capacity) {
    (void)capacity;
    while ((UART_STATE & RECEIVED) == 0U) {
        board_kick_watchdog();
    }
    bytes[0] = (uint8_t)UART_DATA;
    return 1;
}

void board_write(const uint8_t *bytes, size_t size) {
    for (size_t i = 0; i < size; ++i) {
        while ((UART_STATE & SENDING) != 0U) {
        }
        UART_DATA = bytes[i];
    }
}
