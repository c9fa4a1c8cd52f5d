# What `cmake --install` installs. No file holds an absolute path, so the tree may be moved.
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set_target_properties(piolens PROPERTIES EXPORT_NAME program)
install(TARGETS piolens EXPORT piolens-program)
install(TARGETS piolens_library EXPORT piolens-library
        INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(FILES tools/library/piolens.h TYPE INCLUDE)

# Below share/ and for any architecture, because a 32-bit Arm project has to find it too. The build
# folder gets the same files, so that -Dpiolens_DIR=build works without installing.
set(package_folder ${CMAKE_INSTALL_DATADIR}/cmake/piolens)
write_basic_package_version_file(piolens-config-version.cmake
  COMPATIBILITY SameMajorVersion ARCH_INDEPENDENT)
foreach(file piolens-config.cmake piolens-add-test.cmake)
  configure_file(cmake/${file} ${file} COPYONLY)
endforeach()
foreach(file piolens-config.cmake piolens-add-test.cmake piolens-config-version.cmake)
  install(FILES ${PROJECT_BINARY_DIR}/${file} DESTINATION ${package_folder})
endforeach()
foreach(export piolens-program piolens-library)
  install(EXPORT ${export} NAMESPACE piolens:: DESTINATION ${package_folder})
  export(EXPORT ${export} NAMESPACE piolens::)
endforeach()

file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
file(RELATIVE_PATH prefix_to_include ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(cmake/piolens.pc.in piolens.pc @ONLY)
install(FILES ${PROJECT_BINARY_DIR}/piolens.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

add_custom_command(OUTPUT piolens.1 piolens.1.gz
  COMMAND ${CMAKE_COMMAND} -DPROGRAM=$<TARGET_FILE:piolens> -DVERSION=${PROJECT_VERSION}
          -DOUTPUT=piolens.1 -P ${CMAKE_CURRENT_LIST_DIR}/man-page.cmake
  DEPENDS piolens cmake/man-page.cmake cmake/piolens.1.in
  COMMENT "Writing the man page" VERBATIM)
add_custom_target(piolens_man ALL DEPENDS piolens.1.gz)
install(FILES ${PROJECT_BINARY_DIR}/piolens.1.gz DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)

install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs/ TYPE DOC)
install(DIRECTORY examples TYPE DOC REGEX "/examples/[^/]+/build[^/]*$" EXCLUDE)
