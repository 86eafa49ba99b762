/* Objects that are sent :dispose when nothing refers to them any more. */
#include "base/map.h"
#include "eus/builtin/memory.h"
#include "eus/core/function.h"

enum { UNWATCHED, MARKED, UNMARKED };

/* The collector revives a watched object before it frees it, so its address stays its own. */
typedef struct disposal {
    eus_value lock;
    base_map watched;
} disposal;

static void close_disposal(void *state)
{
    base_map_free(&((disposal *)state)->watched);
}

EUS_STATE(disposals, .size = sizeof(disposal), .roots = 1, .close = close_disposal);

bool eus_take_dispose_mark(eus_context *ctx, eus_value object)
{
    disposal *state = EUS_RUNTIME_STATE(ctx->runtime, disposals);
    eus_lock(ctx, &state->lock);
    bool marked = base_map_get(&state->watched, object) == MARKED;
    base_map_remove(&state->watched, object);
    eus_unlock(ctx, &state->lock);
    return marked;
}

static bool can_be_disposed_of(eus_value value)
{
    return eus_is_cons(value) || (eus_is_object(value) && !eus_is_callable(value));
}

EUS_DEFUN(dispose_hook, "sys::dispose-hook", "(object &optional flag)",
          "Whether OBJECT will be sent :dispose, once and on any thread, when a collection finds "
          "that nothing refers to it. FLAG sets that.")
{
    eus_value object = eus_arg_checked(ctx, args, 0, can_be_disposed_of, "an object in the heap");
    disposal *state = EUS_RUNTIME_STATE(ctx->runtime, disposals);
    eus_lock(ctx, &state->lock);
    uint64_t mark = base_map_get(&state->watched, object);
    if (mark == UNWATCHED && eus_arg_is_true(args, 1) &&
        !(base_map_reserve(&state->watched, 1) && mem_add_revival(&ctx->mutator, object)))
        eus_heap_exhausted(ctx, 1);
    if (eus_arg_is_true(args, 1) || (mark != UNWATCHED && eus_has_arg(args, 1))) {
        mark = eus_arg_is_true(args, 1) ? MARKED : UNMARKED;
        base_map_enter(&state->watched, object)->value = mark;
    }
    eus_unlock(ctx, &state->lock);
    return eus_boolean(mark == MARKED);
}
