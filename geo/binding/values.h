/* Float-vectors, matrices and coordinates as the kernels see them.
 *
 * Every getter checks what it reads and raises an error that names the running primitive. A span
 * or a matrix points into the heap, which never moves, and keeps its vector alive. */
#ifndef GEO_BINDING_VALUES_H
#define GEO_BINDING_VALUES_H

#include "eus/core/primitive.h"
#include "eus/data/number.h"
#include "geo/algebra/matrix.h"
#include "geo/algebra/space.h"

/* Float-vectors */

static inline bool eus_is_floats(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_FLOAT_VECTOR);
}

static inline bool eus_is_floats_of_length(eus_value value, size_t length)
{
    return eus_is_floats(value) && eus_vector_length(value) == length;
}

/* Unchecked. */
static inline geo_span eus_floats_span(eus_value vector)
{
    return (geo_span){eus_floats(vector), eus_vector_length(vector)};
}

static inline geo_span eus_arg_floats(eus_context *ctx, eus_args args, size_t index)
{
    return eus_floats_span(
        eus_arg_of_kind(ctx, args, index, EUS_KIND_FLOAT_VECTOR, "a float-vector"));
}

_Noreturn void eus_wrong_floats(eus_context *ctx, eus_args args, size_t index, size_t length);

static inline geo_span eus_arg_floats_of_length(eus_context *ctx, eus_args args, size_t index,
                                                size_t length)
{
    if (unlikely(!eus_is_floats_of_length(args.values[index], length)))
        eus_wrong_floats(ctx, args, index, length);
    return (geo_span){eus_floats(args.values[index]), length};
}

/* The optional argument that takes a result, or a new vector whose elements are not cleared. */
static inline eus_value eus_result_floats(eus_context *ctx, eus_args args, size_t index,
                                          size_t length)
{
    if (!eus_arg_is_true(args, index))
        return eus_new_floats(ctx, length);
    eus_arg_floats_of_length(ctx, args, index, length);
    return args.values[index];
}

/* Points: float-vectors of three elements */

static inline geo_point eus_arg_point(eus_context *ctx, eus_args args, size_t index)
{
    return geo_load_point(eus_arg_floats_of_length(ctx, args, index, 3).at);
}

_Noreturn void eus_wrong_point(eus_context *ctx, eus_value value, const char *role);

/* For a value from a slot or a list. `role` is its name in an error, such as "a vertex". */
static inline double *eus_point_data(eus_context *ctx, eus_value value, const char *role)
{
    if (unlikely(!eus_is_floats_of_length(value, 3)))
        eus_wrong_point(ctx, value, role);
    return eus_floats(value);
}

static inline geo_point eus_point(eus_context *ctx, eus_value value, const char *role)
{
    return geo_load_point(eus_point_data(ctx, value, role));
}

static inline eus_value eus_make_point(eus_context *ctx, geo_point point)
{
    eus_value vector = eus_new_floats(ctx, 3);
    geo_store_point(eus_floats(vector), point);
    return vector;
}

/* Stores into the optional result argument, or into a new vector, and gives that. */
static inline eus_value eus_return_point(eus_context *ctx, eus_args args, size_t index,
                                         geo_point point)
{
    eus_value vector = eus_result_floats(ctx, args, index, 3);
    geo_store_point(eus_floats(vector), point);
    return vector;
}

/* Matrices: arrays of rank 2 on a float-vector */

/* False if `value` is no matrix, or if its slots claim more than its vector holds. */
static inline bool eus_as_matrix(eus_value value, geo_matrix *matrix)
{
    if (!eus_has_kind(value, EUS_KIND_ARRAY) || eus_slot(value, EUS_ARRAY_RANK) != eus_fixnum(2))
        return false;
    eus_value entity = eus_slot(value, EUS_ARRAY_ENTITY);
    eus_value offset = eus_slot(value, EUS_ARRAY_OFFSET);
    eus_value rows = eus_slot(value, EUS_ARRAY_DIMENSIONS);
    eus_value columns = eus_slot(value, EUS_ARRAY_DIMENSIONS + 1);
    if (offset == EUS_NIL)
        offset = 0;
    /* Only fixnums from 0 to 2^31 pass, so the product below cannot overflow. */
    if (!eus_is_floats(entity) || ((offset | rows | columns) & ~eus_fixnum(INT32_MAX)))
        return false;
    *matrix = (geo_matrix){eus_floats(entity) + (offset >> 2), rows >> 2, columns >> 2};
    return (offset >> 2) + matrix->rows * matrix->columns <= eus_vector_length(entity);
}

static inline geo_matrix eus_arg_matrix(eus_context *ctx, eus_args args, size_t index)
{
    geo_matrix matrix;
    if (unlikely(!eus_as_matrix(args.values[index], &matrix)))
        eus_wrong_arg(ctx, args, index, "a matrix");
    return matrix;
}

geo_matrix eus_arg_square_matrix(eus_context *ctx, eus_args args, size_t index);
geo_matrix eus_arg_matrix_of_size(eus_context *ctx, eus_args args, size_t index, size_t rows,
                                  size_t columns);

/* The elements, which `matrix` is set to, are not cleared. */
eus_value eus_new_matrix(eus_context *ctx, size_t rows, size_t columns, geo_matrix *matrix);
/* The optional argument that takes a result, or a new matrix. */
eus_value eus_result_matrix(eus_context *ctx, eus_args args, size_t index, size_t rows,
                            size_t columns, geo_matrix *matrix);

/* Rotations: matrices of 3 x 3 */

static inline geo_rotation eus_arg_rotation(eus_context *ctx, eus_args args, size_t index)
{
    return geo_load_rotation(eus_arg_matrix_of_size(ctx, args, index, 3, 3).at);
}

eus_value eus_make_rotation(eus_context *ctx, geo_rotation rotation);

/* Coordinates */

enum {
    EUS_COORDS_ROT = 1,
    EUS_COORDS_POS,
    EUS_COORDS_SLOTS,
    /* A cascaded-coords adds: */
    EUS_COORDS_PARENT = EUS_COORDS_SLOTS,
    EUS_COORDS_DESCENDANTS,
    EUS_COORDS_WORLDCOORDS,
    EUS_COORDS_MANAGER,
    EUS_COORDS_CHANGED,
    EUS_CASCADED_COORDS_SLOTS
};

/* The rot and pos slots of three-dimensional coordinates. Sends nothing. */
geo_pose eus_pose(eus_context *ctx, eus_value coordinates);
/* The pose of what the object answers to :worldcoords. */
geo_pose eus_world_pose(eus_context *ctx, eus_value coordinates);

/* Fills the seven slots of a new cascaded-coords: no parent, at the origin, its own manager,
 * `changed` nil, and new coordinates in `worldcoords`. Sends nothing. */
void eus_start_cascaded_coords(eus_context *ctx, eus_value object);

#endif
