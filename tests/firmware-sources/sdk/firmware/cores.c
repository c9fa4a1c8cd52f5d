#include "check.h"
#include "hardware/interp.h"
#include "pico/multicore.h"
#include "pico/util/queue.h"

enum { TURNS = 200 };

auto_init_mutex(mutex);
static critical_section_t section;
static semaphore_t finished;
static queue_t queue;
static volatile uint32_t under_mutex, under_section;

static void count_up(void) {
    for (uint i = 0; i < TURNS; i++) {
        mutex_enter_blocking(&mutex);
        under_mutex++;
        mutex_exit(&mutex);
        critical_section_enter_blocking(&section);
        under_section++;
        critical_section_exit(&section);
    }
}

static void helper(void) {
    volatile float half = 0.5f; // the M33's FPU has to be on for this core too
    multicore_fifo_push_blocking(get_core_num() +
                                 (uint32_t)((float)multicore_fifo_pop_blocking() * half));
    count_up();
    for (uint32_t i = 0; i < 20; i++) queue_add_blocking(&queue, &i);
    sleep_ms(2);
    sem_release(&finished);
}

static void greeter(void) { multicore_fifo_push_blocking(77); }

static void interpolator(void) {
    interp_config c = interp_default_config();
    interp_config_set_shift(&c, 4);
    interp_config_set_mask(&c, 1, 7);
    interp_set_config(interp0, 0, &c);
    interp_set_accumulator(interp0, 0, 0x1235);
    interp_set_base(interp0, 0, 0x1000);
    CHECK_EQUAL(interp_peek_lane_result(interp0, 0), 0x1022);
}

int main(void) {
    stdio_init_all();
    critical_section_init(&section);
    sem_init(&finished, 0, 1);
    queue_init(&queue, sizeof(uint32_t), 3);
    multicore_launch_core1(helper);
    multicore_fifo_push_blocking(82);
    CHECK_EQUAL(multicore_fifo_pop_blocking(), 42);
    count_up();
    uint32_t value;
    for (uint32_t i = 0; i < 20; i++) {
        queue_remove_blocking(&queue, &value);
        CHECK_EQUAL(value, i);
    }
    CHECK(!sem_acquire_timeout_us(&finished, 500));
    sem_acquire_blocking(&finished);
    CHECK(sem_release(&finished) && !sem_release(&finished));
    CHECK_EQUAL(under_mutex, 2 * TURNS);
    CHECK_EQUAL(under_section, 2 * TURNS);
    CHECK(!multicore_fifo_pop_timeout_us(100, &value));

    multicore_reset_core1();
    multicore_launch_core1(greeter);
    CHECK_EQUAL(multicore_fifo_pop_blocking(), 77);
#if PICO_RP2350
    uint bell = (uint)multicore_doorbell_claim_unused(3, true);
    multicore_doorbell_set_other_core(bell);
    CHECK(multicore_doorbell_is_set_other_core(bell) &&
          !multicore_doorbell_is_set_current_core(bell));
#endif
    interpolator();
    return done();
}
