# For a Pico SDK project: add_subdirectory() this folder, and link `el640`.
add_library(el640 INTERFACE)
target_sources(el640 INTERFACE
  ${CMAKE_CURRENT_LIST_DIR}/el640.c ${CMAKE_CURRENT_LIST_DIR}/el640_picture.c)
target_include_directories(el640 INTERFACE ${CMAKE_CURRENT_LIST_DIR})
target_link_libraries(el640 INTERFACE
  pico_time hardware_clocks hardware_dma hardware_gpio hardware_irq hardware_pio)
pico_generate_pio_header(el640 ${CMAKE_CURRENT_LIST_DIR}/el640.pio)
