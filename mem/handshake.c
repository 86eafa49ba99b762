#include "mem/handshake.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A request is one word: a serial number, a colour and a step. */
enum { STEP_MASK = 3, COLOUR_SHIFT = 2, SERIAL_UNIT = 16 };

/* A thread's roots_state. Only OWED is contended. */
enum { TAKEN, OWED, COPYING, COPIED };

enum {
    USUAL_ROOTS = 8192, /* a thread with more calls malloc for its copy, once */
    SPIN_NANOSECONDS = 20000,
    FIRST_NAP_NANOSECONDS = 20000,
    LONGEST_NAP_NANOSECONDS = 1000000,
};

/* The manager reads roots that may be changing, and drops what it read if they were. */
#ifdef __SANITIZE_THREAD__
void AnnotateIgnoreReadsBegin(const char *file, int line);
void AnnotateIgnoreReadsEnd(const char *file, int line);
#define BEGIN_RACING_READS() AnnotateIgnoreReadsBegin(__FILE__, __LINE__)
#define END_RACING_READS() AnnotateIgnoreReadsEnd(__FILE__, __LINE__)
#define FINISH_EARLIER_READS() __asm__ volatile("" ::: "memory")
#else
#define BEGIN_RACING_READS() ((void)0)
#define END_RACING_READS() ((void)0)
#define FINISH_EARLIER_READS() __atomic_thread_fence(__ATOMIC_ACQUIRE)
#endif

static uint8_t roots_state(const mem_mutator *mutator)
{
    return __atomic_load_n(&mutator->part.roots_state, __ATOMIC_SEQ_CST);
}

static void set_roots_state(mem_mutator *mutator, uint8_t state)
{
    __atomic_store_n(&mutator->part.roots_state, state, __ATOMIC_SEQ_CST);
}

static bool claim_roots(mem_mutator *mutator, uint8_t state)
{
    uint8_t owed = OWED;
    return __atomic_compare_exchange_n(&mutator->part.roots_state, &owed, state, false,
                                       __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
}

bool mem_still_owes_roots(const mem_mutator *mutator)
{
    FINISH_EARLIER_READS();
    return roots_state(mutator) == OWED;
}

static bool is_inside(const mem_mutator *mutator)
{
    return __atomic_load_n(&mutator->reader.inside, __ATOMIC_SEQ_CST);
}

static void ask(mem_mutator *mutator)
{
    __atomic_or_fetch(&mutator->reader.attention, MEM_ATTENTION_HANDSHAKE, __ATOMIC_SEQ_CST);
}

/* A thread's side */

static void copy_own_roots(mem_mutator *mutator)
{
    int saved_errno = errno;
    mem_part *part = &mutator->part;
    uint64_t began = thread_nanoseconds();
    mem_trace_own_roots(&(mem_tracer){.heap = mutator->heap, .copy = &part->roots}, mutator);
    mem_paint_stock(mutator->heap, mutator->runs, part->colour);
    part->pause_nanoseconds = thread_nanoseconds() - began;
    set_roots_state(mutator, COPIED);
    errno = saved_errno;
}

void mem_answer(mem_mutator *mutator)
{
    __atomic_and_fetch(&mutator->reader.attention, ~(uint32_t)MEM_ATTENTION_HANDSHAKE,
                       __ATOMIC_SEQ_CST);
    uint32_t request = __atomic_load_n(&mutator->heap->request, __ATOMIC_SEQ_CST);
    mem_step step = request & STEP_MASK;
    mutator->barrier = step == MEM_DISARM ? MEM_BARRIER_OFF : MEM_BARRIER_SNAPSHOT;
    mutator->part.colour = request >> COLOUR_SHIFT & MEM_OLD_COLOURS;
    if (step == MEM_SNAPSHOT && claim_roots(mutator, COPYING))
        copy_own_roots(mutator);
    __atomic_store_n(&mutator->part.answered, request, __ATOMIC_SEQ_CST);
}

/* A newcomer has no roots, so during a snapshot it counts as scanned. */
void mem_join_handshakes(mem_mutator *mutator)
{
    expect(thread_fence_holds_registry(&mutator->heap->fence));
    if (!mem_is_concurrent(mutator->heap))
        return;
    mem_words_reserve(&mutator->part.roots, USUAL_ROOTS);
    mutator->part.round = UINT64_MAX;
    ask(mutator);
}

/* The manager visits with the registry locked, and begins no visit to a thread that is inside. */
void mem_before_moving_roots(mem_mutator *mutator)
{
    expect(mem_may_touch_cells(mutator));
    if (likely(!__atomic_load_n(&mutator->part.visited, __ATOMIC_SEQ_CST)))
        return;
    thread_fence_lock_registry(&mutator->heap->fence);
    thread_fence_unlock_registry(&mutator->heap->fence);
}

/* The manager's side */

static void visit(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    size_t count_before = heap->snapshot.count;
    mem_run runs[MEM_LOCAL_SIZES];
    BEGIN_RACING_READS();
    mem_trace_own_roots(&(mem_tracer){.heap = heap, .copy = &heap->snapshot, .host = mutator},
                        mutator);
    memcpy(runs, mutator->runs, sizeof runs);
    END_RACING_READS();
    /* The thread may be using its stock by now, but what it makes of it is to be black anyway. */
    if (claim_roots(mutator, TAKEN))
        mem_paint_stock(heap, runs, heap->paint);
    else
        heap->snapshot.count = count_before;
}

static void accept_copy(mem_mutator *mutator)
{
    mem_heap *heap = mutator->heap;
    mem_words *roots = &mutator->part.roots;
    mem_tracer copier = {.heap = heap, .copy = &heap->snapshot};
    for (size_t i = 0; i < roots->count; i++)
        mem_copy_root(&copier, roots->words[i]);
    roots->count = 0;
    mem_count_pause(heap, mutator->part.pause_nanoseconds, 0);
    set_roots_state(mutator, TAKEN);
}

/* Returns false if the thread has yet to copy them. */
static bool take_roots(mem_mutator *mutator)
{
    if (roots_state(mutator) == OWED && !is_inside(mutator)) {
        __atomic_store_n(&mutator->part.visited, true, __ATOMIC_SEQ_CST);
        if (!is_inside(mutator))
            visit(mutator);
        __atomic_store_n(&mutator->part.visited, false, __ATOMIC_SEQ_CST);
    }
    if (roots_state(mutator) == COPIED)
        accept_copy(mutator);
    return roots_state(mutator) == TAKEN;
}

/* Scanned threads may hold cells that only this one's roots make safe. */
void mem_quit_handshakes(mem_mutator *mutator)
{
    expect(thread_fence_holds_registry(&mutator->heap->fence));
    take_roots(mutator);
    free(mutator->part.roots.words);
}

void mem_post_request(mem_heap *heap, mem_step step, uint8_t colour)
{
    expect(thread_fence_holds_registry(&heap->fence));
    if (step == MEM_SNAPSHOT)
        MEM_EACH_MUTATOR (mutator, heap)
            set_roots_state(mutator, OWED);
    uint32_t serial = heap->request / SERIAL_UNIT + 1;
    __atomic_store_n(&heap->request, serial * SERIAL_UNIT + (colour << COLOUR_SHIFT) + step,
                     __ATOMIC_SEQ_CST);
    MEM_EACH_MUTATOR (mutator, heap)
        ask(mutator);
}

static bool has_answered(const mem_mutator *mutator)
{
    return __atomic_load_n(&mutator->part.answered, __ATOMIC_SEQ_CST) == mutator->heap->request ||
           !is_inside(mutator);
}

static bool all_have_answered(mem_heap *heap, mem_step step)
{
    bool all = true;
    MEM_EACH_MUTATOR (mutator, heap)
        all &= step == MEM_SNAPSHOT ? take_roots(mutator) : has_answered(mutator);
    return all;
}

/* The manager looks again and again, so that an answer costs a thread no system call. */
static void bide_time(uint64_t waited)
{
    if (waited < SPIN_NANOSECONDS) {
        thread_relax();
        return;
    }
    uint64_t nap = FIRST_NAP_NANOSECONDS + waited / 4;
    nanosleep(&(struct timespec){.tv_nsec = nap < LONGEST_NAP_NANOSECONDS
                                                ? (long)nap
                                                : LONGEST_NAP_NANOSECONDS},
              NULL);
}

void mem_shake_hands(mem_heap *heap, mem_step step, uint8_t colour, bool stopped)
{
    expect(stopped == thread_fence_is_closed(&heap->fence));
    mem_post_request(heap, step, colour);
    uint64_t began = thread_nanoseconds();
    while (!all_have_answered(heap, step)) {
        if (!stopped)
            thread_fence_unlock_registry(&heap->fence);
        bide_time(thread_nanoseconds() - began);
        if (!stopped)
            thread_fence_lock_registry(&heap->fence);
    }
    if (step != MEM_SNAPSHOT)
        return;
    BEGIN_RACING_READS();
    mem_trace_shared_roots(&(mem_tracer){.heap = heap, .copy = &heap->snapshot});
    END_RACING_READS();
}
