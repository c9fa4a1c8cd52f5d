# For a project that cross-compiles, as a Pico SDK project does, and takes piolens as a subfolder or
# through FetchContent. Its compiler cannot build us, so a second CMake run builds the program for
# the host. There is no piolens::piolens here: firmware could not link it.
include(ExternalProject)

set(host_build ${PROJECT_BINARY_DIR}/host)
ExternalProject_Add(piolens_host
  SOURCE_DIR ${PROJECT_SOURCE_DIR}
  BINARY_DIR ${host_build}
  CMAKE_ARGS -DCMAKE_BUILD_TYPE=Release -DPIOLENS_TESTS=OFF
             -DCMAKE_MAKE_PROGRAM=${CMAKE_MAKE_PROGRAM}
             -DCMAKE_TOOLCHAIN_FILE= # not the one that the environment may name
  BUILD_COMMAND ${CMAKE_COMMAND} --build . --target piolens
  BUILD_ALWAYS ON # the sources change when the project asks for another version
  BUILD_BYPRODUCTS ${host_build}/piolens
  STEP_TARGETS configure
  INSTALL_COMMAND "")

add_executable(piolens::program IMPORTED GLOBAL)
set_target_properties(piolens::program PROPERTIES IMPORTED_LOCATION ${host_build}/piolens)
add_dependencies(piolens::program piolens_host)
