/* What the Keio machine's three processors share: P-registers, commands and memory. Plain C.
 *
 * A P-register holds one word and a flag. Writing to one whose flag is up is rejected, and the
 * sender tries again. A command's arguments are put in the communication area before it is sent.
 * Apart from statistics, the registers are the only atomic variables: every other word is handed
 * over by a command.
 *
 * Time is counted in cycles of the bus. The costs are assumptions; see docs/keio.md. */
#ifndef KEIO_BUS_H
#define KEIO_BUS_H

#include "targets/executor/store.h"
#include "thread/event.h"

enum {
    KEIO_ACCESS_CYCLES = 1,      /* a word of shared memory */
    KEIO_TRANSFER_CYCLES = 1,    /* an attempt to write a P-register */
    KEIO_DISPATCH_CYCLES = 2,    /* taking a word out of one's own, and branching on it */
    KEIO_INSTRUCTION_CYCLES = 4, /* one of the executor's */
    KEIO_CHARACTER_CYCLES = 10   /* reading or printing one */
};

typedef enum { KEIO_INTERPRETER, KEIO_MANAGER, KEIO_IO, KEIO_PROCESSORS } keio_processor;

typedef enum {
    KEIO_NOTHING,
    /* To the storage manager, with the arguments x and y: */
    KEIO_CONS,
    KEIO_RPLACA,
    KEIO_RPLACD,
    KEIO_SET,   /* the root x */
    KEIO_PUSH,  /* may the stack be overwritten from word x up? */
    KEIO_ROOTS, /* the x words of the stack are all that the interpreter holds */
    /* To the I/O processor: */
    KEIO_READ,
    KEIO_PRINT,
    /* Answers: */
    KEIO_DONE,
    KEIO_NO_CELL,
    /* Added to an answer by the manager, when it would like to begin a collection. */
    KEIO_WANTS_ROOTS = 0x80
} keio_command;

static inline uint16_t keio_message(keio_processor sender, unsigned command)
{
    return (uint16_t)(sender << 8 | command);
}

enum { KEIO_FULL = 1 << 16 };

typedef struct keio_register {
    _Alignas(64) uint32_t contents; /* the word and KEIO_FULL, or 0 */
    thread_event written;
} keio_register;

/* Gives false for a rejection. */
static inline bool keio_send(keio_register *target, uint16_t message)
{
    uint32_t empty = 0;
    if (!__atomic_compare_exchange_n(&target->contents, &empty, KEIO_FULL | message, false,
                                     __ATOMIC_RELEASE, __ATOMIC_RELAXED))
        return false;
    thread_event_signal(&target->written, 1);
    return true;
}

/* Gives KEIO_NOTHING if the flag is down. Only the register's owner may ask. */
static inline uint16_t keio_receive(keio_register *own)
{
    uint32_t contents = __atomic_load_n(&own->contents, __ATOMIC_ACQUIRE);
    if (contents)
        __atomic_store_n(&own->contents, 0, __ATOMIC_RELAXED);
    return (uint16_t)contents;
}

typedef struct keio_bus {
    keio_register registers[KEIO_PROCESSORS];
    exec_word x, y, result; /* the communication area */
    /* Only the manager writes the cells and the roots, and only the interpreter the stack. */
    exec_word *cells, *roots, *stack;
    size_t cell_count;
} keio_bus;

/* What the two processors that serve the interpreter have in common. */
typedef struct keio_server keio_server;

struct keio_server {
    keio_processor name;
    keio_bus *bus;
    /* Both give the cycles that they took, and set `answer` once the request is done. */
    unsigned (*accept)(keio_server *server, keio_command command);
    unsigned (*work)(keio_server *server); /* one short step; 0 if there is nothing to do */
    unsigned answer;                       /* that has yet to be delivered */
    uint64_t rejections, busy_cycles;
};

/* Delivers an answer, or else takes a command, or else works. Gives the cycles, or 0 if idle. */
unsigned keio_step(keio_server *server);

#endif
