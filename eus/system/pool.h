/* The pool of threads that run Lisp tasks. */
#ifndef EUS_SYSTEM_POOL_H
#define EUS_SYSTEM_POOL_H

#include "eus/system/activity.h"

/* The id of a thread of the pool. An argument may be the thread or its id. */
int64_t eus_pool_thread_number(eus_value thread);
int64_t eus_arg_thread_number(eus_context *ctx, eus_args args, size_t index);

/* Forgets the tasks that were running, in the child of a fork. Threads start again on use. */
void eus_pool_after_fork(eus_context *ctx, pthread_t forker);

#endif
