# Checks the decoder's kernels against their plain twin. The AVX-512 source is also built on SIMDe,
# so that its bits are tested on a CPU without it.
add_executable(check_kernels tests/kernel/check_kernels.c tests/kernel/plain_twin.c
                             tests/support/decoder_cases.c)
target_include_directories(check_kernels PRIVATE tests)
target_link_libraries(check_kernels PRIVATE common)
set_target_properties(check_kernels PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
add_test(NAME check_kernels COMMAND check_kernels)

find_path(SIMDE_INCLUDE_DIR simde/x86/avx512.h)
if(SIMDE_INCLUDE_DIR)
  target_sources(check_kernels PRIVATE tests/kernel/avx512_emulated.c)
  target_compile_definitions(check_kernels PRIVATE WITH_EMULATED_AVX512)
  # Sanitizing lanes that are emulated one by one takes minutes to compile.
  set_source_files_properties(tests/kernel/avx512_emulated.c PROPERTIES
                              COMPILE_OPTIONS "-O1;-Wno-psabi;-fno-sanitize=undefined")
else()
  message(WARNING "SIMDe (libsimde-dev) is missing: the AVX-512 kernel is tested only if it runs here")
endif()
