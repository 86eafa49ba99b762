/* Finding the roots, and the conservative scan of memory that may hold anything. */
#include "mem/handshake.h"

#ifdef __SANITIZE_ADDRESS__
#include <sanitizer/asan_interface.h>
#endif

/* A deep stack repeats a few return addresses, so words that were just looked up are skipped. */
enum { RECENT_WORDS = 64 };

mem_cell *mem_cell_at(const mem_heap *heap, const void *address)
{
    expect(thread_fence_is_closed(&heap->fence));
    const mem_space *space = &heap->buddy.space;
    /* An address below the base wraps around to a huge offset, so one test covers both ends. */
    if ((uintptr_t)address - (uintptr_t)space->base >= space->usable)
        return NULL;
    mem_span *span = mem_buddy_find(&heap->buddy, address);
    return span ? mem_span_cell_at(space, span, address, mem_is_concurrent(heap)) : NULL;
}

/* A stack has gaps that AddressSanitizer guards, and a blocked thread may be writing to its own. */
__attribute__((no_sanitize("address", "thread"))) static inline mem_word
read_anything(const mem_word *address)
{
    return *(const volatile mem_word *)address;
}

static const mem_word *first_word(const void *begin)
{
    return (const mem_word *)(((uintptr_t)begin + 7) & ~(uintptr_t)7);
}

void mem_copy_root(mem_tracer *tracer, mem_word word)
{
    mem_words *copy = tracer->copy;
    if (likely(copy->count < copy->capacity) || mem_words_reserve(copy, 1))
        copy->words[copy->count++] = word;
    else
        MEM_POST(tracer->heap->work_dropped, true);
}

/* Whether what was read of another thread's roots may be torn, and so must not be followed. */
static bool is_outdated(const mem_tracer *tracer)
{
    return tracer->host && !mem_still_owes_roots(tracer->host);
}

static void copy_ambiguous(mem_tracer *tracer, const void *begin, const void *end)
{
    if (is_outdated(tracer))
        return;
    const uintptr_t base = (uintptr_t)tracer->heap->buddy.space.base;
    const size_t reserved = tracer->heap->buddy.space.reserved;
    for (const mem_word *slot = first_word(begin); (const void *)(slot + 1) <= end; slot++) {
        mem_word word = read_anything(slot);
        if (word - base < reserved)
            mem_copy_root(tracer, word);
    }
}

/* A shelved span has no cells, and its descriptor may be changing. */
static mem_span *span_around(const mem_heap *heap, const void *address)
{
    mem_span *span = mem_buddy_find(&heap->buddy, address);
    return span && mem_use_of(span) != MEM_SPAN_SHELVED ? span : NULL;
}

static void mark_ambiguous(mem_tracer *tracer, const void *begin, const void *end)
{
    const mem_heap *heap = tracer->heap;
    const bool born_painted = mem_is_concurrent(heap);
    const mem_space space = heap->buddy.space;
    const uint8_t live_colours = tracer->look ? 0 : heap->live_colours;
    mem_word recent[RECENT_WORDS] = {0};
    mem_span *span = NULL;

    for (const mem_word *slot = first_word(begin); (const void *)(slot + 1) <= end; slot++) {
        mem_word word = read_anything(slot);
        size_t offset = word - (uintptr_t)space.base;
        if (offset >= space.usable)
            continue;
        /* Only a word at a multiple of three can be a header, and so own its mark. */
        size_t index = offset / sizeof(mem_word);
        const void *address = (const void *)word;
        if (index % 3 == 0 && mem_has_colour(&space, address, live_colours))
            continue;
        if (recent[index % RECENT_WORDS] == word)
            continue;
        recent[index % RECENT_WORDS] = word;

        if (!span || address < (void *)span || address >= (void *)span->end)
            span = span_around(heap, address);
        mem_cell *cell = span ? mem_span_cell_at(&space, span, address, born_painted) : NULL;
        if (cell)
            mem_trace_word(tracer, (mem_word)cell | 1); /* any reference's tag will do */
    }
}

void mem_trace_ambiguous(mem_tracer *tracer, const void *begin, const void *end)
{
    if (begin < end)
        tracer->ambiguous_bytes += (const char *)end - (const char *)begin;
    if (tracer->copy)
        copy_ambiguous(tracer, begin, end);
    else
        mark_ambiguous(tracer, begin, end);
}

static void trace_stack(mem_tracer *tracer, const mem_mutator *mutator, const void *top,
                        const void *base)
{
    mem_trace_ambiguous(tracer, top, base);
#ifdef __SANITIZE_ADDRESS__
    if (is_outdated(tracer))
        return;
    /* AddressSanitizer may move variables to frames of its own, which the real ones point to. */
    for (const mem_word *slot = first_word(top); mutator->fake_stack && (const void *)slot < base;
         slot++) {
        void *begin, *end;
        if (__asan_addr_is_in_fake_stack(mutator->fake_stack, (void *)read_anything(slot), &begin,
                                         &end))
            mem_trace_ambiguous(tracer, begin, end);
    }
#else
    (void)mutator;
#endif
}

/* An entry lies on its thread's stack, where a visitor may find that it has gone. */
__attribute__((no_sanitize("address", "thread"))) static mem_entry
read_entry(const volatile mem_entry *entry)
{
    return (mem_entry){entry->outer, entry->stack_base, entry->outer_stack_top};
}

void mem_trace_own_roots(mem_tracer *tracer, mem_mutator *mutator)
{
    const mem_heap *heap = tracer->heap;
    if (heap->options.trace_mutator)
        heap->options.trace_mutator(mutator, tracer);
    mem_entry entry = {.outer = mutator->entry, .outer_stack_top = mutator->stack_top};
    while (entry.outer && !is_outdated(tracer)) {
        const void *top = entry.outer_stack_top;
        entry = read_entry(entry.outer);
        trace_stack(tracer, mutator, top, entry.stack_base);
    }
}

void mem_trace_shared_roots(mem_tracer *tracer)
{
    const mem_heap *heap = tracer->heap;
    if (heap->options.trace_roots)
        heap->options.trace_roots(heap->options.client, tracer);
}

void mem_trace_all_roots(mem_tracer *tracer)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    mem_trace_shared_roots(tracer);
    MEM_EACH_MUTATOR (mutator, tracer->heap)
        mem_trace_own_roots(tracer, mutator);
    mem_trace_actions(tracer);
}

static void look_at_roots(mem_heap *heap, void *tracer)
{
    (void)heap;
    mem_trace_all_roots(tracer);
}

void mem_visit_roots(mem_mutator *mutator, void (*visit)(mem_cell *cell, void *data), void *data)
{
    mem_tracer tracer = {.heap = mutator->heap, .look = visit, .look_data = data};
    mem_collect_and_inspect(mutator, look_at_roots, &tracer);
}

bool mem_is_visiting(const mem_tracer *tracer)
{
    return tracer->look;
}
