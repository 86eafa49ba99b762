/* Loops over vectors of any length.
 *
 * Short vectors are done inline, element after element. Long ones use the widest instructions that
 * the processor has, chosen at run time. A long sum is always taken in sixteen interleaved parts,
 * so every processor gives the same bits. A result may be one of the operands. */
#ifndef GEO_ALGEBRA_VECTOR_H
#define GEO_ALGEBRA_VECTOR_H

#include "geo/algebra/matrix.h"

enum { GEO_LONG_VECTOR = 16 };

typedef struct {
    double (*dot)(const double *a, const double *b, size_t length);
    double (*squared_distance)(const double *a, const double *b, size_t length);
    void (*blend)(double p, const double *a, double q, const double *b, double *result,
                  size_t length);
    void (*scale)(double factor, const double *a, double *result, size_t length);
} geo_vector_loops;

extern const geo_vector_loops geo_portable_loops;
const geo_vector_loops *geo_fastest_loops(void);

static inline double geo_dot(const double *a, const double *b, size_t length)
{
    if (length >= GEO_LONG_VECTOR)
        return geo_fastest_loops()->dot(a, b, length);
    double sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += a[i] * b[i];
    return sum;
}

static inline double geo_squared_distance(const double *a, const double *b, size_t length)
{
    if (length >= GEO_LONG_VECTOR)
        return geo_fastest_loops()->squared_distance(a, b, length);
    double sum = 0;
    for (size_t i = 0; i < length; i++)
        sum += (a[i] - b[i]) * (a[i] - b[i]);
    return sum;
}

/* result = p a + q b */
static inline void geo_blend(double p, const double *a, double q, const double *b, double *result,
                             size_t length)
{
    if (length >= GEO_LONG_VECTOR) {
        geo_fastest_loops()->blend(p, a, q, b, result, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        result[i] = p * a[i] + q * b[i];
}

static inline void geo_scale(double factor, const double *a, double *result, size_t length)
{
    if (length >= GEO_LONG_VECTOR) {
        geo_fastest_loops()->scale(factor, a, result, length);
        return;
    }
    for (size_t i = 0; i < length; i++)
        result[i] = factor * a[i];
}

/* The direction of A, however long or short it is. Zero stays zero. */
void geo_normalize(const double *a, double *result, size_t length);

#endif
