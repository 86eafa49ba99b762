#include "test/unit/suite.h"
#include "thread/parking.h"

#include <pthread.h>
#include <stdatomic.h>
#include <unistd.h>

enum { TURNS = 5000 };

static void an_early_alert_is_kept(void)
{
    thread_lot lot = {0};
    thread_parker *parker = thread_join_lot(&lot);
    thread_time limit = thread_after(30);
    struct pollfd room[1];
    thread_alert(parker);
    thread_park(parker, limit);
    thread_alert(parker);
    CU_ASSERT_EQUAL(thread_poll(parker, room, 0, limit), 0);
    CU_ASSERT(thread_now() < limit);
    thread_close_lot(&lot);
}

static void a_wake_chooses_the_longest_waiter_of_its_address(void)
{
    thread_lot lot = {0};
    int wanted = 0, other = 0;
    thread_parker *stranger = thread_join_lot(&lot), *late = thread_join_lot(&lot);
    thread_parker *early = thread_join_lot(&lot);
    thread_expect(&lot, stranger, &other);
    thread_expect(&lot, early, &wanted);
    thread_expect(&lot, late, &wanted);
    CU_ASSERT(thread_wake_one(&lot, &wanted));
    CU_ASSERT(thread_withdraw(early));
    CU_ASSERT_FALSE(thread_withdraw(late));
    CU_ASSERT_FALSE(thread_wake_one(&lot, &wanted));
    CU_ASSERT_FALSE(thread_withdraw(stranger));
    thread_close_lot(&lot);
}

static void a_poll_counts_the_ready_descriptors(void)
{
    thread_lot lot = {0};
    int ends[2];
    CU_ASSERT_FATAL(pipe(ends) == 0);
    struct pollfd entries[3] = {{ends[0], POLLIN, 0}, {ends[1], POLLOUT, 0}};
    CU_ASSERT_EQUAL(thread_poll(thread_join_lot(&lot), entries, 2, THREAD_NEVER), 1);
    CU_ASSERT_EQUAL(entries[1].revents, POLLOUT);
    close(ends[0]);
    close(ends[1]);
    thread_close_lot(&lot);
}

typedef struct game {
    thread_lot lot;
    atomic_int players, turn, timeouts;
} game;

/* One player sleeps on its word and the other in a poll. */
static void *take_turns(void *data)
{
    game *shared = data;
    int side = shared->players++;
    thread_parker *parker = thread_join_lot(&shared->lot);
    thread_time limit = thread_after(60);
    for (int turn = side; turn < TURNS; turn += 2) {
        while (shared->turn != turn) {
            struct pollfd room[1];
            thread_expect(&shared->lot, parker, shared);
            if (shared->turn != turn && side)
                thread_poll(parker, room, 0, limit);
            else if (shared->turn != turn)
                thread_park(parker, limit);
            thread_withdraw(parker);
        }
        shared->turn++;
        thread_wake_all(&shared->lot, shared);
    }
    shared->timeouts += thread_now() >= limit;
    return NULL;
}

static void no_wake_is_lost(void)
{
    game shared = {0};
    pthread_t partner;
    CU_ASSERT_FATAL(pthread_create(&partner, NULL, take_turns, &shared) == 0);
    take_turns(&shared);
    pthread_join(partner, NULL);
    CU_ASSERT_EQUAL(shared.timeouts, 0);
    thread_close_lot(&shared.lot);
}

int main(void)
{
    return RUN_SUITE("parking", NULL, NULL, TEST(an_early_alert_is_kept),
                     TEST(a_wake_chooses_the_longest_waiter_of_its_address),
                     TEST(a_poll_counts_the_ready_descriptors), TEST(no_wake_is_lost));
}
