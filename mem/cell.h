/* All that the collectors know about the language: words, references and cell headers.
 *
 * A cell is a header word and a payload. The header's upper half counts the leading payload words
 * that are traced; the rest of the payload is raw. The lower half belongs to the language.
 *
 * A traced word is a reference if its low three bits are 001, 011 or 101. With those bits cleared
 * it is the address of a cell's header. */
#ifndef MEM_CELL_H
#define MEM_CELL_H

#include "base/expect.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

typedef uint64_t mem_word;

typedef struct mem_cell {
    mem_word header;
    mem_word words[];
} mem_cell;

/* What the inline barrier knows of the mark table; see mem/marks.h. */
enum { MEM_MARK_SHIFT = 4, MEM_OLD_COLOURS = 0x03 };

/* A reader depends on the address that it loaded, which orders it after the writer's release on
 * every supported processor. ThreadSanitizer does not model that, so it is told "acquire". */
#ifdef __SANITIZE_THREAD__
#define MEM_LOAD_ORDER __ATOMIC_ACQUIRE
#else
#define MEM_LOAD_ORDER __ATOMIC_RELAXED
#endif

/* Reads a word that another thread may be writing, exactly once. */
static inline mem_word mem_load(const mem_word *slot)
{
    return __atomic_load_n(slot, MEM_LOAD_ORDER);
}

static inline bool mem_is_reference(mem_word word)
{
    return (word & 1) && (word & 7) != 7;
}

static inline mem_cell *mem_referent(mem_word reference)
{
    return (mem_cell *)(reference & ~(mem_word)7);
}

static inline mem_word mem_header(uint32_t traced_words, uint32_t language_bits)
{
    return (mem_word)traced_words << 32 | language_bits;
}

static inline size_t mem_traced_words(const mem_cell *cell)
{
    return mem_load(&cell->header) >> 32;
}

#endif
