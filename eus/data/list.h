/* Walking lists that Lisp made, which may be dotted, circular or changed by another thread.
 *
 * As in EusLisp, a walk ends at the first thing that is not a cons. */
#ifndef EUS_DATA_LIST_H
#define EUS_DATA_LIST_H

#include "eus/core/primitive.h"

_Noreturn void eus_circular_list(eus_context *ctx);

/* One step of a walk: now and then a safepoint, and Brent's test for a cycle. `mark` and `steps`
 * start as 0. Always true. */
static inline bool eus_pace(eus_context *ctx, eus_value cons, eus_value *mark, uint64_t *steps)
{
    if (unlikely(cons == *mark))
        eus_circular_list(ctx);
    if (unlikely(++*steps % 1024 == 0)) {
        if ((*steps & (*steps - 1)) == 0)
            *mark = cons;
        eus_safepoint(ctx);
    }
    return true;
}

/* Runs a statement with `cons` bound to each cons of a list. A circular list is an error. */
#define EUS_FOR_CONSES(ctx, cons, list)                                                            \
    for (eus_value cons = (list), cons##_mark = 0, cons##_steps = 0;                               \
         eus_is_cons(cons) && eus_pace(ctx, cons, &cons##_mark, &cons##_steps);                    \
         cons = eus_cdr(cons))

/* The list that a builder holds, with `tail` as its end. */
static inline eus_value eus_finish_list(eus_context *ctx, eus_list_builder list, eus_value tail)
{
    if (list.last == EUS_NIL)
        return tail;
    eus_set_cdr(ctx, list.last, tail);
    return list.head;
}

size_t eus_list_length(eus_context *ctx, eus_value list);
/* What follows `count` conses, or the atom that comes before that. */
eus_value eus_list_tail(eus_context *ctx, eus_value list, size_t count);
/* nil if there is none. */
eus_value eus_last_cons(eus_context *ctx, eus_value list);
/* Both put `tail` after the elements. */
eus_value eus_copy_list(eus_context *ctx, eus_value list, eus_value tail);
eus_value eus_reverse_list(eus_context *ctx, eus_value list, eus_value tail);
eus_value eus_memq(eus_context *ctx, eus_value item, eus_value list);

#endif
