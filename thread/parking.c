#include "thread/parking.h"

#include <errno.h>
#include <linux/futex.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { AWAKE, ALERTED, PARKED, POLLING };
enum { NANOSECONDS = 1000000000 };

/* How often a poll looks for alerts when the process has no descriptor to spare for a bell. */
#define DEAF_POLL_SECONDS 0.02

struct thread_parker {
    _Atomic uint32_t state;
    _Atomic int bell; /* an eventfd, made for the first poll */
    const void *_Atomic address;
    _Atomic uint64_t ticket;
    atomic_bool taken;
    thread_parker *next;
};

thread_time thread_after(double seconds)
{
    if (seconds > 1e9)
        return THREAD_NEVER;
    return thread_now() + (seconds > 0 ? (thread_time)(seconds * NANOSECONDS) : 0);
}

static struct timespec as_timespec(thread_time time)
{
    return (struct timespec){time / NANOSECONDS, time % NANOSECONDS};
}

static thread_parker *first_parker(thread_lot *lot)
{
    return __atomic_load_n(&lot->parkers, __ATOMIC_SEQ_CST);
}

thread_parker *thread_join_lot(thread_lot *lot)
{
    for (thread_parker *parker = first_parker(lot); parker; parker = parker->next)
        if (!atomic_exchange(&parker->taken, true))
            return parker;
    thread_parker *parker = calloc(1, sizeof *parker);
    if (!parker)
        return NULL;
    parker->bell = -1;
    parker->taken = true;
    parker->next = first_parker(lot);
    while (!__atomic_compare_exchange_n(&lot->parkers, &parker->next, parker, true,
                                        __ATOMIC_SEQ_CST, __ATOMIC_RELAXED)) {
    }
    return parker;
}

void thread_leave_lot(thread_parker *parker)
{
    parker->address = NULL;
    parker->taken = false;
}

static void close_bell(thread_parker *parker)
{
    int bell = atomic_exchange(&parker->bell, -1);
    if (bell >= 0)
        close(bell);
}

void thread_close_lot(thread_lot *lot)
{
    while (lot->parkers) {
        thread_parker *parker = lot->parkers;
        lot->parkers = parker->next;
        close_bell(parker);
        free(parker);
    }
}

void thread_reset_lot(thread_lot *lot, const thread_parker *survivor)
{
    for (thread_parker *parker = first_parker(lot); parker; parker = parker->next) {
        close_bell(parker); /* the parent listens to the same one */
        if (parker != survivor) {
            parker->state = AWAKE;
            thread_leave_lot(parker);
        }
    }
}

void thread_expect(thread_lot *lot, thread_parker *parker, const void *address)
{
    parker->ticket = __atomic_add_fetch(&lot->tickets, 1, __ATOMIC_RELAXED);
    parker->address = address;
}

bool thread_withdraw(thread_parker *parker)
{
    return atomic_exchange(&parker->address, NULL) == NULL;
}

static bool fall_asleep(thread_parker *parker, uint32_t manner)
{
    uint32_t awake = AWAKE;
    return atomic_compare_exchange_strong(&parker->state, &awake, manner);
}

void thread_park(thread_parker *parker, thread_time deadline)
{
    struct timespec until = as_timespec(deadline);
    if (fall_asleep(parker, PARKED))
        syscall(SYS_futex, &parker->state, FUTEX_WAIT_BITSET_PRIVATE, PARKED,
                deadline == THREAD_NEVER ? NULL : &until, NULL, FUTEX_BITSET_MATCH_ANY);
    atomic_exchange(&parker->state, AWAKE);
}

int thread_poll(thread_parker *parker, struct pollfd *entries, size_t count, thread_time deadline)
{
    if (parker->bell < 0)
        parker->bell = eventfd(0, EFD_CLOEXEC | EFD_NONBLOCK);
    if (parker->bell < 0 && deadline > thread_after(DEAF_POLL_SECONDS))
        deadline = thread_after(DEAF_POLL_SECONDS);
    entries[count] = (struct pollfd){.fd = parker->bell, .events = POLLIN};

    thread_time left = fall_asleep(parker, POLLING) ? deadline - thread_now() : 0;
    struct timespec timeout = as_timespec(left > 0 ? left : 0);
    int ready = ppoll(entries, count + 1, &timeout, NULL);
    atomic_exchange(&parker->state, AWAKE);

    if (ready < 0)
        return errno == EINTR ? 0 : -1;
    if (!entries[count].revents)
        return ready;
    eventfd_t rings;
    if (entries[count].revents & POLLNVAL) /* a program closed descriptors that it did not own */
        parker->bell = -1;
    else
        eventfd_read(parker->bell, &rings);
    return ready - 1;
}

void thread_alert(thread_parker *parker)
{
    int saved_errno = errno;
    uint32_t state = atomic_exchange(&parker->state, ALERTED);
    if (state == PARKED)
        syscall(SYS_futex, &parker->state, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    else if (state == POLLING)
        eventfd_write(parker->bell, 1);
    errno = saved_errno;
}

static bool choose(thread_parker *parker, const void *address)
{
    if (!atomic_compare_exchange_strong(&parker->address, &address, NULL))
        return false;
    thread_alert(parker);
    return true;
}

bool thread_wake_one(thread_lot *lot, const void *address)
{
    for (;;) {
        thread_parker *oldest = NULL;
        for (thread_parker *parker = first_parker(lot); parker; parker = parker->next)
            if (parker->address == address && (!oldest || parker->ticket < oldest->ticket))
                oldest = parker;
        if (!oldest)
            return false;
        if (choose(oldest, address))
            return true;
    }
}

void thread_wake_all(thread_lot *lot, const void *address)
{
    for (thread_parker *parker = first_parker(lot); parker; parker = parker->next)
        if (parker->address == address)
            choose(parker, address);
}
