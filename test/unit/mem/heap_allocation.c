/* Allocation, marking and limits, on one thread. */
#include "test/unit/mem/heap_fixture.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#if defined(__SANITIZE_THREAD__) || defined(__SANITIZE_ADDRESS__)
enum { SANITIZED = true, LONG_LIST = 300000 };
#else
enum { SANITIZED = false, LONG_LIST = 3000000 };
#endif

enum { MAPPED, RESIDENT };

static size_t process_bytes(int kind)
{
    char line[128] = "";
    FILE *file = fopen("/proc/self/statm", "r");
    CU_ASSERT_FATAL(file && fgets(line, sizeof line, file));
    fclose(file);
    return strtoull(kind == MAPPED ? line : strchr(line, ' '), NULL, 10) * sysconf(_SC_PAGESIZE);
}

static void keep_cells_of_every_size(fixture *world)
{
    enum { CELLS = 300, ROUNDS = 4000 };
    mem_mutator *mutator = &world->mutator;
    size_t lengths[CELLS] = {0};
    uint64_t seed = 1;
    world->roots[0] = make_cell(mutator, CELLS, 0);
    for (int round = 0; round < ROUNDS; round++) {
        int index = random_below(&seed, CELLS);
        lengths[index] = 1 + random_below(&seed, 1 << random_below(&seed, 14));
        mem_word cell = make_cell(mutator, 0, lengths[index]);
        for (size_t i = 0; i < lengths[index]; i++)
            slots_of(cell)[i] = index;
        set_slot(mutator, world->roots[0], index, cell);
    }
    size_t wrong = 0;
    for (int index = 0; index < CELLS; index++)
        for (size_t i = 0; i < lengths[index]; i++)
            wrong += slots_of(slots_of(world->roots[0])[index])[i] != (mem_word)index;
    CU_ASSERT_EQUAL(wrong, 0);
    CU_ASSERT(collections_in(stats_of(world)) > 0);
    world->roots[0] = 0;
    CU_ASSERT_EQUAL(live_bytes(world), 0);
    CU_ASSERT_EQUAL(stats_of(world).used_bytes, 0);
}

static void cells_keep_their_contents_and_all_memory_comes_back(void)
{
    under_each_collector(keep_cells_of_every_size, (mem_options){.verify = true, .limit = 4 * MB});
    under_each_collector(keep_cells_of_every_size,
                         (mem_options){.global_allocation = true, .limit = 4 * MB});
    under_each_collector(keep_cells_of_every_size, (mem_options){.stress = true});
}

static void mark_long_and_deep(fixture *world)
{
    enum { DEPTH = LONG_LIST / 3 };
    push_numbers(world, 0, LONG_LIST);
    for (int i = 0; i < DEPTH; i++) {
        world->roots[2] = make_cell(&world->mutator, 1, 0);
        mem_word pair = make_cell(&world->mutator, 2, 0);
        slots_of(pair)[0] = world->roots[1];
        slots_of(pair)[1] = world->roots[2];
        world->roots[1] = pair;
    }
    CU_ASSERT_EQUAL(live_bytes(world), (size_t)24 * (LONG_LIST + 2 * DEPTH));
    CU_ASSERT(counts_down(world->roots[0], LONG_LIST));
}

static void long_and_deep_structures_are_marked_exactly(void)
{
    under_each_collector(mark_long_and_deep, (mem_options){0});
}

static void point_ambiguously(fixture *world)
{
    mem_word words[4] = {0};
    world->ambiguous = words;
    world->ambiguous_words = 4;
    push_numbers(world, 0, 10);
    mem_word large = world->roots[1] = make_cell(&world->mutator, 0, 99999);
    words[0] = (mem_word)&slots_of(world->roots[0])[1] + 7;
    words[1] = (mem_word)&slots_of(large)[99998];
    words[2] = world->roots[0] + 24;
    words[3] = (mem_word)mem_referent(large) - 8;
    world->roots[0] = world->roots[1] = 0;
    CU_ASSERT_EQUAL(live_bytes(world), 10 * 24 + 100000 * 8);
    words[1] = 0;
    CU_ASSERT_EQUAL(live_bytes(world), 10 * 24);
    world->ambiguous = NULL;
}

static void interior_pointers_count_and_uncarved_cells_do_not(void)
{
    under_each_collector(point_ambiguously, (mem_options){.verify = true});
}

/* The verifier has overwritten the dead cells, so tracing one would crash. */
static void point_at_the_dead(fixture *world)
{
    enum { PAIRS = 500 };
    mem_word dead[PAIRS];
    for (int i = 0; i < PAIRS; i++) {
        push_number(world, 0, i);
        dead[i] = make_cell(&world->mutator, 2, 0);
    }
    CU_ASSERT_EQUAL(live_bytes(world), PAIRS * 24);
    world->ambiguous = dead;
    world->ambiguous_words = PAIRS;
    for (mem_mode mode = MEM_MODE_FULL; mode <= MEM_MODE_ADVANCE_BOUNDARY; mode++)
        mem_collect_in_mode(&world->mutator, mode);
    CU_ASSERT_EQUAL(live_bytes(world), PAIRS * 24);
    world->ambiguous = NULL;
}

static void a_stale_pointer_revives_nothing(void)
{
    under_each_collector(point_at_the_dead, (mem_options){.verify = true});
}

static void fill_up(fixture *world)
{
    for (int round = 0; round < 2; round++) {
        uint64_t count = 0;
        while (push_number(world, 0, count))
            count++;
        CU_ASSERT(count * 24 > 7 * MB && count * 24 < 8 * MB);
        push_numbers(world, 1, 1000);
        CU_ASSERT(counts_down(world->roots[1], 1000));
        CU_ASSERT(counts_down(world->roots[0], count));
        world->roots[0] = world->roots[1] = 0;
    }
    CU_ASSERT_PTR_NULL(mem_allocate(&world->mutator, MB));
    CU_ASSERT_PTR_NULL(mem_allocate(&world->mutator, SIZE_MAX));
    CU_ASSERT(make_cell(&world->mutator, 0, 7 * MB / 8));
}

static void a_full_heap_opens_its_reserve_and_recovers(void)
{
    under_each_collector(fill_up, (mem_options){.limit = 8 * MB});
}

static void allocate_gigabytes(fixture *world)
{
    size_t words = stats_of(world).limit_bytes / 8 / 3;
    for (int i = 0; i < 8; i++)
        CU_ASSERT(make_cell(&world->mutator, 0, words));
}

static void dead_huge_cells_make_room_for_more(void)
{
    under_each_collector(allocate_gigabytes,
                         (mem_options){.limit = (size_t)(SANITIZED ? 64 : 3000) * MB});
}

static void grow_and_shrink(fixture *world)
{
    push_numbers(world, 0, LONG_LIST);
    CU_ASSERT(collections_in(stats_of(world)) < 25);
    CU_ASSERT(stats_of(world).full_collections < 8);
    size_t before = process_bytes(RESIDENT);
    world->roots[0] = 0;
    mem_collect(&world->mutator);
    CU_ASSERT(SANITIZED || process_bytes(RESIDENT) + (size_t)20 * LONG_LIST < before);
}

static void the_heap_follows_its_live_data(void)
{
    under_each_collector(grow_and_shrink, (mem_options){0});
}

static void churn(fixture *world)
{
    push_numbers(world, 0, 100);
    make_garbage(&world->mutator, 10000);
    mem_collect(&world->mutator);
    CU_ASSERT(counts_down(world->roots[0], 100));
}

static void closed_heaps_leave_nothing_mapped(void)
{
    size_t before = process_bytes(MAPPED);
    for (int i = 0; i < (SANITIZED ? 10 : 334); i++)
        under_each_collector(churn, (mem_options){0});
    CU_ASSERT(SANITIZED || process_bytes(MAPPED) < before + MB);
}

static void a_heap_fits_a_limited_address_space(void)
{
    if (SANITIZED)
        return;
    fflush(stdout);
    pid_t child = fork();
    if (child == 0) {
        size_t allowed = process_bytes(MAPPED) + 64 * MB;
        setrlimit(RLIMIT_AS, &(struct rlimit){allowed, allowed});
        fixture world;
        open_fixture(&world, (mem_options){0});
        uint64_t count = 0;
        while (push_number(&world, 0, count))
            count++;
        _exit(count * 24 > 16 * MB && counts_down(world.roots[0], count) ? 0 : 1);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CU_ASSERT_EQUAL(status, 0);
}

static void requests_are_counted_by_size(void)
{
    const size_t words[] = {2, 3, 4, 6, 7, 9, 10, 15, 16, 24, 25, 39, 40, 63};
    for (int global = 0; global < 2; global++) {
        fixture world;
        open_fixture(&world, (mem_options){.global_allocation = global});
        for (int i = 0; i < 14 * 5000; i++)
            make_cell(&world.mutator, 0, words[i % 14] - 1);
        mem_stats stats = stats_of(&world);
        for (int size = 0; size < 7; size++) {
            CU_ASSERT_EQUAL(stats.requests[size], 10000);
            CU_ASSERT_EQUAL(mem_stats_size_words(size), words[2 * size + 1]);
        }
        CU_ASSERT(global ? stats.locked_requests == 70000 : stats.locked_requests < 700);
        close_fixture(&world);
    }
}

int main(void)
{
    return RUN_SUITE(
        "allocation", NULL, NULL, HEAP_TEST(cells_keep_their_contents_and_all_memory_comes_back),
        HEAP_TEST(long_and_deep_structures_are_marked_exactly),
        HEAP_TEST(interior_pointers_count_and_uncarved_cells_do_not),
        HEAP_TEST(a_stale_pointer_revives_nothing),
        HEAP_TEST(a_full_heap_opens_its_reserve_and_recovers),
        HEAP_TEST(dead_huge_cells_make_room_for_more), HEAP_TEST(the_heap_follows_its_live_data),
        HEAP_TEST(closed_heaps_leave_nothing_mapped),
        HEAP_TEST(a_heap_fits_a_limited_address_space), HEAP_TEST(requests_are_counted_by_size));
}
