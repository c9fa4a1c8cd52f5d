add_executable(display main.c)
pico_generate_pio_header(display ${CMAKE_CURRENT_LIST_DIR}/serial.pio)
target_link_libraries(display pico_stdlib hardware_pio)
