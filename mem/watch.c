/* Cells whose death matters to somebody: finalizers, actions, revivals and weak references.
 *
 * A watch is old once all that it names is old, and new-area collections then pass it over.
 *
 * Threads add to the new watches without a lock. Only a collector takes from them, and it has the
 * old ones to itself. Those that are due are under the heap's lock. */
#include "mem/state.h"

#include <stdlib.h>

typedef enum { WATCH_RELEASE, WATCH_ACTION, WATCH_REVIVAL, WATCH_WEAK } watch_kind;

struct mem_watch {
    mem_watch *next;
    watch_kind kind;
    mem_cell *cell;
    void (*release)(void *data);
    void *data;
    mem_word action;
    mem_word reference; /* to the cell of a revival; not traced */
};

static void push(mem_watch **list, mem_watch *watch)
{
    watch->next = *list;
    MEM_POST(*list, watch);
}

static mem_watch *take_all(mem_watch **list)
{
    return __atomic_exchange_n(list, NULL, __ATOMIC_ACQUIRE);
}

static void move_all(mem_watch **list, mem_watch *watches)
{
    for (mem_watch *watch = watches, *next; watch; watch = next) {
        next = watch->next;
        push(list, watch);
    }
}

/* The lock is not held for a walk over the list, which may be long. */
static void make_due(mem_heap *heap, mem_watch **due, mem_watch *watches)
{
    if (!watches)
        return;
    mem_watch *last = watches;
    while (last->next)
        last = last->next;
    mem_lock(heap);
    last->next = *due;
    MEM_POST(*due, watches);
    mem_unlock(heap);
}

static bool add_watch(mem_heap *heap, mem_watch contents)
{
    mem_watch *watch = malloc(sizeof *watch);
    if (!watch)
        return false;
    *watch = contents;
    watch->next = MEM_PEEK(heap->new_watches);
    while (!__atomic_compare_exchange_n(&heap->new_watches, &watch->next, watch, true,
                                        __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        continue;
    return true;
}

bool mem_add_finalizer(mem_mutator *mutator, mem_cell *cell, void (*release)(void *data),
                       void *data)
{
    expect(mem_may_touch_cells(mutator));
    return add_watch(
        mutator->heap,
        (mem_watch){.kind = WATCH_RELEASE, .cell = cell, .release = release, .data = data});
}

bool mem_add_action(mem_mutator *mutator, mem_cell *cell, mem_word action)
{
    expect(mem_may_touch_cells(mutator));
    return add_watch(mutator->heap,
                     (mem_watch){.kind = WATCH_ACTION, .cell = cell, .action = action});
}

bool mem_add_revival(mem_mutator *mutator, mem_word reference)
{
    expect(mem_may_touch_cells(mutator));
    return add_watch(mutator->heap, (mem_watch){.kind = WATCH_REVIVAL,
                                                .cell = mem_referent(reference),
                                                .reference = reference});
}

bool mem_make_weak(mem_mutator *mutator, mem_cell *cell, mem_word target)
{
    expect(mem_may_touch_cells(mutator));
    mem_word *words = &cell->words[mem_traced_words(cell)];
    words[0] = target;
    words[1] = false;
    return !mem_is_reference(target) ||
           add_watch(mutator->heap, (mem_watch){.kind = WATCH_WEAK, .cell = cell});
}

static bool survives(const mem_heap *heap, const mem_cell *cell)
{
    return mem_has_colour(&heap->buddy.space, cell, heap->live_colours);
}

/* The concurrent marker knows only what was strongly held when it began, so it must be told. */
bool mem_read_weak(mem_mutator *mutator, const mem_cell *cell, mem_word *target)
{
    expect(mem_may_touch_cells(mutator));
    const mem_word *words = &cell->words[mem_traced_words(cell)];
    if (mem_load(&words[1]))
        return false;
    mem_heap *heap = mutator->heap;
    if (mutator->barrier == MEM_BARRIER_SNAPSHOT && mem_is_reference(words[0]) &&
        !survives(heap, mem_referent(words[0]))) {
        if (!mem_object_to_end(heap))
            return false;
        mem_make_grey(heap, words[0]);
    }
    *target = words[0];
    return true;
}

bool mem_take_action(mem_mutator *mutator, mem_word *action)
{
    expect(mem_may_touch_cells(mutator));
    mem_heap *heap = mutator->heap;
    if (!MEM_PEEK(heap->due_actions))
        return false;
    mem_lock(heap);
    mem_watch *watch = heap->due_actions;
    if (watch)
        MEM_POST(heap->due_actions, watch->next);
    mem_unlock(heap);
    if (!watch)
        return false;
    *action = watch->action;
    if (mutator->barrier == MEM_BARRIER_SNAPSHOT)
        mem_make_grey(heap, *action);
    free(watch);
    return true;
}

void mem_notify_after_collection(mem_mutator *mutator, uint32_t bits, bool always)
{
    mem_heap *heap = mutator->heap;
    mem_lock(heap);
    MEM_POST(heap->notify_bits, bits);
    heap->notify_always = always;
    mem_unlock(heap);
}

static void trace_list(mem_tracer *tracer, const mem_watch *list)
{
    for (const mem_watch *watch = list; watch; watch = watch->next)
        mem_trace_word(tracer, watch->action);
}

void mem_trace_actions(mem_tracer *tracer)
{
    mem_heap *heap = tracer->heap;
    mem_lock(heap);
    trace_list(tracer, heap->due_actions);
    mem_unlock(heap);
    trace_list(tracer, __atomic_load_n(&heap->new_watches, __ATOMIC_ACQUIRE));
    if (heap->cycle.mode == MEM_MODE_FULL)
        trace_list(tracer, heap->old_watches);
}

/* Turns the revivals of dead cells into actions, and moves them to `found`. */
static void revive(mem_heap *heap, mem_watch **link, mem_watch **found)
{
    for (mem_watch *watch; (watch = *link);) {
        if (watch->kind != WATCH_REVIVAL || survives(heap, watch->cell)) {
            link = &watch->next;
            continue;
        }
        MEM_POST(*link, watch->next);
        watch->action = watch->reference;
        push(found, watch);
    }
}

/* All are chosen before any is marked, so dead cells that refer to each other come back at once. */
bool mem_revive_watched(mem_tracer *tracer)
{
    mem_heap *heap = tracer->heap;
    expect(thread_fence_holds_registry(&heap->fence));
    bool full = heap->cycle.mode == MEM_MODE_FULL;
    if (full) /* other threads may be adding to the new ones */
        move_all(&heap->old_watches, take_all(&heap->new_watches));
    mem_watch *found = NULL;
    revive(heap, full ? &heap->old_watches : &heap->new_watches, &found);
    trace_list(tracer, found);
    make_due(heap, &heap->due_actions, found);
    return found;
}

static bool break_if_dead(const mem_heap *heap, mem_cell *weak)
{
    mem_word *words = &weak->words[mem_traced_words(weak)];
    bool dead = !survives(heap, mem_referent(words[0]));
    MEM_POST(words[1], dead);
    return dead;
}

static void review(mem_heap *heap, mem_watch *list)
{
    bool stays_new = heap->cycle.mode == MEM_MODE_KEEP_BOUNDARY;
    mem_watch *actions = NULL, *releases = NULL;
    for (mem_watch *watch = list, *next; watch; watch = next) {
        next = watch->next;
        bool alive = survives(heap, watch->cell);
        if (watch->kind == WATCH_WEAK && (!alive || break_if_dead(heap, watch->cell)))
            free(watch);
        else if (alive)
            push(stays_new ? &heap->new_watches : &heap->old_watches, watch);
        else
            push(watch->kind == WATCH_ACTION ? &actions : &releases, watch);
    }
    make_due(heap, &heap->due_actions, actions);
    make_due(heap, &heap->due_releases, releases);
}

void mem_review_watches(mem_heap *heap)
{
    expect(thread_fence_holds_registry(&heap->fence));
    if (heap->cycle.mode == MEM_MODE_FULL)
        review(heap, take_all(&heap->old_watches));
    review(heap, take_all(&heap->new_watches));
}

static void release_all(mem_watch *list)
{
    for (mem_watch *watch = list, *next; watch; watch = next) {
        next = watch->next;
        if (watch->release)
            watch->release(watch->data);
        free(watch);
    }
}

void mem_run_releases(mem_heap *heap)
{
    mem_lock(heap);
    mem_watch *due = take_all(&heap->due_releases);
    mem_unlock(heap);
    release_all(due);
}

void mem_close_watches(mem_heap *heap)
{
    release_all(heap->due_releases);
    release_all(heap->due_actions);
    release_all(heap->new_watches);
    release_all(heap->old_watches);
}
