/* Interrupting a context, and waiting in ways that an interrupt can end.
 *
 * A wait here lets collections run. It delivers interrupts, so it may raise an error or unwind;
 * and unless an internal lock is held, it runs the program's signal handlers and waits on.
 *
 * An interrupt that finds a cleanup running waits until that ends, or until it has waited
 * sys:*cleanup-grace* seconds for that one cleanup. */
#ifndef EUS_SYSTEM_INTERRUPT_H
#define EUS_SYSTEM_INTERRUPT_H

#include "eus/core/hooks.h"

/* Each becomes an EUS_ERROR_INTERRUPT error. Only the first can be handled by Lisp code: the
 * others run its cleanup forms and end the nearest eus_try with EUS_FAILED. */
typedef enum {
    EUS_INTERRUPT_BREAK = 1,    /* "interrupted" */
    EUS_INTERRUPT_DEADLINE = 2, /* "the deadline has passed" */
    EUS_INTERRUPT_STOP = 4      /* "stopped" */
} eus_interrupt_reason;

/* Interrupts a context that runs, sleeps or waits; one in a foreign call, when that returns. Safe
 * from any thread and from a signal handler, for as long as the context is open. */
void eus_interrupt_context(eus_context *target, eus_interrupt_reason reason);

/* As eus_request_attention, and a context that waits runs the attend hooks too. As safe. */
void eus_wake_context(eus_context *target);

/* Fails the nearest boundary with `condition`, past all handlers. Cleanups run, and cannot turn it
 * aside by leaving for somewhere else. */
_Noreturn void eus_stop(eus_context *ctx, eus_value condition);

/* Drops the interrupts that have not been delivered, such as a deadline that came too late. */
void eus_forget_interrupts(eus_context *ctx);

/* eus_try for work that the program did not ask for at this point, and whose failure is dropped.
 * Interrupts are passed on to the caller's handlers, and signal handlers wait until it is over. */
eus_outcome eus_try_aside(eus_context *ctx, eus_body *body, void *data);

/* As poll, with room for one more entry after the `count` given. */
int eus_poll(eus_context *ctx, struct pollfd *entries, size_t count, thread_time deadline);

/* Gives false if it ended early because a signal handler of the program ran. */
bool eus_sleep_until(eus_context *ctx, thread_time deadline);

#endif
