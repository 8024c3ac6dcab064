/* The sizes are the budget, not the board's: the link fails if the firmware outgrows them. */
MEMORY {
    FLASH (rx) : ORIGIN = 0x00000000, LENGTH = flash_budget
    RAM (rw) : ORIGIN = 0x20000000, LENGTH = ram_budget
}

ENTRY(m7_reset)

/* The stack comes first, so that an overflow faults and overwrites nothing. The retained memory is
 * in no segment, so that no loader clears it. */
m7_stack_start = ORIGIN(RAM);
m7_stack_end = m7_stack_start + stack_budget;

SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text*) *(.rodata*) } > FLASH
    .ARM.exidx : { *(.ARM.exidx*) } > FLASH
    .data m7_stack_end : { m7_data_start = .; *(.data*) m7_data_end = .; } > RAM AT > FLASH
    m7_data_load = LOADADDR(.data);
    .bss (NOLOAD) : { m7_bss_start = .; *(.bss*) *(COMMON) . = ALIGN(8); m7_bss_end = .; } > RAM
    .retained (NOLOAD) : { *(.retained) } > RAM :NONE
}
