# Writes the file INPUT to the header OUTPUT as C strings.
#
# Each line "-- name: find_user" begins a string, sql_find_user; what precedes the first is left
# out. A file with no such line is one string, named after it: push.lua gives lua_push.

get_filename_component(stem ${INPUT} NAME_WLE)
get_filename_component(language ${INPUT} LAST_EXT)
string(SUBSTRING ${language} 1 -1 language)
string(REPLACE "." "_" stem ${stem})

file(READ ${INPUT} text)
string(FIND "${text}" "-- name: " first_name)
if(first_name GREATER 0)
  string(SUBSTRING "${text}" ${first_name} -1 text)
endif()

string(REGEX REPLACE "([\\\"?])" "\\\\\\1" text "${text}")
string(REPLACE "\n" "\\n\"\n\"" text "\"${text}")

if(first_name EQUAL -1)
  set(text "static const char ${language}_${stem}[] =\n${text}")
else()
  string(REGEX REPLACE "\"-- name: ([a-z0-9_]+)" ";\nstatic const char ${language}_\\1[] =\n\\0"
    text "${text}")
  string(SUBSTRING "${text}" 2 -1 text)
endif()
file(WRITE ${OUTPUT} "#pragma once\n${text}\";\n")
