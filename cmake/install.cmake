# What `cmake --install` puts in place. docs/install.md lists it.

include(GNUInstallDirs)
set(HOOKFLEET_UNIT_DIR lib/systemd/system CACHE STRING "Where systemd's units go")
set(HOOKFLEET_ZSH_DIR ${CMAKE_INSTALL_DATADIR}/zsh/site-functions CACHE STRING
  "Where zsh's completion goes")

# Installs what `hookfleet generate FORMAT` prints. The builder's own settings must not matter.
function(install_generated format name destination)
  set(file ${PROJECT_BINARY_DIR}/generated/${name})
  add_custom_command(
    OUTPUT ${file}
    COMMAND env -i "LD_LIBRARY_PATH=$ENV{LD_LIBRARY_PATH}" $<TARGET_FILE:hookfleet>
      generate ${format} > ${file}
    DEPENDS hookfleet
    COMMENT "Generating ${name}"
    VERBATIM)
  add_custom_target(generate-${format} ALL DEPENDS ${file})
  install(FILES ${file} DESTINATION ${destination})
endfunction()

install(TARGETS hookfleet)

file(MAKE_DIRECTORY ${PROJECT_BINARY_DIR}/generated)
install_generated(man hookfleet.1 ${CMAKE_INSTALL_MANDIR}/man1)
install_generated(bash hookfleet ${CMAKE_INSTALL_DATADIR}/bash-completion/completions)
install_generated(zsh _hookfleet ${HOOKFLEET_ZSH_DIR})
install_generated(fish hookfleet.fish ${CMAKE_INSTALL_DATADIR}/fish/vendor_completions.d)

install(FILES README.md CONTRIBUTING.md LICENSE NOTICE TYPE DOC)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY ops/monitoring DESTINATION ${CMAKE_INSTALL_DATADIR}/hookfleet
  PATTERN *.test.yml EXCLUDE)
install(FILES ops/systemd/hookfleet.sysusers DESTINATION lib/sysusers.d RENAME hookfleet.conf)

configure_file(cmake/install_units.cmake.in install_units.cmake @ONLY)
install(SCRIPT ${PROJECT_BINARY_DIR}/install_units.cmake)
