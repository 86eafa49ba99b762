/* On-the-fly collection: a storage-manager thread marks and sweeps while the mutators run.
 *
 * The fence closes twice or more in a cycle, never for a time that depends on the live data. The
 * mutator that starts the cycle shades the roots and turns the snapshot barrier on. When the
 * manager runs out of work it closes the fence to gather what the barriers shaded; if a little
 * marking finishes that, the sweep begins, and if not it opens the fence and carries on. */
#include "mem/state.h"

#include <sched.h>
#include <signal.h>

enum {
    HANDSHAKE_SLOTS = 4096,
    ASSIST_SLOTS = 16384,
    /* In budgets allocated since the cycle began: */
    ASSIST_AFTER = 1,
    WAIT_AFTER = 3,
};

static void set_phase(mem_heap *heap, mem_phase phase)
{
    __atomic_store_n(&heap->phase, phase, __ATOMIC_RELEASE);
}

static bool try_to_end_marking(mem_tracer *tracer)
{
    mem_heap *heap = tracer->heap;
    uint64_t began = thread_nanoseconds();
    thread_fence_close(&heap->fence, NULL);
    uint64_t closed = thread_nanoseconds();
    MEM_EACH_MUTATOR (mutator, heap)
        mem_collect_recorded(mutator);
    bool finished = !mem_mark_some(tracer, HANDSHAKE_SLOTS);
    if (finished) {
        mem_retire_all_runs(heap);
        mem_mark_all(tracer);
        mem_set_barrier(heap, MEM_BARRIER_OFF);
        mem_end_marking(heap);
        set_phase(heap, MEM_SWEEPING);
    }
    mem_count_pause(heap, began, closed);
    thread_fence_open(&heap->fence, NULL);
    return finished;
}

static void await_other_sweepers(mem_heap *heap)
{
    for (;;) {
        mem_lock(heap);
        bool alone = heap->sweepers == 0;
        mem_unlock(heap);
        if (alone)
            return;
        sched_yield();
    }
}

static void run_cycle(mem_heap *heap)
{
    mem_tracer *tracer;
    while (!(tracer = mem_claim_tracer(heap)))
        sched_yield();
    do
        mem_mark_some(tracer, SIZE_MAX);
    while (!try_to_end_marking(tracer));
    mem_release_tracer(tracer);

    while (mem_sweep_some(heap))
        continue;
    await_other_sweepers(heap);
    mem_end_cycle(heap);
    mem_log_cycle(heap);
    set_phase(heap, MEM_AT_REST);
    thread_event_signal(&heap->phase_changed, THREAD_EVERYONE);
    mem_run_releases(heap);
}

static void *manage(void *data)
{
    mem_heap *heap = data;
    pthread_setname_np(pthread_self(), "storage-manager");
    /* A batch thread does not take the processor from the thread that wakes it. */
    pthread_setschedparam(pthread_self(), SCHED_BATCH, &(struct sched_param){0});
    for (;;) {
        uint32_t count = thread_event_count(&heap->phase_changed);
        if (mem_current_phase(heap) == MEM_MARKING)
            run_cycle(heap);
        else if (MEM_PEEK(heap->closing))
            return NULL;
        else
            thread_event_wait(&heap->phase_changed, count, 0);
    }
}

/* Signals are for the program's own threads. */
static bool start_manager(mem_heap *heap)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    heap->has_manager = pthread_create(&heap->manager, NULL, manage, heap) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return heap->has_manager;
}

void mem_wake_manager(mem_heap *heap)
{
    thread_event_signal(&heap->phase_changed, THREAD_EVERYONE);
}

void mem_stop_manager(mem_heap *heap)
{
    if (!heap->has_manager)
        return;
    MEM_POST(heap->closing, true);
    mem_wake_manager(heap);
    pthread_join(heap->manager, NULL);
}

bool mem_start_concurrent_cycle(mem_heap *heap)
{
    if (!heap->has_manager && !start_manager(heap))
        return false;
    mem_tracer *tracer = mem_claim_tracer(heap);
    mem_begin_marking(tracer, (mem_cycle){MEM_MODE_FULL, .concurrent = true});
    mem_release_tracer(tracer);
    mem_set_barrier(heap, MEM_BARRIER_SNAPSHOT);
    set_phase(heap, MEM_MARKING);
    return true;
}

static void sleep_until_rest(void *data)
{
    mem_heap *heap = data;
    uint32_t count = thread_event_count(&heap->phase_changed);
    if (mem_current_phase(heap) != MEM_AT_REST)
        thread_event_wait(&heap->phase_changed, count, 0);
}

void mem_await_rest(mem_mutator *mutator)
{
    while (mem_current_phase(mutator->heap) != MEM_AT_REST)
        mem_blocking(mutator, sleep_until_rest, mutator->heap);
}

static void assist(mem_heap *heap)
{
    if (heap->barrier != MEM_BARRIER_SNAPSHOT) {
        mem_sweep_some(heap);
        return;
    }
    mem_tracer *tracer = mem_claim_tracer(heap);
    if (tracer) {
        mem_mark_some(tracer, ASSIST_SLOTS);
        mem_release_tracer(tracer);
    }
}

void mem_keep_up(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    size_t budgets = MEM_PEEK(heap->allocated_bytes) / MEM_PEEK(heap->policy.budget);
    if (budgets < ASSIST_AFTER)
        return;
    mem_lock(heap);
    *(budgets < WAIT_AFTER ? &heap->stats.assists : &heap->stats.waits) += 1;
    mem_unlock(heap);
    if (budgets < WAIT_AFTER)
        assist(heap);
    else
        mem_blocking(mutator, sleep_until_rest, heap);
}
