# libpiolens.so: the interface of piolens.h over the static libraries, of which it exports nothing.
file(GLOB library_sources CONFIGURE_DEPENDS ${CMAKE_CURRENT_LIST_DIR}/*.c)
get_target_property(tools_sources piolens_tools SOURCES)
list(REMOVE_ITEM tools_sources ${library_sources})
set_target_properties(piolens_tools PROPERTIES SOURCES "${tools_sources}")

add_library(piolens_library SHARED ${library_sources})
target_link_libraries(piolens_library PRIVATE piolens_tools)
set(exports ${CMAKE_CURRENT_LIST_DIR}/exports.map)
target_link_options(piolens_library PRIVATE LINKER:--as-needed LINKER:--version-script=${exports})
set_target_properties(piolens_library PROPERTIES
  OUTPUT_NAME piolens EXPORT_NAME piolens LINK_DEPENDS ${exports}
  VERSION ${PROJECT_VERSION} SOVERSION 0 # rises only if a function changes or goes
  LIBRARY_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR})

# Alone in a folder, so that a project which takes us as a subfolder sees no other header of ours.
configure_file(${CMAKE_CURRENT_LIST_DIR}/piolens.h ${PROJECT_BINARY_DIR}/public/piolens.h COPYONLY)
target_include_directories(piolens_library INTERFACE
  $<BUILD_INTERFACE:${PROJECT_BINARY_DIR}/public>)

add_library(piolens::piolens ALIAS piolens_library)
