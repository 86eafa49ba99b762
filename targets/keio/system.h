/* The Keio machine as a cell store, seen from the interpreter, which is the calling thread.
 *
 * The interpreter works on a private copy of the stack. A call pushes the caller's frame to the
 * shared stack, so the words below the active frame are the same in both. */
#ifndef KEIO_SYSTEM_H
#define KEIO_SYSTEM_H

#include "targets/keio/io.h"
#include "targets/keio/manager.h"

#include <pthread.h>

typedef enum {
    KEIO_THREADS, /* each of the other two processors is a thread */
    KEIO_CLOCKED, /* the interpreter's thread steps them, in the order of their emulated clocks */
    KEIO_ALONE    /* one processor does it all, with no messages, and stops to collect */
} keio_mode;

typedef struct keio_options {
    size_t words; /* for cells */
    keio_mode mode;
    uint64_t seed;   /* unless 0, clocked processors keep changing speed as it decides */
    bool few_pushes; /* ask before a push only when a collection may need the frames */
} keio_options;

typedef struct keio_system keio_system;

/* What runs a processor: a thread, or else an emulated clock. */
typedef struct keio_driver {
    keio_system *system;
    keio_server *server; /* NULL for the interpreter */
    pthread_t thread;
    bool started;
    uint64_t clock;
    unsigned slowness; /* as a power of two */
} keio_driver;

struct keio_system {
    keio_bus bus;
    exec_store store;
    keio_options options;
    _Alignas(64) keio_manager manager;
    _Alignas(64) keio_io io;
    _Alignas(64) keio_driver drivers[KEIO_PROCESSORS];
    bool halting;
    uint64_t spin_nanoseconds;

    /* The interpreter's own: */
    unsigned answers[KEIO_PROCESSORS]; /* received, and not yet asked for */
    bool roots_wanted;
    size_t unmarked_stack; /* the manager needs no word of the stack from here up */
    uint64_t random, charged_cycles;
    uint64_t messages, rejections, conses, pushes, longest_pause;
};

/* NULL if the system refuses memory or threads. It is closed through its store. */
keio_system *keio_open(keio_options options);

static inline keio_system *keio_system_of(exec_store *store)
{
    return (keio_system *)((char *)store - offsetof(keio_system, store));
}

/* schedule.c */

bool keio_start_processors(keio_system *system);
void keio_halt_processors(keio_system *system);
/* The interpreter has spent these cycles, and those that the executor has counted. */
void keio_spend(keio_system *system, uint64_t cycles);
/* Each request is awaited before the same processor gets another. */
void keio_request(keio_system *system, keio_processor server, keio_command command);
unsigned keio_await(keio_system *system, keio_processor server);

#endif
