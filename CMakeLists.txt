cmake_minimum_required(VERSION 3.18)
project(bilayer VERSION 1.1.0 LANGUAGES C)

option(BILAYER_WERROR "Treat warnings as errors" OFF)
option(BILAYER_SANITIZE "Build with ASan and UBSan" OFF)
option(BILAYER_TESTS "Build the C tests" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
endif()
set(CMAKE_C_STANDARD 11)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_C_FLAGS_RELEASE "-O2") # assertions stay on
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/bin)

# No fused multiply-add: noise must be the same bits on every CPU.
add_compile_options(-Wall -Wextra -Wshadow -Wstrict-prototypes -Wmissing-prototypes
                    -ffp-contract=off -fno-math-errno -fstack-protector-strong)
add_compile_definitions(_GNU_SOURCE BILAYER_VERSION="${PROJECT_VERSION}")
add_link_options(-Wl,--as-needed)
if(BILAYER_WERROR)
  add_compile_options(-Werror)
endif()
if(BILAYER_SANITIZE)
  add_compile_options(-g1 -fsanitize=address,undefined -fno-sanitize-recover=all
                      -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(COMMON REQUIRED IMPORTED_TARGET libuv libprotobuf-c openssl yaml-0.1 jansson zlib)
pkg_check_modules(HTTPD REQUIRED IMPORTED_TARGET libmicrohttpd)
find_library(GLPK_LIBRARY glpk REQUIRED)

include(cmake/Sources.cmake)
include(cmake/ChartJs.cmake)

find_sources(common_sources src/common)
compile_protos(proto_sources)
add_custom_target(generated_headers DEPENDS ${proto_sources}) # for clang-tidy
embed_folder(ensemble_source embedded_ensembles deploy/ensembles)
embed_folder(topology_source embedded_topologies deploy/topologies)
add_library(common STATIC ${common_sources} ${proto_sources} ${ensemble_source} ${topology_source})
target_include_directories(common PUBLIC src src/common)
target_include_directories(common SYSTEM PUBLIC ${CMAKE_BINARY_DIR}/generated)
target_link_libraries(common PUBLIC PkgConfig::COMMON Threads::Threads m)
# The programs and the shared library are made of the same objects.
set_target_properties(common PROPERTIES POSITION_INDEPENDENT_CODE ON C_VISIBILITY_PRESET hidden)

# The roles' logic, shared by the daemons and `bilayer simulate`.
find_sources(role_sources src/source src/relay src/dest)
add_library(roles STATIC ${role_sources})
target_link_libraries(roles PUBLIC common)
foreach(role source relay dest)
  add_executable(bilayer-${role} src/${role}/main.c)
  target_link_libraries(bilayer-${role} PRIVATE roles)
endforeach()

# GLPK is under the GPL: only the `bilayer` tool links it.
find_sources(tool_sources src/cli src/design src/sim)
list_commands(command_source)
find_chart_js(chart_js)
embed_folder(web_source embedded_web src/cli/web ${chart_js})
add_library(tool STATIC ${tool_sources} ${command_source} ${web_source})
target_link_libraries(tool PUBLIC roles PkgConfig::HTTPD ${GLPK_LIBRARY})
add_executable(bilayer src/cli/main.c)
target_link_libraries(bilayer PRIVATE tool)

include(cmake/Matio.cmake)
include(cmake/Library.cmake)
include(cmake/Python.cmake)
include(cmake/Packaging.cmake OPTIONAL)
include(cmake/Fuzz.cmake OPTIONAL)
if(BILAYER_TESTS)
  enable_testing()
  include(cmake/Tests.cmake)
  include(cmake/KernelTests.cmake OPTIONAL)
endif()
