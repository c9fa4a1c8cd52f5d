#include "check.h"
#include "hardware/exception.h"
#include "hardware/irq.h"
#include "hardware/structs/systick.h"
#include "hardware/sync.h"

static volatile uint32_t trail; // a hex digit for each call

static void first(void) { trail = trail << 4 | 1; }
static void second(void) { trail = trail << 4 | 2; }
static void third(void) { trail = trail << 4 | 3; }
static void on_pin(uint gpio, uint32_t events) { trail = trail << 8 | gpio << 4 | events; }

static void on_raw_pin(void) {
    if (!gpio_get_irq_event_mask(10)) return;
    gpio_acknowledge_irq(10, GPIO_IRQ_EDGE_RISE);
    third();
}

static uint32_t raise_irq(uint irq) {
    trail = 0;
    irq_set_pending(irq);
    busy_wait_us(20);
    return trail;
}

static void shared_handlers(void) {
    uint irq = (uint)user_irq_claim_unused(true);
    CHECK_EQUAL(irq, NUM_IRQS - 1);
    CHECK_EQUAL(irq_get_priority(irq), PICO_DEFAULT_IRQ_PRIORITY);
    irq_add_shared_handler(irq, second, 0x80);
    irq_add_shared_handler(irq, third, 0x10);
    irq_add_shared_handler(irq, first, 0xf0);
    CHECK(irq_has_shared_handler(irq) && !irq_get_exclusive_handler(irq));
    irq_set_enabled(irq, true);
    CHECK(irq_is_enabled(irq));
    CHECK_EQUAL(raise_irq(irq), 0x123);
    irq_remove_handler(irq, second);
    CHECK_EQUAL(raise_irq(irq), 0x13);
    irq_remove_handler(irq, first);
    irq_remove_handler(irq, third);
    irq_set_exclusive_handler(irq, second);
    uint32_t saved = save_and_disable_interrupts();
    CHECK_EQUAL(raise_irq(irq), 0);
    restore_interrupts(saved);
    busy_wait_us(20);
    CHECK_EQUAL(trail, 2);
}

static void pin_interrupts(void) {
    gpio_init_mask(1 << 9 | 1 << 10);
    gpio_set_dir_out_masked(1 << 9 | 1 << 10);
    gpio_set_irq_enabled_with_callback(9, GPIO_IRQ_EDGE_RISE | GPIO_IRQ_EDGE_FALL, true, on_pin);
    gpio_add_raw_irq_handler(10, on_raw_pin);
    gpio_set_irq_enabled(10, GPIO_IRQ_EDGE_RISE, true);
    trail = 0;
    static const uint32_t levels[] = {1 << 9, 0, 1 << 10};
    for (uint i = 0; i < count_of(levels); i++) {
        gpio_put_masked(1 << 9 | 1 << 10, levels[i]);
        busy_wait_us(30);
    }
    CHECK_EQUAL(trail, 0x98943);

    gpio_init(12);
    gpio_pull_up(12);
    busy_wait_us(1);
    CHECK(gpio_get(12) && gpio_is_pulled_up(12) && !gpio_is_pulled_down(12));
    gpio_set_inover(12, GPIO_OVERRIDE_INVERT);
    busy_wait_us(1);
    CHECK(!gpio_get(12));
}

static volatile int32_t numerator = -1000003, denominator = 97, ticks;

static void divide_in_handler(void) {
    CHECK_EQUAL((uint32_t)numerator / (uint32_t)denominator, 44267704);
    ticks++;
}

// The RP2040's divider is one to a core, so a handler has to leave it as it was.
static void interrupted_division(void) {
    exception_set_exclusive_handler(SYSTICK_EXCEPTION, divide_in_handler);
    systick_hw->rvr = 996;
    systick_hw->csr = 7;
    while (ticks < 300) {
        CHECK_EQUAL(numerator / denominator, -10309);
        CHECK_EQUAL(numerator % denominator, -30);
    }
    systick_hw->csr = 0;
}

int main(void) {
    stdio_init_all();
    shared_handlers();
    pin_interrupts();
    interrupted_division();
    return done();
}
