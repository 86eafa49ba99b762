/* The global buddy base: a Fibonacci-buddy allocator.
 *
 * Orders 0, 1, 2, 3, ... are blocks of 3, 6, 9, 15, ... words. A block of order n splits into a
 * left one of order n - 1 and a right one of order n - 2. Each block's tag has a buddy bit, which
 * says whether it is a right one, and a memory bit: the left child remembers its parent's buddy bit
 * and the right child its parent's memory bit, so that merging restores both.
 *
 * The whole arena is one block, which grows by taking on a right buddy of its own. No two free
 * buddies are left unmerged. The caller does the locking. */
#ifndef MEM_BUDDY_H
#define MEM_BUDDY_H

#include "mem/space.h"

/* Splitting stops at blocks of 24 words; smaller cells are carved out of spans. */
enum { MEM_ORDERS = 56, MEM_SMALLEST_ORDER = 4 };

typedef struct mem_free_block {
    struct mem_free_block *next, *previous;
    size_t touched; /* how many leading bytes may be resident */
} mem_free_block;

typedef struct mem_free_lists {
    uint64_t stocked; /* bit n: of_order[n] is not empty */
    mem_free_block *of_order[MEM_ORDERS];
} mem_free_lists;

/* Blocks that have never been touched cost no memory, so they are kept apart and used last. */
enum { MEM_TOUCHED, MEM_UNTOUCHED, MEM_FREE_KINDS };

typedef struct mem_buddy {
    mem_space space;
    unsigned arena_order;
    mem_free_lists free[MEM_FREE_KINDS];
} mem_buddy;

size_t mem_order_bytes(unsigned order);
/* The smallest order that holds `bytes`, or MEM_ORDERS. */
unsigned mem_order_for(size_t bytes);

bool mem_buddy_init(mem_buddy *buddy, size_t reservation);
/* Grows an arena that has not been used yet, and makes its first `bytes` resident. */
bool mem_buddy_touch(mem_buddy *buddy, size_t bytes);
void mem_buddy_destroy(mem_buddy *buddy);

/* The smallest free block of at least order `least`, split down to at most order `most`, which
 * must be above MEM_SMALLEST_ORDER. Grows the arena if it must; NULL if it cannot. */
void *mem_buddy_take(mem_buddy *buddy, unsigned least, unsigned most);
void mem_buddy_release(mem_buddy *buddy, void *block);
unsigned mem_buddy_order(const mem_buddy *buddy, const void *block);
/* The taken block around an address of the arena, or NULL if that address is free. */
void *mem_buddy_find(const mem_buddy *buddy, const void *address);

/* Returning pages takes long, so it has three steps and the second needs no lock. The first takes
 * out the blocks with resident pages beyond the `keep` bytes that will be used soonest. */
mem_free_block *mem_buddy_take_surplus(mem_buddy *buddy, size_t keep);
void mem_buddy_discard_surplus(const mem_buddy *buddy, mem_free_block *surplus);
void mem_buddy_restore_surplus(mem_buddy *buddy, mem_free_block *surplus);

size_t mem_buddy_count_free(const mem_buddy *buddy, unsigned order);
/* Checks tags and free lists. Returns what is wrong, or NULL and the number of taken blocks. */
const char *mem_buddy_check(const mem_buddy *buddy, size_t *taken_blocks);

#endif
