# The firmware: cmake -S hil/cortex-m7 -B build/m7 && cmake --build build/m7
cmake_minimum_required(VERSION 3.20)
set(CMAKE_SYSTEM_NAME Generic)
set(CMAKE_SYSTEM_PROCESSOR arm)
set(CMAKE_C_COMPILER arm-none-eabi-gcc)
set(CMAKE_TRY_COMPILE_TARGET_TYPE STATIC_LIBRARY)
set(CMAKE_C_FLAGS "-mcpu=cortex-m7 -mthumb -mfpu=fpv5-d16 -mfloat-abi=hard -Os -ffunction-sections -fdata-sections")
# Scheduling before registers are allotted spills them, and nano's memset and memmove are slow.
string(APPEND CMAKE_C_FLAGS " -fno-schedule-insns -fno-tree-loop-distribute-patterns -DHF_SMALL_FLASH")
# Optimising at the link saves 5 KiB of flash. Large frames are kept apart, for the stack's sake.
string(APPEND CMAKE_C_FLAGS " -flto -flto-partition=one -ffp-contract=off")
string(APPEND CMAKE_C_FLAGS " --param=large-stack-frame=64 --param=large-stack-frame-growth=10")
set(CMAKE_EXE_LINKER_FLAGS "-nostartfiles --specs=nano.specs -Wl,--gc-sections")
project(hillframe_firmware LANGUAGES C)

set(CMAKE_C_STANDARD 11)
set(HILLFRAME_INSTALL OFF CACHE BOOL "")
set(HILLFRAME_CROSSLINK OFF CACHE BOOL "Build the swarm's firmware, which has a larger budget")
set(HILLFRAME_EXTENDED OFF CACHE BOOL "Take a prior and biases. It too gets a larger budget")
set(HILLFRAME_GNSS OFF CACHE BOOL "Take raw GNSS. It too gets a larger budget")
add_compile_definitions(LINK_HAS_GNSS=$<BOOL:${HILLFRAME_GNSS}>)
set(HILLFRAME_LAW "" CACHE FILEPATH "A C file with hf_user_law. It too gets a larger budget")
if(HILLFRAME_LAW)
    add_compile_definitions(M7_LAW=hf_user_law)
    # Kept apart from the rest, so that its count is its own.
    set_source_files_properties(${HILLFRAME_LAW} PROPERTIES COMPILE_OPTIONS "-O2;-fno-lto")
else()
    add_compile_definitions(HF_LAW_MEMORY=1)
endif()
add_subdirectory(../../csrc core)
add_subdirectory(../link link)
add_subdirectory(../bench bench)

# Only what the typical and the worst step rest on is built for speed.
set(core ${CMAKE_CURRENT_SOURCE_DIR}/../../csrc)
file(GLOB hot ${core}/filters/*.c ${core}/navigation/*.c ${core}/sensors/*.c ${core}/math/*.c
    ${core}/orbit/*.c ${core}/common/fields.c ${core}/flight/integrity.c ${core}/flight/checkpoint.c
    ${core}/models/j2_nonlinear.c ${core}/planning/primer.c ${core}/planning/window.c
    ${core}/planning/prices.c ${core}/planning/sweep.c ${core}/safety/separation.c
    ${core}/safety/motion.c ${core}/gnss/*.c)
list(FILTER hot EXCLUDE REGEX "/(estimate|roe|earth|thrust|tuning|retrodiction|bearing|range|range_rate|sensors|formation|gauss)\\.c$")
set_source_files_properties(${hot} TARGET_DIRECTORY hillframe PROPERTIES COMPILE_OPTIONS -O2)
target_compile_options(hil_bench PRIVATE -O2)

function(add_firmware name flash ram stack)
    add_executable(${name}.elf board.c ${ARGN} ${HILLFRAME_LAW})
    target_link_libraries(${name}.elf PRIVATE hil_link)
    target_link_options(${name}.elf PRIVATE
        -Wl,--defsym=flash_budget=${flash},--defsym=ram_budget=${ram},--defsym=stack_budget=${stack}
        -T${CMAKE_CURRENT_SOURCE_DIR}/firmware.ld)
endfunction()

if(HILLFRAME_GNSS AND (HILLFRAME_LAW OR HILLFRAME_CROSSLINK))
    set(budget 256K 128K 16K)
elseif(HILLFRAME_GNSS)
    set(budget 256K 96K 8K)
elseif(HILLFRAME_LAW)
    set(budget 256K 64K 16K)
elseif(HILLFRAME_EXTENDED)
    set(budget 192K 48K 8K)
elseif(HILLFRAME_CROSSLINK)
    set(budget 160K 32K 6K)
else()
    set(budget 128K 24K 4608)
endif()
add_firmware(flight-semihosting ${budget} semihosting.c ../link/main_loop.c)
add_firmware(flight-uart ${budget} uart.c ../link/main_loop.c)
add_firmware(bench 192K 32K 6K semihosting.c ../bench/on_board.c)
target_link_libraries(bench.elf PRIVATE hil_bench)
