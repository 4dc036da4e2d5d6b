# Each tests/unit/*/test_NAME.c is a cmocka program; tests/support holds what they share, and
# tests/fuzz the fuzz targets.
pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
find_sources(support_sources tests/support tests/fuzz)
add_library(test_support STATIC ${support_sources})
target_include_directories(test_support PUBLIC tests)
target_link_libraries(test_support PUBLIC tool PkgConfig::CMOCKA)
target_compile_definitions(test_support PUBLIC SOURCE_DIR="${CMAKE_SOURCE_DIR}")

file(GLOB unit_tests CONFIGURE_DEPENDS tests/unit/*/test_*.c)
foreach(file ${unit_tests})
  get_filename_component(name ${file} NAME_WE)
  add_executable(${name} ${file})
  target_link_libraries(${name} PRIVATE test_support)
  set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
  add_test(NAME ${name} COMMAND ${name})
  set_tests_properties(${name} PROPERTIES TIMEOUT 300
                       ENVIRONMENT BILAYER_CACHE=${CMAKE_BINARY_DIR}/cache)
endforeach()
target_link_libraries(test_library PRIVATE libbilayer)

# tests/e2e/python builds it against the installed library; here it gets the warnings and linters.
add_executable(example_codec examples/codec.c)
target_link_libraries(example_codec PRIVATE libbilayer)
set_target_properties(example_codec PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tests)
add_test(NAME example_codec COMMAND example_codec)
