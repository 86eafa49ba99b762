/* A thread's comings and goings at the fence. Whenever it is outside, or waits, the stack of each
 * of its entries is delimited and holds the registers. */
#include "mem/handshake.h"

#include <errno.h>

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

enum { OWN_ATTENTION = MEM_ATTENTION_FENCE | MEM_ATTENTION_HANDSHAKE };

typedef struct call {
    mem_mutator *mutator;
    void (*function)(void *data);
    void *data;
} call;

void mem_attach(mem_heap *heap, mem_mutator *mutator)
{
    thread_fence_lock_registry(&heap->fence);
    const mem_space *space = &heap->buddy.space;
    *mutator = (mem_mutator){
        .heap = heap,
        .barrier = heap->options.collector == MEM_GC_NEW_AREA ? MEM_BARRIER_TRAIL : MEM_BARRIER_OFF,
        .marks = (uintptr_t)space->marks - ((uintptr_t)space->base >> MEM_MARK_SHIFT)};
    thread_fence_add(&heap->fence, &mutator->reader);
    mem_join_handshakes(mutator);
    thread_fence_unlock_registry(&heap->fence);
}

void mem_detach(mem_mutator *mutator)
{
    expect(!mem_may_touch_cells(mutator));
    mem_heap *heap = mutator->heap;
    thread_fence_lock_registry(&heap->fence);
    mem_quit_handshakes(mutator);
    mem_retire_base(mutator);
    mem_collect_recorded(mutator);
    thread_fence_remove(&heap->fence, &mutator->reader);
    thread_fence_unlock_registry(&heap->fence);
    mem_worklist_free(&mutator->recorded);
}

bool mem_has_closed_fence(const mem_mutator *mutator)
{
    return thread_fence_is_closed(&mutator->heap->fence);
}

static inline void go_out(mem_mutator *mutator)
{
    mem_step_aside(mutator);
    thread_fence_leave(&mutator->heap->fence, &mutator->reader);
}

__attribute__((noinline)) static void go_in_metered(mem_mutator *mutator)
{
    mem_end_aside(mutator, &mutator->meter.outside_nanoseconds);
    if (mem_attention(mutator) & MEM_ATTENTION_FENCE) /* it may be made to help */
        mem_step_aside(mutator);
    thread_fence_enter(&mutator->heap->fence, &mutator->reader);
    mem_return_from_collector(mutator);
}

static inline void go_in(mem_mutator *mutator)
{
    if (unlikely(MEM_PEEK(mutator->meter.aside_since)))
        go_in_metered(mutator);
    else
        thread_fence_enter(&mutator->heap->fence, &mutator->reader);
}

void mem_enter_frame(mem_mutator *mutator, mem_entry *entry, const void *frame)
{
    /* An entry made from inside is covered by the one before it. */
    if (thread_is_inside(&mutator->reader) || mutator->exclusive) {
        entry->stack_base = NULL;
        return;
    }
    go_in(mutator);
    mem_answer_if_asked(mutator);
    *entry = (mem_entry){mutator->entry, frame, mutator->stack_top};
    mutator->entry = entry;
}

void mem_exit(mem_mutator *mutator, mem_entry *entry)
{
    expect(mem_may_touch_cells(mutator));
    if (!entry->stack_base)
        return;
    expect(mutator->entry == entry);
    mutator->entry = entry->outer;
    mutator->stack_top = entry->outer_stack_top;
    go_out(mutator);
}

__attribute__((noinline)) static void call_from_top(mem_mutator *mutator,
                                                    void (*function)(void *data), void *data)
{
    mutator->stack_top = __builtin_frame_address(0);
#ifdef __SANITIZE_ADDRESS__
    mutator->fake_stack = __asan_get_current_fake_stack();
#endif
    function(data);
    mem_answer_if_asked(mutator);
    __asm__ volatile("" ::: "memory"); /* no tail call: the frame must stay */
}

__attribute__((noinline)) void mem_with_stack_saved(mem_mutator *mutator,
                                                    void (*function)(void *data), void *data)
{
    expect(thread_is_inside(&mutator->reader));
    expect(!mem_holds_lock(mutator->heap));
    __builtin_unwind_init(); /* spills the callee-saved registers into this frame */
    call_from_top(mutator, function, data);
    __asm__ volatile("" ::: "memory");
}

static void call_outside(void *data)
{
    const call *request = data;
    mem_mutator *mutator = request->mutator;
    go_out(mutator);
    request->function(request->data);
    int error = errno;
    go_in(mutator);
    errno = error;
}

void mem_blocking(mem_mutator *mutator, void (*function)(void *data), void *data)
{
    if (thread_is_inside(&mutator->reader))
        mem_with_stack_saved(mutator, call_outside, &(call){mutator, function, data});
    else
        function(data);
}

static void call_alone(void *data)
{
    const call *request = data;
    mem_mutator *mutator = request->mutator;
    thread_fence_close(&mutator->heap->fence, &mutator->reader);
    mem_answer_if_asked(mutator);
    mutator->exclusive = true;
    request->function(request->data);
    mutator->exclusive = false;
    thread_fence_open(&mutator->heap->fence, &mutator->reader);
}

void mem_exclusive(mem_mutator *mutator, void (*function)(void *data), void *data)
{
    if (mutator->exclusive)
        function(data);
    else
        mem_with_stack_saved(mutator, call_alone, &(call){mutator, function, data});
}

void mem_request_attention(mem_mutator *mutator, uint32_t bits)
{
    __atomic_or_fetch(&mutator->reader.attention, bits & ~OWN_ATTENTION, __ATOMIC_SEQ_CST);
}

void mem_clear_attention(mem_mutator *mutator, uint32_t bits)
{
    __atomic_and_fetch(&mutator->reader.attention, ~bits | OWN_ATTENTION, __ATOMIC_SEQ_CST);
}

static void yield(void *data)
{
    mem_mutator *mutator = data;
    mem_step_aside(mutator);
    thread_fence_yield(&mutator->heap->fence, &mutator->reader);
    mem_return_from_collector(mutator);
}

void mem_safepoint(mem_mutator *mutator)
{
    expect(!mem_holds_lock(mutator->heap));
    if (unlikely(mem_attention(mutator) & OWN_ATTENTION) && !mutator->exclusive)
        mem_with_stack_saved(mutator, yield, mutator);
}
