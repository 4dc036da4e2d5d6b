# matio converts .mat files of version 7.3. Nothing links it: coding/matrix/formats/matio.h says why.
# So the package cannot find that need by itself.
target_link_libraries(common PUBLIC ${CMAKE_DL_LIBS})
set(CPACK_DEBIAN_PACKAGE_DEPENDS "libmatio11 | libmatio13 | libmatio14")
