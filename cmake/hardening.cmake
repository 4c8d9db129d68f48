# Makes a memory fault harder to exploit. tests/e2e/hardening.test.js looks for each in the program.

include(CheckCCompilerFlag)
include(CheckPIESupported)

check_pie_supported()
set(CMAKE_POSITION_INDEPENDENT_CODE ON)
add_link_options(LINKER:-z,relro,-z,now,-z,noexecstack)
add_compile_options(-fstack-protector-strong -Wformat -Werror=format-security)
add_compile_definitions(_GLIBCXX_ASSERTIONS)

# These depend on the processor: the second is for x86, and the third for ARM.
foreach(flag -fstack-clash-protection -fcf-protection=full -mbranch-protection=standard)
  string(MAKE_C_IDENTIFIER "HAVE${flag}" supported)
  check_c_compiler_flag(${flag} ${supported})
  if(${supported})
    add_compile_options(${flag})
  endif()
endforeach()

# It needs the optimiser, and would hide calls from the sanitizers.
if(NOT HOOKFLEET_SANITIZE)
  add_compile_options("$<$<NOT:$<CONFIG:Debug>>:-U_FORTIFY_SOURCE;-D_FORTIFY_SOURCE=3>")
endif()
