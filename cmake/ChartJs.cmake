# The dashboard's Chart.js: -DCHART_JS=FILE, else the variable CHART_JS, else a system's or npm's
# copy. Whatever its name, it is embedded as chart.min.js, which is what the page asks for.
function(find_chart_js out)
  if(NOT CHART_JS AND DEFINED ENV{CHART_JS})
    set(CHART_JS $ENV{CHART_JS} CACHE FILEPATH "Chart.js 3 or 4, built for a script tag" FORCE)
  endif()
  find_file(CHART_JS NAMES chart.umd.min.js chart.umd.js chart.min.js
            PATHS ${CMAKE_SOURCE_DIR} ${CMAKE_PREFIX_PATH} ${CMAKE_SYSTEM_PREFIX_PATH}
            PATH_SUFFIXES share/javascript/chart.js share/nodejs/chart.js/dist
                          lib/node_modules/chart.js/dist node_modules/chart.js/dist
            NO_DEFAULT_PATH NO_CMAKE_FIND_ROOT_PATH DOC "Chart.js 3 or 4, built for a script tag")
  set(advice "Run 'npm install chart.js' in this folder, or name a file with -DCHART_JS=FILE or the \
variable CHART_JS. It is dist/chart.umd.js in version 4, and dist/chart.min.js in version 3.")
  get_filename_component(file "${CHART_JS}" ABSOLUTE)
  if(NOT CHART_JS OR NOT EXISTS ${file} OR IS_DIRECTORY ${file})
    unset(CHART_JS CACHE)
    message(FATAL_ERROR "Chart.js was not found. ${advice}")
  endif()
  file(READ ${file} text)
  if(NOT text MATCHES "[\"'][34]\\.[0-9]+\\.[0-9]+[\"']" OR NOT text MATCHES "define\\.amd")
    unset(CHART_JS CACHE)
    message(FATAL_ERROR "${file} is not Chart.js 3 or 4 for a script tag. ${advice}")
  endif()
  configure_file(${file} ${GENERATED}/chart.min.js COPYONLY)
  set(${out} ${GENERATED}/chart.min.js PARENT_SCOPE)
endfunction()
