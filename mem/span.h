/* A span is a buddy block in use: a descriptor, then cells of one size. A cell too large for the
 * local bases is alone in its span.
 *
 * Free cells are linked to nothing and hold stale words. A cell exists if it has a colour or lies
 * below `carved`; allocation moves `carved` up over the cells that have none. Where allocation
 * paints them, as under the concurrent collector, only the colour counts. */
#ifndef MEM_SPAN_H
#define MEM_SPAN_H

#include "mem/heap.h"
#include "mem/marks.h"

/* The concurrent collector sweeps while threads allocate. A held span belongs to a thread, and a
 * shelved one (mem/shelf.c) may come to at any moment, so the sweep leaves both where they are. */
typedef enum { MEM_SPAN_RETURNED, MEM_SPAN_HELD, MEM_SPAN_SHELVED } mem_span_use;

typedef struct mem_span {
    struct mem_span *next;
    size_t bytes; /* what it counts for against the heap's limit */
    size_t cell_words;
    uint32_t survivors; /* as of the last sweep */
    uint16_t processor; /* where it was last allocated from */
    uint16_t use;
    mem_word *carved, *end;
    mem_word cells[];
} mem_span;

/* Whether a list is empty may be asked without the lock that guards it. */
static inline bool mem_has_spans(const mem_span_list *list)
{
    return __atomic_load_n(&list->first, __ATOMIC_RELAXED);
}

static inline mem_span_use mem_use_of(const mem_span *span)
{
    return __atomic_load_n(&span->use, __ATOMIC_ACQUIRE);
}

static inline void mem_set_use(mem_span *span, mem_span_use use)
{
    __atomic_store_n(&span->use, use, __ATOMIC_RELEASE);
}

void mem_span_push(mem_span_list *list, mem_span *span);
mem_span *mem_span_pop(mem_span_list *list);
/* Moves all of `from` to the front of `list`. */
void mem_span_splice(mem_span_list *list, mem_span_list *from);

mem_span *mem_span_init(void *block, size_t bytes, size_t cell_words, size_t cells);

static inline size_t mem_span_live_bytes(const mem_span *span)
{
    return span->survivors * span->cell_words * sizeof(mem_word);
}

/* What the last sweep left free. */
static inline size_t mem_span_free_bytes(const mem_span *span)
{
    return (span->end - span->cells) * sizeof(mem_word) - mem_span_live_bytes(span);
}

/* Moves `carved` past the next stretch of free cells, or past only one. Returns its start, or NULL
 * if the span is used up. */
mem_word *mem_span_carve(const mem_space *space, mem_span *span, bool one_cell);
/* Gives a stretch of cells a colour, or none. */
void mem_paint_cells(const mem_space *space, const mem_word *begin, const mem_word *end,
                     size_t cell_words, uint8_t colour);
/* The cell that exists around an address within the span's block, or NULL. */
mem_cell *mem_span_cell_at(const mem_space *space, mem_span *span, const void *address,
                           bool born_painted);
/* Frees the cells that have none of `colours`, without touching them, and counts the others. */
void mem_span_sweep(const mem_space *space, mem_span *span, uint8_t colours);
/* The same for a held span. It writes only dead cells' marks, and returns the count. */
size_t mem_span_sweep_held(const mem_space *space, const mem_span *span, uint8_t colours);

#endif
