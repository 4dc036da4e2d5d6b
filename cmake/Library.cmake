# libbilayer, with its files for pkg-config and CMake.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

# Raise it when a declaration of include/bilayer/bilayer.h changes or goes; additions keep it.
# python/bilayer/_native_files.py names it too.
set(abi_version 1)

find_sources(library_sources src/library)
add_library(libbilayer SHARED ${library_sources})
target_include_directories(libbilayer PUBLIC $<BUILD_INTERFACE:${CMAKE_SOURCE_DIR}/include>
                                             $<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>)
target_link_libraries(libbilayer PRIVATE common)
set_target_properties(libbilayer PROPERTIES OUTPUT_NAME bilayer EXPORT_NAME bilayer
                      SOVERSION ${abi_version} C_VISIBILITY_PRESET hidden
                      LIBRARY_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/lib)
if(NOT BILAYER_SANITIZE)
  target_link_options(libbilayer PRIVATE -Wl,--no-undefined)
endif()

install(DIRECTORY include/bilayer TYPE INCLUDE)
if(SKBUILD) # a wheel holds no links
  install(TARGETS libbilayer LIBRARY NAMELINK_SKIP)
  return()
endif()

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/bilayer)
install(TARGETS libbilayer EXPORT bilayer)
install(EXPORT bilayer NAMESPACE bilayer:: FILE bilayer-config.cmake DESTINATION ${package_folder})
write_basic_package_version_file(bilayer-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES ${CMAKE_BINARY_DIR}/bilayer-config-version.cmake DESTINATION ${package_folder})

# Its paths count from its own folder, so that it is right under any --prefix.
file(RELATIVE_PATH headers ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT bilayer.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${pcfiledir}/@headers@

Name: bilayer
Description: LDPC codes, bins for relays, and modems
Version: @PROJECT_VERSION@
Libs: -L${libdir} -lbilayer
Cflags: -I${includedir}
]])
install(FILES ${CMAKE_BINARY_DIR}/bilayer.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)
