pkg_check_modules(LIBELF REQUIRED IMPORTED_TARGET libelf)
piolens_folder_library(piolens_sim)
target_link_libraries(piolens_sim PUBLIC piolens_common PkgConfig::LIBELF m)
