file(GLOB bench_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
add_executable(piolens-bench ${bench_sources})
target_link_libraries(piolens-bench PRIVATE piolens_tools)
