# The firmware: cmake -S hil/cortex-m7 -B build/m7 && cmake --build build/m7
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS "-mcpu=cortex-m7 -mthumb -mfpu=fpv5-d16 -mfloat-abi=hard -O2 -ffunction-sections -fdata-sections")
set(CMAKE_EXE_LINKER_FLAGS "-nostartfiles --specs=nano.specs -Wl,--gc-sections")
project(hillframe_firmware LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(HILLFRAME_INSTALL OFF CACHE BOOL "")
add_subdirectory(../../csrc core)
add_subdirectory(../link link)
add_subdirectory(../bench bench)

# What runs seldom, and in no costly step, is built for size.
set(core ${CMAKE_CURRENT_SOURCE_DIR}/../../csrc)
file(GLOB seldom ${core}/control/*.c ${core}/planning/*.c ${core}/flight/*.c
    ${core}/design/*.c ${core}/safety/escape.c ${core}/formats/format1.c)
list(FILTER seldom EXCLUDE REGEX "/(primer|window|executive|integrity|checkpoint|guidance)\\.c$")
set_source_files_properties(${seldom} TARGET_DIRECTORY hillframe PROPERTIES COMPILE_OPTIONS -Os)

function(add_firmware name flash)
    add_executable(${name}.elf board.c ${ARGN})
    target_link_libraries(${name}.elf PRIVATE hil_link)
    target_link_options(${name}.elf PRIVATE
        -Wl,--defsym=flash_budget=${flash} -T${CMAKE_CURRENT_SOURCE_DIR}/firmware.ld)
endfunction()

add_firmware(flight-semihosting 128K semihosting.c ../link/main_loop.c)
add_firmware(flight-uart 128K uart.c ../link/main_loop.c)
add_firmware(bench 192K semihosting.c ../bench/on_board.c)
target_link_libraries(bench.elf PRIVATE hil_bench)
