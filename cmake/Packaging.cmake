# `cmake --install`, the .deb (`cpack`), and the manual that is made from the option tables.
include(GNUInstallDirs)
set(programs bilayer bilayer-source bilayer-relay bilayer-dest)
set(data_folder ${CMAKE_INSTALL_DATADIR}/bilayer)

install(TARGETS ${programs})
install(DIRECTORY deploy/topologies deploy/ensembles DESTINATION ${data_folder})
install(DIRECTORY docs/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/docs OPTIONAL)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} OPTIONAL)
install(DIRECTORY examples/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples OPTIONAL
        FILES_MATCHING REGEX "(\\.c|\\.py|CMakeLists\\.txt)$")

# `bilayer compose` builds its image from these, so that it works without a checkout.
install(FILES CMakeLists.txt .dockerignore DESTINATION ${data_folder}/image)
install(FILES scripts/packages/build.txt DESTINATION ${data_folder}/image/scripts/packages)
install(DIRECTORY cmake deploy include proto src DESTINATION ${data_folder}/image
        REGEX "/deploy/results$" EXCLUDE)
file(RELATIVE_PATH installed_sources ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/bilayer/image)
set_source_files_properties(src/cli/commands/compose.c PROPERTIES COMPILE_DEFINITIONS
  "BILAYER_INSTALLED_SOURCES=\"${installed_sources}\";BILAYER_CHECKOUT=\"${CMAKE_SOURCE_DIR}\"")

if(SKBUILD) # a wheel has no place for the rest
  return()
endif()

# The units name the programs without a path, so systemd finds them under /usr or /usr/local.
file(READ deploy/systemd/sandbox.conf sandbox)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS deploy/systemd/sandbox.conf)
foreach(role source relay dest)
  set(unit_options "")
  if(role STREQUAL dest)
    set(unit_options " --out %S/bilayer/%i")
  endif()
  configure_file(deploy/systemd/node.service.in units/bilayer-${role}@.service @ONLY)
endforeach()
configure_file(deploy/systemd/monitor.service.in units/bilayer-monitor.service @ONLY)
install(DIRECTORY ${CMAKE_BINARY_DIR}/units/ DESTINATION lib/systemd/system)

if(NOT CMAKE_CROSSCOMPILING)
  set(manual ${CMAKE_BINARY_DIR}/manual)
  find_sources(manual_sources src/manual)
  add_executable(write-manual src/manual/main.c ${manual_sources})
  target_link_libraries(write-manual PRIVATE tool)
  set_target_properties(write-manual PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${CMAKE_BINARY_DIR}/tools)
  add_custom_command(OUTPUT ${manual}/commands.md DEPENDS write-manual VERBATIM
    COMMAND ${CMAKE_COMMAND} -E rm -rf ${manual}
    COMMAND write-manual ${manual}
    COMMAND gzip -9nr ${manual}/man1)
  add_custom_target(manual-pages ALL DEPENDS ${manual}/commands.md)
  add_custom_target(update-docs DEPENDS manual-pages VERBATIM
    COMMAND ${CMAKE_COMMAND} -E copy ${manual}/commands.md ${CMAKE_SOURCE_DIR}/docs)

  install(DIRECTORY ${manual}/man1 DESTINATION ${CMAKE_INSTALL_MANDIR})
  foreach(program ${programs})
    install(FILES ${manual}/bilayer.bash RENAME ${program}
            DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
  endforeach()
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_STRIP_FILES ON)
set(CPACK_PACKAGE_CONTACT "bilayer maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "live testbed for relaying with bilayer LDPC codes")
set(CPACK_PACKAGE_DESCRIPTION "Source, relay and destination daemons carry real data over emulated
channels. One tool runs, simulates and monitors them, and designs their codes.")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON) # and with them the call of ldconfig
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS_POLICY ">=")
set(CPACK_DEBIAN_PACKAGE_SUGGESTS "bash-completion, docker-compose")
include(CPack)
