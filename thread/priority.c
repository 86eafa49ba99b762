#include "thread/priority.h"

#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

enum { SECOND = 1000000000, LOAN_NANOSECONDS = 1000000 };

int32_t thread_id(void)
{
    return (int32_t)syscall(SYS_gettid);
}

int thread_priority(void)
{
    struct sched_param parameters;
    return sched_getparam(0, &parameters) == 0 ? parameters.sched_priority : 0;
}

void thread_init_mutex(pthread_mutex_t *mutex, bool inherit)
{
    pthread_mutexattr_t attributes;
    pthread_mutexattr_init(&attributes);
    if (inherit)
        pthread_mutexattr_setprotocol(&attributes, PTHREAD_PRIO_INHERIT);
    else
        pthread_mutexattr_settype(&attributes, PTHREAD_MUTEX_ADAPTIVE_NP);
    if (pthread_mutex_init(mutex, &attributes) != 0) /* a system without inheritance */
        pthread_mutex_init(mutex, NULL);
    pthread_mutexattr_destroy(&attributes);
}

/* Returns false if the system would not sleep on the word, as when the holder has ended. */
static bool sleep_on(uint32_t *word)
{
    struct timespec until;
    clock_gettime(CLOCK_REALTIME, &until);
    until.tv_nsec += LOAN_NANOSECONDS;
    until.tv_sec += until.tv_nsec / SECOND;
    until.tv_nsec %= SECOND;
    return syscall(SYS_futex, word, FUTEX_LOCK_PI_PRIVATE, 0, &until, NULL, 0) == 0 ||
           errno == ETIMEDOUT;
}

void thread_lend(thread_loans *loans, int32_t holder, bool (*still_holds)(void *data), void *data)
{
    int saved_errno = errno;
    bool slept = false;
    for (int i = 0; i < THREAD_LOANS; i++) {
        if (__atomic_exchange_n(&loans->taken[i], true, __ATOMIC_ACQUIRE))
            continue;
        __atomic_store_n(&loans->words[i], (uint32_t)holder, __ATOMIC_SEQ_CST);
        slept = !still_holds(data) || (holder && sleep_on(&loans->words[i]));
        /* Nobody else waits on the word, so it needs no unlocking even if it was handed over. */
        __atomic_store_n(&loans->words[i], 0, __ATOMIC_SEQ_CST);
        __atomic_store_n(&loans->taken[i], false, __ATOMIC_RELEASE);
        break;
    }
    if (!slept) /* a real-time thread that only tried again would starve the holder */
        nanosleep(&(struct timespec){.tv_nsec = LOAN_NANOSECONDS}, NULL);
    errno = saved_errno;
}

void thread_repay(thread_loans *loans, int32_t self)
{
    int saved_errno = errno;
    for (uint32_t *word = loans->words; word < loans->words + THREAD_LOANS; word++)
        if ((__atomic_load_n(word, __ATOMIC_SEQ_CST) & FUTEX_TID_MASK) == (uint32_t)self)
            syscall(SYS_futex, word, FUTEX_UNLOCK_PI_PRIVATE, 0, NULL, NULL, 0);
    errno = saved_errno;
}
