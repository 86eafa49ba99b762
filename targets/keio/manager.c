#include "targets/keio/manager.h"

#include <stdlib.h>

typedef enum { FREE, NOT_USED, USED } cell_tag;

/* The collector. Each function gives the accesses to shared memory that it stands for. The tags
 * count as part of the cells, and the mark stack is in shared memory, as in the paper. */

static unsigned mark(keio_manager *manager, exec_word word)
{
    if (!exec_is_reference(word))
        return 0;
    size_t cell = exec_number(word) / EXEC_CELL_WORDS;
    if (manager->tags[cell] == USED)
        return 1;
    manager->tags[cell] = USED;
    manager->mark_stack[manager->mark_depth++] = exec_number(word);
    return 3;
}

/* Marks the words just below a pointer, and lowers it. */
static unsigned mark_frame(keio_manager *manager, const exec_word *words, size_t *pointer)
{
    unsigned accesses = 0;
    for (size_t i = 0; i < KEIO_FRAME_WORDS && *pointer; i++)
        accesses += 1 + mark(manager, words[--*pointer]);
    return accesses;
}

static unsigned mark_step(keio_manager *manager)
{
    const keio_bus *bus = manager->server.bus;
    if (manager->mark_frame_pointer)
        return mark_frame(manager, bus->stack, &manager->mark_frame_pointer);
    if (manager->unmarked_roots)
        return mark_frame(manager, bus->roots, &manager->unmarked_roots);
    if (manager->mark_depth) {
        const exec_word *cell = &bus->cells[manager->mark_stack[--manager->mark_depth]];
        unsigned accesses = 3 + mark(manager, cell[EXEC_CDR]);
        return accesses + mark(manager, cell[EXEC_CAR]);
    }
    manager->phase = KEIO_SWEEPING;
    manager->swept = 0;
    return 1;
}

static void release(keio_manager *manager, size_t cell)
{
    exec_word *words = &manager->server.bus->cells[cell * EXEC_CELL_WORDS];
    words[EXEC_CAR] = EXEC_NIL;
    words[EXEC_CDR] = manager->free_list;
    manager->tags[cell] = FREE;
    manager->free_list = EXEC_WORD(EXEC_CONS, cell * EXEC_CELL_WORDS);
}

static unsigned sweep_step(keio_manager *manager)
{
    size_t cell = manager->swept++;
    if (manager->swept == manager->server.bus->cell_count)
        manager->phase = KEIO_RESTING;
    switch (manager->tags[cell]) {
    case NOT_USED:
        release(manager, cell);
        return 3;
    case USED:
        manager->tags[cell] = NOT_USED;
        return 2;
    default:
        return 1;
    }
}

/* Requests */

static unsigned cons(keio_manager *manager)
{
    keio_bus *bus = manager->server.bus;
    size_t address = exec_number(manager->free_list), cell = address / EXEC_CELL_WORDS;
    manager->free_list = bus->cells[address + EXEC_CDR];
    bus->cells[address + EXEC_CAR] = bus->x;
    bus->cells[address + EXEC_CDR] = bus->y;
    /* It has to outlive this collection, and be unmarked when the next one begins. */
    bool unswept = manager->phase == KEIO_MARKING ||
                   (manager->phase == KEIO_SWEEPING && cell >= manager->swept);
    manager->tags[cell] = unswept ? USED : NOT_USED;
    manager->consed = true;
    bus->result = address;
    return 3;
}

static unsigned overwrite(keio_manager *manager, exec_word *word)
{
    unsigned accesses = manager->phase == KEIO_MARKING ? 2 + mark(manager, *word) : 1;
    *word = manager->server.bus->y;
    return accesses;
}

static bool must_wait(const keio_manager *manager, keio_command command)
{
    if (command == KEIO_PUSH)
        return manager->mark_frame_pointer > manager->server.bus->x;
    return command == KEIO_CONS && manager->free_list == EXEC_NIL && manager->phase != KEIO_RESTING;
}

static unsigned serve(keio_manager *manager, keio_command command)
{
    keio_bus *bus = manager->server.bus;
    unsigned accesses = 0, answer = KEIO_DONE;
    switch (command) {
    case KEIO_CONS:
        if (manager->free_list == EXEC_NIL)
            answer = KEIO_NO_CELL;
        else
            accesses = cons(manager);
        break;
    case KEIO_RPLACA:
    case KEIO_RPLACD:
        accesses = overwrite(manager, &bus->cells[exec_number(bus->x) + (command == KEIO_RPLACD)]);
        break;
    case KEIO_SET:
        if (bus->x >= manager->root_count)
            manager->root_count = bus->x + 1;
        accesses = overwrite(manager, &bus->roots[bus->x]);
        break;
    case KEIO_ROOTS:
        manager->phase = KEIO_MARKING;
        manager->mark_frame_pointer = bus->x;
        manager->unmarked_roots = manager->root_count;
        manager->consed = false;
        manager->collections++;
        break;
    default:
        break;
    }
    bool wants_roots = manager->phase == KEIO_RESTING && manager->consed;
    manager->server.answer = answer | (wants_roots ? KEIO_WANTS_ROOTS : 0);
    manager->held = KEIO_NOTHING;
    return accesses * KEIO_ACCESS_CYCLES;
}

static unsigned accept_command(keio_server *server, keio_command command)
{
    keio_manager *manager = (keio_manager *)server;
    manager->requests_while_marking += manager->phase == KEIO_MARKING;
    if (!must_wait(manager, command))
        return serve(manager, command);
    manager->held = command;
    ++*(command == KEIO_PUSH ? &manager->held_pushes : &manager->held_conses);
    return 0;
}

static unsigned work(keio_server *server)
{
    keio_manager *manager = (keio_manager *)server;
    if (manager->phase == KEIO_RESTING)
        return 0;
    unsigned cycles = KEIO_ACCESS_CYCLES *
                      (manager->phase == KEIO_MARKING ? mark_step(manager) : sweep_step(manager));
    if (manager->held && !must_wait(manager, manager->held))
        cycles += serve(manager, manager->held);
    return cycles;
}

bool keio_open_manager(keio_manager *manager, keio_bus *bus)
{
    *manager = (keio_manager){
        .server = {.name = KEIO_MANAGER, .bus = bus, .accept = accept_command, .work = work},
        .tags = calloc(bus->cell_count, sizeof *manager->tags),
        .mark_stack = calloc(bus->cell_count, sizeof *manager->mark_stack),
        .free_list = EXEC_NIL};
    if (!manager->tags || !manager->mark_stack)
        return false;
    for (size_t cell = bus->cell_count; cell--;)
        release(manager, cell);
    return true;
}

void keio_close_manager(keio_manager *manager)
{
    free(manager->tags);
    free(manager->mark_stack);
}
