# The flight core alone. This folder builds by itself, or through add_subdirectory.
cmake_minimum_required(VERSION 3.20)
project(hillframe_core VERSION 0.1.0 LANGUAGES C)

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

option(HILLFRAME_INSTALL "Install the library, its headers and its CMake package" ON)
option(HILLFRAME_CROSSLINK "Keep clear of neighbours, at a cost in flash and RAM" ON)
option(HILLFRAME_EXTENDED "Take a prior, biases and fixes with no velocity, at such a cost too" ON)

file(GLOB sources CONFIGURE_DEPENDS */*.c)
add_library(hillframe ${sources})
if(NOT HILLFRAME_EXTENDED)
    target_compile_definitions(hillframe PUBLIC HF_MAX_BIASES=0)
endif()
if(NOT HILLFRAME_CROSSLINK)
    target_compile_definitions(hillframe PUBLIC HF_MAX_NEIGHBOURS=0)
endif()
add_library(hillframe::hillframe ALIAS hillframe)
target_include_directories(hillframe
    PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>
           $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>
    PRIVATE ${CMAKE_CURRENT_SOURCE_DIR})
target_compile_features(hillframe PUBLIC c_std_11)
set_target_properties(hillframe PROPERTIES C_EXTENSIONS OFF C_VISIBILITY_PRESET hidden)
if(NOT MSVC)
    # No fused multiply-add, so that every target rounds alike. errno would be a mutable global.
    target_compile_options(hillframe PRIVATE -ffp-contract=off -fno-math-errno)
    target_link_libraries(hillframe PUBLIC m)
endif()
if(CMAKE_C_COMPILER_ID STREQUAL GNU)
    # Regrouping the exclusive ors of the checksums takes more registers than a Cortex-M has.
    set_source_files_properties(executive/integrity.c executive/checksum.c
                                PROPERTIES COMPILE_OPTIONS -fno-tree-reassoc)
endif()

if(HILLFRAME_INSTALL)
    set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/hillframe)
    install(TARGETS hillframe EXPORT hillframe)
    install(DIRECTORY include/ TYPE INCLUDE)
    install(EXPORT hillframe NAMESPACE hillframe:: FILE hillframeConfig.cmake
            DESTINATION ${package_dir})
    write_basic_package_version_file(hillframeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
    install(FILES ${CMAKE_CURRENT_BINARY_DIR}/hillframeConfigVersion.cmake
            DESTINATION ${package_dir})
endif()
