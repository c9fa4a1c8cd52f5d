# For a Pico SDK project: add_subdirectory() this folder, and link `ls021`.
add_library(ls021 INTERFACE)
target_sources(ls021 INTERFACE
  ${CMAKE_CURRENT_LIST_DIR}/ls021.c ${CMAKE_CURRENT_LIST_DIR}/ls021_picture.c
  ${CMAKE_CURRENT_LIST_DIR}/ls021_plan.c ${CMAKE_CURRENT_LIST_DIR}/ls021_vcom.c)
target_include_directories(ls021 INTERFACE ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(ls021 INTERFACE
  pico_time hardware_clocks hardware_dma hardware_gpio hardware_irq hardware_pio hardware_pwm)
pico_generate_pio_header(ls021 ${CMAKE_CURRENT_LIST_DIR}/ls021.pio)
