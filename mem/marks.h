/* The mark table: a byte for every 16 bytes of heap, so that markers need no atomic operation.
 *
 * The byte under a cell's header holds the cell's colour: none if the cell is free or was allocated
 * since the last collection, else the one that it was last painted. Full collections alternate
 * between the two old colours, and those that keep the boundary between the two kept colours, so
 * nothing is cleared before marking. The sweep erases every colour that is out of date.
 *
 * Two more bits say which of the 16 bytes' two words are on the heap trail.
 *
 * The concurrent collector paints cells as they are carved, so there a cell with no colour is free.
 * It uses the last bit for a cell that a barrier has painted and nobody has scanned (grey.c). */
#ifndef MEM_MARKS_H
#define MEM_MARKS_H

#include "mem/space.h"

enum {
    MEM_KEPT_COLOURS = 0x0c,
    MEM_COLOURS = MEM_OLD_COLOURS | MEM_KEPT_COLOURS,
    MEM_TRAILED_EVEN = 0x10,
    MEM_TRAILED = 0x30,
    MEM_GREY = 0x40,
};

static inline uint8_t *mem_mark_of(const mem_space *space, const void *address)
{
    return space->marks + (((const char *)address - space->base) >> MEM_MARK_SHIFT);
}

/* Of a mark's two words, the one that can start a cell is that at a multiple of three. */
static inline mem_word *mem_cell_of_mark(const mem_space *space, const uint8_t *mark)
{
    size_t word = 2 * (mark - space->marks);
    return (mem_word *)space->base + word + (word % 3 != 0);
}

static inline uint8_t mem_read_mark(const uint8_t *mark)
{
    return __atomic_load_n(mark, __ATOMIC_RELAXED);
}

static inline void mem_write_mark(uint8_t *mark, uint8_t value)
{
    __atomic_store_n(mark, value, __ATOMIC_RELAXED);
}

static inline bool mem_has_colour(const mem_space *space, const void *cell, uint8_t colours)
{
    return mem_read_mark(mem_mark_of(space, cell)) & colours;
}

/* Bit 3 of an address tells the odd word of 16 bytes from the even one. */
static inline uint8_t mem_trailed_bit(const void *slot)
{
    return MEM_TRAILED_EVEN << ((uintptr_t)slot >> 3 & 1);
}

#endif
