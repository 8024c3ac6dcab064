# It reaches into the core's private headers, and so is compiled as the core is.
add_library(hil_bench STATIC flight.c parts.c)
target_include_directories(hil_bench PUBLIC . ../../csrc)
target_compile_options(hil_bench PRIVATE -ffp-contract=off -fno-math-errno)
target_link_libraries(hil_bench PUBLIC hillframe::hillframe)

if(CMAKE_SYSTEM_NAME STREQUAL "Linux")
    add_executable(hillframe-bench on_linux.c)
    # Binding libm on first use would count towards the stack, and the worst time.
    target_link_libraries(hillframe-bench PRIVATE hil_bench -Wl,-z,now)
endif()
