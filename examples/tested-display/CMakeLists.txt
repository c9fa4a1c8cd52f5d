# A display project whose timing and picture are tested with piolens. README.md has the commands.
cmake_minimum_required(VERSION 3.20)
if(PICO_SDK_PATH)
  include(${PICO_SDK_PATH}/pico_sdk_init.cmake)
  project(tested_display C CXX ASM)
else()
  project(tested_display C)
endif()
enable_testing()

set(PIOLENS_GIT_URL "" CACHE STRING "Build piolens from here instead of using an installed one")
set(PIOLENS_GIT_TAG main CACHE STRING "The commit, tag or branch to build")
if(PIOLENS_GIT_URL)
  include(FetchContent)
  FetchContent_Declare(piolens GIT_REPOSITORY ${PIOLENS_GIT_URL} GIT_TAG ${PIOLENS_GIT_TAG})
  FetchContent_MakeAvailable(piolens)
else()
  # The last word lets a Pico SDK build look beyond its Arm toolchain.
  find_package(piolens 0.1 REQUIRED NO_CMAKE_FIND_ROOT_PATH)
endif()

if(PICO_SDK_PATH)
  pico_sdk_init()
  add_subdirectory(firmware)
  set(firmware display) # the very ELF that is flashed
else()
  set(firmware firmware) # the folder, which piolens compiles itself

  find_package(PkgConfig REQUIRED)
  pkg_check_modules(CMOCKA REQUIRED IMPORTED_TARGET cmocka)
  add_executable(test_display test_display.c)
  target_link_libraries(test_display PRIVATE piolens::piolens PkgConfig::CMOCKA)
  add_test(NAME behaviour COMMAND test_display ${PROJECT_SOURCE_DIR}/firmware)
endif()

piolens_add_test(NAME first-frame FIRMWARE ${firmware} BOARD waveshare-2.8 FRAMES 1)
piolens_add_test(NAME button FIRMWARE ${firmware} BOARD waveshare-2.8 FRAMES 2
                 EXPECT_PNG pressed.png OPTIONS --pin 2=0@300ms)
piolens_add_test(NAME any-cpu-timing FIRMWARE ${firmware} BOARD waveshare-2.8 FRAMES 1
                 SWEEP OPTIONS --runs 4)
