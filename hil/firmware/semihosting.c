/* The wire as the emulator's own standard input and output. It ends the emulator with its input. */
#include "firmware.h"

enum {
    SYS_OPEN = 0x01,
    SYS_WRITE = 0x05,
    SYS_READ = 0x06,
    SYS_EXIT_EXTENDED = 0x20,
    FOR_READING = 1,
    FOR_WRITING = 5,
    APPLICATION_EXIT = 0x20026
};

static uintptr_t input;
static uintptr_t output;
static uint8_t unsent[LINK_MAX_PACKET_BYTES / 4];
static size_t unsent_size;

static uintptr_t call_with(uintptr_t operation, uintptr_t first, uintptr_t second,
                           uintptr_t third) {
    const uintptr_t block[3] = {first, second, third};
    return board_call_host(operation, (uintptr_t)block);
}

void firmware_open_wire(void) {
    static const char CONSOLE[] = ":tt";
    input = call_with(SYS_OPEN, (uintptr_t)CONSOLE, FOR_READING, sizeof CONSOLE - 1);
    output = call_with(SYS_OPEN, (uintptr_t)CONSOLE, FOR_WRITING, sizeof CONSOLE - 1);
}

/* A read or a write returns how many bytes it did not move. */
static size_t move(uintptr_t operation, uintptr_t file, const uint8_t *bytes, size_t size) {
    const size_t left = call_with(operation, file, (uintptr_t)bytes, size);
    if (left >= size) {
        (void)call_with(SYS_EXIT_EXTENDED, APPLICATION_EXIT, 0, 0);
    }
    return size - left;
}

static void flush(void) {
    for (size_t sent = 0; sent < unsent_size;) {
        sent += move(SYS_WRITE, output, &unsent[sent], unsent_size - sent);
    }
    unsent_size = 0;
}

/* The emulator's clock stands still while it waits, and the watchdog with it. */
/* NOLINTNEXTLINE(readability-non-const-parameter): the host writes the bytes. */
size_t board_read(uint8_t *bytes, size_t capacity) {
    flush();
    return move(SYS_READ, input, bytes, capacity);
}

void board_write(const uint8_t *bytes, size_t size) {
    for (size_t at = 0; at < size; ++at) {
        if (unsent_size == sizeof unsent) {
            flush();
        }
        unsent[unsent_size++] = bytes[at];
    }
}
