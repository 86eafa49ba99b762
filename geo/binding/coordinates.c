/* The arithmetic under the methods of coordinates. It reads and writes the rot and pos slots, in
 * any number of dimensions, and sends no message. */
#define EUS_MODULE "geo"
#include "geo/algebra/vector.h"
#include "geo/binding/values.h"

/* The elements of a rot and a pos that fit each other. */
typedef struct {
    geo_matrix rot;
    double *pos;
} frame;

static _Noreturn void refuse_frame(eus_context *ctx, eus_value rot, eus_value pos)
{
    eus_error(ctx, EUS_ERROR_TYPE,
              "coordinates need a square matrix and a float-vector of the same size, got %v and %v",
              rot, pos);
}

static inline __attribute__((always_inline)) frame frame_of_parts(eus_context *ctx, eus_value rot,
                                                                  eus_value pos)
{
    geo_matrix matrix;
    if (unlikely(!eus_as_matrix(rot, &matrix) || matrix.rows != matrix.columns ||
                 !eus_is_floats_of_length(pos, matrix.rows)))
        refuse_frame(ctx, rot, pos);
    return (frame){matrix, eus_floats(pos)};
}

static inline __attribute__((always_inline)) frame frame_of(eus_context *ctx, eus_value object,
                                                            uint32_t coordinates_class)
{
    if (unlikely(!eus_is_instance(ctx, object, coordinates_class)))
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants coordinates, got %v", object);
    return frame_of_parts(ctx, eus_slot(object, EUS_COORDS_ROT), eus_slot(object, EUS_COORDS_POS));
}

static uint32_t coordinates_class(eus_context *ctx)
{
    return EUS_KNOWN_CLASS(ctx, "geo:coordinates");
}

static inline void require_size(eus_context *ctx, frame given, size_t size)
{
    if (unlikely(given.rot.rows != size))
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N wants coordinates of %zu dimensions, got %zu", size,
                  given.rot.rows);
}

static inline geo_pose load_pose(frame from)
{
    return (geo_pose){geo_load_rotation(from.rot.at), geo_load_point(from.pos)};
}

static void copy_frame(frame to, frame from)
{
    size_t size = from.rot.rows;
    memmove(to.rot.at, from.rot.at, size * size * sizeof(double));
    memmove(to.pos, from.pos, size * sizeof(double));
}

/* Gives the object a new rot and pos, at the origin. */
static frame start_coordinates(eus_context *ctx, eus_value object, size_t size)
{
    frame made;
    eus_set_slot(ctx, object, EUS_COORDS_ROT, eus_new_matrix(ctx, size, size, &made.rot));
    eus_value pos = eus_new_floats(ctx, size);
    eus_set_slot(ctx, object, EUS_COORDS_POS, pos);
    made.pos = eus_floats(pos);
    geo_matrix_set_identity(made.rot);
    memset(made.pos, 0, size * sizeof(double));
    return made;
}

static eus_value new_coordinates(eus_context *ctx, size_t size, frame *made)
{
    eus_value object = eus_make_instance(ctx, coordinates_class(ctx));
    *made = start_coordinates(ctx, object, size);
    return object;
}

/* The optional argument that takes a result, or new coordinates. */
static inline eus_value result_coordinates(eus_context *ctx, eus_args args, size_t index,
                                           uint32_t class_index, size_t size, frame *result)
{
    if (!eus_arg_is_true(args, index))
        return new_coordinates(ctx, size, result);
    *result = frame_of(ctx, args.values[index], class_index);
    require_size(ctx, *result, size);
    return args.values[index];
}

geo_pose eus_pose(eus_context *ctx, eus_value coordinates)
{
    frame found = frame_of(ctx, coordinates, coordinates_class(ctx));
    require_size(ctx, found, 3);
    return load_pose(found);
}

geo_pose eus_world_pose(eus_context *ctx, eus_value coordinates)
{
    return eus_pose(ctx, EUS_SEND(ctx, coordinates, EUS_KNOWN(ctx, ":worldcoords")));
}

void eus_start_cascaded_coords(eus_context *ctx, eus_value object)
{
    frame world;
    start_coordinates(ctx, object, 3);
    eus_set_slot(ctx, object, EUS_COORDS_WORLDCOORDS, new_coordinates(ctx, 3, &world));
    eus_set_slot(ctx, object, EUS_COORDS_MANAGER, object);
}

EUS_DEFUN(origin_coords, "geo::origin-coords", "(dimension)", "New coordinates at the origin.")
{
    frame made;
    return new_coordinates(ctx, eus_arg_size(ctx, args, 0), &made);
}

EUS_DEFUN(copy_coords, "geo::copy-pose", "(coords &optional result)",
          "Copies the rotation and the position into RESULT, or into new coordinates.")
{
    uint32_t class_index = coordinates_class(ctx);
    frame from = frame_of(ctx, args.values[0], class_index), to;
    eus_value result = result_coordinates(ctx, args, 1, class_index, from.rot.rows, &to);
    copy_frame(to, from);
    return result;
}

static void multiply_frames(eus_context *ctx, frame a, frame b, frame result)
{
    size_t size = a.rot.rows;
    frame product;
    new_coordinates(ctx, size, &product);
    geo_matrix_product(a.rot, b.rot, product.rot);
    geo_matrix_times_column(a.rot, b.pos, product.pos);
    geo_blend(1, product.pos, 1, a.pos, product.pos, size);
    copy_frame(result, product);
}

EUS_DEFUN(transform_coords, "geo:transform-coords", "(outer inner &optional result)",
          "The product of two coordinates: where INNER is if it is given relative to OUTER.")
{
    uint32_t class_index = coordinates_class(ctx);
    frame outer = frame_of(ctx, args.values[0], class_index);
    frame inner = frame_of(ctx, args.values[1], class_index), product;
    size_t size = outer.rot.rows;
    require_size(ctx, inner, size);
    eus_value result = result_coordinates(ctx, args, 2, class_index, size, &product);
    if (likely(size == 3)) {
        geo_pose pose = geo_pose_product(load_pose(outer), load_pose(inner));
        geo_store_rotation(product.rot.at, pose.rotation);
        geo_store_point(product.pos, pose.position);
    } else {
        multiply_frames(ctx, outer, inner, product);
    }
    return result;
}

EUS_DEFUN(inverse_coords, "geo::inverse-pose", "(coords)",
          "New coordinates that undo the rotation and the position of COORDS.")
{
    frame from = frame_of(ctx, args.values[0], coordinates_class(ctx)), inverse;
    eus_value result = new_coordinates(ctx, from.rot.rows, &inverse);
    geo_matrix_transpose(from.rot, inverse.rot);
    geo_matrix_times_column(inverse.rot, from.pos, inverse.pos);
    geo_scale(-1, inverse.pos, inverse.pos, from.rot.rows);
    return result;
}

EUS_DEFUN(point_out_of, "geo::point-out-of", "(coords point)",
          "A point of COORDS as it is seen in the frame around them.")
{
    frame from = frame_of(ctx, args.values[0], coordinates_class(ctx));
    size_t size = from.rot.rows;
    const double *point = eus_arg_floats_of_length(ctx, args, 1, size).at;
    eus_value result = eus_new_floats(ctx, size);
    geo_matrix_times_column(from.rot, point, eus_floats(result));
    geo_blend(1, eus_floats(result), 1, from.pos, eus_floats(result), size);
    return result;
}

EUS_DEFUN(point_into, "geo::point-into", "(coords point)",
          "A point of the frame around COORDS as it is seen in them.")
{
    frame into = frame_of(ctx, args.values[0], coordinates_class(ctx));
    size_t size = into.rot.rows;
    const double *point = eus_arg_floats_of_length(ctx, args, 1, size).at;
    eus_value result = eus_new_floats(ctx, size);
    for (size_t column = 0; column < size; column++) {
        double sum = 0;
        for (size_t row = 0; row < size; row++)
            sum += (point[row] - into.pos[row]) * geo_matrix_row(into.rot, row)[column];
        eus_floats(result)[column] = sum;
    }
    return result;
}
