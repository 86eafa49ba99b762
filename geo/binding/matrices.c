/* Products of matrices, and linear equations. */
#define EUS_MODULE "geo"
#include "eus/system/cancellable.h"
#include "geo/algebra/linear.h"
#include "geo/algebra/vector.h"
#include "geo/binding/values.h"

enum { SMALL_MATRIX = 36, PRODUCTS_BETWEEN_SAFEPOINTS = 1 << 16 };

static void copy_elements(geo_matrix to, geo_matrix from)
{
    memmove(to.at, from.at, from.rows * from.columns * sizeof(double));
}

/* The operand, or a copy of it if the result would overwrite it. */
static geo_matrix apart_from(eus_context *ctx, geo_matrix operand, geo_matrix result,
                             double room[SMALL_MATRIX])
{
    geo_span elements = geo_matrix_elements(operand);
    if (!geo_spans_overlap(elements, geo_matrix_elements(result)))
        return operand;
    geo_matrix copy = {room, operand.rows, operand.columns};
    if (elements.length > SMALL_MATRIX)
        copy.at = eus_scratch(ctx, elements.length * sizeof(double));
    copy_elements(copy, operand);
    return copy;
}

static geo_matrix as_row(geo_span vector)
{
    return (geo_matrix){vector.at, 1, vector.length};
}

static void multiply_by_rows(eus_context *ctx, geo_matrix a, geo_matrix b, geo_matrix result)
{
    for (size_t row = 0; row < a.rows; row++) {
        geo_matrix_product((geo_matrix){geo_matrix_row(a, row), 1, a.columns}, b,
                           (geo_matrix){geo_matrix_row(result, row), 1, result.columns});
        eus_safepoint(ctx);
    }
}

static void multiply(eus_context *ctx, geo_matrix a, geo_matrix b, geo_matrix result)
{
    if (a.rows == 3 && a.columns == 3 && b.columns == 3) {
        geo_store_rotation(result.at,
                           geo_rotation_product(geo_load_rotation(a.at), geo_load_rotation(b.at)));
        return;
    }
    double rooms[2][SMALL_MATRIX];
    a = apart_from(ctx, a, result, rooms[0]);
    b = apart_from(ctx, b, result, rooms[1]);
    if (b.rows * b.columns > PRODUCTS_BETWEEN_SAFEPOINTS ||
        a.rows * b.rows * b.columns > PRODUCTS_BETWEEN_SAFEPOINTS)
        multiply_by_rows(ctx, a, b, result);
    else
        geo_matrix_product(a, b, result);
}

EUS_DEFUN(matrixp, "matrixp", "(object)", "Whether the object is an array of floats.")
{
    eus_value object = args.values[0];
    return eus_boolean(eus_has_kind(object, EUS_KIND_ARRAY) &&
                       eus_is_floats(eus_slot(object, EUS_ARRAY_ENTITY)));
}

EUS_DEFUN(zero_matrix, "lisp::zero-matrix", "(rows columns)", "A new matrix of zeros.")
{
    size_t rows = eus_arg_size(ctx, args, 0), columns = eus_arg_size(ctx, args, 1);
    geo_matrix matrix;
    eus_value result = eus_new_matrix(ctx, rows, columns, &matrix);
    memset(matrix.at, 0, rows * columns * sizeof(double));
    return result;
}

EUS_DEFUN(unit_matrix, "unit-matrix", "(&optional (size 3))", "A new identity matrix.")
{
    size_t size = eus_has_arg(args, 0) ? eus_arg_size(ctx, args, 0) : 3;
    geo_matrix matrix;
    eus_value result = eus_new_matrix(ctx, size, size, &matrix);
    geo_matrix_set_identity(matrix);
    return result;
}

EUS_DEFUN(scale_matrix, "scale-matrix", "(factor matrix &optional result)",
          "A matrix times a number.")
{
    double factor = eus_arg_double(ctx, args, 0), room[SMALL_MATRIX];
    geo_matrix matrix = eus_arg_matrix(ctx, args, 1), scaled;
    eus_value result = eus_result_matrix(ctx, args, 2, matrix.rows, matrix.columns, &scaled);
    geo_scale(factor, apart_from(ctx, matrix, scaled, room).at, scaled.at,
              matrix.rows * matrix.columns);
    return result;
}

EUS_DEFUN(matrix_product, "m*", "(a b &optional result)", "The product of two matrices.")
{
    geo_matrix a = eus_arg_matrix(ctx, args, 0), b = eus_arg_matrix(ctx, args, 1), product;
    if (a.columns != b.rows)
        eus_error(ctx, EUS_ERROR_DIMENSION,
                  "%N cannot multiply a matrix of %zu x %zu by one of %zu x %zu", a.rows, a.columns,
                  b.rows, b.columns);
    eus_value result = eus_result_matrix(ctx, args, 2, a.rows, b.columns, &product);
    multiply(ctx, a, b, product);
    return result;
}

EUS_DEFUN(transpose, "transpose", "(matrix &optional result)",
          "The matrix with its rows as columns.")
{
    double room[SMALL_MATRIX];
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0), turned;
    eus_value result = eus_result_matrix(ctx, args, 1, matrix.columns, matrix.rows, &turned);
    geo_matrix_transpose(apart_from(ctx, matrix, turned, room), turned);
    return result;
}

static eus_value row_times_matrix(eus_context *ctx, eus_args args)
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 1);
    geo_span row = eus_arg_floats_of_length(ctx, args, 0, matrix.rows);
    eus_value result = eus_result_floats(ctx, args, 2, matrix.columns);
    multiply(ctx, as_row(row), matrix, as_row(eus_floats_span(result)));
    return result;
}

EUS_DEFUN(transform, "transform", "(left right &optional result)",
          "A matrix times a float-vector, or a float-vector times a matrix.")
{
    if (eus_is_floats(args.values[0]))
        return row_times_matrix(ctx, args);
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    geo_span column = eus_arg_floats_of_length(ctx, args, 1, matrix.columns);
    if (matrix.rows == 3 && matrix.columns == 3)
        return eus_return_point(
            ctx, args, 2, geo_rotate(geo_load_rotation(matrix.at), geo_load_point(column.at)));
    double rooms[2][SMALL_MATRIX];
    eus_value result = eus_result_floats(ctx, args, 2, matrix.rows);
    geo_matrix product = as_row(eus_floats_span(result));
    geo_matrix_times_column(apart_from(ctx, matrix, product, rooms[0]),
                            apart_from(ctx, as_row(column), product, rooms[1]).at, product.at);
    return result;
}

typedef struct {
    geo_matrix matrix, inverse;
    size_t *order;
    double *work;
    bool regular;
} system_job;

static void run_job(eus_context *ctx, void (*kernel)(void *data), system_job *job)
{
    if (job->matrix.rows > GEO_SMALL_SYSTEM || job->matrix.columns > GEO_SMALL_SYSTEM)
        eus_cancellable(ctx, kernel, job);
    else
        kernel(job);
}

static void find_factors(void *data)
{
    system_job *job = data;
    job->regular = geo_lu_decompose(job->matrix, job->order);
}

static bool decompose(eus_context *ctx, geo_matrix factors, size_t *order)
{
    system_job job = {.matrix = factors, .order = order};
    run_job(ctx, find_factors, &job);
    return job.regular;
}

static size_t *new_order(eus_context *ctx, size_t size)
{
    return eus_scratch(ctx, (size + 1) * sizeof(size_t));
}

static const size_t *arg_order(eus_context *ctx, eus_args args, size_t index, size_t size)
{
    const char *wanted = "the row order that lu-decompose gave for the matrix";
    eus_value vector = eus_arg_of_kind(ctx, args, index, EUS_KIND_VECTOR, wanted);
    if (eus_vector_length(vector) != size)
        eus_wrong_arg(ctx, args, index, wanted);
    size_t *order = new_order(ctx, size);
    for (size_t i = 0; i < size; i++) {
        eus_value row = eus_element(vector, i);
        order[i] = (size_t)eus_fixnum_value(row);
        if (!eus_is_fixnum(row) || order[i] >= size)
            eus_wrong_arg(ctx, args, index, wanted);
    }
    return order;
}

EUS_DEFUN(lu_decompose, "lu-decompose", "(matrix &optional result)",
          "Factors a square matrix into RESULT, or else over itself. Gives the row order that "
          "lu-solve and lu-determinant take, or nil if the matrix is singular.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0), factors = matrix;
    if (eus_arg_is_true(args, 1)) {
        factors = eus_arg_matrix_of_size(ctx, args, 1, matrix.rows, matrix.rows);
        copy_elements(factors, matrix);
    }
    size_t *order = new_order(ctx, matrix.rows);
    if (!decompose(ctx, factors, order))
        return EUS_NIL;
    eus_value result = eus_make_vector(ctx, EUS_CLASS_VECTOR, matrix.rows);
    for (size_t i = 0; i < matrix.rows; i++)
        eus_set_element(ctx, result, i, eus_fixnum((int64_t)order[i]));
    return result;
}

EUS_DEFUN(lu_solve, "lu-solve", "(factors order constants &optional result)",
          "Solves linear equations whose matrix lu-decompose has factored.")
{
    double room[SMALL_MATRIX];
    geo_matrix factors = eus_arg_square_matrix(ctx, args, 0);
    const size_t *order = arg_order(ctx, args, 1, factors.rows);
    geo_matrix constants = as_row(eus_arg_floats_of_length(ctx, args, 2, factors.rows));
    eus_value result = eus_result_floats(ctx, args, 3, factors.rows);
    geo_matrix solution = as_row(eus_floats_span(result));
    geo_lu_solve(factors, order, apart_from(ctx, constants, solution, room).at, solution.at);
    return result;
}

EUS_DEFUN(lu_determinant, "lu-determinant", "(factors order)",
          "The determinant of a matrix that lu-decompose has factored; 0 if ORDER is nil.")
{
    geo_matrix factors = eus_arg_square_matrix(ctx, args, 0);
    if (args.values[1] == EUS_NIL)
        return eus_float(ctx, 0);
    return eus_float(ctx, geo_lu_determinant(factors, arg_order(ctx, args, 1, factors.rows)));
}

EUS_DEFUN(inverse_matrix, "inverse-matrix", "(matrix)",
          "The inverse of a square matrix, or the symbol lisp::degenerated if it has none.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0), factors, inverse;
    size_t size = matrix.rows, *order = new_order(ctx, size);
    eus_new_matrix(ctx, size, size, &factors);
    copy_elements(factors, matrix);
    if (!decompose(ctx, factors, order))
        return EUS_KNOWN(ctx, "lisp::degenerated");
    eus_value result = eus_new_matrix(ctx, size, size, &inverse);
    double *unit = eus_floats(eus_new_floats(ctx, 2 * size)), *solution = unit + size;
    for (size_t column = 0; column < size; column++) {
        for (size_t row = 0; row < size; row++)
            unit[row] = row == column;
        geo_lu_solve(factors, order, unit, solution);
        for (size_t row = 0; row < size; row++)
            geo_matrix_row(inverse, row)[column] = solution[row];
        eus_safepoint(ctx);
    }
    return result;
}

static void find_pseudo_inverse(void *data)
{
    const system_job *job = data;
    geo_pseudo_inverse(job->matrix, job->inverse, job->work);
}

EUS_DEFUN(pseudo_inverse, "pseudo-inverse", "(matrix)",
          "The Moore-Penrose inverse of any matrix, by its singular values.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0), inverse;
    eus_value result = eus_new_matrix(ctx, matrix.columns, matrix.rows, &inverse);
    double *work = eus_scratch(ctx, (2 * matrix.rows * matrix.columns + 1) * sizeof(double));
    run_job(ctx, find_pseudo_inverse, &(system_job){matrix, inverse, .work = work});
    return result;
}
