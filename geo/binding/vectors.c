/* Arithmetic on float-vectors. As in EusLisp, most of it takes integer-vectors too. */
#define EUS_MODULE "geo"
#include "geo/algebra/vector.h"
#include "geo/binding/values.h"

static bool is_integers(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_INTEGER_VECTOR);
}

/* An integer-vector is computed on as doubles. */
static geo_span widen(eus_context *ctx, eus_value integers)
{
    geo_span copy = eus_floats_span(eus_new_floats(ctx, eus_vector_length(integers)));
    for (size_t i = 0; i < copy.length; i++)
        copy.at[i] = (double)eus_integers(integers)[i];
    return copy;
}

static inline geo_span arg_operand(eus_context *ctx, eus_args args, size_t index)
{
    if (unlikely(is_integers(args.values[index])))
        return widen(ctx, args.values[index]);
    return eus_arg_floats(ctx, args, index);
}

static eus_value arg_integers(eus_context *ctx, eus_args args, size_t index, size_t length)
{
    eus_value vector =
        eus_arg_of_kind(ctx, args, index, EUS_KIND_INTEGER_VECTOR, "an integer-vector");
    if (eus_vector_length(vector) != length)
        eus_error(ctx, EUS_ERROR_DIMENSION,
                  "%N wants an integer-vector of length %zu as argument %zu, got %v", length,
                  index + 1, vector);
    return vector;
}

/* A further operand, of the same kind and length as the vector `first`. */
static inline const double *arg_like(eus_context *ctx, eus_args args, size_t index, eus_value first)
{
    size_t length = eus_vector_length(first);
    if (unlikely(is_integers(first)))
        return widen(ctx, arg_integers(ctx, args, index, length)).at;
    return eus_arg_floats_of_length(ctx, args, index, length).at;
}

/* A result of the same kind and length as an operand. Its elements are written to `at`. */
typedef struct {
    eus_value vector;
    double *at;
} pending_result;

static inline pending_result begin_result(eus_context *ctx, eus_args args, size_t index,
                                          eus_value first)
{
    size_t length = eus_vector_length(first);
    if (likely(!is_integers(first))) {
        eus_value vector = eus_result_floats(ctx, args, index, length);
        return (pending_result){vector, eus_floats(vector)};
    }
    eus_value vector = eus_arg_is_true(args, index)
                           ? arg_integers(ctx, args, index, length)
                           : eus_make_vector(ctx, EUS_CLASS_INTEGER_VECTOR, length);
    return (pending_result){vector, eus_floats(eus_new_floats(ctx, length))};
}

static int64_t narrow(eus_context *ctx, double number)
{
    if (!(fabs(number) < 0x1p53))
        eus_error(ctx, EUS_ERROR_VALUE, "%N cannot give %g exactly as an integer", number);
    return (int64_t)number;
}

static inline eus_value end_result(eus_context *ctx, pending_result result)
{
    if (unlikely(is_integers(result.vector)))
        for (size_t i = 0; i < eus_vector_length(result.vector); i++)
            eus_integers(result.vector)[i] = narrow(ctx, result.at[i]);
    return result.vector;
}

/* p a + q b, where a, b and the result are the three arguments from `first` on. */
static inline eus_value blend(eus_context *ctx, eus_args args, size_t first, double p, double q)
{
    geo_span a = arg_operand(ctx, args, first);
    const double *b = arg_like(ctx, args, first + 1, args.values[first]);
    pending_result result = begin_result(ctx, args, first + 2, args.values[first]);
    geo_blend(p, a.at, q, b, result.at, a.length);
    return end_result(ctx, result);
}

static inline eus_value scale(eus_context *ctx, eus_args args, size_t operand, double factor)
{
    geo_span a = arg_operand(ctx, args, operand);
    pending_result result = begin_result(ctx, args, 2, args.values[operand]);
    geo_scale(factor, a.at, result.at, a.length);
    return end_result(ctx, result);
}

EUS_DEFUN(float_vector, "float-vector floatvector", "(&rest numbers)",
          "A new float-vector of the numbers.")
{
    eus_value vector = eus_new_floats(ctx, args.count);
    for (size_t i = 0; i < args.count; i++)
        eus_floats(vector)[i] = eus_arg_double(ctx, args, i);
    return vector;
}

EUS_DEFUN(float_vector_p, "float-vector-p", "(object)", "Whether the object is a float-vector.")
{
    return eus_boolean(eus_is_floats(args.values[0]));
}

EUS_DEFUN(vector_add, "v+", "(a b &optional result)", "The sum of two float-vectors.")
{
    return blend(ctx, args, 0, 1, 1);
}

EUS_DEFUN(vector_subtract, "v-", "(a &optional b result)",
          "The difference of two float-vectors, or the negative of one.")
{
    return eus_has_arg(args, 1) ? blend(ctx, args, 0, 1, -1) : scale(ctx, args, 0, -1);
}

EUS_DEFUN(vector_scale, "scale", "(factor vector &optional result)",
          "A float-vector times a number.")
{
    return scale(ctx, args, 1, eus_arg_double(ctx, args, 0));
}

EUS_DEFUN(midpoint, "midpoint", "(fraction a b &optional result)",
          "The point that lies a fraction of the way from A to B.")
{
    double fraction = eus_arg_double(ctx, args, 0);
    return blend(ctx, args, 1, 1 - fraction, fraction);
}

EUS_DEFUN(vector_gaps, "v-abs", "(a b &optional result)",
          "The size of the difference of two float-vectors in each element.")
{
    geo_span a = arg_operand(ctx, args, 0);
    const double *b = arg_like(ctx, args, 1, args.values[0]);
    pending_result result = begin_result(ctx, args, 2, args.values[0]);
    for (size_t i = 0; i < a.length; i++)
        result.at[i] = fabs(a.at[i] - b[i]);
    return end_result(ctx, result);
}

EUS_DEFUN(vector_dot, "v.", "(a b)", "The inner product of two float-vectors.")
{
    geo_span a = arg_operand(ctx, args, 0);
    double product = geo_dot(a.at, arg_like(ctx, args, 1, args.values[0]), a.length);
    return is_integers(args.values[0]) ? eus_fixnum(narrow(ctx, product)) : eus_float(ctx, product);
}

EUS_DEFUN(vector_cross, "v*", "(a b &optional result)",
          "The cross product of two float-vectors of three elements.")
{
    geo_point a = eus_arg_point(ctx, args, 0), b = eus_arg_point(ctx, args, 1);
    return eus_return_point(ctx, args, 2, geo_point_cross(a, b));
}

EUS_DEFUN(triple_product, "v.*", "(a b c)", "The scalar triple product, (v. a (v* b c)).")
{
    geo_point a = eus_arg_point(ctx, args, 0), b = eus_arg_point(ctx, args, 1);
    return eus_float(ctx, geo_point_dot(a, geo_point_cross(b, eus_arg_point(ctx, args, 2))));
}

static inline double squared_norm(eus_context *ctx, eus_args args)
{
    geo_span a = arg_operand(ctx, args, 0);
    return geo_dot(a.at, a.at, a.length);
}

EUS_DEFUN(norm, "norm", "(vector)", "The length of a float-vector.")
{
    return eus_float(ctx, sqrt(squared_norm(ctx, args)));
}

EUS_DEFUN(norm2, "norm2", "(vector)", "The square of the length of a float-vector.")
{
    return eus_float(ctx, squared_norm(ctx, args));
}

static inline double squared_distance(eus_context *ctx, eus_args args)
{
    geo_span a = arg_operand(ctx, args, 0);
    return geo_squared_distance(a.at, arg_like(ctx, args, 1, args.values[0]), a.length);
}

EUS_DEFUN(distance, "distance", "(a b)", "The distance between two points.")
{
    return eus_float(ctx, sqrt(squared_distance(ctx, args)));
}

EUS_DEFUN(distance2, "distance2", "(a b)", "The square of the distance between two points.")
{
    return eus_float(ctx, squared_distance(ctx, args));
}

EUS_DEFUN(normalize_vector, "normalize-vector", "(vector &optional result)",
          "The float-vector of length 1 that points the same way. Zero stays zero.")
{
    geo_span a = eus_arg_floats(ctx, args, 0);
    eus_value result = eus_result_floats(ctx, args, 1, a.length);
    geo_normalize(a.at, eus_floats(result), a.length);
    return result;
}

/* Whether each element of one vector stands to that of the other in one of the allowed orders. */
static eus_value compare(eus_context *ctx, eus_args args, bool less, bool greater)
{
    geo_span a = arg_operand(ctx, args, 0);
    const double *b = arg_like(ctx, args, 1, args.values[0]);
    for (size_t i = 0; i < a.length; i++)
        if (!(a.at[i] == b[i] || (less && a.at[i] < b[i]) || (greater && a.at[i] > b[i])))
            return EUS_NIL;
    return EUS_T;
}

EUS_DEFUN(vector_equal, "v=", "(a b)", "Whether two float-vectors have equal elements.")
{
    return compare(ctx, args, false, false);
}

EUS_DEFUN(vector_less, "v<", "(a b)", "Whether no element of A is above that of B.")
{
    return compare(ctx, args, true, false);
}

EUS_DEFUN(vector_greater, "v>", "(a b)", "Whether no element of A is below that of B.")
{
    return compare(ctx, args, false, true);
}

static double sum(double a, double b)
{
    return a + b;
}

/* Folds all the arguments, element by element, into a new vector. */
static eus_value fold(eus_context *ctx, eus_args args, double (*combine)(double, double))
{
    geo_span first = arg_operand(ctx, args, 0);
    pending_result result = begin_result(ctx, args, args.count, args.values[0]);
    memcpy(result.at, first.at, first.length * sizeof(double));
    for (size_t index = 1; index < args.count; index++) {
        const double *next = arg_like(ctx, args, index, args.values[0]);
        for (size_t i = 0; i < first.length; i++)
            result.at[i] = combine(result.at[i], next[i]);
    }
    return end_result(ctx, result);
}

EUS_DEFUN(vector_sum, "v++", "(vector &rest more)", "The sum of any number of float-vectors.")
{
    return fold(ctx, args, sum);
}

EUS_DEFUN(vector_min, "vmin", "(vector &rest more)",
          "The float-vector of the least values in each element.")
{
    return fold(ctx, args, fmin);
}

EUS_DEFUN(vector_max, "vmax", "(vector &rest more)",
          "The float-vector of the greatest values in each element.")
{
    return fold(ctx, args, fmax);
}

EUS_DEFUN(minimal_box, "minimal-box", "(points low high &optional (margin 0))",
          "Stores the corners of the box around a list of points in LOW and HIGH, each moved out "
          "by MARGIN times the box's diagonal. Gives that diagonal.")
{
    eus_value points = eus_arg_checked(ctx, args, 0, eus_is_cons, "a list of points");
    geo_span low = eus_arg_floats(ctx, args, 1);
    double *high = eus_arg_floats_of_length(ctx, args, 2, low.length).at;
    double margin = eus_arg_is_true(args, 3) ? eus_arg_double(ctx, args, 3) : 0;
    for (bool first = true; eus_is_cons(points); points = eus_cdr(points), first = false) {
        eus_value point = eus_car(points);
        if (!eus_is_floats_of_length(point, low.length))
            eus_error(ctx, EUS_ERROR_DIMENSION, "%N wants float-vectors of length %zu, got %v",
                      low.length, point);
        for (size_t i = 0; i < low.length; i++) {
            double element = eus_floats(point)[i];
            if (first || element < low.at[i])
                low.at[i] = element;
            if (first || element > high[i])
                high[i] = element;
        }
        eus_safepoint(ctx);
    }
    double diagonal = sqrt(geo_squared_distance(low.at, high, low.length));
    for (size_t i = 0; i < low.length; i++) {
        low.at[i] -= margin * diagonal;
        high[i] += margin * diagonal;
    }
    return eus_float(ctx, diagonal);
}

EUS_DEFUN(homogenize, "geo:homogenize", "(point &optional result)",
          "The point in homogeneous coordinates: its elements and then 1.")
{
    geo_span point = eus_arg_floats(ctx, args, 0);
    eus_value result = eus_result_floats(ctx, args, 1, point.length + 1);
    memcpy(eus_floats(result), point.at, point.length * sizeof(double));
    eus_floats(result)[point.length] = 1;
    return result;
}

EUS_DEFUN(homo2normal, "geo:homo2normal", "(homogeneous &optional result)",
          "The point that homogeneous coordinates stand for: all but the last, divided by that.")
{
    geo_span point = eus_arg_floats(ctx, args, 0);
    if (point.length == 0)
        eus_wrong_arg(ctx, args, 0, "a float-vector that is not empty");
    /* EusLisp shortens a result as long as the operand. No vector changes its length here. */
    bool too_long = eus_is_floats_of_length(eus_arg_or(args, 1, EUS_NIL), point.length);
    eus_value result = eus_result_floats(ctx, args, too_long ? args.count : 1, point.length - 1);
    for (size_t i = 0; i + 1 < point.length; i++)
        eus_floats(result)[i] = point.at[i] / point.at[point.length - 1];
    if (too_long)
        memcpy(eus_floats(args.values[1]), eus_floats(result), (point.length - 1) * sizeof(double));
    return result;
}
