#include "geo/binding/values.h"

void eus_wrong_floats(eus_context *ctx, eus_args args, size_t index, size_t length)
{
    eus_arg_floats(ctx, args, index);
    eus_error(ctx, EUS_ERROR_DIMENSION,
              "%N wants a float-vector of length %zu as argument %zu, got %v", length, index + 1,
              args.values[index]);
}

void eus_wrong_point(eus_context *ctx, eus_value value, const char *role)
{
    eus_error(ctx, eus_is_floats(value) ? EUS_ERROR_DIMENSION : EUS_ERROR_TYPE,
              "%N wants a float-vector of length 3 as %s, got %v", role, value);
}

geo_matrix eus_arg_square_matrix(eus_context *ctx, eus_args args, size_t index)
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, index);
    if (matrix.rows != matrix.columns)
        eus_error(ctx, EUS_ERROR_DIMENSION,
                  "%N wants a square matrix as argument %zu, got one of %zu x %zu", index + 1,
                  matrix.rows, matrix.columns);
    return matrix;
}

geo_matrix eus_arg_matrix_of_size(eus_context *ctx, eus_args args, size_t index, size_t rows,
                                  size_t columns)
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, index);
    if (unlikely(matrix.rows != rows || matrix.columns != columns))
        eus_error(ctx, EUS_ERROR_DIMENSION,
                  "%N wants a matrix of %zu x %zu as argument %zu, got one of %zu x %zu", rows,
                  columns, index + 1, matrix.rows, matrix.columns);
    return matrix;
}

eus_value eus_new_matrix(eus_context *ctx, size_t rows, size_t columns, geo_matrix *matrix)
{
    if (rows > INT32_MAX || columns > INT32_MAX || rows * columns > EUS_VECTOR_LIMIT)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N cannot make a matrix of %zu x %zu", rows, columns);
    eus_value entity = eus_new_floats(ctx, rows * columns);
    mem_cell *array = eus_allocate(ctx, EUS_KIND_ARRAY, EUS_CLASS_ARRAY, EUS_ARRAY_SLOTS, 0);
    for (size_t slot = 0; slot < EUS_ARRAY_SLOTS; slot++)
        array->words[slot] = EUS_NIL;
    array->words[EUS_ARRAY_ENTITY] = entity;
    array->words[EUS_ARRAY_RANK] = eus_fixnum(2);
    array->words[EUS_ARRAY_OFFSET] = eus_fixnum(0);
    array->words[EUS_ARRAY_DIMENSIONS] = eus_fixnum((int64_t)rows);
    array->words[EUS_ARRAY_DIMENSIONS + 1] = eus_fixnum((int64_t)columns);
    *matrix = (geo_matrix){eus_floats(entity), rows, columns};
    return eus_object(array);
}

eus_value eus_result_matrix(eus_context *ctx, eus_args args, size_t index, size_t rows,
                            size_t columns, geo_matrix *matrix)
{
    if (!eus_arg_is_true(args, index))
        return eus_new_matrix(ctx, rows, columns, matrix);
    *matrix = eus_arg_matrix_of_size(ctx, args, index, rows, columns);
    return args.values[index];
}

eus_value eus_make_rotation(eus_context *ctx, geo_rotation rotation)
{
    geo_matrix matrix;
    eus_value result = eus_new_matrix(ctx, 3, 3, &matrix);
    geo_store_rotation(matrix.at, rotation);
    return result;
}
