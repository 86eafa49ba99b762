#include "mem/state.h"

#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    MOST_TRACERS = 32,
    LONGEST_RANGE = 256, /* a longer one is scanned in pieces, which others can steal */
    QUEUE_LENGTH = 16,
    HEADROOM = LONGEST_RANGE + QUEUE_LENGTH, /* the most that one step can push */
    LOOK_BEHIND_BYTES = 384, /* what a cell refers to was mostly allocated just before it */
    SLOTS_PER_OFFER = 1024,  /* between looks at the steal queue */
    SLOTS_ALONE = 4096,      /* less work than this is not worth calling for help */
    LARGEST_OFFER = 256,     /* in ranges */
    SHALLOW_STACK = 4096,    /* cheap to shift, and kept between collections */
    SPINS_BEFORE_NAP = 2000,
    NAP_NANOSECONDS = 50000,
};

bool mem_open_tracers(mem_heap *heap)
{
    /* One for each processor, and one for the concurrent collector's manager. */
    unsigned count =
        heap->fence.processors < MOST_TRACERS ? heap->fence.processors + 1 : MOST_TRACERS;
    heap->tracers = aligned_alloc(_Alignof(mem_tracer), count * sizeof(mem_tracer));
    if (!heap->tracers)
        return false;
    heap->tracer_count = count;
    bool ready = true;
    for (mem_tracer *tracer = heap->tracers; tracer < heap->tracers + count; tracer++) {
        *tracer = (mem_tracer){.heap = heap};
        mem_init_lock(heap, &tracer->queue.lock);
        ready &= mem_worklist_reserve(&tracer->stack, HEADROOM + 1);
    }
    return ready;
}

void mem_close_tracers(mem_heap *heap)
{
    for (unsigned i = 0; i < heap->tracer_count; i++) {
        mem_worklist_free(&heap->tracers[i].stack);
        mem_worklist_free(&heap->tracers[i].queue.work);
        pthread_mutex_destroy(&heap->tracers[i].queue.lock);
    }
    free(heap->tracers);
}

static void store_work(mem_heap *heap, mem_worklist *list, const mem_range *ranges, size_t count)
{
    if (!mem_worklist_append(list, ranges, count))
        MEM_POST(heap->work_dropped, true);
}

static void publish(mem_heap *heap, mem_steal_queue *queue, const mem_range *ranges, size_t count)
{
    if (count == 0)
        return;
    pthread_mutex_lock(&queue->lock);
    store_work(heap, &queue->work, ranges, count);
    MEM_POST(queue->stocked, queue->work.count > 0);
    pthread_mutex_unlock(&queue->lock);
}

mem_tracer *mem_claim_tracer(mem_heap *heap)
{
    for (unsigned i = 0; i < heap->tracer_count; i++)
        if (!__atomic_exchange_n(&heap->tracers[i].claimed, true, __ATOMIC_ACQUIRE))
            return &heap->tracers[i];
    return NULL;
}

void mem_release_tracer(mem_tracer *tracer)
{
    mem_worklist *stack = &tracer->stack;
    publish(tracer->heap, &tracer->queue, stack->ranges, stack->count);
    stack->count = 0;
    if (stack->capacity > SHALLOW_STACK)
        mem_worklist_free(stack);
    __atomic_store_n(&tracer->claimed, false, __ATOMIC_RELEASE);
}

/* What the inner loop needs of the heap, copied so that it stays in registers. */
typedef struct mark_state {
    uintptr_t marks; /* less the heap's base, shifted */
    uint8_t live_colours, paint;
} mark_state;

static inline mark_state mark_state_of(const mem_heap *heap)
{
    const mem_space *space = &heap->buddy.space;
    return (mark_state){(uintptr_t)space->marks - ((uintptr_t)space->base >> MEM_MARK_SHIFT),
                        heap->live_colours, heap->paint};
}

/* Paints the word's referent if it needs it, and returns whether it did. */
static inline bool paint(mark_state state, mem_word word)
{
    if (!mem_is_reference(word))
        return false;
    uint8_t *mark = (uint8_t *)(state.marks + (word >> MEM_MARK_SHIFT));
    uint8_t bits = mem_read_mark(mark);
    if (bits & state.live_colours)
        return false;
    mem_write_mark(mark, (bits & MEM_TRAILED) | state.paint);
    return true;
}

static inline mem_range slots_of(const mem_cell *cell)
{
    return (mem_range){cell->words, cell->words + mem_traced_words(cell)};
}

void mem_note_slots(mem_heap *heap, mem_worklist *list, const mem_cell *cell)
{
    mem_range slots = slots_of(cell);
    if (slots.begin == slots.end)
        return;
    if (list->count < list->capacity)
        list->ranges[list->count++] = slots;
    else
        store_work(heap, list, &slots, 1);
}

void mem_shade(mem_heap *heap, mem_worklist *list, mem_word word)
{
    if (paint(mark_state_of(heap), word))
        mem_note_slots(heap, list, mem_referent(word));
}

void mem_trace_word(mem_tracer *tracer, mem_word word)
{
    if (!mem_is_reference(word))
        return;
    if (tracer->copy)
        mem_copy_root(tracer, word);
    else if (likely(!tracer->look))
        mem_shade(tracer->heap, &tracer->stack, word);
    else if (mem_has_colour(&tracer->heap->buddy.space, mem_referent(word),
                            tracer->heap->live_colours))
        tracer->look(mem_referent(word), tracer->look_data);
}

static inline mem_range *push_slots(mem_range *top, const mem_cell *cell)
{
    mem_range slots = slots_of(cell);
    if (slots.begin < slots.end)
        *top++ = slots;
    return top;
}

/* Marking mostly waits for memory. So a painted cell is prefetched, and stands in a short queue
 * before its header is read. Returns the number of slots scanned. */
static size_t drain(mem_tracer *tracer, size_t budget)
{
    mem_worklist *stack = &tracer->stack;
    if (!mem_worklist_reserve(stack, HEADROOM + 1)) {
        MEM_POST(tracer->heap->work_dropped, true);
        stack->count /= 2;
        return 1;
    }
    const mark_state state = mark_state_of(tracer->heap);
    mem_range *const bottom = stack->ranges;
    mem_range *const brim = bottom + stack->capacity - HEADROOM;
    mem_range *top = bottom + stack->count;
    const mem_cell *queue[QUEUE_LENGTH];
    size_t head = 0, tail = 0, scanned = 0;
    while (top < brim && scanned < budget) {
        mem_range slots;
        if (top > bottom)
            slots = *--top;
        else if (head < tail)
            slots = slots_of(queue[head++ % QUEUE_LENGTH]);
        else
            break;
        if (unlikely(slots.end - slots.begin > LONGEST_RANGE)) {
            /* Halving leaves large pieces at the bottom, where thieves are served. */
            const mem_word *middle = slots.begin + (slots.end - slots.begin) / 2;
            *top++ = (mem_range){middle, slots.end};
            *top++ = (mem_range){slots.begin, middle};
            continue;
        }
        scanned += slots.end - slots.begin;
        for (const mem_word *slot = slots.begin; slot < slots.end; slot++) {
            mem_word word = mem_load(slot);
            if (!paint(state, word))
                continue;
            __builtin_prefetch(mem_referent(word));
            __builtin_prefetch((const char *)word - LOOK_BEHIND_BYTES);
            if (tail - head == QUEUE_LENGTH)
                top = push_slots(top, queue[head++ % QUEUE_LENGTH]);
            queue[tail++ % QUEUE_LENGTH] = mem_referent(word);
        }
    }
    while (head < tail)
        top = push_slots(top, queue[head++ % QUEUE_LENGTH]);
    stack->count = top - bottom;
    return scanned;
}

/* The oldest work leads to the most, so it is what a thief should get. */
static void offer(mem_tracer *tracer)
{
    mem_worklist *stack = &tracer->stack;
    if (stack->count < 2 || MEM_PEEK(tracer->queue.stocked))
        return;
    size_t count = stack->count / 2 < LARGEST_OFFER ? stack->count / 2 : LARGEST_OFFER;
    stack->count -= count;
    if (stack->count > SHALLOW_STACK) {
        publish(tracer->heap, &tracer->queue, stack->ranges + stack->count, count);
    } else {
        publish(tracer->heap, &tracer->queue, stack->ranges, count);
        memmove(stack->ranges, stack->ranges + count, stack->count * sizeof(mem_range));
    }
}

static bool steal_from(mem_tracer *thief, mem_steal_queue *queue)
{
    if (!MEM_PEEK(queue->stocked))
        return false;
    pthread_mutex_lock(&queue->lock);
    mem_worklist *work = &queue->work;
    size_t count = work->count < 2 * LARGEST_OFFER ? (work->count + 1) / 2 : LARGEST_OFFER;
    work->count -= count;
    if (count)
        store_work(thief->heap, &thief->stack, work->ranges + work->count, count);
    if (work->count == 0 && work->capacity > SHALLOW_STACK)
        mem_worklist_free(work);
    MEM_POST(queue->stocked, work->count > 0);
    pthread_mutex_unlock(&queue->lock);
    return count > 0;
}

/* Begins with the thief's own queue. */
static bool steal(mem_tracer *thief)
{
    mem_heap *heap = thief->heap;
    size_t own = thief - heap->tracers;
    for (unsigned i = 0; i < heap->tracer_count; i++)
        if (steal_from(thief, &heap->tracers[(own + i) % heap->tracer_count].queue))
            return true;
    return false;
}

bool mem_mark_some(mem_tracer *tracer, size_t slots)
{
    for (size_t scanned = 0; scanned < slots;) {
        if (tracer->stack.count == 0 && !steal(tracer))
            return false;
        scanned += drain(tracer, SLOTS_PER_OFFER);
        offer(tracer);
    }
    return true;
}

bool mem_has_work_to_steal(const mem_heap *heap)
{
    for (unsigned i = 0; i < heap->tracer_count; i++)
        if (MEM_PEEK(heap->tracers[i].queue.stocked))
            return true;
    return false;
}

/* Waits until there is something to steal, or nobody is left who could offer anything. */
static bool await_work(mem_heap *heap)
{
    for (unsigned spins = 0;; spins++) {
        if (mem_has_work_to_steal(heap))
            return true;
        if (MEM_PEEK(heap->busy_tracers) == 0)
            return false;
        if (spins < SPINS_BEFORE_NAP)
            thread_relax();
        else
            nanosleep(&(struct timespec){.tv_nsec = NAP_NANOSECONDS}, NULL);
    }
}

/* Nobody leaves with work on its stack or queue, so all is done when all have left. */
static void mark_together(void *data)
{
    mem_heap *heap = data;
    mem_tracer *tracer = mem_claim_tracer(heap);
    if (!tracer)
        return;
    do {
        __atomic_add_fetch(&heap->busy_tracers, 1, __ATOMIC_RELAXED);
        mem_mark_some(tracer, SIZE_MAX);
        __atomic_sub_fetch(&heap->busy_tracers, 1, __ATOMIC_RELAXED);
    } while (await_work(heap));
    mem_release_tracer(tracer);
}

static void rescan_span(mem_heap *heap, mem_span *span, void *data)
{
    mem_tracer *tracer = data;
    for (mem_word *word = span->cells; word < span->end; word += span->cell_words) {
        if (!mem_has_colour(&heap->buddy.space, word, heap->live_colours))
            continue;
        const mem_cell *cell = (mem_cell *)word;
        for (size_t i = 0; i < mem_traced_words(cell); i++) {
            mem_trace_word(tracer, mem_load(&cell->words[i]));
            mem_mark_some(tracer, SIZE_MAX);
        }
    }
}

void mem_mark_all(mem_tracer *tracer)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    mem_heap *heap = tracer->heap;
    if (mem_mark_some(tracer, SLOTS_ALONE)) {
        publish(heap, &tracer->queue, tracer->stack.ranges, tracer->stack.count);
        tracer->stack.count = 0;
        thread_fence_share(&heap->fence, mark_together, heap);
    }
    while (MEM_PEEK(heap->work_dropped)) {
        MEM_POST(heap->work_dropped, false);
        mem_each_span(heap, rescan_span, tracer);
    }
}
