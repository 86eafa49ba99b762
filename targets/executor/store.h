/* The cell store: all that the executor knows of a machine's memory. Plain C; it knows no Lisp.
 *
 * A cell is two words with no header. Making a cell or storing a word may collect and may move
 * cells, so the operands of those operations are on the stack, and the executor keeps no reference
 * in a C variable across them. The live words are the stack below `top`, and the roots. */
#ifndef EXEC_STORE_H
#define EXEC_STORE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* A fixnum ends in two zero bits, as on the core. Any other word is a tag byte and a number. */
typedef uint64_t exec_word;

typedef enum {
    /* An odd tag makes a reference, whose number is the address of a cell. */
    EXEC_CONS = 0x01,
    EXEC_CLOSURE = 0x03, /* a function, and the list of what it has captured */
    EXEC_MOVED = 0x05,   /* in the first word of a transient cell that now lives elsewhere */
    EXEC_ATOM = 0x02,
    EXEC_FUNCTION = 0x06,
    EXEC_MARKER = 0x0a,
    EXEC_STRING = 0x0e /* takes no cells and cannot change, so it is kept among the atoms */
} exec_tag;

#define EXEC_WORD(tag, number) ((exec_word)(number) << 8 | (tag))

#define EXEC_NIL EXEC_WORD(EXEC_ATOM, 0)
#define EXEC_T EXEC_WORD(EXEC_ATOM, 1)
#define EXEC_QUOTE EXEC_WORD(EXEC_ATOM, 2)
#define EXEC_FUNCTION_QUOTE EXEC_WORD(EXEC_ATOM, 3)

enum { EXEC_CAR, EXEC_CDR, EXEC_CELL_WORDS };
enum { EXEC_ROOT_LIMIT = 1 << 14 };

static inline unsigned exec_tag_of(exec_word word)
{
    return word & 0xff;
}

static inline size_t exec_number(exec_word word)
{
    return word >> 8;
}

/* Whether its number is an atom's. */
static inline bool exec_is_spelled(exec_word word)
{
    return exec_tag_of(word) == EXEC_ATOM || exec_tag_of(word) == EXEC_STRING;
}

static inline bool exec_is_reference(exec_word word)
{
    return word & 1;
}

static inline bool exec_is_fixnum(exec_word word)
{
    return (word & 3) == 0;
}

static inline exec_word exec_fixnum(int64_t number)
{
    return (exec_word)number << 2;
}

static inline int64_t exec_fixnum_value(exec_word word)
{
    return (int64_t)word >> 2;
}

typedef struct exec_store exec_store;
typedef void exec_figure_sink(void *data, const char *name, uint64_t figure);

/* Those that give false have found the memory full, and have changed nothing. */
typedef struct exec_store_type {
    const char *name;
    /* Replaces the top two words with a cell of them. A transient cell is a part of a closure. */
    bool (*make)(exec_store *store, exec_tag tag, bool transient);
    /* Stores the top word into one half of the cell below it. Both stay on the stack. */
    bool (*write)(exec_store *store, size_t half);
    /* Stores the top word, which stays. Cannot fail for a word that was read from a root. */
    bool (*set_root)(exec_store *store, size_t index);
    /* The active frame calls another, and will not change until that returns. May be NULL. */
    void (*suspend)(exec_store *store);
    /* A function has been compiled. May be NULL. */
    void (*note_code)(exec_store *store);
    void (*report)(exec_store *store, exec_figure_sink *sink, void *data);
    void (*close)(exec_store *store);
} exec_store_type;

struct exec_store {
    const exec_store_type *type;
    const exec_word *memory, *roots;
    size_t cell_limit; /* how many conses fit */
    exec_word *stack;
    size_t stack_limit;
    size_t frame, top;            /* only the words from `frame` up are written */
    uint64_t instructions, reads; /* the executor's work, for the store's model of cost */
};

static inline size_t exec_address(const exec_store *store, exec_word cell)
{
    exec_word first = store->memory[exec_number(cell)];
    return exec_number(exec_tag_of(first) == EXEC_MOVED ? first : cell);
}

/* Uncounted, so that any processor may use it. */
static inline exec_word exec_peek(const exec_store *store, exec_word cell, size_t half)
{
    return store->memory[exec_address(store, cell) + half];
}

static inline exec_word exec_read(exec_store *store, exec_word cell, size_t half)
{
    store->reads++;
    return exec_peek(store, cell, half);
}

/* The word that is `depth` below the top one. */
static inline exec_word *exec_operand(const exec_store *store, size_t depth)
{
    return &store->stack[store->top - 1 - depth];
}

#endif
