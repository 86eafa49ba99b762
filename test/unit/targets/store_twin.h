/* A random mutator for any cell store, with a twin of plain nodes that are never freed.
 *
 * It keeps the executor's rules: it writes only the active frame, and calls suspend the store. */
#ifndef TEST_UNIT_TARGETS_STORE_TWIN_H
#define TEST_UNIT_TARGETS_STORE_TWIN_H

#include "targets/executor/store.h"
#include "test/unit/random.h"

#include <stdlib.h>

enum { TWIN_NODES = 1 << 15, TWIN_SLOTS = 4, TWIN_FRAMES = 8, TWIN_ROOTS = 3 };

/* A twin's value is a node's number if it is positive, and else a fixnum. */
typedef struct twin_node {
    int halves[EXEC_CELL_WORDS];
    unsigned visit;
    size_t address; /* where the latest comparison found it */
} twin_node;

typedef struct twin {
    exec_store *store;
    uint64_t seed;
    size_t first_root;
    int stack[TWIN_SLOTS * (TWIN_FRAMES + 1)], roots[TWIN_ROOTS];
    int node_count;
    unsigned visit;
    twin_node nodes[TWIN_NODES];
} twin;

static inline void twin_push(twin *self, exec_word word, int value)
{
    self->stack[self->store->top] = value;
    self->store->stack[self->store->top++] = word;
}

static inline twin *twin_open(exec_store *store, uint64_t seed, size_t first_root)
{
    twin *self = calloc(1, sizeof *self);
    self->store = store;
    self->seed = seed;
    self->first_root = first_root;
    while (store->top < TWIN_SLOTS)
        twin_push(self, exec_fixnum(0), 0);
    return self;
}

static inline size_t twin_slot(twin *self)
{
    return self->store->frame + random_below(&self->seed, TWIN_SLOTS);
}

static inline void twin_push_any(twin *self)
{
    size_t slot = twin_slot(self);
    int number = -random_below(&self->seed, 1000);
    if (number % 4)
        twin_push(self, self->store->stack[slot], self->stack[slot]);
    else
        twin_push(self, exec_fixnum(number), number);
}

/* Moves the top word into a slot of the frame that ends at `end`, and drops what is above that. */
static inline void twin_settle(twin *self, size_t end)
{
    exec_store *store = self->store;
    store->frame = end - TWIN_SLOTS;
    size_t slot = twin_slot(self);
    store->stack[slot] = *exec_operand(store, 0);
    self->stack[slot] = self->stack[store->top - 1];
    store->top = end;
}

/* A full memory is no failure: the step is left out. */
static inline void twin_step(twin *self)
{
    exec_store *store = self->store;
    size_t end = store->top, half = random_below(&self->seed, EXEC_CELL_WORDS);
    size_t root = random_below(&self->seed, TWIN_ROOTS);
    int choice = random_below(&self->seed, 16);
    twin_push_any(self);
    twin_push_any(self);
    int first = self->stack[end], second = self->stack[end + 1];
    if (choice < 7 && self->node_count + 1 < TWIN_NODES) {
        if (store->type->make(store, EXEC_CONS, choice < 3)) {
            self->nodes[++self->node_count] = (twin_node){.halves = {first, second}};
            self->stack[end] = self->node_count;
        }
    } else if (choice < 10 && first > 0) {
        /* What is overwritten stays alive in the frame alone. */
        size_t slot = twin_slot(self);
        store->stack[slot] = exec_read(store, store->stack[end], half);
        self->stack[slot] = self->nodes[first].halves[half];
        if (store->type->write(store, half))
            self->nodes[first].halves[half] = second;
    } else if (choice == 10) {
        if (store->type->set_root(store, self->first_root + root))
            self->roots[root] = second;
    } else if (choice == 11) {
        twin_push(self, store->roots[self->first_root + root], self->roots[root]);
    } else if (choice < 14 && end < TWIN_SLOTS * TWIN_FRAMES) {
        twin_push_any(self);
        twin_push_any(self);
        store->type->suspend(store);
        end += TWIN_SLOTS;
    } else if (end > TWIN_SLOTS) {
        end -= TWIN_SLOTS;
    }
    twin_settle(self, end);
}

static inline bool twin_matches(twin *self, exec_word word, int value)
{
    if (value <= 0)
        return word == exec_fixnum(value);
    if (exec_tag_of(word) != EXEC_CONS)
        return false;
    twin_node *node = &self->nodes[value];
    if (node->visit == self->visit)
        return node->address == exec_address(self->store, word);
    node->visit = self->visit;
    node->address = exec_address(self->store, word);
    return twin_matches(self, exec_peek(self->store, word, EXEC_CAR), node->halves[EXEC_CAR]) &&
           twin_matches(self, exec_peek(self->store, word, EXEC_CDR), node->halves[EXEC_CDR]);
}

/* Whether all that is reachable has the twin's shape and sharing. */
static inline bool twin_agrees(twin *self)
{
    self->visit++;
    for (size_t i = 0; i < self->store->top; i++)
        if (!twin_matches(self, self->store->stack[i], self->stack[i]))
            return false;
    for (size_t i = 0; i < TWIN_ROOTS; i++)
        if (!twin_matches(self, self->store->roots[self->first_root + i], self->roots[i]))
            return false;
    return true;
}

#endif
