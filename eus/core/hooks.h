/* All that the core asks of the layers above it.
 *
 * A Lisp is recursive by nature: an error runs handlers, a message prints values, and an autoload
 * reads and compiles. Each such call upwards is named here, or in eus/compile/hooks.h, and CI
 * refuses any other. They are plain functions, bound at link time, so they cost no indirection. */
#ifndef EUS_CORE_HOOKS_H
#define EUS_CORE_HOOKS_H

#include "eus/core/frame.h"
#include "thread/parking.h"

/* From eus/syntax/ */

/* Reads and evaluates each form of a text, and gives the last value. *package* is restored
 * afterwards. With a `name`, lists carry their places and ctx->loading is kept up to date; the
 * library's own text has none. */
eus_value eus_load_text(eus_context *ctx, const char *name, const char *text, size_t length);

/* For error messages: a string of about a line at most, made without running Lisp code, whatever
 * the value and whatever the printer's variables hold. */
eus_value eus_print_briefly(eus_context *ctx, eus_value value);

/* From eus/system/ */

/* Waits for poll's `events`, an error or a hang-up, as eus/system/interrupt.h describes. Gives
 * false if the deadline came first. */
bool eus_wait_descriptor(eus_context *ctx, int descriptor, short events, thread_time deadline);

/* Delivers the interrupts and runs the signal handlers that need not wait for a cleanup. */
void eus_serve_requests(eus_context *ctx);

/* From eus/vm/ */

/* Runs the function of a frame whose header and `count` arguments are in place and that returns to
 * EUS_HALT_PC. The result takes the function's place in the frame. */
void eus_execute(eus_context *ctx, eus_value *frame, size_t count);

/* From eus/compile/ */

/* With no lexical variables in sight. */
eus_value eus_eval(eus_context *ctx, eus_value form);

/* Gives a closure code that is valid now: what it has, its template's, or newly compiled. */
eus_code *eus_refresh_code(eus_context *ctx, eus_value closure);

/* Whether what running code has inlined still holds. If so, it brings checked_at up to date. */
bool eus_recheck_code(eus_context *ctx, eus_code *code);

/* From eus/native/ */

/* Notes that a function or a loop is running, and refills ctx->fuel. Gives true if the machine is
 * to record the types that it sees next. */
struct eus_region;
bool eus_sample_region(eus_context *ctx, struct eus_region *region);

/* Tells compile-file, or --native, of a function that a program has defined. */
void eus_note_definition(eus_context *ctx, eus_value function);

/* From eus/profile/ */

bool eus_is_profiling(const eus_context *ctx);
/* Belongs where a context is opened. */
void eus_identify_thread(eus_context *ctx);
/* Charges the thread's debt to a stack. Neither allocates in the heap, nor fails, nor is a
 * safepoint. */
void eus_take_sample(eus_context *ctx, eus_position at);
/* The code itself, or its twin: whichever is watched if and only if a profile runs. */
eus_code *eus_code_to_run(eus_context *ctx, eus_code *code);
/* The same for a primitive, which must be new, or the fence closed. */
void eus_choose_body(const eus_context *ctx, eus_primitive *primitive);

#endif
