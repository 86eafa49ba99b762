/* Which thread has a lock or a structure to itself. Recorded only in checked builds, for expect.
 *
 * Relaxed order is enough: a thread asks only about itself, and nobody else writes its name here.
 * It also adds no ordering that would hide a race from ThreadSanitizer. */
#ifndef THREAD_OWNER_H
#define THREAD_OWNER_H

#include "base/expect.h"

#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>

/* Nobody, when zeroed. */
typedef struct thread_owner {
    uintptr_t thread;
} thread_owner;

static inline bool thread_is_owner(const thread_owner *owner)
{
    return __atomic_load_n(&owner->thread, __ATOMIC_RELAXED) == (uintptr_t)pthread_self();
}

static inline void thread_own(thread_owner *owner)
{
    if (BASE_CHECKED)
        __atomic_store_n(&owner->thread, (uintptr_t)pthread_self(), __ATOMIC_RELAXED);
}

static inline void thread_disown(thread_owner *owner)
{
    expect(thread_is_owner(owner));
    if (BASE_CHECKED)
        __atomic_store_n(&owner->thread, 0, __ATOMIC_RELAXED);
}

/* For a mutex with no recorded owner: whether any thread holds it. */
static inline bool thread_is_locked(const pthread_mutex_t *mutex)
{
    if (pthread_mutex_trylock((pthread_mutex_t *)mutex) != 0)
        return true;
    pthread_mutex_unlock((pthread_mutex_t *)mutex);
    return false;
}

#endif
