/* Where threads sleep until an address is signalled, a descriptor is ready or they are alerted.
 *
 * Nothing here takes a lock, and a parker's memory lasts as long as its lot. So waking and
 * alerting are safe from any thread, from a signal handler and in the child of a fork.
 *
 * To wait for a condition: thread_expect, test the condition, thread_park, thread_withdraw.
 * To announce it: make it true with a sequentially consistent write, then thread_wake_one. */
#ifndef THREAD_PARKING_H
#define THREAD_PARKING_H

#include "thread/event.h"

#include <poll.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct thread_parker thread_parker;

/* Starts as zeros. */
typedef struct thread_lot {
    thread_parker *parkers;
    uint64_t tickets;
} thread_lot;

/* A moment on the monotonic clock, in nanoseconds. */
typedef int64_t thread_time;
#define THREAD_NEVER INT64_MAX

static inline thread_time thread_now(void)
{
    return (thread_time)thread_nanoseconds();
}

thread_time thread_after(double seconds);

/* A parker for the calling thread, or NULL if memory is short. */
thread_parker *thread_join_lot(thread_lot *lot);
void thread_leave_lot(thread_parker *parker);
void thread_close_lot(thread_lot *lot);
/* For the child of a fork, where only the thread of `survivor` is left. */
void thread_reset_lot(thread_lot *lot, const thread_parker *survivor);

void thread_expect(thread_lot *lot, thread_parker *parker, const void *address);
/* Gives true if a waker had chosen this parker. */
bool thread_withdraw(thread_parker *parker);

/* Both return at the deadline, on a wake or an alert since the last return, and now and then for
 * no reason. thread_poll returns too if a descriptor is ready, and gives what poll gives; it needs
 * room for one more entry after the `count` given. */
void thread_park(thread_parker *parker, thread_time deadline);
int thread_poll(thread_parker *parker, struct pollfd *entries, size_t count, thread_time deadline);

void thread_alert(thread_parker *parker);
/* Wakes the parker that has expected `address` for longest. Gives false if there is none. */
bool thread_wake_one(thread_lot *lot, const void *address);
void thread_wake_all(thread_lot *lot, const void *address);

#endif
