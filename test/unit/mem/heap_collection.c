/* The modes of new-area collection, weak references, finalizers and the verifier. */
#include "test/unit/mem/heap_fixture.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

static size_t live_after(fixture *world, mem_mode mode)
{
    mem_collect_in_mode(&world->mutator, mode);
    return stats_of(world).live_bytes;
}

static void the_three_modes_differ_in_what_they_free(void)
{
    fixture world;
    open_fixture(&world, (mem_options){.collector = MEM_GC_NEW_AREA, .verify = true});
    push_numbers(&world, 0, 100);
    push_numbers(&world, 1, 10);
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_KEEP_BOUNDARY), 110 * 24);
    world.roots[1] = 0;
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_KEEP_BOUNDARY), 100 * 24);
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_ADVANCE_BOUNDARY), 100 * 24);
    world.roots[0] = 0;
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_KEEP_BOUNDARY), 100 * 24);
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_ADVANCE_BOUNDARY), 100 * 24);
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_FULL), 0);
    mem_stats stats = stats_of(&world);
    CU_ASSERT(stats.kept_collections == 3 && stats.advanced_collections == 2 &&
              stats.full_collections == 1);
    uint64_t counted = 0;
    for (int bucket = 0; bucket < MEM_PAUSE_BUCKETS; bucket++)
        counted += stats.pause_histogram[bucket];
    CU_ASSERT(counted == 6 && stats.pauses == 6);
    close_fixture(&world);
}

static void the_trail_lists_a_slot_once_and_keeps_its_cell(void)
{
    fixture world;
    mem_mutator *mutator = &world.mutator;
    open_fixture(&world, (mem_options){.collector = MEM_GC_NEW_AREA, .verify = true});
    mem_word old = world.roots[0] = make_cell(mutator, 999, 0);
    mem_collect(mutator);
    for (int i = 0; i < 50; i++) {
        set_slot(mutator, old, 500, make_cell(mutator, 2, 0));
        set_slot(mutator, old, 501, make_cell(mutator, 2, 0));
        set_slot(mutator, old, 7, old);
        set_slot(mutator, old, 8, number(i));
    }
    for (int i = 0; i < 3; i++)
        CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_KEEP_BOUNDARY), 8000 + 2 * 24);
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_ADVANCE_BOUNDARY), 8000 + 2 * 24);
    CU_ASSERT_EQUAL(stats_of(&world).trailed_slots, 2);
    set_slot(mutator, old, 500, make_cell(mutator, 2, 0));
    CU_ASSERT_EQUAL(live_after(&world, MEM_MODE_KEEP_BOUNDARY), 8000 + 3 * 24);
    close_fixture(&world);
}

static void old_garbage_brings_about_a_full_collection(void)
{
    fixture world;
    open_fixture(&world, (mem_options){.collector = MEM_GC_NEW_AREA});
    mem_set_mode(&world.mutator, MEM_MODE_ADVANCE_BOUNDARY);
    for (int i = 0; i < 30; i++) {
        world.roots[0] = 0;
        push_numbers(&world, 0, 100000);
    }
    mem_stats stats = stats_of(&world);
    CU_ASSERT(stats.full_collections > 0 && stats.advanced_collections > stats.full_collections);
    CU_ASSERT_EQUAL(stats.kept_collections, 0);
    CU_ASSERT(stats.used_bytes < (size_t)24 * MB);
    close_fixture(&world);
}

static void a_nearly_full_heap_is_not_marked_over_and_over(void)
{
    fixture world;
    open_fixture(&world, (mem_options){.collector = MEM_GC_NEW_AREA, .limit = (size_t)16 * MB});
    push_numbers(&world, 0, 14 * MB / 24);
    uint64_t before = stats_of(&world).full_collections;
    make_garbage(&world.mutator, (size_t)20 * MB);
    CU_ASSERT(stats_of(&world).full_collections <= before + 1);
    close_fixture(&world);
}

static void the_margin_is_kept_free(void)
{
    fixture world;
    open_fixture(&world, (mem_options){0});
    push_numbers(&world, 0, 100000);
    mem_set_margin(&world.mutator, 0.875);
    mem_collect(&world.mutator);
    mem_usage usage = mem_read_usage(&world.mutator);
    CU_ASSERT(usage.live_bytes == 2400000 && usage.total_bytes == 8 * usage.live_bytes);
    close_fixture(&world);
}

static void the_verifier_finds_a_stale_reference(void)
{
    fixture world;
    open_fixture(&world, (mem_options){0});
    mem_word holder = world.roots[0] = make_cell(&world.mutator, 2, 0);
    mem_word wide = world.roots[1] = make_cell(&world.mutator, 5, 0);
    CU_ASSERT_PTR_NULL(mem_verify(&world.mutator));
    set_slot(&world.mutator, holder, 0, wide + 24);
    CU_ASSERT_PTR_NOT_NULL(mem_verify(&world.mutator));
    close_fixture(&world);
}

static mem_word make_weak(fixture *world, mem_word target)
{
    mem_word weak = make_cell(&world->mutator, 0, 2);
    CU_ASSERT(mem_make_weak(&world->mutator, mem_referent(weak), target));
    return weak;
}

static void hold_weakly(fixture *world)
{
    mem_word target = 0;
    push_numbers(world, 0, 3);
    world->roots[1] = make_weak(world, world->roots[0]);
    world->roots[2] = make_weak(world, number(7));
    make_weak(world, world->roots[0]);
    for (mem_mode mode = MEM_MODE_ADVANCE_BOUNDARY; mode >= MEM_MODE_FULL; mode--) {
        mem_collect_in_mode(&world->mutator, mode);
        CU_ASSERT(mem_read_weak(&world->mutator, mem_referent(world->roots[1]), &target));
        CU_ASSERT(counts_down(target, 3));
    }
    world->roots[0] = 0;
    CU_ASSERT_EQUAL(live_bytes(world), 2 * 24);
    CU_ASSERT_FALSE(mem_read_weak(&world->mutator, mem_referent(world->roots[1]), &target));
    CU_ASSERT(mem_read_weak(&world->mutator, mem_referent(world->roots[2]), &target));
    CU_ASSERT_EQUAL(target, number(7));
}

static void a_weak_reference_breaks_when_its_target_dies(void)
{
    under_each_collector(hold_weakly, (mem_options){.verify = true});
}

/* Under stress, marking often begins while the list is held only weakly. */
static void take_back_weak_targets(fixture *world)
{
    for (int round = 0; round < 300; round++) {
        world->roots[0] = 0;
        push_numbers(world, 0, 3);
        world->roots[1] = make_weak(world, world->roots[0]);
        world->roots[0] = 0;
        make_cell(&world->mutator, 2, 0);
        bool held = mem_read_weak(&world->mutator, mem_referent(world->roots[1]), &world->roots[0]);
        CU_ASSERT_EQUAL(live_bytes(world), held ? 4 * 24 : 24);
        CU_ASSERT(counts_down(world->roots[0], held ? 3 : 0));
    }
}

static void reading_a_weak_reference_holds_its_target(void)
{
    under_each_collector(take_back_weak_targets,
                         (mem_options){.verify = true, .stress = true, .stress_period = 5});
}

static void count_release(void *counter)
{
    __atomic_add_fetch((int *)counter, 1, __ATOMIC_RELAXED);
}

static void finalizers_run_once_after_death_or_at_close(void)
{
    for (int collector = 0; collector < COLLECTORS; collector++) {
        fixture world;
        int dead = 0, kept = 0;
        open_fixture(&world, (mem_options){.collector = collector});
        for (int i = 0; i < 100; i++) {
            push_number(&world, i % 2, i);
            mem_add_finalizer(&world.mutator, mem_referent(world.roots[i % 2]), count_release,
                              i % 2 ? &dead : &kept);
        }
        world.roots[1] = 0;
        while (__atomic_load_n(&dead, __ATOMIC_RELAXED) < 50)
            make_garbage(&world.mutator, MB);
        mem_collect(&world.mutator);
        CU_ASSERT_EQUAL(kept, 0);
        close_fixture(&world);
        CU_ASSERT(dead == 50 && kept == 50);
    }
}

static void act_on_death(fixture *world)
{
    enum { NOTICE = 4 };
    mem_mutator *mutator = &world->mutator;
    mem_word action = 0;
    mem_notify_after_collection(mutator, NOTICE, false);
    push_numbers(world, 0, 1);
    push_numbers(world, 1, 5);
    CU_ASSERT(mem_add_action(mutator, mem_referent(world->roots[0]), world->roots[1]));
    world->roots[1] = 0;
    CU_ASSERT_EQUAL(live_bytes(world), 6 * 24);
    CU_ASSERT(mem_attention(mutator) == 0 && !mem_take_action(mutator, &action));
    world->roots[0] = 0;
    mem_collect(mutator);
    CU_ASSERT_EQUAL(live_bytes(world), 5 * 24);
    CU_ASSERT_EQUAL(mem_attention(mutator), NOTICE);
    CU_ASSERT(mem_take_action(mutator, &action) && counts_down(action, 5));
    CU_ASSERT_EQUAL(live_bytes(world), 0);
}

static void an_action_is_handed_over_when_its_cell_dies(void)
{
    under_each_collector(act_on_death, (mem_options){.verify = true});
}

#if !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
/* Every root takes a place on the mark stack. */
static void marking_is_complete_when_malloc_fails(void)
{
    enum { LISTS = 100000 };
    static mem_word lists[LISTS];
    fixture world;
    open_fixture(&world, (mem_options){0});
    world.ambiguous = lists;
    world.ambiguous_words = LISTS;
    for (int i = 0; i < LISTS; i++) {
        push_numbers(&world, 0, 3);
        lists[i] = world.roots[0];
        world.roots[0] = 0;
    }
    pid_t child = mem_fork(&world.mutator);
    if (child == 0) {
        setrlimit(RLIMIT_AS, &(struct rlimit){0, 0});
        void **hoard = NULL;
        for (void **more; (more = malloc(4096)); hoard = more)
            *more = hoard;
        _exit(mem_verify(&world.mutator) || stats_of(&world).live_bytes != LISTS * 3 * 24);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CU_ASSERT_EQUAL(status, 0);
    close_fixture(&world);
}
#endif

int main(void)
{
    return RUN_SUITE("collection", NULL, NULL,
#if !defined(__SANITIZE_THREAD__) && !defined(__SANITIZE_ADDRESS__)
                     HEAP_TEST(marking_is_complete_when_malloc_fails),
#endif
                     HEAP_TEST(the_three_modes_differ_in_what_they_free),
                     HEAP_TEST(the_trail_lists_a_slot_once_and_keeps_its_cell),
                     HEAP_TEST(old_garbage_brings_about_a_full_collection),
                     HEAP_TEST(a_nearly_full_heap_is_not_marked_over_and_over),
                     HEAP_TEST(the_margin_is_kept_free),
                     HEAP_TEST(the_verifier_finds_a_stale_reference),
                     HEAP_TEST(a_weak_reference_breaks_when_its_target_dies),
                     HEAP_TEST(reading_a_weak_reference_holds_its_target),
                     HEAP_TEST(finalizers_run_once_after_death_or_at_close),
                     HEAP_TEST(an_action_is_handed_over_when_its_cell_dies));
}
