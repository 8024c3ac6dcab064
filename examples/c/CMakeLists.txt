cmake_minimum_required(VERSION 3.20)
project(first_step LANGUAGES C)

find_package(hillframe REQUIRED)
add_executable(first_step first_step.c)
target_link_libraries(first_step PRIVATE hillframe::hillframe)
