/* irteus's sums of matrices, product of rotations, and matrices that hold a point in each row. */
#define EUS_MODULE "irteus"

#include "geo/algebra/vector.h"
#include "geo/binding/values.h"

static eus_value add_matrices(eus_context *ctx, eus_args args, double sign)
{
    geo_matrix a = eus_arg_matrix(ctx, args, 0), sum;
    geo_matrix b = eus_arg_matrix_of_size(ctx, args, 1, a.rows, a.columns);
    eus_value result = eus_result_matrix(ctx, args, 2, a.rows, a.columns, &sum);
    geo_blend(1, a.at, sign, b.at, sum.at, a.rows * a.columns);
    return result;
}

EUS_DEFUN(matrix_sum, "user::m+", "(a b &optional result)", "The sum of two matrices.")
{
    return add_matrices(ctx, args, 1);
}

EUS_DEFUN(matrix_difference, "user::m-", "(a b &optional result)",
          "The difference of two matrices.")
{
    return add_matrices(ctx, args, -1);
}

typedef struct {
    double scalar;
    geo_point vector;
} quaternion;

/* Takes the root of its largest part. The length is 1 only for a true rotation. */
static quaternion quaternion_of(geo_rotation rotation)
{
    const geo_point *row = rotation.row;
    int i = row[1].at[1] > row[0].at[0];
    i = row[2].at[2] > row[i].at[i] ? 2 : i;
    int j = (i + 1) % 3, k = (i + 2) % 3;
    double trace = row[0].at[0] + row[1].at[1] + row[2].at[2];
    quaternion q;
    if (trace >= row[i].at[i]) {
        q.scalar = sqrt(1 + trace) / 2;
        q.vector.at[i] = (row[k].at[j] - row[j].at[k]) / (4 * q.scalar);
        q.vector.at[j] = (row[i].at[k] - row[k].at[i]) / (4 * q.scalar);
        q.vector.at[k] = (row[j].at[i] - row[i].at[j]) / (4 * q.scalar);
    } else {
        double largest = sqrt(1 + 2 * row[i].at[i] - trace) / 2;
        q.scalar = (row[k].at[j] - row[j].at[k]) / (4 * largest);
        q.vector.at[i] = largest;
        q.vector.at[j] = (row[i].at[j] + row[j].at[i]) / (4 * largest);
        q.vector.at[k] = (row[i].at[k] + row[k].at[i]) / (4 * largest);
    }
    return q;
}

/* A true rotation, whatever the operands. */
static geo_rotation product_by_quaternions(geo_rotation first, geo_rotation second)
{
    quaternion a = quaternion_of(first), b = quaternion_of(second);
    double w = a.scalar * b.scalar - geo_point_dot(a.vector, b.vector);
    geo_point v = geo_point_add(
        geo_point_add(geo_point_scale(a.scalar, b.vector), geo_point_scale(b.scalar, a.vector)),
        geo_point_cross(a.vector, b.vector));
    double twice = 2 / (w * w + geo_point_dot(v, v));
    geo_rotation product;
    for (int i = 0; i < 3; i++) {
        int j = (i + 1) % 3, k = (i + 2) % 3;
        product.row[i].at[i] = 1 - twice * (v.at[j] * v.at[j] + v.at[k] * v.at[k]);
        product.row[i].at[j] = twice * (v.at[i] * v.at[j] - w * v.at[k]);
        product.row[i].at[k] = twice * (v.at[i] * v.at[k] + w * v.at[j]);
    }
    return product;
}

/* Whether the matrix is a rotation but for a few roundings. */
static bool is_true_rotation(geo_rotation rotation)
{
    const geo_point *row = rotation.row;
    geo_point off = geo_point_subtract(geo_point_cross(row[0], row[1]), row[2]);
    geo_point skew = {{geo_point_dot(row[0], row[0]) - 1, geo_point_dot(row[1], row[1]) - 1,
                       geo_point_dot(row[0], row[1])}};
    return geo_point_dot(off, off) + geo_point_dot(skew, skew) < 1e-29;
}

EUS_DEFUN(rotation_product, "user::rotm3*", "(a b &optional result)",
          "The product of two rotations, made a true rotation again so that errors do not add up.")
{
    geo_rotation a = eus_arg_rotation(ctx, args, 0), b = eus_arg_rotation(ctx, args, 1);
    geo_rotation product = geo_rotation_product(a, b);
    if (unlikely(!is_true_rotation(product)))
        product = product_by_quaternions(a, b);
    geo_matrix matrix;
    eus_value result = eus_result_matrix(ctx, args, 2, 3, 3, &matrix);
    geo_store_rotation(matrix.at, product);
    return result;
}

EUS_DEFUN(transform_rows, "user::c-coords-transform-vector",
          "(position rotation points &optional result inverse)",
          "Moves the point in the first three columns of each row. A fourth argument that is no "
          "matrix, or any fifth, asks for the inverse motion.")
{
    geo_pose pose = {eus_arg_rotation(ctx, args, 1), eus_arg_point(ctx, args, 0)};
    geo_matrix points = eus_arg_matrix(ctx, args, 2), moved;
    if (points.columns < 3)
        eus_wrong_arg(ctx, args, 2, "a matrix of three or more columns");
    eus_value result = eus_arg_or(args, 3, EUS_NIL);
    bool has_result = eus_as_matrix(result, &moved);
    if (!has_result) {
        result = eus_new_matrix(ctx, points.rows, points.columns, &moved);
        memcpy(moved.at, points.at, points.rows * points.columns * sizeof(double));
    } else if (moved.rows < points.rows || moved.columns < 3) {
        eus_wrong_arg(ctx, args, 3, "a matrix with room for the points");
    }
    if (eus_has_arg(args, has_result ? 4 : 3))
        pose = geo_pose_inverse(pose);
    for (size_t i = 0; i < points.rows; i++)
        geo_store_point(geo_matrix_row(moved, i),
                        geo_pose_apply(pose, geo_load_point(geo_matrix_row(points, i))));
    return result;
}

EUS_DEFUN(matrix_row, "user::c-matrix-row", "(matrix row &optional vector store)",
          "A row, copied into VECTOR if that is given. With any STORE, copies VECTOR into the row.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    size_t index = eus_arg_size(ctx, args, 1);
    if (index >= matrix.rows)
        eus_error(ctx, EUS_ERROR_INDEX, "%N wants a row below %zu, got %zu", matrix.rows, index);
    bool store = eus_has_arg(args, 3), given = store || eus_arg_is_true(args, 2);
    if (given && eus_arg_floats(ctx, args, 2).length < matrix.columns)
        eus_wrong_floats(ctx, args, 2, matrix.columns);
    eus_value result = given ? args.values[2] : eus_new_floats(ctx, matrix.columns);
    double *row = geo_matrix_row(matrix, index), *vector = eus_floats(result);
    memmove(store ? row : vector, store ? vector : row, matrix.columns * sizeof(double));
    return result;
}

/* The float-vector at INDEX, between the optional start and end from BOUNDS on. */
static geo_span arg_stretch(eus_context *ctx, eus_args args, size_t index, size_t bounds)
{
    geo_span whole = eus_arg_floats(ctx, args, index);
    size_t start = eus_arg_is_true(args, bounds) ? eus_arg_size(ctx, args, bounds) : 0;
    size_t end = eus_arg_is_true(args, bounds + 1) ? eus_arg_size(ctx, args, bounds + 1) : SIZE_MAX;
    end = end < whole.length ? end : whole.length;
    return start < end ? (geo_span){whole.at + start, end - start} : (geo_span){whole.at, 0};
}

EUS_DEFUN(floats_replace, "user::fvector-replace",
          "(to from &optional to-start to-end from-start from-end)",
          "Copies as many elements between float-vectors as both ranges hold, and gives TO.")
{
    geo_span to = arg_stretch(ctx, args, 0, 2), from = arg_stretch(ctx, args, 1, 4);
    memmove(to.at, from.at, (to.length < from.length ? to.length : from.length) * sizeof(double));
    return args.values[0];
}
