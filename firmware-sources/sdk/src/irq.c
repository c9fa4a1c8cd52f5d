// The NVIC, and exclusive and shared interrupt handlers.
#include "hardware/structs/scb.h"
#include "internal.h"

enum { MAX_SHARED_HANDLERS = 16 };

typedef struct shared {
    struct shared *next;
    irq_handler_t handler; // NULL while the slot is free
    uint8_t order;
} shared_t;

static shared_t slots[MAX_SHARED_HANDLERS], *chains[NUM_IRQS];
static uint32_t claimed_user_irqs[NUM_CORES];

static volatile irq_handler_t *vector(uint num) {
    return (irq_handler_t *)scb_hw->vtor + VTABLE_FIRST_IRQ + num;
}

// The M0+ takes only whole words here.
void irq_set_priority(uint num, uint8_t priority) {
    io_rw_32 *word = &nvic_hw->ipr[num / 4];
    uint shift = 8 * (num % 4);
    *word = (*word & ~(0xffu << shift)) | (uint32_t)priority << shift;
}

uint irq_get_priority(uint num) { return nvic_hw->ipr[num / 4] >> 8 * (num % 4) & 0xff; }

void irq_set_mask_n_enabled(uint word, uint32_t mask, bool enabled) {
    if (enabled) {
        // An old request is dropped; one that is still asserted becomes pending again.
        ((io_rw_32 *)&nvic_hw->icpr)[word] = mask;
        ((io_rw_32 *)&nvic_hw->iser)[word] = mask;
    } else {
        ((io_rw_32 *)&nvic_hw->icer)[word] = mask;
    }
}

void irq_set_mask_enabled(uint32_t mask, bool enabled) { irq_set_mask_n_enabled(0, mask, enabled); }
void irq_set_enabled(uint num, bool enabled) {
    irq_set_mask_n_enabled(num / 32, 1u << num % 32, enabled);
}
bool irq_is_enabled(uint num) { return ((io_rw_32 *)&nvic_hw->iser)[num / 32] >> num % 32 & 1; }
void irq_set_pending(uint num) { ((io_rw_32 *)&nvic_hw->ispr)[num / 32] = 1u << num % 32; }

irq_handler_t irq_get_vtable_handler(uint num) { return *vector(num); }
bool irq_has_handler(uint num) { return *vector(num) != __unhandled_user_irq; }
bool irq_has_shared_handler(uint num) { return chains[num]; }
irq_handler_t irq_get_exclusive_handler(uint num) {
    return irq_has_handler(num) && !chains[num] ? *vector(num) : NULL;
}

void irq_set_exclusive_handler(uint num, irq_handler_t handler) {
    if (irq_has_handler(num) && *vector(num) != handler) panic("IRQ %u already has a handler", num);
    *vector(num) = handler;
    __dmb();
}

// A handler may remove itself, which leaves its `next` as it was.
static void __not_in_flash_func(call_shared_handlers)(void) {
    for (shared_t *slot = chains[__get_current_exception() - VTABLE_FIRST_IRQ]; slot;
         slot = slot->next) {
        irq_handler_t handler = slot->handler;
        if (handler) handler();
    }
}

void irq_add_shared_handler(uint num, irq_handler_t handler, uint8_t order_priority) {
    if (irq_get_exclusive_handler(num)) panic("IRQ %u already has an exclusive handler", num);
    uint32_t saved = sdk_lock();
    shared_t *slot = slots, **link = &chains[num];
    while (slot->handler)
        if (++slot == slots + MAX_SHARED_HANDLERS) panic("too many shared interrupt handlers");
    while (*link && (*link)->order > order_priority) link = &(*link)->next;
    *slot = (shared_t){*link, handler, order_priority};
    *link = slot;
    *vector(num) = call_shared_handlers;
    sdk_unlock(saved);
}

void irq_remove_handler(uint num, irq_handler_t handler) {
    uint32_t saved = sdk_lock();
    shared_t **link = &chains[num];
    while (*link && (*link)->handler != handler) link = &(*link)->next;
    bool shared = *link;
    if (shared) {
        (*link)->handler = NULL;
        *link = (*link)->next;
    }
    if (shared ? !chains[num] : *vector(num) == handler) *vector(num) = __unhandled_user_irq;
    sdk_unlock(saved);
}

// User IRQs are counted, and handed out, from the last one down.
void user_irq_claim(uint num) {
    sdk_claim(&claimed_user_irqs[get_core_num()], 1u << (NUM_IRQS - 1 - num), "user IRQ");
}
void user_irq_unclaim(uint num) {
    sdk_unclaim(&claimed_user_irqs[get_core_num()], 1u << (NUM_IRQS - 1 - num));
}

int user_irq_claim_unused(bool required) {
    int index = sdk_claim_unused(&claimed_user_irqs[get_core_num()], 0, NUM_USER_IRQS, required,
                                 "user IRQ");
    return index < 0 ? index : (int)NUM_IRQS - 1 - index;
}
