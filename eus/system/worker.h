/* The pool's threads, as the primitives that hand out tasks see them.
 *
 * A worker goes from FREE to TAKEN, RUNNING and DONE, and through TAKEN back to FREE. Whoever moved
 * it to TAKEN has it to itself. Workers are never removed, so their list is read without a lock. */
#ifndef EUS_SYSTEM_WORKER_H
#define EUS_SYSTEM_WORKER_H

#include "eus/system/pool.h"
#include "thread/spawn.h"

enum { POOL_LIMIT = 4096 };

enum {
    THREAD_ID = 1,
    THREAD_REQUESTER,
    THREAD_REQUEST_SEMAPHORE,
    THREAD_DONE_SEMAPHORE,
    THREAD_FUNCTION,
    THREAD_ARGUMENTS,
    THREAD_RESULT,
    THREAD_CONTEXT,
    THREAD_IDLE,
    THREAD_WAIT,
    /* Hidden: */
    THREAD_WORKER,
    THREAD_ENDING /* the condition or the exit status, if the last task did not return */
};

typedef enum { FREE, TAKEN, RUNNING, DONE } worker_state;
typedef enum { UNBORN, STARTING, ALIVE, STILLBORN, ENDED } worker_life;

typedef struct pool pool;

typedef struct worker {
    eus_value object;
    pool *pool;
    int64_t number;
    _Atomic worker_state state;
    _Atomic worker_life life;
    atomic_bool detached; /* nobody will collect its result */
    eus_outcome outcome;
    int64_t waiters;
    thread_handle thread;
    struct worker *_Atomic next;
} worker;

struct pool {
    eus_value lock;
    eus_runtime *runtime;
    worker *_Atomic first, *last;
    _Atomic int64_t size;
    int64_t waiters;
    atomic_bool sized, closing;
    const worker *forker; /* in the child of a fork by a task, the one thread that came along */
};

static inline bool move_worker(worker *member, worker_state from, worker_state to)
{
    return member->state == from && atomic_compare_exchange_strong(&member->state, &from, to);
}

pool *eus_pool_of(const eus_context *ctx);
/* NULL for anything but a thread of the pool. */
worker *eus_worker_of(eus_context *ctx, eus_value value);

/* The new worker is TAKEN, and has no thread yet. */
worker *eus_add_worker(eus_context *ctx, pool *threads);
/* These take a TAKEN worker. The first gives it a thread if it has none, or else frees it and
 * raises an error. */
void eus_bring_to_life(eus_context *ctx, worker *member);
void eus_free_worker(eus_context *ctx, worker *member);

#endif
