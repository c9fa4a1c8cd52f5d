pkg_check_modules(INIH REQUIRED IMPORTED_TARGET inih)

# Compiles in every INI file of a folder, as the array that builtin.h declares.
function(piolens_builtin_files array folder)
  file(GLOB files CONFIGURE_DEPENDS ${folder}/*.ini)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${files})
  set(rows "")
  foreach(file ${files})
    get_filename_component(name ${file} NAME_WLE)
    file(READ ${file} hex HEX)
    string(REGEX REPLACE "(..)" "\\\\x\\1" text "${hex}")
    string(APPEND rows "    {\"${name}\", \"${text}\"},\n")
  endforeach()
  set(output ${CMAKE_CURRENT_BINARY_DIR}/${array}.c)
  file(CONFIGURE OUTPUT ${output} @ONLY CONTENT
       "#include \"checkers/builtin.h\"\nconst builtin_file_t @array@[] = {\n@rows@    {0, 0}};\n")
  target_sources(piolens_checkers PRIVATE ${output})
endfunction()

piolens_folder_library(piolens_checkers)
piolens_builtin_files(builtin_boards boards)
piolens_builtin_files(builtin_tables timing)
target_link_libraries(piolens_checkers PUBLIC piolens_common PRIVATE PkgConfig::INIH m)
