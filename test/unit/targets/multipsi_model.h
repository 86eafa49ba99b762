/* PEs with toy heaps on the emulated network, and checks of them that see the whole machine.
 *
 * A term is a number, a reference or a pair of those two kinds. Objects are never used again after
 * they die, and a reference carries the name that it was born with through every message, so a
 * freed or mistaken entry shows. */
#ifndef TEST_UNIT_TARGETS_MULTIPSI_MODEL_H
#define TEST_UNIT_TARGETS_MULTIPSI_MODEL_H

#include "targets/multipsi/internal.h"
#include "targets/multipsi/network.h"
#include "test/unit/random.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_PES = 6, ROOTS = 5, MOST_OBJECTS = 2048, MOST_ENTRIES = 1024 };

/* Terms are odd for numbers, and otherwise addresses of these. */
typedef struct toy {
    psi_cell *cell; /* NULL for a pair */
    psi_term parts[2];
    uint64_t name;
    bool dead, kept, traced, seen;
} toy;

typedef struct toy_pe {
    psi_node node;
    struct model *world;
    psi_term roots[ROOTS];
    size_t count;
    toy objects[MOST_OBJECTS];
} toy_pe;

typedef struct model {
    psi_network network;
    unsigned pe_count;
    uint64_t seed, random, names, clashes;
    const char *fault; /* the first */
    toy_pe pes[MOST_PES];
} model;

enum { NOTHING = 1 };

static inline void expect(model *world, bool truth, const char *fault)
{
    if (!truth && !world->fault)
        world->fault = fault;
}

static inline toy *toy_of(psi_term term)
{
    return term & 1 ? NULL : (toy *)term;
}

static inline model *world_of(psi_node *node)
{
    return ((toy_pe *)node)->world;
}

static inline toy *make_toy(psi_node *node, psi_term first, psi_term second)
{
    toy_pe *pe = (toy_pe *)node;
    if (pe->count == MOST_OBJECTS)
        abort();
    pe->objects[pe->count] = (toy){.parts = {first, second}};
    return &pe->objects[pe->count++];
}

/* The host */

static inline void toy_make_object(psi_node *node, psi_cell *cell)
{
    toy *object = make_toy(node, NOTHING, NOTHING);
    object->cell = cell;
    object->name = psi_is_import(cell) ? 0 : ++world_of(node)->names;
    cell->object = (psi_term)object;
}

static inline bool toy_is_dead(psi_node *node, const psi_cell *cell)
{
    (void)node;
    return toy_of(cell->object)->dead;
}

static inline psi_cell *toy_cell_of(psi_node *node, psi_term term)
{
    toy *object = toy_of(term);
    expect(world_of(node), !object || !object->dead, "a dead object is used");
    return object && !object->dead ? object->cell : NULL;
}

static inline void toy_revive(psi_node *node, const psi_cell *cell)
{
    toy_cell_of(node, cell->object);
}

static inline psi_term toy_content(psi_node *node, const psi_cell *cell)
{
    toy_revive(node, cell);
    return toy_of(cell->object)->parts[0];
}

static inline void toy_set_content(psi_node *node, psi_cell *cell, psi_term term)
{
    toy_revive(node, cell);
    toy_of(cell->object)->parts[0] = term;
}

/* One word for each part: a number, or twice a reference's name. */
static inline psi_parcel toy_encode(psi_node *node, psi_term term)
{
    bool pair = toy_of(term) && !toy_cell_of(node, term);
    psi_parcel parcel = {malloc(2 * sizeof term), (1 + pair) * sizeof term,
                         malloc(2 * sizeof(psi_cell *)), 0};
    for (int i = 0; i <= pair; i++) {
        psi_term part = pair ? toy_of(term)->parts[i] : term;
        if (toy_of(part))
            parcel.cells[parcel.count++] = toy_cell_of(node, part);
        ((uint64_t *)parcel.bytes)[i] = toy_of(part) ? 2 * toy_of(part)->name : part;
    }
    return parcel;
}

static inline psi_term toy_decode(psi_node *node, const psi_parcel *parcel, unsigned from)
{
    (void)from;
    psi_term parts[2] = {NOTHING, NOTHING};
    memcpy(parts, parcel->bytes, parcel->length < sizeof parts ? parcel->length : sizeof parts);
    for (size_t i = 0, next = 0; i < 2; i++) {
        if (parts[i] & 1 || next == parcel->count) {
            parts[i] |= 1;
            continue;
        }
        toy *object = toy_of(parcel->cells[next++]->object);
        expect(world_of(node), !object->name || object->name == parts[i] / 2,
               "a reference has arrived as another");
        object->name = parts[i] / 2;
        parts[i] = (psi_term)object;
    }
    return parcel->length > sizeof *parts ? (psi_term)make_toy(node, parts[0], parts[1]) : parts[0];
}

static inline psi_term toy_match(psi_node *node, psi_term a, psi_term b)
{
    (void)a, (void)b;
    world_of(node)->clashes++;
    return NOTHING;
}

static inline void toy_trace(psi_node *node, psi_term term)
{
    toy *object = toy_of(term);
    if (!object || object->traced)
        return;
    object->traced = true;
    if (toy_cell_of(node, term))
        psi_reach(node, object->cell);
    toy_trace(node, object->parts[0]);
    toy_trace(node, object->parts[1]);
}

static inline void visit_all_roots(psi_node *node, bool with_exports,
                                   void (*visit)(psi_term term, void *node))
{
    for (int i = 0; i < ROOTS; i++)
        visit(((toy_pe *)node)->roots[i], node);
    psi_visit_roots(node, with_exports, visit, node);
}

static inline void trace_root(psi_term term, void *node)
{
    toy_trace(node, term);
}

static inline void toy_trace_roots(psi_node *node)
{
    visit_all_roots(node, false, trace_root);
}

static inline void toy_end_tracing(psi_node *node)
{
    for (size_t i = 0; i < ((toy_pe *)node)->count; i++)
        ((toy_pe *)node)->objects[i].traced = false;
}

static inline void toy_exhausted(psi_node *node, const char *problem)
{
    fprintf(stderr, "PE %u: %s\n", node->self, problem);
    abort();
}

static inline void toy_send(psi_node *node, psi_packet *packet)
{
    if (!psi_launch(&world_of(node)->network, packet))
        abort();
}

static inline void toy_collect(psi_node *node, bool whole);

static const psi_host toy_host = {toy_make_object, toy_is_dead,     toy_revive, toy_cell_of,
                                  toy_content,     toy_set_content, toy_encode, toy_decode,
                                  toy_match,       toy_trace_roots, toy_trace,  toy_end_tracing,
                                  toy_send,        toy_exhausted,   toy_collect};

static inline void keep(psi_term term, void *node)
{
    toy *object = toy_of(term);
    if (!object || object->kept)
        return;
    toy_cell_of(node, term);
    object->kept = true;
    keep(object->parts[0], node);
    keep(object->parts[1], node);
}

/* The node hears of it only at psi_forget_dead, as with a real collector. */
static inline void collect_locally(toy_pe *pe)
{
    visit_all_roots(&pe->node, true, keep);
    for (size_t i = 0; i < pe->count; i++) {
        pe->objects[i].dead |= !pe->objects[i].kept;
        pe->objects[i].kept = false;
    }
}

static inline void toy_collect(psi_node *node, bool whole)
{
    (void)whole;
    collect_locally((toy_pe *)node);
}

/* The checks */

typedef struct ledger {
    uint64_t sums[MOST_PES][MOST_ENTRIES];
} ledger;

static inline void credit(model *world, ledger *book, psi_reference reference, uint64_t weight)
{
    const psi_cell *entry = psi_cell_numbered(&world->pes[reference.pe].node, reference.entry);
    expect(world, !weight || (entry && entry->entry_weight), "a reference has no entry");
    if (entry)
        book->sums[reference.pe][reference.entry] += weight;
}

static inline void credit_packet(model *world, ledger *book, psi_packet *packet, size_t count)
{
    const psi_message *message = psi_message_of(packet);
    credit(world, book, message->references[0], message->amount);
    for (size_t i = 0; i < count; i++)
        credit(world, book, message->references[i], message->references[i].weight);
}

static inline void credit_pe(model *world, ledger *book, const psi_node *node)
{
    for (uint32_t i = 0; i < node->number_limit; i++) {
        const psi_cell *cell = node->cells[i];
        if (!cell)
            continue;
        credit(world, book, psi_name_of(cell), cell->weight);
        for (const psi_outgoing *held = cell->held; held; held = held->next)
            credit_packet(world, book, held->packet, held->granted);
        for (const psi_cell *other = cell->keyed ? cell->next_keyed : NULL; other;
             other = other->next_keyed)
            expect(world, other->owner != cell->owner || other->key != cell->key,
                   "a reference has two import cells");
    }
    for (int running = 0; running < 2; running++)
        for (const psi_goal *goal = running ? node->running : node->queued; goal; goal = goal->next)
            credit(world, book, goal->result, goal->result.weight);
}

static inline void check_weights(model *world)
{
    ledger book;
    for (unsigned pe = 0; pe < world->pe_count; pe++)
        memset(book.sums[pe], 0, world->pes[pe].node.number_limit * sizeof(uint64_t));
    for (size_t i = 0; i < world->network.count; i++) {
        psi_packet *packet = world->network.flights[i].packet;
        credit_packet(world, &book, packet, psi_message_of(packet)->count);
    }
    for (unsigned pe = 0; pe < world->pe_count; pe++)
        credit_pe(world, &book, &world->pes[pe].node);
    for (unsigned pe = 0; pe < world->pe_count; pe++) {
        const psi_node *node = &world->pes[pe].node;
        for (uint32_t i = 0; i < node->number_limit; i++)
            expect(world, !node->cells[i] || node->cells[i]->entry_weight == book.sums[pe][i],
                   "an entry's weight is not the sum over its references");
    }
}

/* The object that an import leads to on its owner, or NULL. */
static inline toy *referent(model *world, const psi_cell *import)
{
    const psi_cell *entry = psi_cell_numbered(&world->pes[import->owner].node, import->key);
    return entry && entry->entry_weight ? toy_of(entry->object) : NULL;
}

static inline void check_reachable(psi_term term, void *node)
{
    model *world = world_of(node);
    toy *object = toy_of(term);
    if (!object || object->seen)
        return;
    object->seen = true;
    const psi_cell *cell = toy_cell_of(node, term);
    expect(world, !cell || !cell->severed, "a live import has been swept");
    if (cell && psi_is_import(cell)) {
        toy *original = referent(world, cell);
        expect(world, original && original->name == object->name, "a live entry has been freed");
        if (original)
            check_reachable((psi_term)original, node);
    }
    check_reachable(object->parts[0], node);
    check_reachable(object->parts[1], node);
}

static inline void check_liveness(model *world)
{
    for (unsigned pe = 0; pe < world->pe_count; pe++)
        visit_all_roots(&world->pes[pe].node, false, check_reachable);
    for (unsigned pe = 0; pe < world->pe_count; pe++)
        for (size_t i = 0; i < world->pes[pe].count; i++)
            world->pes[pe].objects[i].seen = false;
}

/* Where a variable ends, across all PEs. */
static inline psi_term resolve_everywhere(model *world, psi_term term)
{
    for (int steps = 0; steps < MOST_PES * MOST_OBJECTS; steps++) {
        const toy *object = toy_of(term);
        const psi_cell *cell = object ? object->cell : NULL;
        if (!cell || !cell->variable || !(cell->bound || psi_is_import(cell)))
            return term;
        term = psi_is_import(cell) ? (psi_term)referent(world, cell) : object->parts[0];
    }
    expect(world, false, "variables form a loop of references");
    return NOTHING;
}

/* Running */

static inline model *open_model(uint64_t seed, unsigned pe_count, uint32_t first_weight)
{
    model *world = malloc(sizeof *world);
    memset(world, 0, offsetof(model, pes));
    world->seed = world->random = seed;
    world->pe_count = pe_count;
    psi_seed_network(&world->network, seed);
    for (unsigned i = 0; i < pe_count; i++) {
        toy_pe *pe = &world->pes[i];
        psi_open_node(&pe->node, &toy_host, i, pe_count);
        pe->node.first_weight = first_weight;
        pe->world = world;
        pe->count = 0;
        for (int root = 0; root < ROOTS; root++)
            pe->roots[root] = NOTHING;
    }
    return world;
}

/* Gives false, and says why, if a check has failed. */
static inline bool close_model(model *world)
{
    bool sound = !world->fault;
    if (!sound)
        fprintf(stderr, "seed %lu: %s\n", (unsigned long)world->seed, world->fault);
    for (unsigned i = 0; i < world->pe_count; i++)
        psi_close_node(&world->pes[i].node);
    psi_close_network(&world->network);
    free(world);
    return sound;
}

static inline void deliver_one(model *world)
{
    psi_packet *packet = psi_land(&world->network);
    const char *refusal = psi_receive(&world->pes[packet->to].node, packet);
    expect(world, !refusal, refusal);
    free(packet);
}

static inline void deliver_all(model *world)
{
    while (world->network.count && !world->fault) {
        deliver_one(world);
        if (world->pes[0].node.counting != PSI_UNCOLLECTED)
            check_weights(world);
    }
}

/* A count, given by its offset, summed over the PEs. */
#define TOTAL(world, field) total_at(world, offsetof(psi_counts, field))

static inline uint64_t total_at(const model *world, size_t offset)
{
    uint64_t sum = 0;
    for (unsigned i = 0; i < world->pe_count; i++)
        sum += *(const uint64_t *)((const char *)&world->pes[i].node.counts + offset);
    return sum;
}

#endif
