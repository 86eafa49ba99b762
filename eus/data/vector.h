/* Elements of vectors and arrays of every type. */
#ifndef EUS_DATA_VECTOR_H
#define EUS_DATA_VECTOR_H

#include "eus/core/primitive.h"
#include "eus/data/number.h"

static inline uint64_t *eus_bit_words(eus_value bit_vector)
{
    return eus_vector_data(bit_vector);
}

eus_value eus_packed_ref(eus_context *ctx, eus_value vector, size_t index);
void eus_packed_set(eus_context *ctx, eus_value vector, size_t index, eus_value value);

/* The index is not checked. */
static inline eus_value eus_vector_ref(eus_context *ctx, eus_value vector, size_t index)
{
    return eus_has_kind(vector, EUS_KIND_VECTOR) ? eus_element(vector, index)
                                                 : eus_packed_ref(ctx, vector, index);
}

/* The index is not checked. The value is converted to the vector's type, or refused. */
static inline void eus_vector_set(eus_context *ctx, eus_value vector, size_t index, eus_value value)
{
    if (eus_has_kind(vector, EUS_KIND_VECTOR))
        eus_set_element(ctx, vector, index, value);
    else
        eus_packed_set(ctx, vector, index, value);
}

/* A run of elements that lies within a vector. */
typedef struct eus_span {
    eus_value vector;
    size_t start, length;
} eus_span;

static inline eus_span eus_whole_vector(eus_value vector)
{
    return (eus_span){vector, 0, eus_vector_length(vector)};
}

/* A new vector of the class of `model`; a string for a foreign string. */
eus_value eus_make_vector_like(eus_context *ctx, eus_value model, size_t length);
/* The two may overlap and may differ in type. The caller has checked that there is room. */
void eus_copy_span(eus_context *ctx, eus_value to, size_t start, eus_span from);
void eus_fill_span(eus_context *ctx, eus_span span, eus_value value);
/* The bytes that the elements of a vector take. */
size_t eus_vector_bytes(eus_value vector);

/* An array's slots, read once and checked. A vector counts as an array of rank 1. */
typedef struct eus_shape {
    eus_span elements; /* all of them, whatever the fill pointer says */
    size_t rank;
    size_t dimensions[EUS_ARRAY_RANK_LIMIT];
} eus_shape;

/* An error for anything but a vector or a well-formed array. */
eus_shape eus_array_shape(eus_context *ctx, eus_value array);
/* The elements below the fill pointer. An error unless the rank is 1. */
eus_span eus_active_elements(eus_context *ctx, eus_value array);
/* An array over a new vector of the class `entity_class`, filled with nil or zeros. */
eus_value eus_make_array(eus_context *ctx, uint32_t entity_class, const size_t *dimensions,
                         size_t rank);

_Noreturn void eus_bad_index(eus_context *ctx, eus_error_cause cause, eus_value index,
                             size_t limit);

/* An argument from 0 to below `limit`. */
static inline size_t eus_arg_index(eus_context *ctx, eus_args args, size_t index, size_t limit)
{
    size_t position = (size_t)eus_arg_fixnum(ctx, args, index);
    if (unlikely(position >= limit))
        eus_bad_index(ctx, EUS_ERROR_INDEX, args.values[index], limit);
    return position;
}

#endif
