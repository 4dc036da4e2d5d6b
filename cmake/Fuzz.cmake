# bilayer-fuzz holds every libFuzzer target of tests/fuzz. scripts/fuzz builds and runs it.
option(BILAYER_FUZZ "Build bilayer-fuzz (needs Clang; use it with BILAYER_SANITIZE)" OFF)
if(NOT BILAYER_FUZZ)
  return()
endif()
if(NOT CMAKE_C_COMPILER_ID STREQUAL "Clang")
  message(FATAL_ERROR "BILAYER_FUZZ needs libFuzzer: configure with -DCMAKE_C_COMPILER=clang")
endif()

pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
target_compile_options(common PUBLIC -fsanitize=fuzzer-no-link)
target_link_options(common PUBLIC -fsanitize=fuzzer-no-link)

# Coverage of the numeric loops guides no parser, and would take most of the time.
set(numeric_sources ${common_sources})
list(FILTER numeric_sources INCLUDE REGEX
     "/(decode/|noise/|construct/|gf2_|fountain|capacity|exact_math|bits\\.c)")
set_property(SOURCE ${numeric_sources} APPEND PROPERTY COMPILE_OPTIONS -fno-sanitize=fuzzer-no-link)

find_sources(fuzz_sources tests/fuzz)
add_executable(bilayer-fuzz tests/fuzz/main.c ${fuzz_sources} tests/support/testing.c
                            tests/support/codec_trial.c)
target_include_directories(bilayer-fuzz PRIVATE tests)
target_compile_definitions(bilayer-fuzz PRIVATE SOURCE_DIR="${CMAKE_SOURCE_DIR}")
target_link_libraries(bilayer-fuzz PRIVATE roles PkgConfig::CMOCKA -fsanitize=fuzzer)
