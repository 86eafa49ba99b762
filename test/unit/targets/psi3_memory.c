/* The PSI-III's memory, without a Lisp. */
#include "targets/psi3/memory.h"
#include "test/unit/suite.h"
#include "test/unit/targets/store_twin.h"

enum { PROCESSES = 3 };

static exec_store *store_of(psi3_memory *memory)
{
    return &memory->processes[0].store;
}

static void close_memory(psi3_memory *memory)
{
    store_of(memory)->type->close(store_of(memory));
}

static void push(exec_store *store, exec_word word)
{
    store->stack[store->top++] = word;
}

static void push_list(exec_store *store, size_t length, bool transient)
{
    push(store, EXEC_NIL);
    for (size_t i = 0; i < length; i++) {
        push(store, exec_fixnum((int64_t)i));
        CU_ASSERT_FATAL(store->type->make(store, EXEC_CONS, transient));
    }
}

static void make_garbage(exec_store *store, size_t cells)
{
    for (size_t i = 0; i < cells; i++, store->top--)
        push_list(store, 1, false);
}

static void processes_keep_their_data_through_every_kind_of_collection(void)
{
    uint64_t collections[PSI3_NEW_AND_AGE + 1] = {0};
    for (uint64_t seed = 1; seed <= 20; seed++) {
        psi3_memory *memory = psi3_open(300, PROCESSES);
        twin *twins[PROCESSES];
        for (size_t i = 0; i < PROCESSES; i++)
            twins[i] = twin_open(&memory->processes[i].store, seed * PROCESSES + i, i * TWIN_ROOTS);
        for (int step = 0; step < 10000; step++) {
            twin_step(twins[step % PROCESSES]);
            memory->new_code |= step % 500 == 0;
            for (size_t i = 0; i < PROCESSES && step % 16 == 0; i++)
                CU_ASSERT_FATAL(twin_agrees(twins[i]));
            if (step % 100 == 0)
                psi3_collect_stack_garbage(&memory->processes[step % PROCESSES]);
        }
        for (size_t kind = 0; kind <= PSI3_NEW_AND_AGE; kind++)
            collections[kind] += memory->tallies[kind].collections;
        for (size_t i = 0; i < PROCESSES; i++)
            free(twins[i]);
        close_memory(memory);
    }
    for (size_t kind = 0; kind <= PSI3_NEW_AND_AGE; kind++)
        CU_ASSERT(collections[kind] >= 100);
}

/* So a live cell's new address is given by how many live cells were below it. */
static void compaction_keeps_the_order_and_leaves_no_gap(void)
{
    enum { WORDS = 4000 };
    for (uint64_t seed = 1; seed <= 60; seed++) {
        psi3_memory *memory = psi3_open(WORDS, 1);
        twin *model = twin_open(store_of(memory), seed, 0);
        for (int step = 0; step < 1500; step++)
            twin_step(model);
        CU_ASSERT_FATAL(twin_agrees(model));
        int at[WORDS] = {0};
        for (int node = 1; node <= model->node_count; node++)
            if (model->nodes[node].visit == model->visit &&
                model->nodes[node].address >= memory->heap.base)
                at[model->nodes[node].address - memory->heap.base] = node;
        psi3_collect_garbage(memory, (psi3_mode)(PSI3_WHOLE + seed % 3));
        CU_ASSERT_FATAL(twin_agrees(model));
        size_t next = memory->heap.base;
        for (size_t i = 0; i < WORDS; i++) {
            if (at[i]) {
                CU_ASSERT_EQUAL_FATAL(model->nodes[at[i]].address, next);
                next += EXEC_CELL_WORDS;
            }
        }
        CU_ASSERT_EQUAL(memory->heap.top, next);
        free(model);
        close_memory(memory);
    }
}

static void each_mode_has_its_area_and_sets_the_register_its_way(void)
{
    psi3_memory *memory = psi3_open(1000, 1);
    exec_store *store = store_of(memory);
    push_list(store, 10, false);
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_WHOLE), 0);
    store->top = 0;
    make_garbage(store, 7);
    push_list(store, 5, false);
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_NEW), 14);
    CU_ASSERT_EQUAL(memory->new_heap_base, memory->heap.base + 20);
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_NEW_AND_AGE), 0);
    CU_ASSERT_EQUAL(memory->new_heap_base, memory->heap.base + 30);
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_WHOLE), 20);
    CU_ASSERT_EQUAL(memory->new_heap_base, memory->heap.base + 10);
    close_memory(memory);
}

static void an_old_word_is_trailed_once_and_keeps_its_new_cell(void)
{
    psi3_memory *memory = psi3_open(1000, 1);
    exec_store *store = store_of(memory);
    push_list(store, 1, false);
    psi3_collect_garbage(memory, PSI3_WHOLE);
    for (int i = 0; i < 5; i++, store->top--) {
        push_list(store, 3, false);
        store->type->write(store, EXEC_CDR);
    }
    CU_ASSERT_EQUAL(memory->trail_count, 1);
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_NEW), 4 * 6);
    CU_ASSERT_EQUAL(memory->trail_count, 1);
    CU_ASSERT_EQUAL(exec_peek(store, exec_peek(store, store->stack[0], EXEC_CDR), EXEC_CDR),
                    exec_fixnum(2));
    psi3_collect_garbage(memory, PSI3_NEW_AND_AGE);
    CU_ASSERT_EQUAL(memory->trail_count, 0);
    close_memory(memory);
}

static void a_full_trail_makes_the_next_collection_whole(void)
{
    psi3_memory *memory = psi3_open(1000, 1);
    exec_store *store = store_of(memory);
    size_t count = memory->trail_limit + 1;
    for (size_t i = 0; i < count; i++)
        push_list(store, 1, false);
    psi3_collect_garbage(memory, PSI3_WHOLE);
    for (size_t i = 0; i < count; i++, store->top -= 2) {
        push(store, store->stack[i]);
        push_list(store, 1, false);
        store->type->write(store, EXEC_CDR);
    }
    CU_ASSERT_EQUAL(psi3_collect_garbage(memory, PSI3_NEW), 0);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_WHOLE].collections, 2);
    close_memory(memory);
}

static void the_policy_follows_new_code_and_what_was_freed(void)
{
    psi3_memory *memory = psi3_open(1000, 1);
    exec_store *store = store_of(memory);
    make_garbage(store, 501);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_NEW].collections, 1);
    push_list(store, 450, false);
    store->type->note_code(store);
    make_garbage(store, 50);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_NEW_AND_AGE].collections, 1);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_WHOLE].collections, 0);
    store->top = 0;
    make_garbage(store, 50);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_NEW].collections, 2);
    CU_ASSERT_EQUAL(memory->tallies[PSI3_WHOLE].collections, 1);
    close_memory(memory);
}

static void collecting_a_stack_leaves_the_heap_and_other_processes_alone(void)
{
    psi3_memory *memory = psi3_open(1000, 2);
    for (size_t i = 0; i < 2; i++) {
        exec_store *store = &memory->processes[i].store;
        make_garbage(store, 4);
        push_list(store, 6, true);
        store->top = 0;
        push_list(store, 2, true);
    }
    CU_ASSERT_EQUAL(psi3_collect_stack_garbage(&memory->processes[0]), 12);
    CU_ASSERT_EQUAL(memory->heap.top - memory->heap.base, 16);
    CU_ASSERT_EQUAL(psi3_collect_stack_garbage(&memory->processes[1]), 12);
    close_memory(memory);
}

static void pages_above_the_top_are_freed_once(void)
{
    psi3_memory *memory = psi3_open(20 * PSI3_PAGE_WORDS, 1);
    exec_store *store = store_of(memory);
    push_list(store, 1, false);
    make_garbage(store, 5 * PSI3_PAGE_WORDS);
    CU_ASSERT_EQUAL(psi3_collect_free_pages(memory), 0);
    psi3_collect_garbage(memory, PSI3_WHOLE);
    CU_ASSERT_EQUAL(psi3_collect_free_pages(memory), 10);
    CU_ASSERT_EQUAL(psi3_collect_free_pages(memory), 0);
    CU_ASSERT_EQUAL(exec_peek(store, store->stack[0], EXEC_CAR), EXEC_NIL);
    close_memory(memory);
}

int main(void)
{
    return RUN_SUITE("psi3 memory", NULL, NULL,
                     TEST(processes_keep_their_data_through_every_kind_of_collection),
                     TEST(compaction_keeps_the_order_and_leaves_no_gap),
                     TEST(each_mode_has_its_area_and_sets_the_register_its_way),
                     TEST(an_old_word_is_trailed_once_and_keeps_its_new_cell),
                     TEST(a_full_trail_makes_the_next_collection_whole),
                     TEST(the_policy_follows_new_code_and_what_was_freed),
                     TEST(collecting_a_stack_leaves_the_heap_and_other_processes_alone),
                     TEST(pages_above_the_top_are_freed_once));
}
