#include "eus/data/list.h"

void eus_circular_list(eus_context *ctx)
{
    eus_error(ctx, EUS_ERROR_VALUE, "%N wants a list that ends, got a circular one");
}

size_t eus_list_length(eus_context *ctx, eus_value list)
{
    size_t length = 0;
    EUS_FOR_CONSES (ctx, rest, list)
        length++;
    return length;
}

eus_value eus_list_tail(eus_context *ctx, eus_value list, size_t count)
{
    eus_value mark = EUS_NIL;
    for (size_t steps = 0, marked_at = 0; steps < count && eus_is_cons(list);) {
        list = eus_cdr(list);
        steps++;
        if (unlikely(list == mark) && marked_at) /* whole turns of a circular list change nothing */
            count = steps + (count - steps) % (steps - marked_at);
        if (unlikely(steps % 1024 == 0) && eus_is_cons(list)) {
            if ((steps & (steps - 1)) == 0) {
                mark = list;
                marked_at = steps;
            }
            eus_safepoint(ctx);
        }
    }
    return list;
}

eus_value eus_last_cons(eus_context *ctx, eus_value list)
{
    eus_value last = EUS_NIL;
    EUS_FOR_CONSES (ctx, rest, list)
        last = rest;
    return last;
}

/* Copies from `source` for as long as the thread's stock of conses lasts, and gives what is left.
 * `*last` was made since the last safepoint and none comes here, so no link needs the barrier. */
static inline eus_value copy_from_stock(eus_context *ctx, eus_value *last, eus_value source,
                                        eus_value mark)
{
    mem_cell *previous = mem_referent(*last), *cell;
    while (eus_is_cons(source) && source != mark && (cell = mem_try_allocate(&ctx->mutator, 3))) {
        cell->header = eus_header(EUS_KIND_CONS, EUS_CLASS_CONS, 2);
        cell->words[0] = eus_car(source);
        previous->words[1] = (eus_value)cell + EUS_TAG_CONS;
        previous = cell;
        source = eus_cdr(source);
    }
    previous->words[1] = EUS_NIL;
    *last = (eus_value)previous + EUS_TAG_CONS;
    return source;
}

eus_value eus_copy_list(eus_context *ctx, eus_value list, eus_value tail)
{
    eus_list_builder copy = EUS_EMPTY_BUILDER;
    eus_value mark = EUS_NIL;
    for (size_t rounds = 1; eus_is_cons(list); rounds++) {
        if (list == mark)
            eus_circular_list(ctx);
        if ((rounds & (rounds - 1)) == 0)
            mark = list;
        eus_safepoint(ctx);
        eus_append(ctx, &copy, eus_car(list));
        list = copy_from_stock(ctx, &copy.last, eus_cdr(list), mark);
    }
    return tail == EUS_NIL ? copy.head : eus_finish_list(ctx, copy, tail);
}

eus_value eus_reverse_list(eus_context *ctx, eus_value list, eus_value tail)
{
    EUS_FOR_CONSES (ctx, rest, list)
        tail = eus_cons(ctx, eus_car(rest), tail);
    return tail;
}

eus_value eus_memq(eus_context *ctx, eus_value item, eus_value list)
{
    EUS_FOR_CONSES (ctx, rest, list) {
        if (eus_eq(item, eus_car(rest)))
            return rest;
    }
    return EUS_NIL;
}
