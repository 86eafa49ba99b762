/* Keeping a real-time thread from waiting behind threads of lower priority. */
#ifndef THREAD_PRIORITY_H
#define THREAD_PRIORITY_H

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* The system's number for the calling thread. */
int32_t thread_id(void);
/* Its priority under SCHED_FIFO or SCHED_RR, or else 0. */
int thread_priority(void);

/* With `inherit`, the holder runs at the priority of its most urgent waiter. Such a mutex is slower
 * when many threads want it, and the child of a fork cannot unlock it. */
void thread_init_mutex(pthread_mutex_t *mutex, bool inherit);

/* Priority inheritance for locks that are no pthread mutexes.
 *
 * A waiter writes the holder's id into a word of this table and asks the system for that word as a
 * lock that inherits. The system takes the holder for its owner, and raises it. So the real lock
 * keeps its own form, and pays nothing unless a real-time thread waits. Ready for use when zeroed.
 */
enum { THREAD_LOANS = 16 };

typedef struct thread_loans {
    uint32_t words[THREAD_LOANS];
    bool taken[THREAD_LOANS];
} thread_loans;

/* Sleeps, with the caller's priority lent to `holder`, until that repays it or for a millisecond.
 * It does not sleep unless `still_holds` gives true, which must read the lock in sequentially
 * consistent order. */
void thread_lend(thread_loans *loans, int32_t holder, bool (*still_holds)(void *data), void *data);
/* For a thread that has just released a lock with waiters, in sequentially consistent order. */
void thread_repay(thread_loans *loans, int32_t self);

#endif
