# find_package(piolens) gives piolens_add_test() and the executable piolens::program. A project that
# is built for the host also gets the library, piolens::piolens.
include("${CMAKE_CURRENT_LIST_DIR}/piolens-program.cmake")
if(NOT CMAKE_CROSSCOMPILING)
  include("${CMAKE_CURRENT_LIST_DIR}/piolens-library.cmake")
endif()
include("${CMAKE_CURRENT_LIST_DIR}/piolens-add-test.cmake")
