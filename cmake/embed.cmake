# Compiles SQL, Lua and the console into the program, so that it needs no file from the checkout.

set(EMBED_DIR ${PROJECT_BINARY_DIR}/embedded)
set(EMBED_SCRIPT ${CMAKE_CURRENT_LIST_DIR}/text_to_header.cmake)

# Makes "folder/file.sql.h" from each folder/file.sql or .lua, and lists the headers in `result`.
function(embed_texts result)
  set(headers)
  foreach(text ${ARGN})
    file(RELATIVE_PATH name ${PROJECT_SOURCE_DIR} ${text})
    add_custom_command(
      OUTPUT ${EMBED_DIR}/${name}.h
      COMMAND ${CMAKE_COMMAND} -DINPUT=${text} -DOUTPUT=${EMBED_DIR}/${name}.h -P ${EMBED_SCRIPT}
      DEPENDS ${text} ${EMBED_SCRIPT}
      COMMENT "Embedding ${name}"
      VERBATIM)
    list(APPEND headers ${EMBED_DIR}/${name}.h)
  endforeach()
  set(${result} ${headers} PARENT_SCOPE)
endfunction()

# Makes "migrations/all.h", whose MIGRATIONS macro has a row for each NNN_name.up.sql.
function(embed_migrations target)
  file(GLOB texts CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/migrations/*.sql)
  embed_texts(headers ${texts})
  target_sources(${target} PRIVATE ${headers})

  list(FILTER texts INCLUDE REGEX "\\.up\\.sql$")
  set(version 0)
  foreach(text ${texts})
    get_filename_component(name ${text} NAME_WE)
    # A migration's place in this list is its version, so two branches must not share a number.
    math(EXPR version "${version} + 1")
    if(NOT name MATCHES "^0*${version}_")
      message(FATAL_ERROR "migrations/${name} should have the number ${version}")
    endif()
    string(APPEND includes "#include \"migrations/${name}.up.sql.h\"\n")
    string(APPEND includes "#include \"migrations/${name}.down.sql.h\"\n")
    string(APPEND rows " {.name = \"${name}\", .up = sql_${name}_up, .down = sql_${name}_down},")
  endforeach()
  file(CONFIGURE OUTPUT ${EMBED_DIR}/migrations/all.h CONTENT "${includes}#define MIGRATIONS${rows}\n")
endfunction()

# Adds the console's pages, scripts and styles to `target`, with Chart.js from its package.
function(embed_console target)
  find_file(CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
    DOC "chart.min.js of Chart.js 3, from the package libjs-chart.js")
  set(folder ${PROJECT_SOURCE_DIR}/ingress/console)
  set(script ${CMAKE_CURRENT_FUNCTION_LIST_DIR}/files_to_source.cmake)
  file(GLOB_RECURSE names RELATIVE ${folder} CONFIGURE_DEPENDS
    ${folder}/*.css ${folder}/*.html ${folder}/*.js ${folder}/*.svg)
  list(TRANSFORM names PREPEND ${folder}/ OUTPUT_VARIABLE files)
  add_custom_command(
    OUTPUT ${EMBED_DIR}/console_files.c
    COMMAND ${CMAKE_COMMAND} -DFOLDER=${folder} "-DNAMES=${names}" -DCHART_JS=${CHART_JS}
      -DOUTPUT=${EMBED_DIR}/console_files.c -P ${script}
    DEPENDS ${files} ${CHART_JS} ${script}
    COMMENT "Embedding the console"
    VERBATIM)
  target_sources(${target} PRIVATE ${EMBED_DIR}/console_files.c)
endfunction()
