/* irteus's singular value and eigenvalue decompositions. Small matrices take our own kernels, and
 * large ones LAPACKE's. */
#define EUS_MODULE "irteus"

#include "eus/data/errand.h"
#include "geo/algebra/spectral.h"
#include "geo/algebra/vector.h"
#include "geo/binding/values.h"
#include "geo/binding/workspace.h"
#include "geo/irteus/lapack.h"

/* The size from which LAPACKE is asked, and other threads may collect meanwhile; and that from
 * which a decomposition is an errand. */
enum { LARGE = 64, SLOW = 128 };

typedef struct {
    const geo_lapack *lapack;
    geo_matrix matrix; /* a copy, to be destroyed */
    geo_singular factors;
    double *work;
    geo_span memory; /* that all of the above lie in */
    void (*kernel)(void *decomposition);
    bool converged;
} decomposition;

static const geo_lapack *lapack_for(eus_context *ctx, size_t size)
{
    return size >= LARGE ? eus_require_lapack(ctx) : NULL;
}

/* LAPACK may never return from a NaN or an infinity. */
static bool is_finite(geo_matrix matrix)
{
    for (size_t i = 0; i < matrix.rows * matrix.columns; i++)
        if (!isfinite(matrix.at[i]))
            return false;
    return true;
}

/* The same decomposition, on a copy of its memory. */
static decomposition moved_to(double *memory, decomposition job)
{
    double **arrays[] = {&job.matrix.at, &job.factors.left.at, &job.factors.right.at,
                         &job.factors.values, &job.work};
    for (size_t i = 0; i < sizeof arrays / sizeof *arrays; i++)
        if (*arrays[i])
            *arrays[i] = memory + (*arrays[i] - job.memory.at);
    job.memory.at = memcpy(memory, job.memory.at, job.memory.length * sizeof *memory);
    return job;
}

/* An abandoned errand may outlive the runtime, and so has the routines' addresses to itself. */
typedef struct {
    decomposition job;
    geo_lapack lapack;
    double memory[];
} errand_job;

static void copy_there(void *memory, void *data)
{
    errand_job *copy = memory;
    copy->job = moved_to(copy->memory, *(const decomposition *)data);
    if (copy->job.lapack) {
        copy->lapack = *copy->job.lapack;
        copy->job.lapack = &copy->lapack;
    }
}

static void run_kernel(void *data)
{
    ((decomposition *)data)->kernel(data);
}

static void copy_back(__attribute__((unused)) eus_context *ctx, void *memory, void *data)
{
    decomposition *job = data;
    *job = moved_to(job->memory.at, ((const errand_job *)memory)->job);
}

static bool run(eus_context *ctx, void (*kernel)(void *), decomposition *job)
{
    static const eus_errand_type errand = {copy_there, run_kernel, copy_back, NULL};
    size_t elements = job->matrix.rows * job->matrix.columns;
    job->kernel = kernel;
    if (elements < (size_t)LARGE * LARGE)
        kernel(job);
    else if (elements < (size_t)SLOW * SLOW && eus_has_stack_for_library(ctx))
        eus_blocking(ctx, kernel, job);
    else
        eus_run_errand(ctx, &errand, sizeof(errand_job) + job->memory.length * sizeof(double), job);
    return job->converged;
}

static void find_singular_values(void *data)
{
    decomposition *job = data;
    geo_singular factors = job->factors;
    if (!job->lapack) {
        job->converged = geo_singular_decompose(factors, job->work);
        return;
    }
    int size = (int)factors.left.rows, height = (int)factors.left.columns;
    job->converged =
        is_finite(factors.left) &&
        job->lapack->dgesdd(GEO_LAPACK_COLUMN_MAJOR, 'O', height, size, factors.left.at, height,
                            factors.values, NULL, 1, job->work, size) == 0;
    geo_matrix_transpose((geo_matrix){job->work, size, size}, factors.right);
}

/* Decomposes the matrix, or its transpose. Rows of zeros are added until it is not wide. */
static bool decompose(eus_context *ctx, geo_matrix matrix, bool transposed, eus_workspace *room,
                      geo_singular *factors)
{
    size_t size = transposed ? matrix.rows : matrix.columns;
    size_t rows = transposed ? matrix.columns : matrix.rows, height = rows > size ? rows : size;
    const geo_lapack *lapack = lapack_for(ctx, size);
    size_t count = size * (height + size + 1) + (lapack ? size * size : 3 * size);
    double *memory = eus_work_array(ctx, room, count, sizeof(double));
    *factors = (geo_singular){{memory, size, height},
                              {memory + size * height, size, size},
                              memory + size * (height + size)};
    for (size_t k = 0; k < size; k++) {
        double *column = geo_matrix_row(factors->left, k);
        for (size_t i = 0; i < rows; i++)
            column[i] = transposed ? geo_matrix_row(matrix, k)[i] : geo_matrix_row(matrix, i)[k];
        memset(column + rows, 0, (height - rows) * sizeof(double));
    }
    decomposition job = {lapack, factors->left, *factors, factors->values + size,
                         .memory = {memory, count}};
    return run(ctx, find_singular_values, &job);
}

static eus_value as_floats(eus_context *ctx, const double *numbers, size_t count)
{
    eus_value vector = eus_new_floats(ctx, count);
    memcpy(eus_floats(vector), numbers, count * sizeof *numbers);
    return vector;
}

/* The first LENGTH elements of each row become a column. */
static eus_value as_columns(eus_context *ctx, geo_matrix rows, size_t length)
{
    geo_matrix columns;
    eus_value result = eus_new_matrix(ctx, length, rows.rows, &columns);
    for (size_t i = 0; i < length; i++)
        for (size_t k = 0; k < rows.rows; k++)
            geo_matrix_row(columns, i)[k] = geo_matrix_row(rows, k)[i];
    return result;
}

EUS_DEFUN(sv_decompose, "user::sv-decompose", "(matrix)",
          "The list of U, the falling singular values w, and V, where the matrix is U diag(w) V'; "
          "nil if they do not converge.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    eus_workspace room;
    geo_singular factors;
    if (!decompose(ctx, matrix, false, &room, &factors))
        return EUS_NIL;
    eus_value values = as_floats(ctx, factors.values, matrix.columns);
    return EUS_LIST(ctx, as_columns(ctx, factors.left, matrix.rows), values,
                    as_columns(ctx, factors.right, matrix.columns));
}

EUS_DEFUN(sv_solve, "user::sv-solve", "(matrix constants &optional result)",
          "The shortest least-squares solution, taking singular values under a millionth of the "
          "largest as zero; nil if they do not converge.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    const double *constants = eus_arg_floats_of_length(ctx, args, 1, matrix.rows).at;
    eus_value result = eus_result_floats(ctx, args, 2, matrix.columns);
    eus_workspace room;
    geo_singular factors;
    if (!decompose(ctx, matrix, false, &room, &factors))
        return EUS_NIL;
    double *shares = factors.values, *solution = eus_floats(result);
    double least = matrix.columns ? 1e-6 * factors.values[0] : 0;
    for (size_t k = 0; k < matrix.columns; k++) {
        double along = geo_dot(geo_matrix_row(factors.left, k), constants, matrix.rows);
        shares[k] = shares[k] > 0 && shares[k] >= least ? along / shares[k] : 0;
    }
    geo_matrix_product((geo_matrix){shares, 1, matrix.columns}, factors.right,
                       (geo_matrix){solution, 1, matrix.columns});
    return result;
}

EUS_DEFUN(pseudo_inverse2, "user::pseudo-inverse2", "(matrix &optional result)",
          "The pseudo-inverse, but with singular values up to 1e-4 left as they are; nil if they "
          "do not converge.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0), inverse;
    eus_value result = eus_result_matrix(ctx, args, 1, matrix.columns, matrix.rows, &inverse);
    bool wide = matrix.rows < matrix.columns;
    eus_workspace room;
    geo_singular factors;
    if (!decompose(ctx, matrix, wide, &room, &factors))
        return EUS_NIL;
    geo_matrix down = wide ? factors.left : factors.right;
    geo_matrix across = wide ? factors.right : factors.left;
    memset(inverse.at, 0, inverse.rows * inverse.columns * sizeof(double));
    for (size_t k = 0; k < down.rows; k++) {
        double weight = factors.values[k] > 1e-4 ? 1 / factors.values[k] : factors.values[k];
        for (size_t i = 0; i < inverse.rows; i++) {
            double *sums = geo_matrix_row(inverse, i);
            geo_blend(1, sums, weight * geo_matrix_row(down, k)[i], geo_matrix_row(across, k), sums,
                      inverse.columns);
        }
        eus_safepoint(ctx);
    }
    return result;
}

/* Leaves the eigenvectors in the rows of `factors.right`. */
static void find_symmetric_eigenvalues(void *data)
{
    decomposition *job = data;
    geo_singular *found = &job->factors;
    if (!job->lapack) {
        job->converged = geo_symmetric_eigen(job->matrix, found->values, found->right, job->work);
        return;
    }
    int size = (int)job->matrix.rows;
    found->right = job->matrix;
    job->converged =
        is_finite(job->matrix) && job->lapack->dsyevd(GEO_LAPACK_COLUMN_MAJOR, 'V', 'U', size,
                                                      job->matrix.at, size, found->values) == 0;
}

EUS_DEFUN(ql_decompose, "user::ql-decompose", "(matrix)",
          "The list of a symmetric matrix's eigenvalues, unsorted, and a matrix with their vectors "
          "as columns; nil if they do not converge.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0);
    size_t size = matrix.rows, count = size * size;
    eus_workspace room;
    double *memory = eus_work_array(ctx, &room, 2 * count + 4 * size, sizeof(double));
    decomposition job = {
        .lapack = lapack_for(ctx, size),
        .matrix = {memcpy(memory, matrix.at, count * sizeof(double)), size, size},
        .factors = {.right = {memory + count, size, size}, .values = memory + 2 * count},
        .work = memory + 2 * count + size,
        .memory = {memory, 2 * count + 4 * size}};
    if (!run(ctx, find_symmetric_eigenvalues, &job))
        return EUS_NIL;
    return EUS_LIST(ctx, as_floats(ctx, job.factors.values, size),
                    as_columns(ctx, job.factors.right, size));
}

/* Leaves the imaginary parts in `work`. */
static void find_eigenvalues(void *data)
{
    decomposition *job = data;
    double *real = job->factors.values, *imaginary = job->work;
    if (!job->lapack) {
        job->converged = geo_eigenvalues(job->matrix, real, imaginary);
        return;
    }
    /* LAPACK sees the transpose, which has the same values, and orders a pair the other way. */
    int size = (int)job->matrix.rows;
    job->converged = is_finite(job->matrix) &&
                     job->lapack->dgeev(GEO_LAPACK_COLUMN_MAJOR, 'N', 'N', size, job->matrix.at,
                                        size, real, imaginary, NULL, 1, NULL, 1) == 0;
    for (int i = 0; job->converged && i < size; i++)
        imaginary[i] = 0 - imaginary[i];
}

EUS_DEFUN(qr_decompose, "user::qr-decompose", "(matrix)",
          "The list of the real and the imaginary parts of a matrix's eigenvalues, unsorted; nil "
          "if they do not converge.")
{
    geo_matrix matrix = eus_arg_square_matrix(ctx, args, 0);
    size_t size = matrix.rows, count = size * size;
    eus_workspace room;
    double *memory = eus_work_array(ctx, &room, count + 2 * size, sizeof(double));
    decomposition job = {.lapack = lapack_for(ctx, size),
                         .matrix = {memcpy(memory, matrix.at, count * sizeof(double)), size, size},
                         .factors = {.values = memory + count},
                         .work = memory + count + size,
                         .memory = {memory, count + 2 * size}};
    if (!run(ctx, find_eigenvalues, &job))
        return EUS_NIL;
    return EUS_LIST(ctx, as_floats(ctx, job.factors.values, size), as_floats(ctx, job.work, size));
}
