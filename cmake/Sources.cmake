# Finds and generates the sources that CMakeLists.txt builds.
set(GENERATED ${CMAKE_BINARY_DIR}/generated)
file(MAKE_DIRECTORY ${GENERATED})

# Every .c file under the folders but main.c. A name's ending picks the instruction set; such a
# file is left out on other CPUs and may only be entered after a check in base/cpu.h.
function(find_sources out)
  list(TRANSFORM ARGN APPEND /*.c)
  file(GLOB_RECURSE files CONFIGURE_DEPENDS ${ARGN})
  list(FILTER files EXCLUDE REGEX "/main\\.c$")
  if(NOT CMAKE_SYSTEM_PROCESSOR MATCHES "x86_64|AMD64")
    list(FILTER files EXCLUDE REGEX "_avx(2|512)\\.c$")
  endif()
  foreach(file ${files})
    if(file MATCHES "_avx2\\.c$")
      set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS "-O3;-mavx2;-mbmi2;-mpclmul")
    elseif(file MATCHES "_avx512\\.c$")
      set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS
                                  "-O3;-mavx512f;-mavx512bw;-mavx512dq;-mavx512vl;-mbmi2")
    elseif(file MATCHES "_portable\\.c$")
      set_source_files_properties(${file} PROPERTIES COMPILE_OPTIONS "-O3")
    endif()
  endforeach()
  set(${out} ${files} PARENT_SCOPE)
endfunction()

function(compile_protos out)
  find_program(PROTOC_C protoc-c REQUIRED)
  file(GLOB protos CONFIGURE_DEPENDS proto/*.proto)
  foreach(proto ${protos})
    get_filename_component(name ${proto} NAME_WE)
    set(stem ${GENERATED}/${name}.pb-c)
    add_custom_command(OUTPUT ${stem}.c ${stem}.h DEPENDS ${protos} VERBATIM
      COMMAND ${PROTOC_C} --c_out=${GENERATED} -I${CMAKE_SOURCE_DIR}/proto ${proto})
    list(APPEND files ${stem}.c)
  endforeach()
  set(${out} ${files} PARENT_SCOPE)
endfunction()

# Defines `const embedded_file SYMBOL[]` from a folder's files and any further files named.
function(embed_folder out symbol folder)
  file(GLOB files CONFIGURE_DEPENDS LIST_DIRECTORIES false ${folder}/*)
  list(APPEND files ${ARGN})
  set(script ${CMAKE_SOURCE_DIR}/cmake/Embed.cmake)
  add_custom_command(OUTPUT ${GENERATED}/${symbol}.c DEPENDS ${files} ${script} VERBATIM
    COMMAND ${CMAKE_COMMAND} -DSYMBOL=${symbol} "-DFILES=${files}"
            -DOUTPUT=${GENERATED}/${symbol}.c -P ${script})
  set(${out} ${GENERATED}/${symbol}.c PARENT_SCOPE)
endfunction()

# src/cli/commands/NAME.c defines `const command command_NAME`.
function(list_commands out)
  file(GLOB files CONFIGURE_DEPENDS src/cli/commands/*.c)
  foreach(file ${files})
    string(REGEX REPLACE ".*/(.*)\\.c" "command_\\1" symbol ${file})
    string(APPEND declarations "extern const command ${symbol};\n")
    string(APPEND entries "&${symbol}, ")
  endforeach()
  file(CONFIGURE OUTPUT ${GENERATED}/commands.c CONTENT "#include \"cli/commands/commands.h\"
${declarations}const command *const all_commands[] = {${entries}NULL};\n")
  set(${out} ${GENERATED}/commands.c PARENT_SCOPE)
endfunction()
