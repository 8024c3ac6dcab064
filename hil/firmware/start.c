/* Memory at start-up, and its meters. */
#include <string.h>

#include "firmware.h"

#ifndef FIRMWARE_LAW
#define FIRMWARE_LAW NULL
#endif

/* From firmware.ld. */
extern uint32_t firmware_stack_start[];
extern uint8_t firmware_flash_start[], firmware_data_load[], firmware_data_start[],
    firmware_data_end[];
extern uint8_t firmware_bss_start[], firmware_bss_end[];

__attribute__((section(".retained"))) static link_retained retained;

static const uint32_t STACK_PAINT = 0xA5C3A5C3U;

static size_t span(const void *start, const void *end) { return (uintptr_t)end - (uintptr_t)start; }

link_resources board_resources(void) {
    const uint32_t *untouched = firmware_stack_start;
    while (*untouched == STACK_PAINT) {
        ++untouched;
    }
    return (link_resources){
        .cost_unit = LINK_COST_INSTRUCTIONS,
        .stack_bytes = (uint32_t)span(untouched, firmware_stack_end),
        .flash_bytes = (uint32_t)(span(firmware_flash_start, firmware_data_load) +
                                  span(firmware_data_start, firmware_data_end)),
        .ram_bytes = (uint32_t)(span(firmware_stack_start, &retained) + sizeof retained),
    };
}

__attribute__((used, noinline)) _Noreturn void firmware_start(void) {
    memcpy(firmware_data_start, firmware_data_load, span(firmware_data_start, firmware_data_end));
    memset(firmware_bss_start, 0, span(firmware_bss_start, firmware_bss_end));
    /* All but this function's own frame. */
    const size_t words = span(firmware_stack_start, firmware_stack_end) / sizeof STACK_PAINT - 96;
    for (size_t word = 0; word < words; ++word) {
        ((volatile uint32_t *)firmware_stack_start)[word] = STACK_PAINT;
    }
    board_start_clocks();
    firmware_open_wire();
    board_main_with_law(&retained, FIRMWARE_LAW);
}
