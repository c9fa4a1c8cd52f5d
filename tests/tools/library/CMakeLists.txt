piolens_suites(piolens::piolens test_support m)

# The example's own test, so that the sanitizers and the linters see it too.
set(example ${PROJECT_SOURCE_DIR}/examples/tested-display)
add_executable(example_test_display ${example}/test_display.c)
target_link_libraries(example_test_display PRIVATE piolens::piolens PkgConfig::CMOCKA)
add_test(NAME example_test_display COMMAND example_test_display ${example}/firmware)
set_tests_properties(example_test_display PROPERTIES
  ENVIRONMENT XDG_CACHE_HOME=${CMAKE_CURRENT_BINARY_DIR}/cache)
