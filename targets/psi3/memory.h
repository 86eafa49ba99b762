/* The memory of the PSI-III, as a cell store. Plain C.
 *
 * One word-addressed space holds the system area (the roots), each process's local and global
 * stack, and the heap. Conses are in the heap. Transient cells start on their process's global
 * stack and move to the heap before it or a root would refer to them, so that a process's stacks
 * can be collected alone.
 *
 * The new-heap-base register parts the heap's old area from its new one. Every old word that refers
 * to the new area is on the heap trail, once, so that the new area can be collected alone too.
 *
 * Work is counted in steps: one for each word that is read or written. A word's trail bit counts as
 * part of it. The marks are apart, 32 to a word, so a sweep passes that many dead words in a step.
 */
#ifndef PSI3_MEMORY_H
#define PSI3_MEMORY_H

#include "targets/executor/store.h"

enum { PSI3_PAGE_WORDS = 1024, PSI3_PROCESS_LIMIT = 8 };
enum { PSI3_MARKS_A_WORD = 32 };
enum { PSI3_LISTED = 1, PSI3_TRAILED = 2 }; /* in `bits` */

typedef enum {
    PSI3_WHOLE = 1,  /* collects the whole heap; what survives is old */
    PSI3_NEW,        /* collects the new area; what survives stays new */
    PSI3_NEW_AND_AGE /* collects the new area; what survives is old */
} psi3_mode;

typedef struct psi3_area {
    size_t base, top, limit;
    size_t touched; /* pages are in use up to here, or up to `top` if that is higher */
} psi3_area;

typedef struct psi3_memory psi3_memory;

/* A process control block. The local stack is the store's. */
typedef struct psi3_process {
    exec_store store;
    psi3_memory *memory;
    psi3_area local, global;
} psi3_process;

/* Sums over the collections of one kind. */
typedef struct psi3_tally {
    uint64_t collections, words, live_words;
    uint64_t old_words, live_old_words; /* the part of those that was old when it began */
    uint64_t system_words, local_words, global_words, live_global_words; /* the other areas */
    uint64_t marking_steps, compaction_steps;
    uint64_t stack_compaction_steps; /* a part of the last */
    uint64_t marking_nanoseconds, compaction_nanoseconds;
} psi3_tally;

struct psi3_memory {
    exec_word *words;
    uint8_t *bits;
    uint32_t *marks; /* all 0 between collections */
    size_t size, root_count;
    psi3_process processes[PSI3_PROCESS_LIMIT];
    size_t process_count;
    psi3_area heap;
    size_t new_heap_base;
    uint32_t *trail;
    size_t trail_count, trail_limit;
    bool trail_overflowed; /* then only the whole heap can be collected */
    bool new_code;         /* since the last collection */
    uint32_t *work;        /* room for the address of every cell */

    psi3_tally tallies[PSI3_NEW_AND_AGE + 1]; /* by mode, and at 0 for stacks */
    uint64_t store_steps, trail_steps, longest_trail, cells_moved_to_heap, pages_freed;
};

/* NULL if the system refuses the memory. Closing any process's store closes it all. */
psi3_memory *psi3_open(size_t heap_words, size_t process_count);

/* The paper's three built-in predicates. The first two give how many words they freed. */
size_t psi3_collect_stack_garbage(psi3_process *process);
size_t psi3_collect_garbage(psi3_memory *memory, psi3_mode mode);
size_t psi3_collect_free_pages(psi3_memory *memory);

/* The memory manager: collects in the mode that its policy chooses. False if `words` do not fit. */
bool psi3_manage(psi3_memory *memory, size_t words);

static inline bool psi3_refers_to(exec_word word, size_t base, size_t top)
{
    return exec_is_reference(word) && exec_number(word) >= base && exec_number(word) < top;
}

/* A reference to a cell that has moved to the heap, made direct. Any other word as it is. */
static inline exec_word psi3_direct(const psi3_process *process, exec_word word)
{
    return exec_is_reference(word)
               ? EXEC_WORD(exec_tag_of(word), exec_address(&process->store, word))
               : word;
}

#endif
