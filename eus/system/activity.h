/* What each thread is doing, what it has been asked to do, and how it waits for other threads. */
#ifndef EUS_SYSTEM_ACTIVITY_H
#define EUS_SYSTEM_ACTIVITY_H

#include "eus/core/primitive.h"
#include "eus/system/interrupt.h"

#include <stdatomic.h>

/* Requests that follow those of eus_interrupt_reason. */
enum { EUS_REQUEST_EXIT = 8, EUS_REQUEST_BACKTRACE = 16, EUS_REQUEST_SIGNALS = 32 };

typedef enum {
    EUS_DOING_LISP,
    EUS_DOING_NOTHING, /* the pool's own waits, during which requests are left pending */
    EUS_AWAITING_MUTEX,
    EUS_AWAITING_MUTEX_BRIEFLY,
    EUS_AWAITING_CONDITION,
    EUS_AWAITING_SEMAPHORE,
    EUS_AWAITING_THREAD,
    EUS_AWAITING_TIME,
    EUS_AWAITING_DESCRIPTOR,
    EUS_AWAITING_FOREIGN_CALL
} eus_occupation;

/* One for each context. Other threads may read it while they hold the runtime's contexts_lock. */
typedef struct eus_activity {
    /* Roots; read another thread's with mem_load. */
    eus_value thread;    /* its object, if it is a pool thread */
    eus_value awaited;   /* what the occupation is about */
    eus_value backtrace; /* the last one that was asked for */
    eus_value final;     /* the last interrupt that went past all handlers */
    eus_value held;      /* a vector, whose first held_count elements are mutexes that it locked */

    size_t held_count;
    _Atomic eus_occupation occupation;
    _Atomic unsigned requests;
    _Atomic int64_t number; /* see eus_thread_number */
    _Atomic uint64_t backtraces_given;
    uint64_t signals_handled;
    thread_time signals_due; /* when their handlers stop waiting for cleanups, or 0 */
    unsigned asides;         /* calls of eus_try_aside that are under way */
    bool asked_to_exit;      /* since the innermost of them began */
    thread_parker *_Atomic parker;
    atomic_bool in_pool;
    atomic_bool lost; /* its thread stayed in the parent of a fork */
} eus_activity;

eus_activity *eus_activity_of(const eus_context *ctx);
thread_lot *eus_lot(const eus_runtime *runtime);

/* No two contexts of a runtime share one. The pool's threads count up from 1, others down from -1.
 */
int64_t eus_thread_number(const eus_context *ctx);

void eus_note_occupation(eus_context *ctx, eus_occupation occupation, eus_value awaited);

/* As eus_interrupt_context, for any request. */
void eus_request(eus_context *target, unsigned request);
/* As eus_serve_requests. The wait must end by the time that it gives, to call it again. */
thread_time eus_serve_requests_before_waiting(eus_context *ctx);
bool eus_is_interrupt(eus_context *ctx, eus_value condition);
/* Goes on with an ending that an inner eus_try has stopped, as if that had not been there. */
_Noreturn void eus_pass_on(eus_context *ctx, eus_outcome outcome, eus_value condition);
/* Has every thread that is not the pool's leave Lisp as by `exit`. */
void eus_request_exit(eus_context *ctx, eus_value status);

/* The caller of these holds contexts_lock. They give NULL if there is none. The main context is
 * the oldest that is not the pool's. */
eus_context *eus_numbered_context(const eus_runtime *runtime, int64_t number);
eus_context *eus_main_context(const eus_runtime *runtime);

typedef struct eus_wait {
    eus_occupation occupation;
    eus_value awaited;
    void *address;             /* what wakers give to thread_wake_one or thread_wake_all */
    bool (*ready)(void *data); /* may take what it finds; must not allocate */
    void *data;
    int64_t *sleepers; /* counts the threads that need waking, or NULL */
} eus_wait;

/* Waits until `ready` gives true, or else gives false at the deadline. */
bool eus_await(eus_context *ctx, const eus_wait *wait, thread_time deadline);

/* For system calls that can only block or refuse: tries again, ever less often. */
void eus_retry(eus_context *ctx, bool (*attempt)(void *data), void *data);

/* An optional argument in seconds. nil, like none, is no deadline. */
thread_time eus_arg_deadline(eus_context *ctx, eus_args args, size_t index);

/* Writes "`where`: " and a condition that no caller will see to *error-output*. */
void eus_report_stray_error(eus_context *ctx, const char *where, eus_value condition);

#endif
