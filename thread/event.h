/* Waiting for a condition without a lock: note the event's count, test the condition, then wait
 * for the count to move. Whoever changes the condition signals afterwards. */
#ifndef THREAD_EVENT_H
#define THREAD_EVENT_H

#include <stdint.h>

/* Ready for use when zeroed. */
typedef struct thread_event {
    uint32_t count;
    uint32_t sleepers;
} thread_event;

enum { THREAD_EVERYONE = INT32_MAX };

static inline uint32_t thread_event_count(const thread_event *event)
{
    return __atomic_load_n(&event->count, __ATOMIC_SEQ_CST);
}

/* Spins for a while, then sleeps. May return early; keeps errno. */
void thread_event_wait(thread_event *event, uint32_t count, uint64_t spin_nanoseconds);
/* Releases all spinning waiters and up to `sleepers` sleeping ones. */
void thread_event_signal(thread_event *event, int sleepers);

/* The monotonic clock. */
uint64_t thread_nanoseconds(void);
/* How many processors the calling thread may run on. */
unsigned thread_processors(void);

/* Goes in the body of a spinning loop. */
static inline void thread_relax(void)
{
#if defined(__x86_64__)
    __builtin_ia32_pause();
#elif defined(__aarch64__)
    __asm__ volatile("yield");
#endif
}

#endif
