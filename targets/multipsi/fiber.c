#include "targets/multipsi/fiber.h"

#include "base/expect.h"

#include <stdint.h>
#include <sys/mman.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif
#ifdef __SANITIZE_THREAD__
#include <sanitizer/tsan_interface.h>
#endif

enum { GUARD_BYTES = 64 << 10 }; /* a whole number of pages on every supported machine */

typedef struct psi_resumer {
    ucontext_t registers;
    const void *lowest;
    size_t bytes;
    void *shadow;
} psi_resumer;

/* The sanitizers have to be told of each change of stack. */

static void announce_switch(const void *lowest, size_t bytes, void *shadow, void **frames)
{
    (void)lowest, (void)bytes, (void)shadow, (void)frames;
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_start_switch_fiber(frames, lowest, bytes);
#endif
#ifdef __SANITIZE_THREAD__
    __tsan_switch_to_fiber(shadow, 0);
#endif
}

/* Notes where `resumer`, which may be NULL, has its stack. */
static void announce_arrival(void *frames, psi_resumer *resumer)
{
    (void)frames, (void)resumer;
#ifdef __SANITIZE_ADDRESS__
    __sanitizer_finish_switch_fiber(frames, resumer ? &resumer->lowest : NULL,
                                    resumer ? &resumer->bytes : NULL);
#endif
}

/* This is swapcontext, which AddressSanitizer would intercept only to print a warning. */
static void jump(ucontext_t *from, const ucontext_t *to)
{
    volatile bool returned = false;
    getcontext(from);
    if (returned)
        return;
    returned = true;
    setcontext(to);
}

void psi_resume_fiber(psi_fiber *fiber)
{
    expect(!fiber->ended);
    psi_resumer resumer = {0};
    void *frames = NULL;
#ifdef __SANITIZE_THREAD__
    resumer.shadow = __tsan_get_current_fiber();
#endif
    fiber->resumer = &resumer;
    announce_switch(fiber->lowest, PSI_FIBER_BYTES, fiber->shadow, &frames);
    jump(&resumer.registers, &fiber->registers);
    announce_arrival(frames, NULL);
    fiber->resumer = NULL;
}

void psi_leave_fiber(psi_fiber *fiber)
{
    psi_resumer *resumer = fiber->resumer;
    void *frames = NULL;
    announce_switch(resumer->lowest, resumer->bytes, resumer->shadow,
                    fiber->ended ? NULL : &frames);
    jump(&fiber->registers, &resumer->registers);
    announce_arrival(frames, fiber->resumer);
}

/* makecontext passes only ints. */
static void begin(unsigned upper, unsigned lower)
{
    psi_fiber *fiber = (psi_fiber *)((uintptr_t)upper << 32 | lower);
    announce_arrival(NULL, fiber->resumer);
    fiber->body(fiber->data);
    fiber->ended = true;
    psi_leave_fiber(fiber);
}

static void prepare_registers(psi_fiber *fiber)
{
    getcontext(&fiber->registers);
    fiber->registers.uc_stack = (stack_t){.ss_sp = fiber->lowest, .ss_size = PSI_FIBER_BYTES};
    makecontext(&fiber->registers, (void (*)(void))begin, 2, (unsigned)((uintptr_t)fiber >> 32),
                (unsigned)(uintptr_t)fiber);
}

bool psi_open_fiber(psi_fiber *fiber, void (*body)(void *data), void *data)
{
    char *guard = mmap(NULL, GUARD_BYTES + PSI_FIBER_BYTES, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
    if (guard == MAP_FAILED)
        return false;
    if (mprotect(guard, GUARD_BYTES, PROT_NONE) != 0) {
        munmap(guard, GUARD_BYTES + PSI_FIBER_BYTES);
        return false;
    }
    *fiber = (psi_fiber){.lowest = guard + GUARD_BYTES, .body = body, .data = data};
    madvise(fiber->lowest, PSI_FIBER_BYTES, MADV_NOHUGEPAGE);
    prepare_registers(fiber);
#ifdef __SANITIZE_THREAD__
    fiber->shadow = __tsan_create_fiber(0);
#endif
    return true;
}

void psi_close_fiber(psi_fiber *fiber)
{
#ifdef __SANITIZE_ADDRESS__
    /* The outermost frames have never returned. */
    ASAN_UNPOISON_MEMORY_REGION(fiber->lowest + PSI_FIBER_BYTES - GUARD_BYTES, GUARD_BYTES);
#endif
#ifdef __SANITIZE_THREAD__
    __tsan_destroy_fiber(fiber->shadow);
#endif
    munmap(fiber->lowest - GUARD_BYTES, GUARD_BYTES + PSI_FIBER_BYTES);
}
