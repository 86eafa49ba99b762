#include "eus/vm/slow.h"

#include "eus/data/vector.h"

#include <math.h>

double eus_sine(double angle)
{
    return sin(angle);
}

double eus_cosine(double angle)
{
    return cos(angle);
}

eus_value eus_call_slowly(eus_context *ctx, eus_value primitive, size_t count, eus_value a,
                          eus_value b, eus_value c)
{
    return eus_apply(ctx, primitive, (eus_value[]){a, b, c}, count);
}

eus_value eus_element_slowly(eus_context *ctx, eus_value primitive, eus_value sequence,
                             eus_value index)
{
    /* A nil may mean that the list is too short, which is an error. */
    eus_value element;
    if (eus_is_cons(sequence) && eus_primitive_of(primitive)->name == EUS_KNOWN(ctx, "elt") &&
        eus_quick_nth(ctx, index, sequence, 0, &element) && element != EUS_NIL)
        return element;
    return EUS_FUNCALL(ctx, primitive, sequence, index);
}

static eus_span span_of(eus_context *ctx, eus_value sequence, eus_value primitive)
{
    if (eus_is_vector(sequence))
        return eus_whole_vector(sequence);
    /* The primitive has the words for what is no sequence, and raises them before any call. */
    if (!eus_has_kind(sequence, EUS_KIND_ARRAY) ||
        eus_slot(sequence, EUS_ARRAY_RANK) != eus_fixnum(1))
        EUS_FUNCALL(ctx, primitive, primitive, sequence);
    return eus_active_elements(ctx, sequence);
}

/* In a vector, `steps` is the next index, and `mark` is t or else the end as a fixnum. */
static bool step_in_vector(eus_context *ctx, eus_walk *walk, eus_walk_manner manner,
                           eus_value primitive)
{
    eus_span span = span_of(ctx, walk->rest, primitive);
    if (manner == EUS_WALK_CHANGING)
        walk->mark = EUS_T;
    else if (!walk->steps)
        *walk = (eus_walk){EUS_NIL, span.vector, eus_fixnum((int64_t)(span.start + span.length)),
                           span.start};
    size_t index = walk->steps + (manner == EUS_WALK_CHANGING ? span.start : 0);
    if (index >= (manner == EUS_WALK_CHANGING ? span.start + span.length : walk->mark >> 2))
        return false;
    walk->steps++;
    walk->item = eus_vector_ref(ctx, span.vector, index);
    return true;
}

bool eus_step_slowly(eus_context *ctx, eus_walk *walk, eus_walk_manner manner, eus_value primitive)
{
    eus_value rest = walk->rest;
    if (!eus_is_cons(rest)) {
        bool ends_list = walk->steps && (!walk->mark || eus_is_cons(walk->mark));
        return !ends_list && step_in_vector(ctx, walk, manner, primitive);
    }
    if (rest == walk->mark)
        eus_error(ctx, EUS_ERROR_VALUE, "%S wants a list that ends, got a circular one",
                  eus_primitive_of(primitive)->name);
    walk->steps++;
    if ((walk->steps & (walk->steps - 1)) == 0)
        walk->mark = rest;
    walk->item = eus_car(rest);
    if (manner != EUS_WALK_LIST)
        walk->rest = eus_cdr(rest);
    return true;
}
