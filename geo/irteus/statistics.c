/* irteus's means and variances, of sequences and of the columns of matrices. */
#define EUS_MODULE "irteus"

#include "eus/builtin/sequence.h"
#include "geo/binding/values.h"

/* The numbers of a list or a vector, as a matrix of one column. */
static geo_matrix arg_sample(eus_context *ctx, eus_args args, size_t index)
{
    eus_value sample = args.values[index];
    if (!eus_is_floats(sample) && (eus_is_cons(sample) || eus_is_vector(sample)))
        sample = eus_coerce(ctx, sample, EUS_CLASS_FLOAT_VECTOR);
    if (!eus_is_floats(sample) || eus_vector_length(sample) == 0)
        eus_wrong_arg(ctx, args, index, "a sequence of one or more numbers");
    return (geo_matrix){eus_floats(sample), eus_vector_length(sample), 1};
}

static double column_mean(geo_matrix matrix, size_t column)
{
    double sum = 0;
    for (size_t i = 0; i < matrix.rows; i++)
        sum += geo_matrix_row(matrix, i)[column];
    return sum / (double)matrix.rows;
}

static double column_variance(geo_matrix matrix, size_t column, double mean)
{
    double sum = 0;
    for (size_t i = 0; i < matrix.rows; i++) {
        double deviation = geo_matrix_row(matrix, i)[column] - mean;
        sum += deviation * deviation;
    }
    return sum / (double)matrix.rows;
}

EUS_DEFUN(sample_mean, "user::vmean", "(numbers)", "The mean of a list or a vector.")
{
    return eus_float(ctx, column_mean(arg_sample(ctx, args, 0), 0));
}

EUS_DEFUN(sample_variance, "user::variance", "(numbers)",
          "The mean of the squared deviations from the mean.")
{
    geo_matrix sample = arg_sample(ctx, args, 0);
    return eus_float(ctx, column_variance(sample, 0, column_mean(sample, 0)));
}

EUS_DEFUN(sample_covariance, "user::covariance", "(xs ys)",
          "The sum of the products of deviations, divided by one less than their number.")
{
    geo_matrix xs = arg_sample(ctx, args, 0), ys = arg_sample(ctx, args, 1);
    if (xs.rows != ys.rows)
        eus_error(ctx, EUS_ERROR_DIMENSION, "%N wants sequences of one length, got %zu and %zu",
                  xs.rows, ys.rows);
    double x_mean = column_mean(xs, 0), y_mean = column_mean(ys, 0), sum = 0;
    for (size_t i = 0; i < xs.rows; i++)
        sum += (xs.at[i] - x_mean) * (ys.at[i] - y_mean);
    return eus_float(ctx, sum / (double)(xs.rows - 1));
}

EUS_DEFUN(is_nan, "user::c-isnan", "(object)", "Whether the object is a NaN.")
{
    return eus_boolean(eus_is_float(args.values[0]) && isnan(eus_float_value(args.values[0])));
}

EUS_DEFUN(column_means, "user::vector-array-mean", "(matrix &optional result)",
          "The mean of each column.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    eus_value result = eus_result_floats(ctx, args, 1, matrix.columns);
    for (size_t column = 0; column < matrix.columns; column++)
        eus_floats(result)[column] = column_mean(matrix, column);
    return result;
}

EUS_DEFUN(column_variances, "user::vector-array-variance", "(matrix &optional result means)",
          "The variance of each column, about MEANS if they are given.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    eus_value result = eus_result_floats(ctx, args, 1, matrix.columns);
    const double *means =
        eus_arg_is_true(args, 2) ? eus_arg_floats_of_length(ctx, args, 2, matrix.columns).at : NULL;
    for (size_t column = 0; column < matrix.columns; column++)
        eus_floats(result)[column] =
            column_variance(matrix, column, means ? means[column] : column_mean(matrix, column));
    return result;
}

EUS_DEFUN(column_extremes, "user::vector-array-max-min", "(matrix &optional maxima minima)",
          "The list of the greatest and the least elements of each column.")
{
    geo_matrix matrix = eus_arg_matrix(ctx, args, 0);
    eus_value maxima = eus_result_floats(ctx, args, 1, matrix.columns);
    eus_value minima = eus_result_floats(ctx, args, 2, matrix.columns);
    for (size_t column = 0; column < matrix.columns; column++) {
        double most = -INFINITY, least = INFINITY;
        for (size_t i = 0; i < matrix.rows; i++) {
            most = fmax(most, geo_matrix_row(matrix, i)[column]);
            least = fmin(least, geo_matrix_row(matrix, i)[column]);
        }
        eus_floats(maxima)[column] = most;
        eus_floats(minima)[column] = least;
    }
    return EUS_LIST(ctx, maxima, minima);
}
