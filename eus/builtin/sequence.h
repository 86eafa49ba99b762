/* Lists, vectors and arrays of rank 1 through one interface. Anything else gets an error here. */
#ifndef EUS_BUILTIN_SEQUENCE_H
#define EUS_BUILTIN_SEQUENCE_H

#include "eus/data/list.h"
#include "eus/data/vector.h"

static inline bool eus_is_vector_class(const eus_context *ctx, uint32_t class_index)
{
    eus_kind kind = eus_class_at(ctx, class_index)->kind;
    return kind >= EUS_KIND_VECTOR && kind < EUS_KIND_FOREIGN_STRING;
}

/* The elements of a sequence that is not a list. */
static inline eus_span eus_span_of(eus_context *ctx, eus_value sequence)
{
    if (eus_is_vector(sequence))
        return eus_whole_vector(sequence);
    if (!eus_has_kind(sequence, EUS_KIND_ARRAY))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a sequence, got %v", sequence);
    return eus_active_elements(ctx, sequence);
}

size_t eus_sequence_length(eus_context *ctx, eus_value sequence);

/* Two arguments, each of which may be nil or absent. As in EusLisp, a range that is backward
 * is empty, and one that reaches outside the sequence is clipped. */
typedef struct eus_bounds {
    size_t start, end;
} eus_bounds;

#define EUS_UNBOUNDED ((eus_bounds){0, SIZE_MAX})

eus_bounds eus_arg_bounds(eus_context *ctx, eus_args args, size_t start_index);

static inline eus_span eus_narrow_span(eus_span span, eus_bounds bounds)
{
    size_t end = bounds.end < span.length ? bounds.end : span.length;
    size_t start = bounds.start < end ? bounds.start : end;
    return (eus_span){span.vector, span.start + start, end - start};
}

/* What is left of a sequence. For a list, `span.vector` is nil and the length is only a limit. */
typedef struct eus_cursor {
    eus_span span;
    eus_value rest, current, mark;
    uint64_t steps;
} eus_cursor;

static inline eus_cursor eus_open_cursor_within(eus_context *ctx, eus_value sequence,
                                                eus_bounds bounds)
{
    if (!eus_is_list(sequence))
        return (eus_cursor){.span = eus_narrow_span(eus_span_of(ctx, sequence), bounds)};
    return (eus_cursor){.span = {EUS_NIL, 0, bounds.end - bounds.start},
                        .rest =
                            bounds.start ? eus_list_tail(ctx, sequence, bounds.start) : sequence};
}

static inline eus_cursor eus_open_cursor(eus_context *ctx, eus_value sequence)
{
    return eus_open_cursor_within(ctx, sequence, EUS_UNBOUNDED);
}

/* False at the end. */
static inline bool eus_next(eus_context *ctx, eus_cursor *cursor, eus_value *element)
{
    if (cursor->span.length == 0)
        return false;
    if (cursor->span.vector == EUS_NIL) {
        if (!eus_is_cons(cursor->rest))
            return false;
        cursor->current = cursor->rest;
        eus_pace(ctx, cursor->current, &cursor->mark, &cursor->steps);
        *element = eus_car(cursor->current);
        cursor->rest = eus_cdr(cursor->current);
    } else {
        eus_safepoint(ctx);
        *element = eus_vector_ref(ctx, cursor->span.vector, cursor->span.start++);
    }
    cursor->span.length--;
    return true;
}

/* Replaces the element that eus_next gave last. */
static inline void eus_replace_current(eus_context *ctx, const eus_cursor *cursor, eus_value value)
{
    if (cursor->span.vector == EUS_NIL)
        eus_set_car(ctx, cursor->current, value);
    else
        eus_vector_set(ctx, cursor->span.vector, cursor->span.start - 1, value);
}

/* The class of vectors for an element type such as :float; for any other, vector. */
uint32_t eus_class_for_elements(eus_context *ctx, eus_value type);
/* The class of a sequence to make: a class, its name, or the symbol `list`. */
uint32_t eus_arg_sequence_class(eus_context *ctx, eus_args args, size_t index);
/* The class that a copy of the sequence has. */
uint32_t eus_sequence_class(eus_context *ctx, eus_value sequence);
/* A new sequence with the elements of all of these. */
eus_value eus_concatenate(eus_context *ctx, uint32_t class_index, const eus_value *sequences,
                          size_t count);

static inline eus_value eus_coerce(eus_context *ctx, eus_value sequence, uint32_t class_index)
{
    return eus_concatenate(ctx, class_index, &sequence, 1);
}

/* The same for a list that is the caller's own, and so need not be copied. */
static inline eus_value eus_list_as(eus_context *ctx, eus_value list, uint32_t class_index)
{
    return class_index == EUS_CLASS_CONS ? list : eus_coerce(ctx, list, class_index);
}

eus_value eus_subsequence(eus_context *ctx, eus_value sequence, eus_bounds bounds);

#endif
