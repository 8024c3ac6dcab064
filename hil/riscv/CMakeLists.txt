# cmake -S hil/riscv -B build/riscv && cmake --build build/riscv
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR riscv64)
set(CMAKE_C_COMPILER riscv64-unknown-elf-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS "-march=rv64imafdc -mabi=lp64d -mcmodel=medany --specs=picolibc.specs")
project(hillframe_firmware LANGUAGES C)

set(BOARD_SOURCES board.c)
set(BOARD_FLASH 0x80000000)
set(BOARD_RAM 0x80100000)
set(BOARD_ROOM 2)
include(../firmware/firmware.cmake)
