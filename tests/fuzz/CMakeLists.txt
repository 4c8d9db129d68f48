# One program holds every target. libFuzzer drives it, or else a test that replays the seeds.
file(GLOB targets CONFIGURE_DEPENDS targets/*.c)

if(HOOKFLEET_FUZZ)
  add_executable(fuzzer fuzz.c ${targets})
  target_link_libraries(fuzzer PRIVATE cli -fsanitize=fuzzer)
else()
  add_executable(replay_test replay_test.c fuzz.c ${targets})
  target_link_libraries(replay_test PRIVATE cli)
  add_test(NAME replay_test COMMAND replay_test ${CMAKE_CURRENT_SOURCE_DIR}/seeds)
  set_tests_properties(replay_test PROPERTIES TIMEOUT 120)
endif()
