/* Rotation matrices and their angles. */
#define EUS_MODULE "geo"
#include "geo/algebra/rotation.h"
#include "geo/binding/values.h"

enum { AXIS_X, AXIS_Y, AXIS_Z };

/* The coordinate axis that a name or a number stands for, plus 3 if it is reversed. That of the
 * plane, nil, is z. */
static inline int arg_axis(eus_context *ctx, eus_args args, size_t index)
{
    eus_value axis = eus_arg_or(args, index, EUS_NIL);
    if (axis == EUS_KNOWN(ctx, ":z") || axis == EUS_NIL)
        return AXIS_Z;
    if (axis == EUS_KNOWN(ctx, ":y"))
        return AXIS_Y;
    if (axis == EUS_KNOWN(ctx, ":x"))
        return AXIS_X;
    const eus_value reversed[] = {EUS_KNOWN(ctx, ":-x"), EUS_KNOWN(ctx, ":-y"),
                                  EUS_KNOWN(ctx, ":-z")};
    for (int i = AXIS_X; i <= AXIS_Z; i++)
        if (axis == eus_fixnum(i) || axis == reversed[i])
            return eus_is_fixnum(axis) ? i : i + 3;
    eus_wrong_arg(ctx, args, index, "an axis (:x, :y, :z, :-x, :-y, :-z or a float-vector)");
}

static inline geo_turn arg_turn(eus_context *ctx, eus_args args, size_t index, double angle)
{
    int axis = arg_axis(ctx, args, index);
    return geo_turn_about(axis % 3, axis < 3 ? angle : -angle);
}

/* A turn of something that has `size` dimensions. */
static inline __attribute__((always_inline)) geo_turn
arg_turn_within(eus_context *ctx, eus_args args, size_t index, double angle, size_t size)
{
    geo_turn turn = arg_turn(ctx, args, index, angle);
    if (turn.from >= size || turn.to >= size)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N cannot turn about %v in %zu dimensions",
                  args.values[index], size);
    if (args.values[index] == EUS_NIL && size != 2)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N wants an axis to turn about in %zu dimensions",
                  size);
    return turn;
}

static geo_rotation arg_rotation_about(eus_context *ctx, eus_args args, size_t index, double angle)
{
    geo_point axis = geo_point_unit(eus_arg_point(ctx, args, index));
    if (geo_point_length(axis) == 0)
        eus_wrong_arg(ctx, args, index, "an axis that is not zero");
    return geo_rotation_about(axis, angle);
}

static eus_value return_rotation(eus_context *ctx, eus_args args, size_t index,
                                 geo_rotation rotation)
{
    geo_matrix matrix;
    eus_value result = eus_result_matrix(ctx, args, index, 3, 3, &matrix);
    geo_store_rotation(matrix.at, rotation);
    return result;
}

EUS_DEFUN(deg2rad, "deg2rad", "(degrees)", "The angle in radians.")
{
    return eus_float(ctx, eus_arg_double(ctx, args, 0) / 360 * (2 * M_PI));
}

EUS_DEFUN(rad2deg, "rad2deg", "(radians)", "The angle in degrees.")
{
    return eus_float(ctx, 360 * eus_arg_double(ctx, args, 0) / (2 * M_PI));
}

EUS_DEFUN(rotate_vector, "rotate-vector", "(vector angle axis &optional result)",
          "The float-vector turned about an axis, which is nil in the plane.")
{
    geo_span vector = eus_arg_floats(ctx, args, 0);
    double angle = eus_arg_double(ctx, args, 1);
    if (eus_is_floats(args.values[2])) {
        geo_rotation rotation = arg_rotation_about(ctx, args, 2, angle);
        return eus_return_point(ctx, args, 3, geo_rotate(rotation, eus_arg_point(ctx, args, 0)));
    }
    /* Without an axis, further elements are let be. */
    size_t size = args.values[2] == EUS_NIL && vector.length > 2 ? 2 : vector.length;
    geo_turn turn = arg_turn_within(ctx, args, 2, angle, size);
    eus_value result = eus_result_floats(ctx, args, 3, vector.length);
    memmove(eus_floats(result), vector.at, vector.length * sizeof(double));
    geo_turn_vector(turn, eus_floats(result), 1);
    return result;
}

EUS_DEFUN(rotation_matrix, "rotation-matrix", "(angle &optional axis result)",
          "The matrix of a turn about :x, :y, :z or a float-vector, or in the plane if AXIS is "
          "nil. Gives nil if the float-vector is zero.")
{
    double angle = eus_arg_double(ctx, args, 0);
    eus_value axis = eus_arg_or(args, 1, EUS_NIL);
    if (eus_is_floats(axis)) {
        geo_point direction = geo_point_unit(eus_arg_point(ctx, args, 1));
        if (geo_point_length(direction) == 0)
            return EUS_NIL;
        return return_rotation(ctx, args, 2, geo_rotation_about(direction, angle));
    }
    geo_turn turn = arg_turn(ctx, args, 1, angle);
    size_t size = axis == EUS_NIL ? 2 : 3;
    geo_matrix matrix;
    eus_value result = eus_result_matrix(ctx, args, 2, size, size, &matrix);
    geo_matrix_set_identity(matrix);
    geo_turn_matrix(turn, matrix, true);
    return result;
}

EUS_DEFUN(rotate_matrix, "rotate-matrix", "(matrix angle axis &optional world-p result)",
          "The matrix turned about its own axis, or about the world's if WORLD-P. The axis is nil "
          "in the plane.")
{
    double angle = eus_arg_double(ctx, args, 1);
    bool from_left = eus_arg_is_true(args, 3);
    if (eus_is_floats(args.values[2])) {
        geo_rotation old = eus_arg_rotation(ctx, args, 0);
        geo_rotation turn = arg_rotation_about(ctx, args, 2, angle);
        return return_rotation(ctx, args, 4,
                               from_left ? geo_rotation_product(turn, old)
                                         : geo_rotation_product(old, turn));
    }
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0), turned = matrix;
    geo_turn turn = arg_turn_within(ctx, args, 2, angle, matrix.rows);
    eus_value result = args.values[0];
    if (eus_arg_or(args, 4, EUS_NIL) != result) {
        result = eus_result_matrix(ctx, args, 4, matrix.rows, matrix.rows, &turned);
        memmove(turned.at, matrix.at, matrix.rows * matrix.rows * sizeof(double));
    }
    /* With the size known, the usual case needs no loop. */
    if (likely(turned.rows == 3))
        geo_turn_matrix(turn, (geo_matrix){turned.at, 3, 3}, from_left);
    else
        geo_turn_matrix(turn, turned, from_left);
    return result;
}

EUS_DEFUN(rotation_angle, "rotation-angle", "(matrix)",
          "The list of a rotation's angle, from 0 to pi, and its unit axis; nil if it hardly "
          "turns. In the plane, just the signed angle.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0);
    if (matrix.rows == 2)
        return eus_float(ctx, atan2(matrix.at[2], matrix.at[0]));
    double angle;
    geo_point axis;
    if (!geo_rotation_angle(eus_arg_rotation(ctx, args, 0), &angle, &axis))
        return EUS_NIL;
    return EUS_LIST(ctx, eus_float(ctx, angle), eus_make_point(ctx, axis));
}

static eus_value rotation_of_angles(eus_context *ctx, eus_args args, int last_axis)
{
    geo_point angles;
    for (size_t i = 0; i < 3; i++)
        angles.at[i] = eus_arg_double(ctx, args, i);
    return eus_make_rotation(ctx,
                             geo_rotation_of_angles((int[]){AXIS_Z, AXIS_Y, last_axis}, angles));
}

EUS_DEFUN(rpy_matrix, "rpy-matrix", "(about-z about-y about-x)",
          "The rotation about the world's x axis, then its y axis, then its z axis.")
{
    return rotation_of_angles(ctx, args, AXIS_X);
}

EUS_DEFUN(euler_matrix, "euler-matrix", "(about-z about-y about-z-again)",
          "The rotation about z, then the new y axis, then the new z axis.")
{
    return rotation_of_angles(ctx, args, AXIS_Z);
}

static eus_value angle_triples(eus_context *ctx, eus_args args,
                               void (*find)(geo_rotation rotation, geo_point triples[2]))
{
    geo_point triples[2];
    find(eus_arg_rotation(ctx, args, 0), triples);
    eus_value lists[2];
    for (int i = 0; i < 2; i++)
        lists[i] = EUS_LIST(ctx, eus_float(ctx, triples[i].at[0]), eus_float(ctx, triples[i].at[1]),
                            eus_float(ctx, triples[i].at[2]));
    return eus_list_from(ctx, lists, 2, EUS_NIL);
}

EUS_DEFUN(rpy_angle, "rpy-angle", "(matrix)",
          "The two lists of angles from which rpy-matrix makes the rotation.")
{
    return angle_triples(ctx, args, geo_rpy_angles);
}

EUS_DEFUN(euler_angle, "euler-angle", "(matrix)",
          "The two lists of angles from which euler-matrix makes the rotation.")
{
    return angle_triples(ctx, args, geo_euler_angles);
}
