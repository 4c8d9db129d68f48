cmake_minimum_required(VERSION 3.22)
project(hookfleet VERSION 0.1.0 LANGUAGES C CXX)

option(HOOKFLEET_WERROR "Treat warnings as errors" OFF)
option(HOOKFLEET_SANITIZE "Build with AddressSanitizer and UndefinedBehaviorSanitizer" OFF)
option(HOOKFLEET_TESTS "Build the CUnit tests" OFF)
option(HOOKFLEET_FUZZ "Build the fuzzers, which needs Clang and HOOKFLEET_SANITIZE" OFF)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()

set(CMAKE_C_STANDARD 17)
set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_STANDARD 17)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_EXPORT_COMPILE_COMMANDS ON)

add_compile_definitions(_GNU_SOURCE)
add_compile_options(-Wall -Wextra -Wshadow -Wvla -Wno-missing-field-initializers)
if(HOOKFLEET_WERROR)
  add_compile_options(-Werror)
endif()
if(HOOKFLEET_SANITIZE)
  add_compile_options(-fsanitize=address,undefined -fno-sanitize-recover=all -fno-omit-frame-pointer)
  add_link_options(-fsanitize=address,undefined)
endif()
if(HOOKFLEET_FUZZ)
  add_compile_options(-fsanitize=fuzzer-no-link)
endif()

include(cmake/hardening.cmake)

find_package(Threads REQUIRED)
find_package(PkgConfig REQUIRED)
pkg_check_modules(LIBRARIES REQUIRED IMPORTED_TARGET hiredis icu-uc jansson libcurl libpq openssl
  simdjson)
pkg_check_modules(LIBEVENT REQUIRED IMPORTED_TARGET libevent_core)
pkg_check_modules(SECCOMP REQUIRED IMPORTED_TARGET libseccomp)
find_library(CCTZ cctz REQUIRED)
find_library(CSV csv REQUIRED)
find_library(HTTP_PARSER http_parser REQUIRED)
find_library(PHONENUMBER phonenumber REQUIRED)

include(cmake/embed.cmake)
include_directories(${PROJECT_SOURCE_DIR} ${EMBED_DIR})

# Each top-level folder is a library. No role links another, so a call across that line fails.
function(add_folder folder)
  file(GLOB_RECURSE sources CONFIGURE_DEPENDS ${folder}/*.c ${folder}/*.cc)
  file(GLOB_RECURSE texts CONFIGURE_DEPENDS ${folder}/*.sql ${folder}/*.lua)
  list(FILTER sources EXCLUDE REGEX "/cli/main\\.c$")
  embed_texts(headers ${texts})
  add_library(${folder} STATIC ${sources} ${headers})
  target_link_libraries(${folder} PUBLIC ${ARGN})
endfunction()

add_folder(common PkgConfig::LIBRARIES Threads::Threads ${CCTZ} ${PHONENUMBER} m)
add_folder(ingress common PkgConfig::LIBEVENT ${HTTP_PARSER})
add_folder(scheduler common)
add_folder(workers common PkgConfig::SECCOMP)
embed_migrations(common)
embed_console(ingress)
set_source_files_properties(common/base/version.c
  PROPERTIES COMPILE_DEFINITIONS HOOKFLEET_VERSION="${PROJECT_VERSION}")

# All of the program but main() is a library too, so that tests can link it.
add_folder(cli ingress scheduler workers ${CSV})
add_executable(hookfleet cli/main.c)
target_link_libraries(hookfleet PRIVATE cli)

include(cmake/install.cmake)

if(HOOKFLEET_TESTS)
  enable_testing()
  add_subdirectory(tests)
endif()
if(HOOKFLEET_TESTS OR HOOKFLEET_FUZZ)
  add_subdirectory(tests/fuzz)
endif()
