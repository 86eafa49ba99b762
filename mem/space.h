/* A heap's address space: one reservation, of which a growing prefix is usable, and three tables
 * beside it that describe the cells. Memory costs nothing until it is touched, and reads as zero.
 */
#ifndef MEM_SPACE_H
#define MEM_SPACE_H

#include "mem/cell.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* No two cells start within 16 bytes, and no two buddy blocks within 128. A card stands for 4 KB.
 */
enum { MEM_TAG_SHIFT = 7, MEM_CARD_SHIFT = 12 };

typedef struct mem_tag {
    uint8_t order;
    uint8_t bits;
} mem_tag;

typedef struct mem_space {
    char *base;
    uint8_t *marks;
    mem_tag *tags;
    uint8_t *cards;          /* not 0 if a grey cell may start there */
    size_t reserved, usable; /* bytes from `base` */
    size_t mapped;           /* with the tables */
} mem_space;

/* Reserves `bytes`, or as much of it as the system allows. */
bool mem_space_reserve(mem_space *space, size_t bytes);
void mem_space_destroy(mem_space *space);
bool mem_space_extend(mem_space *space, size_t usable);
/* Huge pages are quicker on the whole, but the first touch of each takes long. */
void mem_space_use_huge_pages(const mem_space *space, bool use);
/* In a process that locks its memory, the pages from `offset` on cost nothing until they are
 * touched. They must not be usable yet. */
void mem_space_leave_sparse(const mem_space *space, size_t offset);
/* Makes the first bytes of a fresh space resident, with their part of the tables. */
void mem_space_touch(const mem_space *space, size_t bytes);
/* Gives the whole pages of an unused range back to the system. */
void mem_space_discard(const mem_space *space, char *begin, char *end);

#endif
