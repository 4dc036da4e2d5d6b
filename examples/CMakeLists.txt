# Builds codec.c against the installed library: cmake -S . -B build && cmake --build build
cmake_minimum_required(VERSION 3.18)
project(codec LANGUAGES C)

find_package(bilayer 1.0 REQUIRED)
add_executable(codec codec.c)
target_link_libraries(codec PRIVATE bilayer::bilayer)
