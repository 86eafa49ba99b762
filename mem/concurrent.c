/* On-the-fly collection: a storage-manager thread marks and sweeps while the mutators run.
 *
 * The fence closes twice or more in a cycle, never for a time that depends on the live data. The
 * mutator that starts the cycle shades the roots and turns the snapshot barrier on. When the
 * manager runs out of work the fence closes to gather what the barriers shaded; if a little
 * marking finishes that, the sweep begins, and if not the fence opens and marking goes on. */
#include "mem/state.h"

#include <signal.h>
#include <time.h>
#include <unistd.h>

enum {
    HANDSHAKE_SLOTS = 4096,
    ASSIST_SLOTS = 16384,
    NAPS = 4,
    NAP_NANOSECONDS = 50000,
    /* In budgets allocated since the cycle began: */
    ASSIST_AFTER = 1,
    WAIT_AFTER = 3,
};

static void set_phase(mem_heap *heap, mem_phase phase)
{
    expect(heap->options.collector == MEM_GC_CONCURRENT);
    __atomic_store_n(&heap->phase, phase, __ATOMIC_RELEASE);
}

typedef struct handshake {
    mem_heap *heap;
    thread_reader *self;
} handshake;

static void try_to_end_marking(void *data)
{
    mem_heap *heap = ((handshake *)data)->heap;
    thread_reader *self = ((handshake *)data)->self;
    uint64_t began = thread_nanoseconds();
    thread_fence_close(&heap->fence, self);
    uint64_t closed = thread_nanoseconds();
    MEM_EACH_MUTATOR (mutator, heap)
        mem_collect_recorded(mutator);
    mem_tracer *tracer = mem_claim_tracer(heap);
    if (!mem_mark_some(tracer, HANDSHAKE_SLOTS)) {
        mem_retire_all_runs(heap);
        mem_mark_all(tracer);
        mem_revive_watched(tracer);
        mem_set_barrier(heap, MEM_BARRIER_OFF);
        mem_end_marking(heap);
        set_phase(heap, MEM_SWEEPING);
    }
    mem_release_tracer(tracer);
    mem_count_pause(heap, began, closed);
    thread_fence_open(&heap->fence, self);
    __atomic_store_n(&heap->handshake, MEM_NO_HANDSHAKE, __ATOMIC_SEQ_CST);
    mem_wake_manager(heap);
}

static bool claim_handshake(mem_heap *heap)
{
    mem_handshake wanted = MEM_HANDSHAKE_WANTED;
    return MEM_PEEK(heap->handshake) == wanted &&
           __atomic_compare_exchange_n(&heap->handshake, &wanted, MEM_HANDSHAKE_BEGUN, false,
                                       __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

/* A mutator that shakes hands itself does not depend on the manager keeping its processor, so one
 * is given the chance. */
static void arrange_handshake(mem_heap *heap)
{
    __atomic_store_n(&heap->handshake, MEM_HANDSHAKE_WANTED, __ATOMIC_SEQ_CST);
    for (int naps = 0; naps < NAPS && MEM_PEEK(heap->handshake) == MEM_HANDSHAKE_WANTED; naps++)
        nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    if (claim_handshake(heap))
        try_to_end_marking(&(handshake){heap, NULL});
    for (;;) {
        uint32_t count = thread_event_count(&heap->phase_changed);
        if (__atomic_load_n(&heap->handshake, __ATOMIC_SEQ_CST) == MEM_NO_HANDSHAKE)
            return;
        thread_event_wait(&heap->phase_changed, count, 0);
    }
}

static void mark_a_while(mem_heap *heap, size_t slots)
{
    mem_tracer *tracer = mem_claim_tracer(heap);
    if (tracer) {
        mem_mark_some(tracer, slots);
        mem_release_tracer(tracer);
    }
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
    while (mem_current_phase(heap) == MEM_MARKING) {
        mark_a_while(heap, SIZE_MAX);
        arrange_handshake(heap);
    }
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
    sched_getaffinity(getpid(), sizeof heap->manager_processors, &heap->manager_processors);
    heap->has_manager = pthread_create(&heap->manager, NULL, manage, heap) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return heap->has_manager;
}

/* The system tends to wake a thread where its waker runs, and the two would then take turns. */
static void keep_manager_off_this_processor(const mem_heap *heap)
{
    cpu_set_t others = heap->manager_processors;
    CPU_CLR(sched_getcpu(), &others);
    if (CPU_COUNT(&others) > 0)
        pthread_setaffinity_np(heap->manager, sizeof others, &others);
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
    expect(thread_fence_is_closed(&heap->fence));
    if (!heap->has_manager && !start_manager(heap))
        return false;
    keep_manager_off_this_processor(heap);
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

void mem_keep_up(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    if (claim_handshake(heap))
        mem_with_stack_saved(mutator, try_to_end_marking, &(handshake){heap, &mutator->reader});
    size_t budgets = MEM_PEEK(heap->allocated_bytes) / MEM_PEEK(heap->policy.budget);
    if (budgets < ASSIST_AFTER)
        return;
    mem_lock(heap);
    *(budgets < WAIT_AFTER ? &heap->stats.assists : &heap->stats.waits) += 1;
    mem_unlock(heap);
    if (budgets >= WAIT_AFTER)
        mem_blocking(mutator, sleep_until_rest, heap);
    else if (mutator->barrier == MEM_BARRIER_SNAPSHOT)
        mark_a_while(heap, ASSIST_SLOTS);
    else
        mem_sweep_some(heap);
}
