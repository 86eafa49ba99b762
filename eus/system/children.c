#include "eus/system/children.h"

#include "eus/core/cell.h"
#include "eus/core/control.h"
#include "eus/core/registry.h"

#include <errno.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { KEPT_STATUSES = 256 };

typedef struct family {
    eus_value lock;
    /* A list of (id . descriptor). If the host has reaped the child, its id may be another's by
     * now, which the descriptor is not. That is -1 where the kernel has none to give. */
    eus_value running;
    struct {
        pid_t process; /* 0 if the place is free */
        int status;
    } reaped[KEPT_STATUSES];
    size_t reaped_count;
} family;

static void stop_family(eus_context *ctx, void *data);

EUS_STATE(children, .size = sizeof(family), .roots = 2, .stop = stop_family);

void eus_adopt_child(eus_context *ctx, pid_t process)
{
    family *state = EUS_RUNTIME_STATE(ctx->runtime, children);
    eus_value link = eus_cons(ctx, eus_cons(ctx, eus_fixnum(process), EUS_NIL), EUS_NIL);
    eus_set_cdr(ctx, eus_car(link), eus_fixnum(syscall(SYS_pidfd_open, process, 0)));
    eus_lock(ctx, &state->lock);
    eus_set_cdr(ctx, link, state->running);
    mem_store_root(&ctx->mutator, &state->running, link);
    eus_unlock(ctx, &state->lock);
}

static void forget(eus_value child)
{
    if (eus_fixnum_value(eus_cdr(child)) >= 0)
        close((int)eus_fixnum_value(eus_cdr(child)));
}

/* False while the child runs. */
static bool try_to_reap(family *state, eus_value child)
{
    pid_t process = (pid_t)eus_fixnum_value(eus_car(child));
    int descriptor = (int)eus_fixnum_value(eus_cdr(child)), status = 0;
    bool gone = descriptor >= 0 && syscall(SYS_pidfd_send_signal, descriptor, 0, NULL, 0) < 0 &&
                errno == ESRCH;
    pid_t ended = gone ? -1 : waitpid(process, &status, WNOHANG);
    if (ended > 0) {
        size_t place = state->reaped_count++ % KEPT_STATUSES;
        state->reaped[place].process = process;
        state->reaped[place].status = status;
    }
    return ended != 0;
}

void eus_reap_children(eus_context *ctx)
{
    family *state = EUS_RUNTIME_STATE(ctx->runtime, children);
    if (mem_load(&state->running) == EUS_NIL)
        return;
    eus_lock(ctx, &state->lock);
    eus_value kept = EUS_NIL;
    for (eus_value link = state->running, next; link != EUS_NIL; link = next) {
        next = eus_cdr(link);
        if (try_to_reap(state, eus_car(link))) {
            forget(eus_car(link));
        } else {
            eus_set_cdr(ctx, link, kept);
            kept = link;
        }
    }
    mem_store_root(&ctx->mutator, &state->running, kept);
    eus_unlock(ctx, &state->lock);
}

pid_t eus_take_reaped(eus_context *ctx, pid_t process, int *status)
{
    family *state = EUS_RUNTIME_STATE(ctx->runtime, children);
    pid_t found = -1;
    eus_lock(ctx, &state->lock);
    for (size_t age = 1; age <= KEPT_STATUSES && found < 0; age++) {
        size_t place = (state->reaped_count - age) % KEPT_STATUSES;
        pid_t candidate = state->reaped[place].process;
        if (candidate && (process == -1 || process == candidate)) {
            found = candidate;
            *status = state->reaped[place].status;
            state->reaped[place].process = 0;
        }
    }
    eus_unlock(ctx, &state->lock);
    return found;
}

static void stop_family(eus_context *ctx, void *data)
{
    family *state = data;
    eus_reap_children(ctx);
    eus_lock(ctx, &state->lock);
    for (eus_value rest = state->running; rest != EUS_NIL; rest = eus_cdr(rest))
        forget(eus_car(rest));
    mem_store_root(&ctx->mutator, &state->running, EUS_NIL);
    eus_unlock(ctx, &state->lock);
}
