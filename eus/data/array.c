#include "eus/data/array.h"

static _Noreturn void malformed(eus_context *ctx)
{
    eus_error(ctx, EUS_ERROR_VALUE, "%N got an array whose slots do not fit its entity");
}

size_t eus_array_size_slot(eus_context *ctx, eus_value array, size_t slot, size_t limit)
{
    eus_value value = eus_slot(array, slot);
    if (unlikely(!eus_is_fixnum(value) || (size_t)eus_fixnum_value(value) > limit))
        malformed(ctx);
    return (size_t)eus_fixnum_value(value);
}

eus_shape eus_array_shape(eus_context *ctx, eus_value array)
{
    if (eus_is_vector(array))
        return (eus_shape){eus_whole_vector(array), 1, {eus_vector_length(array)}};
    if (!eus_is_array(array))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a vector or an array, got %v", array);
    eus_value entity = eus_slot(array, EUS_ARRAY_ENTITY);
    if (!eus_is_vector(entity))
        malformed(ctx);
    size_t room = eus_vector_length(entity), total = 1;
    eus_shape shape;
    shape.rank = eus_array_size_slot(ctx, array, EUS_ARRAY_RANK, EUS_ARRAY_RANK_LIMIT);
    for (size_t axis = 0; axis < shape.rank; axis++) {
        shape.dimensions[axis] =
            eus_array_size_slot(ctx, array, EUS_ARRAY_DIMENSIONS + axis, EUS_VECTOR_LIMIT);
        if (__builtin_mul_overflow(total, shape.dimensions[axis], &total))
            malformed(ctx);
    }
    if (total > room)
        malformed(ctx);
    size_t offset = eus_slot(array, EUS_ARRAY_OFFSET) == EUS_NIL
                        ? 0
                        : eus_array_size_slot(ctx, array, EUS_ARRAY_OFFSET, room - total);
    shape.elements = (eus_span){entity, offset, total};
    return shape;
}

eus_span eus_active_elements(eus_context *ctx, eus_value array)
{
    eus_shape shape = eus_array_shape(ctx, array);
    if (shape.rank != 1)
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants a sequence, got the array %v of rank %zu", array,
                  shape.rank);
    if (eus_is_array(array) && eus_slot(array, EUS_ARRAY_FILL_POINTER) != EUS_NIL)
        shape.elements.length =
            eus_array_size_slot(ctx, array, EUS_ARRAY_FILL_POINTER, shape.elements.length);
    return shape.elements;
}

void eus_set_array_size_slot(eus_context *ctx, eus_value array, size_t slot, size_t size)
{
    eus_set_slot(ctx, array, slot, eus_fixnum((int64_t)size));
}

size_t eus_array_total_size(eus_context *ctx, const size_t *dimensions, size_t rank)
{
    if (rank > EUS_ARRAY_RANK_LIMIT)
        eus_error(ctx, EUS_ERROR_DIMENSION, "an array has at most %d dimensions",
                  EUS_ARRAY_RANK_LIMIT);
    size_t total = 1;
    for (size_t axis = 0; axis < rank; axis++) {
        if (dimensions[axis] > EUS_VECTOR_LIMIT || (total *= dimensions[axis]) > EUS_VECTOR_LIMIT)
            eus_error(ctx, EUS_ERROR_DIMENSION, "an array has at most %zu elements",
                      EUS_VECTOR_LIMIT);
    }
    return total;
}

eus_value eus_array_over(eus_context *ctx, eus_span elements, const size_t *dimensions, size_t rank)
{
    eus_value array = eus_make_instance(ctx, EUS_CLASS_ARRAY);
    eus_set_slot(ctx, array, EUS_ARRAY_ENTITY, elements.vector);
    eus_set_array_size_slot(ctx, array, EUS_ARRAY_RANK, rank);
    eus_set_array_size_slot(ctx, array, EUS_ARRAY_OFFSET, elements.start);
    for (size_t axis = 0; axis < rank; axis++)
        eus_set_array_size_slot(ctx, array, EUS_ARRAY_DIMENSIONS + axis, dimensions[axis]);
    return array;
}

eus_value eus_make_array(eus_context *ctx, uint32_t entity_class, const size_t *dimensions,
                         size_t rank)
{
    eus_value entity =
        eus_make_vector(ctx, entity_class, eus_array_total_size(ctx, dimensions, rank));
    return eus_array_over(ctx, eus_whole_vector(entity), dimensions, rank);
}
