/* Finding the roots, and the conservative scan of memory that may hold anything. */
#include "mem/state.h"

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
    return span ? mem_span_cell_at(space, span, address) : NULL;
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

void mem_trace_ambiguous(mem_tracer *tracer, const void *begin, const void *end)
{
    const mem_heap *heap = tracer->heap;
    const mem_space space = heap->buddy.space;
    const uint8_t live_colours = tracer->look ? 0 : heap->live_colours;
    mem_word recent[RECENT_WORDS] = {0};
    mem_span *span = NULL;

    if (begin < end)
        tracer->ambiguous_bytes += (const char *)end - (const char *)begin;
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
            span = mem_buddy_find(&heap->buddy, address);
        mem_cell *cell = span ? mem_span_cell_at(&space, span, address) : NULL;
        if (cell)
            mem_trace_word(tracer, (mem_word)cell | 1); /* any reference's tag will do */
    }
}

static void trace_stack(mem_tracer *tracer, const mem_mutator *mutator, const void *top,
                        const void *base)
{
    mem_trace_ambiguous(tracer, top, base);
#ifdef __SANITIZE_ADDRESS__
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

void mem_trace_all_roots(mem_tracer *tracer)
{
    expect(thread_fence_is_closed(&tracer->heap->fence));
    mem_heap *heap = tracer->heap;
    if (heap->options.trace_roots)
        heap->options.trace_roots(heap->options.client, tracer);
    MEM_EACH_MUTATOR (mutator, heap) {
        if (heap->options.trace_mutator)
            heap->options.trace_mutator(mutator, tracer);
        const void *top = mutator->stack_top;
        for (const mem_entry *entry = mutator->entry; entry; entry = entry->outer) {
            trace_stack(tracer, mutator, top, entry->stack_base);
            top = entry->outer_stack_top;
        }
    }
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
