/* Mutexes, condition variables and semaphores.
 *
 * As in EusLisp they are integer-vectors, told apart by their lengths. They hold only counts and
 * thread numbers, so a program that writes into one can hang but not crash. */
#ifndef EUS_SYSTEM_LOCKS_H
#define EUS_SYSTEM_LOCKS_H

#include "eus/system/activity.h"

bool eus_is_semaphore(eus_value value);
/* Safe in a signal handler. */
void eus_post_semaphore(thread_lot *lot, eus_value semaphore);

/* The number of the thread that holds a mutex, or 0. */
int64_t eus_mutex_owner(eus_value mutex);

/* Unlocks the mutexes that a thread holds: this one, or one that a fork has lost.
 * Without `release` it only stops tracking them. */
void eus_drop_held_mutexes(eus_context *ctx, eus_activity *activity, bool release);

/* Raises an error that names the cycle, if waiting for `mutex` closes one. */
void eus_check_deadlock(eus_context *ctx, eus_value mutex);

/* Has a thread ever unlocked it for another? Then its owner says nothing about who frees it. */
bool eus_mutex_is_handed_over(eus_value mutex);

/* If an integer-vector is a mutex that some thread holds, frees it in a copy of its elements. All
 * other threads must be stopped. */
void eus_unlock_copy(eus_context *ctx, eus_value vector, void *copy);

#endif
