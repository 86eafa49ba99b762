/* Eight threads rewire one graph while it is collected.
 *
 *     heap_graph [SECONDS [COLLECTOR]]     a long run; the collectors are 0, 1 and 2
 *
 * The model is a second copy of the graph that no collector reads: each node has a serial number
 * and records, in raw words, those of its neighbours. A lost node is overwritten by the verifier or
 * by its successor, and then differs from the record. */
#include "mem/buddy.h"
#include "test/unit/mem/heap_fixture.h"
#include "thread/event.h"

#include <pthread.h>
#include <sched.h>
#include <stdio.h>
#include <stdlib.h>

enum { THREADS = 8, TABLE_SLOTS = 600, EDGES = 3, LOCKS = 64, HANDS = 4, STEPS = 20000 };
enum { PIGEONHOLES = 4 };

/* Only nodes of one era are linked, which bounds what the table can reach. */
enum { ERA_NODES = 8000 };

/* The raw words of a node follow its traced ones. The last edge is racy, and has no record. */
typedef struct record {
    uint64_t serial, check, words;
    uint64_t neighbours[];
} record;

typedef struct graph {
    fixture world;
    mem_word pigeonholes[PIGEONHOLES]; /* shared roots */
    bool locks[LOCKS];
    uint64_t serials, faults;
    int steps;
} graph;

typedef struct worker {
    mem_mutator mutator;
    graph *shared;
    uint64_t seed;
    mem_word hands[HANDS];
    mem_word weak;
    uint64_t weak_serial;
} worker;

static double seconds;
static int only_collector = -1;

static size_t edges_of(mem_word node)
{
    return mem_traced_words(mem_referent(node)) - 1;
}

static record *record_of(mem_word node)
{
    return (record *)&slots_of(node)[edges_of(node) + 1];
}

static uint64_t serial_of(mem_word node)
{
    return node ? record_of(node)->serial : 0;
}

static bool is_intact(mem_word node)
{
    return !node || (edges_of(node) <= TABLE_SLOTS && record_of(node)->check == ~serial_of(node));
}

static mem_word make_node(graph *shared, mem_mutator *mutator, size_t edges, size_t padding)
{
    size_t raw = sizeof(record) / 8 + edges + padding;
    mem_word node = make_cell(mutator, edges + 1, raw);
    uint64_t serial = __atomic_add_fetch(&shared->serials, 1, __ATOMIC_RELAXED);
    *record_of(node) = (record){serial, ~serial, 2 + edges + raw};
    for (size_t i = 0; i < edges; i++)
        record_of(node)->neighbours[i] = 0;
    return node;
}

static void fault_unless(graph *shared, bool condition)
{
    if (!condition)
        __atomic_add_fetch(&shared->faults, 1, __ATOMIC_RELAXED);
}

/* Returns the old neighbour, after checking it. Replaces it unless `value` is NULL. */
static mem_word visit_edge(worker *self, mem_word node, const mem_word *value)
{
    size_t edge = random_below(&self->seed, edges_of(node));
    bool *lock = &self->shared->locks[(serial_of(node) + edge) % LOCKS];
    while (__atomic_exchange_n(lock, true, __ATOMIC_ACQUIRE))
        sched_yield();
    mem_word old = mem_load(&slots_of(node)[edge]);
    fault_unless(self->shared,
                 is_intact(old) && serial_of(old) == record_of(node)->neighbours[edge]);
    if (value) {
        set_slot(&self->mutator, node, edge, *value);
        record_of(node)->neighbours[edge] = serial_of(*value);
    }
    __atomic_store_n(lock, false, __ATOMIC_RELEASE);
    return old;
}

static void trace_pigeonholes(void *client, mem_tracer *tracer)
{
    const graph *shared = client;
    for (int i = 0; i < PIGEONHOLES; i++)
        mem_trace_word(tracer, mem_load(&shared->pigeonholes[i]));
}

static void swap_with_pigeonhole(worker *self, mem_word *hand)
{
    mem_word *hole = &self->shared->pigeonholes[random_below(&self->seed, PIGEONHOLES)];
    mem_word found = mem_load(hole);
    mem_store_root(&self->mutator, hole, *hand);
    *hand = found;
    fault_unless(self->shared, is_intact(found));
}

/* The node that was held weakly comes back, if it is still there. */
static void swap_with_weak_reference(worker *self, mem_word *hand)
{
    mem_word found = 0;
    if (self->weak && mem_read_weak(&self->mutator, mem_referent(self->weak), &found))
        fault_unless(self->shared, is_intact(found) && serial_of(found) == self->weak_serial);
    self->weak = make_cell(&self->mutator, 0, 2);
    self->weak_serial = serial_of(*hand);
    fault_unless(self->shared, mem_make_weak(&self->mutator, mem_referent(self->weak), *hand));
    *hand = found;
}

static void give_way(void *unused)
{
    (void)unused;
    sched_yield();
}

static void rare_step(worker *self, mem_word *hand)
{
    int choice = random_below(&self->seed, 100);
    if (choice < 80)
        swap_with_pigeonhole(self, hand);
    else if (choice < 99)
        swap_with_weak_reference(self, hand);
    else
        mem_blocking(&self->mutator, give_way, NULL);
}

static void step(worker *self)
{
    mem_word table = self->shared->world.roots[0];
    mem_word *hand = &self->hands[random_below(&self->seed, HANDS)];
    mem_word other = self->hands[random_below(&self->seed, HANDS)];
    bool kin = *hand && other && serial_of(*hand) / ERA_NODES == serial_of(other) / ERA_NODES;
    int choice = random_below(&self->seed, 100);
    if (choice < 25) {
        size_t padding = choice ? random_below(&self->seed, 12)
                                : random_below(&self->seed, 1 << random_below(&self->seed, 11));
        *hand = make_node(self->shared, &self->mutator, 1 + choice % EDGES, padding);
    } else if (choice < 35 || !*hand) {
        *hand = visit_edge(self, table, NULL);
    } else if (choice < 37) {
        visit_edge(self, table, hand);
    } else if (choice < 50) {
        *hand = visit_edge(self, *hand, NULL);
    } else if (choice < 54) {
        /* Now only this thread's stack holds the neighbour: the marker's hardest case. */
        *hand = visit_edge(self, *hand, &(mem_word){0});
    } else if (choice < 58) {
        *hand = mem_load(&slots_of(*hand)[edges_of(*hand)]);
        fault_unless(self->shared, is_intact(*hand));
    } else if (choice < 60) {
        rare_step(self, hand);
    } else if (kin && choice < 67) {
        set_slot(&self->mutator, *hand, edges_of(*hand), other);
    } else if (kin) {
        visit_edge(self, *hand, &other);
    }
    mem_safepoint(&self->mutator);
}

static void *work(void *data)
{
    worker self = *(worker *)data;
    mem_entry entry;
    mem_attach(self.shared->world.heap, &self.mutator);
    mem_enter(&self.mutator, &entry);
    for (int i = 0; i < self.shared->steps; i++)
        step(&self);
    mem_exit(&self.mutator, &entry);
    mem_detach(&self.mutator);
    return NULL;
}

static void run_workers(void *data)
{
    graph *shared = data;
    worker workers[THREADS];
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        workers[i] = (worker){.shared = shared, .seed = shared->serials * THREADS + i};
    for (int i = 0; i < THREADS; i++)
        pthread_create(&threads[i], NULL, work, &workers[i]);
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
}

/* A plain depth-first walk that checks every edge. The header's low half says which walk has been
 * there. Returns the bytes that it reached. */
static size_t walk(graph *shared, mem_word node, uint32_t visit)
{
    if (!node || (uint32_t)mem_referent(node)->header == visit)
        return 0;
    size_t edges = edges_of(node), words = record_of(node)->words;
    __atomic_store_n(&mem_referent(node)->header, mem_header(edges + 1, visit), __ATOMIC_RELAXED);
    size_t bytes = mem_order_bytes(mem_order_for(8 * words));
    if (bytes > mem_order_bytes(MEM_LOCAL_SIZES - 1))
        bytes = 8 * words;
    for (size_t i = 0; i <= edges; i++) {
        mem_word next = slots_of(node)[i];
        fault_unless(shared, is_intact(next) &&
                                 (i == edges || serial_of(next) == record_of(node)->neighbours[i]));
        bytes += walk(shared, next, visit);
    }
    return bytes;
}

static void rewire(mem_options options, int steps, double duration)
{
    graph shared = {.steps = steps};
    fixture *world = &shared.world;
    options.trace_roots = trace_pigeonholes;
    open_fixture(world, options);
    world->roots[0] = make_node(&shared, &world->mutator, TABLE_SLOTS, 0);
    uint64_t deadline = thread_nanoseconds() + (uint64_t)(duration * 1e9);
    uint32_t rounds = 0;
    do {
        mem_blocking(&world->mutator, run_workers, &shared);
        for (int i = 0; i < PIGEONHOLES; i++)
            mem_store_root(&world->mutator, &shared.pigeonholes[i], 0);
        size_t reached = walk(&shared, world->roots[0], ++rounds);
        if (rounds % 2 == 0)
            CU_ASSERT_EQUAL_FATAL(live_bytes(world), reached);
        CU_ASSERT_EQUAL_FATAL(shared.faults, 0);
    } while (rounds < 2 || thread_nanoseconds() < deadline);
    mem_stats stats = stats_of(world);
    CU_ASSERT(collections_in(stats) > rounds / 2);
    if (duration > 0)
        printf("\n    collector %d: %llu nodes, %llu collections", options.collector,
               (unsigned long long)shared.serials, (unsigned long long)collections_in(stats));
    close_fixture(world);
}

static void rewire_under_each_collector(mem_options options, int steps)
{
    for (int collector = 0; collector < COLLECTORS; collector++) {
        options.collector = collector;
        if (only_collector < 0 || only_collector == collector)
            rewire(options, steps, seconds / 3);
    }
}

static void no_node_is_lost_in_a_tight_heap(void)
{
    rewire_under_each_collector((mem_options){.limit = 6 * MB, .verify = true}, STEPS);
}

static void no_node_is_lost_under_frequent_collections(void)
{
    rewire_under_each_collector((mem_options){.stress = true, .stress_period = 500, .verify = true},
                                STEPS / 4);
}

static void no_node_is_lost_at_full_speed(void)
{
    rewire_under_each_collector((mem_options){.limit = 8 * MB}, 2 * STEPS);
}

int main(int argc, char **argv)
{
    seconds = argc > 1 ? strtod(argv[1], NULL) : 0;
    only_collector = argc > 2 ? (int)strtol(argv[2], NULL, 10) : -1;
    return RUN_SUITE("shared graph", NULL, NULL, HEAP_TEST(no_node_is_lost_in_a_tight_heap),
                     HEAP_TEST(no_node_is_lost_under_frequent_collections),
                     HEAP_TEST(no_node_is_lost_at_full_speed));
}
