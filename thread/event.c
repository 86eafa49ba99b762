#include "thread/event.h"

#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <stdbool.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { SPINS_PER_CLOCK_READING = 16 };

uint64_t thread_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

unsigned thread_processors(void)
{
    cpu_set_t allowed;
    if (sched_getaffinity(0, sizeof allowed, &allowed) == 0)
        return CPU_COUNT(&allowed);
    long online = sysconf(_SC_NPROCESSORS_ONLN);
    return online > 0 ? online : 1;
}

static void futex(uint32_t *word, int operation, uint32_t value)
{
    int saved = errno;
    syscall(SYS_futex, word, operation, value, NULL, NULL, 0);
    errno = saved;
}

static bool moves_within(const thread_event *event, uint32_t count, uint64_t nanoseconds)
{
    uint64_t deadline = thread_nanoseconds() + nanoseconds;
    do {
        for (int spin = 0; spin < SPINS_PER_CLOCK_READING; spin++) {
            if (thread_event_count(event) != count)
                return true;
            thread_relax();
        }
    } while (thread_nanoseconds() < deadline);
    return false;
}

void thread_event_wait(thread_event *event, uint32_t count, uint64_t spin_nanoseconds)
{
    if (spin_nanoseconds && moves_within(event, count, spin_nanoseconds))
        return;
    __atomic_add_fetch(&event->sleepers, 1, __ATOMIC_SEQ_CST);
    futex(&event->count, FUTEX_WAIT_PRIVATE, count);
    __atomic_sub_fetch(&event->sleepers, 1, __ATOMIC_SEQ_CST);
}

void thread_event_signal(thread_event *event, int sleepers)
{
    __atomic_add_fetch(&event->count, 1, __ATOMIC_SEQ_CST);
    if (__atomic_load_n(&event->sleepers, __ATOMIC_SEQ_CST))
        futex(&event->count, FUTEX_WAKE_PRIVATE, sleepers);
}
