# Writes the C file OUTPUT, with the table of ingress/console/files.h.
#
# NAMES are files under FOLDER, and CHART_JS is served as chart.js. Each is held twice: as it is,
# and compressed.

function(c_string file result)
  file(READ ${file} hex HEX)
  string(LENGTH "${hex}" digits)
  math(EXPR size "${digits} / 2")
  string(REGEX REPLACE "(..)" "\\\\x\\1" escaped "${hex}")
  set(${result} "{\"${escaped}\", ${size}}" PARENT_SCOPE)
endfunction()

function(add_row name file)
  execute_process(COMMAND gzip -9 --no-name INPUT_FILE ${file} OUTPUT_FILE ${OUTPUT}.gz
    COMMAND_ERROR_IS_FATAL ANY)
  c_string(${file} plain)
  c_string(${OUTPUT}.gz gzipped)
  file(SHA256 ${file} hash)
  string(SUBSTRING ${hash} 0 20 hash)
  file(APPEND ${OUTPUT}.new "{\"${name}\", \"\\\"${hash}\\\"\",\n${plain},\n${gzipped}},\n")
endfunction()

file(WRITE ${OUTPUT}.new
  "#include \"ingress/console/files.h\"\nconst struct console_file console_files[] = {\n")
foreach(name ${NAMES})
  add_row(${name} ${FOLDER}/${name})
endforeach()
add_row(chart.js ${CHART_JS})
file(APPEND ${OUTPUT}.new "{0}};\n")
file(RENAME ${OUTPUT}.new ${OUTPUT})
