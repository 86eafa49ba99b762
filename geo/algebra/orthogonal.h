/* The two orthogonal maps that decompositions are made of: reflections and plane rotations. */
#ifndef GEO_ALGEBRA_ORTHOGONAL_H
#define GEO_ALGEBRA_ORTHOGONAL_H

#include "geo/algebra/vector.h"

#include <math.h>

/* The map x -> x - weight (normal . x) normal. */
typedef struct {
    const double *normal;
    size_t length;
    double weight;
} geo_mirror;

/* Makes VECTOR the normal of the mirror that takes it onto its axis PIVOT, on the far side of the
 * origin. Stores the mirror's weight, and gives the image's place on that axis. */
static inline double geo_make_mirror(double *vector, size_t length, size_t pivot, double *weight)
{
    double size = 0;
    for (size_t i = 0; i < length; i++)
        size += fabs(vector[i]);
    *weight = 0;
    if (size == 0)
        return 0;
    /* No square underflows at this scale, and a vector along an axis is mirrored exactly. */
    for (size_t i = 0; i < length; i++)
        vector[i] /= size;
    double squared = geo_dot(vector, vector, length);
    double image = vector[pivot] < 0 ? sqrt(squared) : -sqrt(squared);
    *weight = 1 / (squared - vector[pivot] * image);
    vector[pivot] -= image;
    return image * size;
}

static inline void geo_reflect(geo_mirror mirror, double *vector)
{
    double depth = mirror.weight * geo_dot(mirror.normal, vector, mirror.length);
    geo_blend(1, vector, -depth, mirror.normal, vector, mirror.length);
}

typedef struct {
    double cosine, sine, radius;
} geo_givens;

/* The rotation that takes (x, y) to (radius, 0). The numbers are at most of moderate size. */
static inline geo_givens geo_make_givens(double x, double y)
{
    double squared = x * x + y * y, radius = squared > 1e-290 ? sqrt(squared) : hypot(x, y);
    return radius == 0 ? (geo_givens){1, 0, 0} : (geo_givens){x / radius, y / radius, radius};
}

static inline void geo_rotate_pair(geo_givens turn, double *x, double *y)
{
    double first = *x, second = *y;
    *x = turn.cosine * first + turn.sine * second;
    *y = turn.cosine * second - turn.sine * first;
}

static inline void geo_rotate_rows(geo_givens turn, geo_matrix matrix, size_t first, size_t second)
{
    double *restrict x = geo_matrix_row(matrix, first);
    double *restrict y = geo_matrix_row(matrix, second);
    for (size_t i = 0; i < matrix.columns; i++)
        geo_rotate_pair(turn, x + i, y + i);
}

/* Divides by a power of two, so that the largest magnitude is near 1, and gives that power. It is
 * not finite if an element is not. */
static inline double geo_scale_to_unit(geo_span elements)
{
    double largest = 0;
    for (size_t i = 0; i < elements.length; i++) {
        if (!isfinite(elements.at[i]))
            return NAN;
        largest = fabs(elements.at[i]) > largest ? fabs(elements.at[i]) : largest;
    }
    if (largest < 1e-300)
        return 1;
    double unit = ldexp(1, ilogb(largest));
    geo_scale(1 / unit, elements.at, elements.at, elements.length);
    return unit;
}

#endif
