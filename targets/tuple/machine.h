/* The back end: an array control unit (ACU) and an array of processing elements (PEs).
 *
 * An address means the same on every PE, so the state is kept in rows: the words of all PEs at one
 * address, side by side. A row of the stack means something only on the PEs that have written it.
 *
 * One thread at a time owns the machine. Only the functions that say so collect. A collection
 * moves the rows of the global area and nothing else; it keeps what the FE, the stack and the
 * running functions reach, but not what a C variable holds of the ACU or a PE. */
#ifndef TARGETS_TUPLE_MACHINE_H
#define TARGETS_TUPLE_MACHINE_H

#include "base/map.h"
#include "eus/core/control.h"
#include "eus/core/error.h"
#include "targets/tuple/cost.h"
#include "targets/tuple/kernel.h"

enum {
    TUPLE_MOST_PES = 16384,
    TUPLE_MOST_CELLS = 32768,
    TUPLE_MOST_STACK_WORDS = 32768,
    TUPLE_GLOBAL_WORDS = 512,
    TUPLE_ACU_CELLS = 128 * 1024 / 16,
    TUPLE_BITMAP_WORD = 32 /* cells */
};

typedef enum {
    TUPLE_ACU_FREE,
    TUPLE_ACU_SYMBOL,    /* the FE's symbol, its function or nil; its variable, if it has one */
    TUPLE_ACU_VECTOR,    /* the header of a body in the global area */
    TUPLE_ACU_PRIMITIVE, /* name */
    TUPLE_ACU_FUNCTION,  /* name, constants, evaluator */
    TUPLE_ACU_CLOSURE,   /* name, the function that holds its code, evaluator */
    TUPLE_ACU_CONSTANTS  /* two of a function's constants, and the cell with the next */
} tuple_acu_kind;

enum { TUPLE_NAME, TUPLE_CONTENTS, TUPLE_EVALUATOR, TUPLE_ACU_POINTERS };

typedef struct tuple_acu_cell {
    tuple_acu_kind kind;
    bool marked, constant;
    tuple_word pointers[TUPLE_ACU_POINTERS];
    uint32_t address, length; /* of its words in the global area */
    union {
        struct tuple_acu_cell *next_free;
        const struct tuple_primitive *primitive;
        struct tuple_code *code;
        struct {
            const struct tuple_lambda *lambda;
            uint64_t frame, made; /* stamps: of the call that made it, and of that moment */
        };
    };
} tuple_acu_cell;

typedef struct tuple_shape {
    size_t pes, cells;
    size_t stack_words; /* which the stack shares with the global area */
} tuple_shape;

typedef struct tuple_machine {
    eus_context *ctx; /* the owner */
    tuple_shape shape;
    size_t blocks, stride; /* of a row: in blocks, and in words from one to the next */
    size_t columns;        /* of the mesh */
    size_t doublings;      /* the steps of a reduction or a scan */
    const tuple_kernels *kernels;
    tuple_lanes *everyone, *active;
    tuple_word *numbers; /* the row of pnumber */
    tuple_word *spare;   /* a row for one instruction's own use */

    tuple_word *globals;
    size_t global_count;
    tuple_acu_cell *owners[TUPLE_GLOBAL_WORDS]; /* the paper's table of reverse pointers */

    tuple_word *stack;
    size_t stack_bottom, top; /* the words below the stack, and the rows in use */
    tuple_lanes *written;     /* for each row */
    bool *uniform;            /* for each row: all PEs have the same word, so it is only kept ... */
    tuple_word *short_rows;   /* ... as one block here, which spares the host work */
    uint64_t *pushed, clock;  /* a stamp for each row, and the latest stamp */
    struct tuple_frame *frame;
    int64_t place; /* of the form that runs, as the reader notes it, or 0 */

    /* A PE's free cells are a list through the cdrs, and then all from its frontier on. */
    tuple_word *cars, *cdrs, *free_lists;
    uint32_t *frontiers, *free_counts;
    uint32_t *marks, *requests;
    size_t bitmap_words;

    tuple_acu_cell acu[TUPLE_ACU_CELLS], *acu_free_list;
    size_t acu_free_count;

    /* The core's own collections take these for roots. The machine's collections prune them. */
    base_map links;      /* an object of the FE -> the cell of the back end that it points to */
    base_map references; /* a cell of the back end -> the object that stands for it in the FE */
    base_map exported;   /* the FE's objects that the back end may point to */
    size_t link_limit;

    uint64_t time, collections, collection_time, random_state;
    bool routed; /* the running instruction has reached into another PE */
    void *memory;
    size_t memory_bytes;
    char whereabouts[512];
} tuple_machine;

/* NULL if there is no memory. */
tuple_machine *tuple_open(tuple_shape shape);
void tuple_close(tuple_machine *m);

/* Errors */

/* ", in the PE function f (f.l:3)", or as much of it as is known. */
const char *tuple_whereabouts(tuple_machine *m);

#define TUPLE_ERROR(m, pe, cause, format, ...)                                                     \
    eus_error((m)->ctx, cause, "PE %zu: " format "%s", (size_t)(pe), __VA_ARGS__,                  \
              tuple_whereabouts(m))

/* Sets of PEs */

/* The first member from `pe` on, or else SIZE_MAX. */
static inline size_t tuple_next_pe(const tuple_machine *m, const tuple_lanes *set, size_t pe)
{
    for (; pe < m->shape.pes; pe = (pe | (TUPLE_BLOCK - 1)) + 1) {
        tuple_lanes rest = set[pe / TUPLE_BLOCK] >> pe % TUPLE_BLOCK;
        if (rest)
            return pe + (size_t)__builtin_ctzll(rest);
    }
    return SIZE_MAX;
}

#define TUPLE_EACH_PE(pe, m, set)                                                                  \
    for (size_t pe = tuple_next_pe(m, set, 0); pe != SIZE_MAX; pe = tuple_next_pe(m, set, pe + 1))

static inline size_t tuple_first_active(const tuple_machine *m)
{
    return tuple_next_pe(m, m->active, 0);
}

static inline bool tuple_is_empty(const tuple_machine *m, const tuple_lanes *set)
{
    return tuple_next_pe(m, set, 0) == SIZE_MAX;
}

static inline void tuple_add_pe(tuple_lanes *set, size_t pe)
{
    set[pe / TUPLE_BLOCK] |= (tuple_lanes)1 << pe % TUPLE_BLOCK;
}

static inline void tuple_clear_set(const tuple_machine *m, tuple_lanes *set)
{
    memset(set, 0, m->blocks * sizeof *set);
}

static inline void tuple_copy_set(const tuple_machine *m, tuple_lanes *set, const tuple_lanes *from)
{
    memcpy(set, from, m->blocks * sizeof *set);
}

static inline void tuple_unite(const tuple_machine *m, tuple_lanes *set, const tuple_lanes *more)
{
    for (size_t block = 0; block < m->blocks; block++)
        set[block] |= more[block];
}

/* The stack. Row 0 takes the values that nobody wants, and is no part of it. */

enum { TUPLE_SINK = 0 };

static inline tuple_word *tuple_short_row(const tuple_machine *m, size_t row)
{
    return m->short_rows + row * TUPLE_BLOCK;
}

static inline tuple_operand tuple_operand_at(const tuple_machine *m, size_t row)
{
    return m->uniform[row] ? tuple_block_operand(tuple_short_row(m, row))
                           : tuple_row_operand(m->stack + row * m->stride);
}

/* The row with a word for each PE, to read or to write. */
tuple_word *tuple_stack_row(tuple_machine *m, size_t row);

static inline tuple_lanes *tuple_written(const tuple_machine *m, size_t row)
{
    return m->written + row * m->blocks;
}

/* Gives the new row. To pop, lower `top`. */
size_t tuple_push(tuple_machine *m);

/* The global area */

static inline tuple_word *tuple_global_row(const tuple_machine *m, size_t address)
{
    return m->globals + address * m->stride;
}

/* Sees to it that so many words can be claimed. Collects. */
void tuple_reserve_globals(tuple_machine *m, size_t length);
/* They start as nil. */
void tuple_claim_globals(tuple_machine *m, tuple_acu_cell *owner, size_t length);

/* The PEs' heaps */

static inline tuple_word *tuple_field(const tuple_machine *m, tuple_word cons, bool cdr)
{
    return (cdr ? m->cdrs : m->cars) + tuple_cons_index(cons) * m->stride + tuple_cons_pe(cons);
}

/* Sees to it that every active PE can make so many conses. Collects. */
void tuple_reserve_conses(tuple_machine *m, size_t count);
tuple_word tuple_cons(tuple_machine *m, size_t pe, tuple_word car, tuple_word cdr);

/* The ACU's heap */

static inline tuple_acu_cell *tuple_acu(tuple_machine *m, tuple_word word)
{
    return &m->acu[tuple_acu_index(word)];
}

static inline tuple_word tuple_word_of(const tuple_machine *m, const tuple_acu_cell *cell)
{
    return tuple_acu_word((size_t)(cell - m->acu));
}

static inline bool tuple_is_kind(tuple_machine *m, tuple_word word, tuple_acu_kind kind)
{
    return tuple_is_acu(word) && tuple_acu(m, word)->kind == kind;
}

/* Sees to it that so many cells can be made. Collects. */
void tuple_reserve_acu(tuple_machine *m, size_t count);
/* Its pointers start as nil. */
tuple_acu_cell *tuple_make_acu(tuple_machine *m, tuple_acu_kind kind);
void tuple_free_acu(tuple_machine *m, tuple_acu_cell *cell);

#endif
