/* The storage manager: the one processor that writes cells, and between requests the collector.
 *
 * A collection keeps all that was reachable when it began, and all that is made while it runs.
 * It begins at KEIO_ROOTS, when the interpreter has put all that it holds on the shared stack.
 * From then on nothing can hide a cell from it:
 *
 * - A store marks what it overwrites.
 * - The stack is marked a frame at a time, from the top down. Popping changes no word of it, and a
 *   push is not answered until the frames that it would overwrite have been marked. */
#ifndef KEIO_MANAGER_H
#define KEIO_MANAGER_H

#include "targets/keio/bus.h"

enum { KEIO_FRAME_WORDS = 8 };

typedef enum { KEIO_RESTING, KEIO_MARKING, KEIO_SWEEPING } keio_phase;

typedef struct keio_manager {
    keio_server server;
    keio_phase phase;
    keio_command held; /* a request that has to wait for the collector */
    uint8_t *tags;
    exec_word free_list;
    size_t root_count;
    size_t mark_frame_pointer; /* the stack below it has not been marked */
    size_t unmarked_roots, swept;
    uint32_t *mark_stack;
    size_t mark_depth;
    bool consed; /* since the last collection began */
    /* The interpreter may read these between its requests. */
    uint64_t collections, requests_while_marking, held_pushes, held_conses;
} keio_manager;

/* Gives false if the system has no memory for it. Close it in either case. */
bool keio_open_manager(keio_manager *manager, keio_bus *bus);
void keio_close_manager(keio_manager *manager);

#endif
