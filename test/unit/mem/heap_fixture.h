/* What the tests of thread/ and mem/ share: a language just large enough to fill a heap. */
#ifndef TEST_UNIT_MEM_HEAP_FIXTURE_H
#define TEST_UNIT_MEM_HEAP_FIXTURE_H

#include "mem/control.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

#define HEAP_TEST TEST

enum { ROOTS = 16, COLLECTORS = 3, MB = 1 << 20 };

/* A heap whose only roots are these. It does not scan the test's stack, so deaths are certain. */
typedef struct fixture {
    mem_heap *heap;
    mem_mutator mutator;
    mem_entry entry;
    mem_word roots[ROOTS];
    const mem_word *ambiguous;
    size_t ambiguous_words;
} fixture;

/* The roots are its mutator's own, so they need no barrier. */
static inline void trace_fixture(mem_mutator *mutator, mem_tracer *tracer)
{
    const fixture *world = mem_options_of(mutator->heap).client;
    if (mutator != &world->mutator)
        return;
    for (int i = 0; i < ROOTS; i++)
        mem_trace_word(tracer, world->roots[i]);
    if (world->ambiguous)
        mem_trace_ambiguous(tracer, world->ambiguous, world->ambiguous + world->ambiguous_words);
}

static inline void open_fixture(fixture *world, mem_options options)
{
    *world = (fixture){0};
    options.trace_mutator = trace_fixture;
    options.client = world;
    world->heap = mem_open(&options);
    CU_ASSERT_PTR_NOT_NULL_FATAL(world->heap);
    mem_attach(world->heap, &world->mutator);
    /* A stack that ends at the lowest address is empty. */
    mem_enter_frame(&world->mutator, &world->entry, (void *)sizeof(mem_word));
}

static inline void close_fixture(fixture *world)
{
    mem_exit(&world->mutator, &world->entry);
    mem_detach(&world->mutator);
    mem_close(world->heap);
}

/* Runs a test on a fresh heap under each collector. */
static inline void under_each_collector(void (*test)(fixture *world), mem_options options)
{
    for (int collector = 0; collector < COLLECTORS; collector++) {
        fixture world;
        options.collector = collector;
        open_fixture(&world, options);
        test(&world);
        close_fixture(&world);
    }
}

static inline mem_word number(uint64_t value)
{
    return value << 2;
}

static inline mem_word *slots_of(mem_word reference)
{
    return mem_referent(reference)->words;
}

/* A cell whose traced words are all 0, or 0 if the heap is full. */
static inline mem_word make_cell(mem_mutator *mutator, size_t traced, size_t raw)
{
    mem_cell *cell = mem_allocate(mutator, 1 + traced + raw);
    if (!cell)
        return 0;
    cell->header = mem_header(traced, 0);
    for (size_t i = 0; i < traced; i++)
        cell->words[i] = 0;
    return (mem_word)cell | 1;
}

static inline void set_slot(mem_mutator *mutator, mem_word cell, size_t index, mem_word value)
{
    mem_store(mutator, mem_referent(cell), &slots_of(cell)[index], value);
}

/* Puts a number in front of the list in a root. Returns false if the heap is full. */
static inline bool push_number(fixture *world, int root, uint64_t value)
{
    mem_word pair = make_cell(&world->mutator, 2, 0);
    if (!pair)
        return false;
    slots_of(pair)[0] = number(value);
    slots_of(pair)[1] = world->roots[root];
    world->roots[root] = pair;
    return true;
}

static inline void push_numbers(fixture *world, int root, uint64_t count)
{
    for (uint64_t i = 0; i < count; i++)
        push_number(world, root, i);
}

/* Whether a list is what push_numbers made. */
static inline bool counts_down(mem_word list, uint64_t count)
{
    for (; list && count; list = slots_of(list)[1])
        if (slots_of(list)[0] != number(--count))
            return false;
    return !list && !count;
}

static inline void make_garbage(mem_mutator *mutator, size_t bytes)
{
    for (size_t i = 0; i < bytes / 24; i++)
        make_cell(mutator, 2, 0);
}

static inline mem_stats stats_of(fixture *world)
{
    mem_stats stats;
    mem_read_stats(&world->mutator, &stats);
    return stats;
}

static inline size_t live_bytes(fixture *world)
{
    CU_ASSERT_PTR_NULL(mem_verify(&world->mutator));
    return stats_of(world).live_bytes;
}

static inline uint64_t collections_in(mem_stats stats)
{
    return stats.full_collections + stats.kept_collections + stats.advanced_collections +
           stats.concurrent_collections;
}

#endif
