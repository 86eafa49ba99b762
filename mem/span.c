#include "mem/span.h"

/* Marks are read eight at a time. Multiplying by this copies a byte to all eight, or sums them. */
static const uint64_t EACH_BYTE = 0x0101010101010101;

_Static_assert(sizeof(mem_span) % (3 * sizeof(mem_word)) == 0,
               "cells start at multiples of 3 words");

static void set_first(mem_span_list *list, mem_span *span)
{
    __atomic_store_n(&list->first, span, __ATOMIC_RELAXED);
}

void mem_span_push(mem_span_list *list, mem_span *span)
{
    span->next = list->first;
    if (!list->first)
        list->last = span;
    set_first(list, span);
}

mem_span *mem_span_pop(mem_span_list *list)
{
    mem_span *span = list->first;
    if (span)
        set_first(list, span->next);
    return span;
}

void mem_span_splice(mem_span_list *list, mem_span_list *from)
{
    if (!from->first)
        return;
    from->last->next = list->first;
    if (!list->first)
        list->last = from->last;
    set_first(list, from->first);
    set_first(from, NULL);
}

mem_span *mem_span_init(void *block, size_t bytes, size_t cell_words, size_t cells)
{
    mem_span *span = block;
    *span = (mem_span){.bytes = bytes,
                       .cell_words = cell_words,
                       .carved = span->cells,
                       .end = span->cells + cells * cell_words};
    return span;
}

static bool starts_eight(const uint8_t *mark, const uint8_t *end)
{
    return (uintptr_t)mark % 8 == 0 && end - mark >= 8;
}

static uint64_t read_eight(const uint8_t *mark)
{
    return __atomic_load_n((const uint64_t *)mark, __ATOMIC_RELAXED);
}

/* The concurrent collector may be writing these, but it takes the colour only from dead cells. */
__attribute__((no_sanitize("thread"))) static inline bool none_of_64(const uint8_t *mark)
{
    typedef uint64_t sixteen __attribute__((vector_size(16), aligned(8)));
    const sixteen *marks = (const sixteen *)mark;
    sixteen any = marks[0] | marks[1] | marks[2] | marks[3];
    return !((any[0] | any[1]) & MEM_COLOURS * EACH_BYTE);
}

/* The first mark with a colour, or `end`. */
static uint8_t *next_coloured(uint8_t *mark, uint8_t *end)
{
    for (; mark < end && (uintptr_t)mark % 8 != 0; mark++)
        if (mem_read_mark(mark) & MEM_COLOURS)
            return mark;
    while (end - mark >= 64 && none_of_64(mark))
        mark += 64;
    while (end - mark >= 8 && !(read_eight(mark) & MEM_COLOURS * EACH_BYTE))
        mark += 8;
    while (mark < end && !(mem_read_mark(mark) & MEM_COLOURS))
        mark++;
    return mark;
}

static uint8_t *end_of_marks(const mem_space *space, const mem_span *span)
{
    return mem_mark_of(space, span->end - span->cell_words) + 1;
}

mem_word *mem_span_carve(const mem_space *space, mem_span *span, bool one_cell)
{
    mem_word *begin = span->carved;
    while (span->survivors && begin < span->end && mem_has_colour(space, begin, MEM_COLOURS))
        begin += span->cell_words;
    span->carved = span->end;
    if (begin == span->end)
        return NULL;

    if (one_cell) {
        span->carved = begin + span->cell_words;
    } else if (span->survivors) {
        uint8_t *end = end_of_marks(space, span);
        uint8_t *mark = next_coloured(mem_mark_of(space, begin), end);
        if (mark < end)
            span->carved = mem_cell_of_mark(space, mark);
    }
    return begin;
}

void mem_paint_cells(const mem_space *space, const mem_word *begin, const mem_word *end,
                     size_t cell_words, uint8_t colour)
{
    const mem_space copy = {.base = space->base, .marks = space->marks};
    for (const mem_word *cell = begin; cell < end; cell += cell_words)
        mem_write_mark(mem_mark_of(&copy, cell), colour);
}

mem_cell *mem_span_cell_at(const mem_space *space, mem_span *span, const void *address,
                           bool born_painted)
{
    if (address < (void *)span->cells || address >= (void *)span->end)
        return NULL;
    size_t word = ((const char *)address - (char *)span->cells) / sizeof(mem_word);
    mem_word *cell = span->cells + word - word % span->cell_words;
    bool exists =
        mem_has_colour(space, cell, MEM_COLOURS) || (!born_painted && cell < span->carved);
    return exists ? (mem_cell *)cell : NULL;
}

/* A mark has at most one colour, so adding 15 carries into bit 4 just if it has one. */
static unsigned count_coloured(uint64_t marks)
{
    const uint64_t colours = MEM_COLOURS * EACH_BYTE;
    return ((((marks & colours) + colours) >> 4 & EACH_BYTE) * EACH_BYTE) >> 56;
}

void mem_span_sweep(const mem_space *space, mem_span *span, uint8_t colours)
{
    const uint8_t keep = colours | MEM_TRAILED;
    uint8_t *end = end_of_marks(space, span);
    size_t survivors = 0;
    for (uint8_t *mark = mem_mark_of(space, span->cells);
         (mark = next_coloured(mark, end)) < end;) {
        for (; mark < end && !starts_eight(mark, end); mark++) {
            uint8_t kept = mem_read_mark(mark) & keep;
            mem_write_mark(mark, kept);
            survivors += count_coloured(kept);
        }
        for (uint64_t marks; end - mark >= 8 && (marks = read_eight(mark)); mark += 8) {
            marks &= keep * EACH_BYTE;
            __atomic_store_n((uint64_t *)mark, marks, __ATOMIC_RELAXED);
            survivors += count_coloured(marks);
        }
    }
    span->survivors = survivors;
    span->carved = span->cells;
}

size_t mem_span_sweep_held(const mem_space *space, const mem_span *span, uint8_t colours)
{
    size_t survivors = 0;
    for (const mem_word *cell = span->cells; cell < span->end; cell += span->cell_words) {
        uint8_t *mark = mem_mark_of(space, cell);
        uint8_t colour = mem_read_mark(mark);
        if (colour & colours)
            survivors++;
        else if (colour)
            mem_write_mark(mark, 0);
    }
    return survivors;
}
