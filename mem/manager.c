/* The storage manager's thread: starting it, calling it to a cycle, and choosing where it runs. */
#include "mem/state.h"

/* Leaves `set` as it is if nothing else would remain. */
static void avoid(cpu_set_t *set, int processor)
{
    if (processor >= 0 && CPU_COUNT(set) > 1)
        CPU_CLR(processor, set);
}

/* The manager keeps off the processors of pinned threads, those that keep time first. Then it keeps
 * off its caller's: the system tends to wake a thread there, and the two would take turns. */
static void choose_processors(mem_heap *heap, cpu_set_t *current)
{
    cpu_set_t wanted = heap->own_processors;
    thread_fence_lock_registry(&heap->fence);
    MEM_EACH_MUTATOR (mutator, heap)
        if (mem_keeps_time(mutator))
            avoid(&wanted, MEM_PEEK(mutator->part.pinned_to) - 1);
    MEM_EACH_MUTATOR (mutator, heap)
        avoid(&wanted, MEM_PEEK(mutator->part.pinned_to) - 1);
    thread_fence_unlock_registry(&heap->fence);
    avoid(&wanted, MEM_PEEK(heap->caller_processor));
    if (!CPU_EQUAL(&wanted, current) && sched_setaffinity(0, sizeof wanted, &wanted) == 0)
        *current = wanted;
}

static void *manage(void *data)
{
    mem_heap *heap = data;
    pthread_setname_np(pthread_self(), "storage-manager");
    /* A batch thread does not take the processor from the thread that wakes it. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    cpu_set_t current = heap->own_processors;
    for (;;) {
        uint32_t count = thread_event_count(&heap->manager_called);
        if (mem_current_phase(heap) == MEM_MARKING) {
            choose_processors(heap, &current);
            mem_run_concurrent_cycle(heap);
        } else if (MEM_PEEK(heap->closing)) {
            return NULL;
        } else {
            thread_event_wait(&heap->manager_called, count, 0);
        }
    }
}

bool mem_start_manager(mem_heap *heap)
{
    thread_plan plan = {&heap->own_processors, heap->options.stack_bytes, false};
    bool started = thread_spawn(&heap->manager, plan, manage, heap) == 0;
    __atomic_store_n(&heap->has_manager, started, __ATOMIC_RELEASE);
    return started;
}

void mem_stop_manager(mem_heap *heap)
{
    if (!heap->has_manager)
        return;
    MEM_POST(heap->closing, true);
    thread_event_signal(&heap->manager_called, 1);
    thread_join(&heap->manager);
}

void mem_forget_manager(mem_heap *heap)
{
    heap->has_manager = false;
    heap->requesters = heap->stoppers = 0;
    heap->manager_called = heap->phase_changed = (thread_event){0};
}

static bool ensure_manager(mem_heap *heap)
{
    if (likely(__atomic_load_n(&heap->has_manager, __ATOMIC_ACQUIRE)))
        return true;
    thread_fence_lock_registry(&heap->fence);
    bool present = heap->has_manager || mem_start_manager(heap);
    thread_fence_unlock_registry(&heap->fence);
    return present;
}

bool mem_call_manager(mem_mutator *mutator)
{
    expect(thread_is_inside(&mutator->reader));
    mem_heap *heap = mutator->heap;
    if (!ensure_manager(heap))
        return false;
    mem_phase at_rest = MEM_AT_REST;
    if (__atomic_load_n(&heap->stoppers, __ATOMIC_SEQ_CST) ||
        mem_current_phase(heap) != MEM_AT_REST)
        return true;
    mem_note_scheduling(mutator);
    MEM_POST(heap->caller_processor, sched_getcpu());
    if (__atomic_compare_exchange_n(&heap->phase, &at_rest, MEM_MARKING, false, __ATOMIC_SEQ_CST,
                                    __ATOMIC_SEQ_CST)) {
        mem_begin_round(heap);
        thread_event_signal(&heap->manager_called, 1);
    }
    return true;
}

void mem_hold_off_cycles(mem_heap *heap, bool hold)
{
    __atomic_add_fetch(&heap->stoppers, hold ? 1 : -1, __ATOMIC_SEQ_CST);
    if (!hold)
        thread_event_signal(&heap->phase_changed, THREAD_EVERYONE);
}

typedef struct vigil {
    mem_heap *heap;
    uint32_t count;
} vigil;

static void await_change(void *data)
{
    const vigil *own = data;
    thread_event_wait(&own->heap->phase_changed, own->count, 0);
}

static uint64_t cycles_ended(const mem_heap *heap)
{
    return __atomic_load_n(&heap->cycles_ended, __ATOMIC_SEQ_CST);
}

/* The end of the cycle is enough, even if the next has begun by the time that this thread runs. */
void mem_await_rest(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    uint64_t begun = __atomic_load_n(&heap->cycles_begun, __ATOMIC_SEQ_CST);
    uint64_t last = begun > cycles_ended(heap) ? begun : begun + 1;
    for (;;) {
        vigil own = {heap, thread_event_count(&heap->phase_changed)};
        if (mem_current_phase(heap) == MEM_AT_REST || cycles_ended(heap) >= last)
            return;
        mem_blocking(mutator, await_change, &own);
    }
}

bool mem_await_fresh_cycle(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    uint64_t begun = __atomic_load_n(&heap->cycles_begun, __ATOMIC_SEQ_CST);
    for (;;) {
        vigil own = {heap, thread_event_count(&heap->phase_changed)};
        if (cycles_ended(heap) > begun)
            return true;
        if (!mem_call_manager(mutator))
            return false;
        mem_blocking(mutator, await_change, &own);
    }
}
