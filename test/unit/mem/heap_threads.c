/* The fence, seen through the heap. A thread that held a collection up would hang these tests. */
#include "test/unit/mem/heap_fixture.h"

#include <errno.h>
#include <pthread.h>
#include <sys/wait.h>
#include <unistd.h>

typedef struct guest {
    mem_mutator mutator;
    struct party *party;
    void (*body)(struct guest *self);
    pthread_t thread;
    bool content;
} guest;

typedef struct party {
    fixture *world;
    guest guests[32];
    int count, ready, leave;
    int pipe[2];
    long pair[2]; /* written only with the fence closed */
} party;

static bool flag_reaches(const int *flag, int value)
{
    return __atomic_load_n(flag, __ATOMIC_ACQUIRE) >= value;
}

static void raise_flag(int *flag)
{
    __atomic_add_fetch(flag, 1, __ATOMIC_RELEASE);
}

static void *visit(void *data)
{
    guest *self = data;
    mem_entry entry;
    mem_attach(self->party->world->heap, &self->mutator);
    mem_enter(&self->mutator, &entry);
    self->body(self);
    mem_exit(&self->mutator, &entry);
    mem_detach(&self->mutator);
    return NULL;
}

static void invite(party *all, void (*body)(guest *self))
{
    guest *new_guest = &all->guests[all->count++];
    *new_guest = (guest){.party = all, .body = body};
    pthread_create(&new_guest->thread, NULL, visit, new_guest);
}

static void await_guests(void *data)
{
    party *all = data;
    while (!flag_reaches(&all->ready, all->count))
        usleep(100);
}

static void see_out(void *data)
{
    party *all = data;
    raise_flag(&all->leave);
    for (int i = 0; i < all->count; i++) {
        pthread_join(all->guests[i].thread, NULL);
        CU_ASSERT(all->guests[i].content);
    }
}

/* A list that only the caller's stack or registers hold. */
static mem_word private_list(mem_mutator *mutator, int length)
{
    mem_word list = 0;
    for (int i = 0; i < length; i++) {
        mem_word pair = make_cell(mutator, 2, 0);
        slots_of(pair)[0] = number(i);
        slots_of(pair)[1] = list;
        list = pair;
    }
    return list;
}

static void spin(guest *self)
{
    mem_word list = private_list(&self->mutator, 100);
    raise_flag(&self->party->ready);
    while (!flag_reaches(&self->party->leave, 1))
        if (mem_attention(&self->mutator))
            mem_safepoint(&self->mutator);
    self->content = counts_down(list, 100);
}

static void read_pipe(void *data)
{
    guest *self = data;
    char byte;
    raise_flag(&self->party->ready);
    errno = read(self->party->pipe[0], &byte, 1) == 0 ? EDOM : 0;
}

static void block(guest *self)
{
    mem_word list = private_list(&self->mutator, 100);
    mem_blocking(&self->mutator, read_pipe, self);
    self->content = errno == EDOM && counts_down(list, 100);
}

static void call_back(void *data)
{
    guest *self = data;
    mem_entry entry;
    mem_enter(&self->mutator, &entry);
    block(self);
    mem_exit(&self->mutator, &entry);
}

static void block_in_a_callback(guest *self)
{
    mem_word list = private_list(&self->mutator, 100);
    mem_blocking(&self->mutator, call_back, self);
    mem_collect(&self->mutator);
    self->content &= counts_down(list, 100);
}

static void collect_beside_idlers(fixture *world)
{
    party all = {.world = world};
    CU_ASSERT_FATAL(pipe(all.pipe) == 0);
    invite(&all, spin);
    invite(&all, block);
    invite(&all, block_in_a_callback);
    mem_blocking(&world->mutator, await_guests, &all);
    while (collections_in(stats_of(world)) < 3)
        make_garbage(&world->mutator, MB / 4);
    CU_ASSERT(live_bytes(world) >= 4 * 100 * 24);

#ifndef __SANITIZE_THREAD__
    pid_t child = mem_fork(&world->mutator);
    if (child == 0) {
        for (int i = 0; i < all.count; i++)
            mem_forget_thread(&all.guests[i].mutator);
        make_garbage(&world->mutator, (size_t)8 * MB);
        _exit(live_bytes(world) != 0);
    }
    int status = -1;
    waitpid(child, &status, 0);
    CU_ASSERT_EQUAL(status, 0);
#endif
    close(all.pipe[1]);
    mem_blocking(&world->mutator, see_out, &all);
    close(all.pipe[0]);
}

static void blocked_and_spinning_threads_keep_their_cells_and_delay_nobody(void)
{
    under_each_collector(collect_beside_idlers, (mem_options){.verify = true, .limit = 4 * MB});
}

static void advance_pair(void *data)
{
    party *all = data;
    all->pair[0]++;
    all->pair[1] = all->pair[0];
}

static void write_for_ever(guest *self)
{
    mem_exclusive(&self->mutator, advance_pair, self->party);
    raise_flag(&self->party->ready);
    while (!flag_reaches(&self->party->leave, 1))
        mem_exclusive(&self->mutator, advance_pair, self->party);
    self->content = true;
}

static void read_for_ever(guest *self)
{
    self->content = true;
    for (int turn = 0; turn < 100 || !flag_reaches(&self->party->leave, 1); turn++) {
        self->content &= self->party->pair[0] == self->party->pair[1];
        if (turn == 99)
            raise_flag(&self->party->ready);
        mem_safepoint(&self->mutator);
    }
}

static void neither_readers_nor_writers_starve(void)
{
    fixture world;
    open_fixture(&world, (mem_options){0});
    party all = {.world = &world};
    for (int i = 0; i < 6; i++)
        invite(&all, i % 2 ? read_for_ever : write_for_ever);
    mem_blocking(&world.mutator, await_guests, &all);
    for (int i = 0; i < 50; i++) {
        long before = all.pair[1];
        mem_exclusive(&world.mutator, advance_pair, &all);
        CU_ASSERT(all.pair[1] > before);
    }
    mem_blocking(&world.mutator, see_out, &all);
    close_fixture(&world);
}

static void allocate_greedily(guest *self)
{
    self->content = true;
    for (int i = 0; i < 20; i++)
        self->content &= counts_down(private_list(&self->mutator, 1000), 1000);
}

static void crowd_a_small_heap(fixture *world)
{
    party all = {.world = world};
    push_numbers(world, 0, 100000);
    for (int i = 0; i < 32; i++)
        invite(&all, allocate_greedily);
    mem_blocking(&world->mutator, see_out, &all);
    CU_ASSERT_EQUAL(live_bytes(world), 100000 * 24);
}

static void allocation_never_fails_while_there_is_garbage(void)
{
    under_each_collector(crowd_a_small_heap, (mem_options){.limit = 8 * MB});
    under_each_collector(crowd_a_small_heap,
                         (mem_options){.limit = 8 * MB, .global_allocation = true});
}

int main(void)
{
    return RUN_SUITE("threads", NULL, NULL,
                     HEAP_TEST(blocked_and_spinning_threads_keep_their_cells_and_delay_nobody),
                     HEAP_TEST(neither_readers_nor_writers_starve),
                     HEAP_TEST(allocation_never_fails_while_there_is_garbage));
}
