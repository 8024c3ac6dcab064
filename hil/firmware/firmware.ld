/* The sizes are the budget, not the board's: the link fails if the firmware outgrows them. */
MEMORY {
    FLASH (rx) : ORIGIN = flash_start, LENGTH = flash_budget
    RAM (rw) : ORIGIN = ram_start, LENGTH = ram_budget
}

ENTRY(board_entry)

/* The stack comes first, so that an overflow overwrites nothing. The retained memory is
 * in no segment, so that no loader clears it. */
firmware_flash_start = ORIGIN(FLASH);
firmware_stack_start = ORIGIN(RAM);
firmware_stack_end = firmware_stack_start + stack_budget;

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata* .srodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data firmware_stack_end : { firmware_data_start = .; *(.data* .sdata*) firmware_data_end = .; } > RAM AT > FLASH
    firmware_data_load = LOADADDR(.data);
    .bss ALIGN(firmware_stack_end + SIZEOF(.data), 8) (NOLOAD) : { firmware_bss_start = .; *(.bss* .sbss*) *(COMMON) . = ALIGN(8); firmware_bss_end = .; } > RAM
    .retained (NOLOAD) : { *(.retained) } > RAM :NONE
}
