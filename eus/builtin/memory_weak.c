/* Weak references and finalizers. */
#include "eus/builtin/memory.h"

/* A hidden slot holds an internal cell with the heap's weak reference, or a target that cannot
 * die, as it is. */
enum { WEAK_TARGET, WEAK_RAW_WORDS = 2 };

static void open_weak_references(eus_context *ctx, void *state)
{
    *(uint32_t *)state =
        eus_define_class(ctx, "sys:weak-reference", EUS_CLASS_OBJECT, "", "sys::target");
}

EUS_STATE(weak_references, .size = sizeof(uint32_t), .open = open_weak_references);

static uint32_t weak_class(eus_context *ctx)
{
    return *(uint32_t *)EUS_RUNTIME_STATE(ctx->runtime, weak_references);
}

static bool can_die(eus_value value)
{
    return eus_is_cons(value) || eus_is_object(value);
}

EUS_DEFUN(make_weak_reference, "sys:make-weak-reference", "(object)",
          "A reference that does not keep OBJECT alive. Read it with sys:weak-value.")
{
    eus_value reference = eus_make_instance(ctx, weak_class(ctx));
    eus_value held = args.values[0];
    if (can_die(held)) {
        mem_cell *cell = eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, 0, WEAK_RAW_WORDS);
        if (!mem_make_weak(&ctx->mutator, cell, held))
            eus_heap_exhausted(ctx, WEAK_RAW_WORDS);
        held = eus_object(cell);
    }
    eus_set_slot(ctx, reference, WEAK_TARGET, held);
    return reference;
}

EUS_DEFUN(weak_value, "sys:weak-value", "(reference &optional default)",
          "The object of a weak reference, or DEFAULT once that has been collected.")
{
    eus_value reference = eus_arg_instance(ctx, args, 0, weak_class(ctx), "a weak-reference");
    eus_value held = eus_slot(reference, WEAK_TARGET);
    if (can_die(held) && !mem_read_weak(&ctx->mutator, mem_referent(held), &held))
        return eus_arg_or(args, 1, EUS_NIL);
    return held;
}

EUS_DEFUN(finalize, "sys:finalize", "(object function)",
          "Has FUNCTION called once, with no arguments and on any thread, after OBJECT has been "
          "collected. It must not refer to OBJECT. Gives OBJECT.")
{
    eus_value object = eus_arg_checked(ctx, args, 0, can_die, "an object in the heap");
    if (!mem_add_action(&ctx->mutator, mem_referent(object), eus_arg_function(ctx, args, 1)))
        eus_heap_exhausted(ctx, 1);
    return object;
}
