include(GNUInstallDirs)

file(RELATIVE_PATH installed_sources ${CMAKE_INSTALL_FULL_BINDIR}
     ${CMAKE_INSTALL_FULL_DATADIR}/bilayer/image)
set_source_files_properties(src/cli/cmd_compose.c PROPERTIES COMPILE_DEFINITIONS
  "BILAYER_INSTALLED_SOURCES=\"${installed_sources}\";BILAYER_CHECKOUT=\"${CMAKE_SOURCE_DIR}\"")
