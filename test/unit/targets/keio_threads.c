/* The Keio machine's processors, as threads and under emulated clocks, without a Lisp. */
#include "targets/keio/system.h"
#include "test/unit/suite.h"
#include "test/unit/targets/store_twin.h"

#include <string.h>

/* Gives the collections that it took. */
static uint64_t mutate(keio_options options, uint64_t seed, int steps)
{
    keio_system *system = keio_open(options);
    twin *model = twin_open(&system->store, seed, 0);
    bool agrees = true;
    for (int step = 0; step < steps && agrees; step++) {
        twin_step(model);
        agrees = step % 4 || twin_agrees(model);
    }
    CU_ASSERT(agrees);
    uint64_t collections = system->manager.collections;
    free(model);
    system->store.type->close(&system->store);
    return collections;
}

static void a_full_register_rejects_until_it_is_read(void)
{
    keio_register target = {0};
    CU_ASSERT(keio_send(&target, keio_message(KEIO_IO, KEIO_DONE)));
    CU_ASSERT(!keio_send(&target, keio_message(KEIO_MANAGER, KEIO_NO_CELL)));
    CU_ASSERT_EQUAL(keio_receive(&target), keio_message(KEIO_IO, KEIO_DONE));
    CU_ASSERT_EQUAL(keio_receive(&target), KEIO_NOTHING);
    CU_ASSERT(keio_send(&target, keio_message(KEIO_MANAGER, KEIO_NO_CELL)));
}

static void no_interleaving_loses_a_cell(void)
{
    for (uint64_t seed = 1; seed <= 1000; seed++)
        CU_ASSERT(mutate((keio_options){120, KEIO_CLOCKED, seed, seed % 2}, seed, 500) > 0);
}

static void threads_lose_no_cell(void)
{
    for (uint64_t seed = 1; seed <= 4; seed++)
        CU_ASSERT(mutate((keio_options){120, KEIO_THREADS, 0, seed % 2}, seed, 3000) > 10);
}

static void memory_is_full_exactly_when_every_cell_is_live(void)
{
    for (keio_mode mode = KEIO_THREADS; mode <= KEIO_ALONE; mode++) {
        exec_store *store = &keio_open((keio_options){.words = 200, .mode = mode})->store;
        for (int round = 0; round < 2; round++) {
            int cells = -1;
            store->stack[0] = EXEC_NIL;
            do {
                store->stack[1] = exec_fixnum(++cells);
                store->top = 2;
            } while (store->type->make(store, EXEC_CONS, false));
            CU_ASSERT_EQUAL(cells, 100);
        }
        store->type->close(store);
    }
}

static void the_io_thread_works_while_the_manager_serves(void)
{
    static const exec_spelling spellings[] = {{"nil", "nil"}};
    keio_system *system = keio_open((keio_options){.words = 64, .mode = KEIO_THREADS});
    exec_store *store = &system->store;
    keio_io *io = &system->io;
    exec_printer printer = {0};
    for (int round = 0; round < 300; round++) {
        io->line = " (x.-42)";
        io->length = strlen(io->line);
        io->position = 0;
        io->filling = io->buffers;
        keio_request(system, KEIO_IO, KEIO_READ);
        store->stack[0] = exec_fixnum(7);
        store->stack[1] = EXEC_NIL;
        store->top = 2;
        CU_ASSERT(store->type->make(store, EXEC_CONS, false));
        keio_await(system, KEIO_IO);
        CU_ASSERT(io->filling->last && io->filling->count == 5);
        CU_ASSERT_EQUAL(io->filling->tokens[2].kind, KEIO_DOT);
        CU_ASSERT_EQUAL(io->filling->tokens[3].number, -42);

        exec_start_printing(io->printer = &printer, store, spellings, store->stack[0], true);
        keio_request(system, KEIO_IO, KEIO_PRINT);
        keio_await(system, KEIO_IO);
        CU_ASSERT_STRING_EQUAL(printer.text, "(7)");
    }
    exec_free_printer(&printer);
    store->type->close(store);
}

int main(void)
{
    return RUN_SUITE("keio", NULL, NULL, TEST(a_full_register_rejects_until_it_is_read),
                     TEST(no_interleaving_loses_a_cell), TEST(threads_lose_no_cell),
                     TEST(memory_is_full_exactly_when_every_cell_is_live),
                     TEST(the_io_thread_works_while_the_manager_serves));
}
