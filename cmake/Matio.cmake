# matio reads MATLAB's files. It brings HDF5, curl and some thirty more libraries, so nothing links
# it: coding/matrix/formats loads it, by the name found here, when it meets such a file.
find_library(MATIO_LIBRARY matio)
if(MATIO_LIBRARY)
  get_filename_component(matio_file ${MATIO_LIBRARY} REALPATH)
  string(REGEX MATCH "libmatio\\.so(\\.[0-9]+)?" matio_soname ${matio_file})
  set_property(SOURCE src/common/coding/matrix/formats/matlab.c APPEND
               PROPERTY COMPILE_DEFINITIONS MATIO_SONAME="${matio_soname}")
endif()
target_link_libraries(common PUBLIC ${CMAKE_DL_LIBS})
