/* The interpreter's side of cons, of the stores and of the handshake on the stack. */
#include "targets/keio/system.h"

#include <stdlib.h>
#include <string.h>

enum { LEAST_STACK_WORDS = 1 << 14 };

/* Gives the answer without KEIO_WANTS_ROOTS. `words` is how many arguments and results cross the
 * communication area, each written by one processor and read by the other. */
static unsigned ask(keio_system *system, keio_command command, exec_word x, exec_word y,
                    unsigned words)
{
    system->bus.x = x;
    system->bus.y = y;
    if (system->options.mode != KEIO_ALONE)
        keio_spend(system, 2 * words * KEIO_ACCESS_CYCLES);
    keio_request(system, KEIO_MANAGER, command);
    unsigned answer = keio_await(system, KEIO_MANAGER);
    system->roots_wanted = answer & KEIO_WANTS_ROOTS;
    return answer & ~KEIO_WANTS_ROOTS;
}

static void push_frame(keio_system *system)
{
    const exec_store *store = &system->store;
    bool always = system->options.mode != KEIO_ALONE && !system->options.few_pushes;
    if (always || store->frame < system->unmarked_stack)
        ask(system, KEIO_PUSH, store->frame, 0, 1);
    if (store->frame < system->unmarked_stack)
        system->unmarked_stack = store->frame;
    size_t words = store->top - store->frame;
    memcpy(system->bus.stack + store->frame, store->stack + store->frame,
           words * sizeof(exec_word));
    keio_spend(system, words * KEIO_ACCESS_CYCLES);
    system->pushes++;
}

/* Only just after a push, and while the manager rests. */
static void offer_roots(keio_system *system)
{
    ask(system, KEIO_ROOTS, system->store.top, 0, 1);
    system->unmarked_stack = system->options.mode == KEIO_ALONE ? 0 : system->store.top;
}

/* A pause is the time that one operation of the store keeps the interpreter from its program. */
static uint64_t now(keio_system *system)
{
    keio_spend(system, 0);
    return system->drivers[KEIO_INTERPRETER].clock;
}

static void end_pause(keio_system *system, uint64_t start)
{
    uint64_t pause = system->drivers[KEIO_INTERPRETER].clock - start;
    if (pause > system->longest_pause)
        system->longest_pause = pause;
}

static void suspend(exec_store *store)
{
    keio_system *system = keio_system_of(store);
    uint64_t start = now(system);
    push_frame(system);
    if (system->roots_wanted)
        offer_roots(system);
    end_pause(system, start);
}

/* The memory is full only if a collection that began within this cons has found no cell. */
static bool make(exec_store *store, exec_tag tag, bool transient)
{
    (void)transient;
    keio_system *system = keio_system_of(store);
    exec_word *operands = exec_operand(store, 1);
    uint64_t start = now(system);
    bool made = false;
    for (bool collected = false, wanted = system->roots_wanted; !made && !collected;
         wanted = true) {
        if (wanted) {
            push_frame(system);
            offer_roots(system);
            collected = true;
        }
        made = ask(system, KEIO_CONS, operands[EXEC_CAR], operands[EXEC_CDR], 3) == KEIO_DONE;
    }
    end_pause(system, start);
    if (made) {
        *operands = EXEC_WORD(tag, system->bus.result);
        store->top--;
        system->conses++;
    }
    return made;
}

static bool store_top(exec_store *store, keio_command command, exec_word where)
{
    keio_system *system = keio_system_of(store);
    uint64_t start = now(system);
    ask(system, command, where, *exec_operand(store, 0), 2);
    end_pause(system, start);
    return true;
}

static bool write_half(exec_store *store, size_t half)
{
    return store_top(store, half == EXEC_CAR ? KEIO_RPLACA : KEIO_RPLACD, *exec_operand(store, 1));
}

static bool set_root(exec_store *store, size_t index)
{
    return store_top(store, KEIO_SET, index);
}

static void report(exec_store *store, exec_figure_sink *sink, void *data)
{
    keio_system *system = keio_system_of(store);
    const keio_manager *manager = &system->manager;
    sink(data, "cells", system->bus.cell_count);
    sink(data, "conses", system->conses);
    sink(data, "pushes", system->pushes);
    sink(data, "collections", manager->collections);
    sink(data, "messages", system->messages);
    sink(data, "rejections",
         system->rejections + __atomic_load_n(&manager->server.rejections, __ATOMIC_RELAXED) +
             __atomic_load_n(&system->io.server.rejections, __ATOMIC_RELAXED));
    sink(data, "requests while marking", manager->requests_while_marking);
    sink(data, "pushes held", manager->held_pushes);
    sink(data, "conses held", manager->held_conses);
    if (system->options.mode == KEIO_THREADS)
        return;
    sink(data, "cycles", now(system));
    sink(data, "longest pause", system->longest_pause);
    sink(data, "manager cycles", manager->server.busy_cycles);
    sink(data, "i/o cycles", system->io.server.busy_cycles);
}

static void close_store(exec_store *store)
{
    keio_system *system = keio_system_of(store);
    keio_halt_processors(system);
    keio_close_manager(&system->manager);
    free(system->bus.cells);
    free(store->stack);
    free(system);
}

keio_system *keio_open(keio_options options)
{
    static const exec_store_type type = {"keio",  make, write_half, set_root,
                                         suspend, NULL, report,     close_store};
    keio_system *system = aligned_alloc(_Alignof(keio_system), sizeof *system);
    if (!system)
        return NULL;
    size_t stack_words = options.words > LEAST_STACK_WORDS ? options.words : LEAST_STACK_WORDS;
    exec_word *shared = calloc(options.words + EXEC_ROOT_LIMIT + stack_words, sizeof *shared);
    *system = (keio_system){.bus = {.cells = shared, .cell_count = options.words / EXEC_CELL_WORDS},
                            .store = {.type = &type,
                                      .memory = shared,
                                      .cell_limit = options.words / EXEC_CELL_WORDS,
                                      .stack = reallocarray(NULL, stack_words, sizeof *shared),
                                      .stack_limit = stack_words},
                            .options = options};
    if (shared && system->store.stack) {
        system->store.roots = system->bus.roots = shared + options.words;
        system->bus.stack = system->bus.roots + EXEC_ROOT_LIMIT;
        keio_open_io(&system->io, &system->bus);
        if (keio_open_manager(&system->manager, &system->bus) && keio_start_processors(system))
            return system;
    }
    close_store(&system->store);
    return NULL;
}
