/* A reader/writer lock whose readers stay inside for long and step out when asked.
 *
 * A reader touches only its own thread_reader to enter and leave, so readers never contend. A
 * writer raises THREAD_ATTENTION_FENCE on every reader and waits until all are outside. Writers are
 * served in order of arrival, and a reader that keeps finding the fence closed joins their queue,
 * so nobody starves. Threads that wait at the fence can be given work by the writer.
 *
 * A reader that `stops_last` is not kept out while the writer waits for a slow one. If it has a
 * real-time priority, it lends that to the writer for as long as it is kept out. */
#ifndef THREAD_FENCE_H
#define THREAD_FENCE_H

#include "thread/event.h"
#include "thread/owner.h"
#include "thread/priority.h"
#include "thread/reader.h"

#include <pthread.h>
#include <stdbool.h>

typedef struct thread_fence {
    /* Guards `readers` and `closed`. A writer holds it from when the last reader has left. */
    pthread_mutex_t registry;
    thread_reader *readers;
    bool closed;
    bool inherits;
    unsigned processors;
    unsigned stopped; /* how many readers the latest writer found inside */

    uint32_t next_ticket, serving;
    thread_event for_waiters; /* a turn has ended, or there is work to share */
    thread_event for_writer;  /* a reader has left, or a helper has finished */

    void (*job)(void *data);
    void *job_data;
    uint32_t seats, finished; /* how many more threads may join the job; how many have done it */

    int32_t writer_id; /* kept only if the fence inherits */
    thread_loans loans;

    thread_owner registry_owner, writer;
} thread_fence;

/* `inherit` is for the registry's lock, as in thread_init_mutex. */
void thread_fence_init(thread_fence *fence, bool inherit);
void thread_fence_destroy(thread_fence *fence);

/* For expect: whether the calling thread holds the write side, and the registry's lock. */
static inline bool thread_fence_is_closed(const thread_fence *fence)
{
    return thread_is_owner(&fence->writer);
}

static inline bool thread_fence_holds_registry(const thread_fence *fence)
{
    return thread_is_owner(&fence->registry_owner);
}

/* Readers are added and removed while outside, with the registry locked. Any thread but the
 * writer may lock it, and no writer is at work meanwhile. */
void thread_fence_lock_registry(thread_fence *fence);
void thread_fence_unlock_registry(thread_fence *fence);
void thread_fence_add(thread_fence *fence, thread_reader *reader);
void thread_fence_remove(thread_fence *fence, thread_reader *reader);

/* Locks the registry itself. */
unsigned thread_fence_count_inside(thread_fence *fence);

static inline bool thread_fence_is_wanted(const thread_reader *reader)
{
    return __atomic_load_n(&reader->attention, __ATOMIC_SEQ_CST) & THREAD_ATTENTION_FENCE;
}

/* A safepoint: steps out, and comes back when the writer is done. */
void thread_fence_yield(thread_fence *fence, thread_reader *reader);

static inline void thread_fence_enter(thread_fence *fence, thread_reader *reader)
{
    expect(!thread_is_inside(reader));
    __atomic_store_n(&reader->inside, true, __ATOMIC_SEQ_CST);
    if (thread_fence_is_wanted(reader))
        thread_fence_yield(fence, reader);
}

static inline void thread_fence_leave(thread_fence *fence, thread_reader *reader)
{
    expect(thread_is_inside(reader));
    __atomic_store_n(&reader->inside, false, __ATOMIC_SEQ_CST);
    if (thread_fence_is_wanted(reader))
        thread_event_signal(&fence->for_writer, 1);
}

/* Take and release the write side. `self` is the caller's reader, which is inside before and
 * after, or NULL if it has none. */
void thread_fence_close(thread_fence *fence, thread_reader *self);
void thread_fence_open(thread_fence *fence, thread_reader *self);
/* Closes the fence unless another writer is first; then yields to that one and returns false. */
bool thread_fence_try_close(thread_fence *fence, thread_reader *self);

/* The writer runs `job`, and so do waiting threads, at most one to a processor. They may join
 * late or not at all. Returns when all that joined have finished. */
void thread_fence_share(thread_fence *fence, void (*job)(void *data), void *data);

/* In the child of a fork made by the writer `self`: forgets the threads that are gone. */
void thread_fence_after_fork(thread_fence *fence, thread_reader *self);
/* In the child of any other fork: lets readers in, and gives false if a thread was using it. */
bool thread_fence_recover(thread_fence *fence);

#endif
