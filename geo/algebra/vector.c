#include "geo/algebra/vector.h"

#include <math.h>

/* Each loop is written once, on groups of four doubles, and compiled once for each kind of
 * processor. The build forbids fused multiply-adds, which would round differently. */
typedef double quad __attribute__((vector_size(4 * sizeof(double)), aligned(sizeof(double))));

#define QUAD(address) (*(quad *)(address))
#define SHARED_LOOP static inline __attribute__((always_inline))

SHARED_LOOP double sum_products(const double *a, const double *b, size_t length, bool of_gaps)
{
    quad sums[4] = {{0}};
    size_t i = 0;
    for (; i + GEO_LONG_VECTOR <= length; i += GEO_LONG_VECTOR) {
#pragma GCC unroll 4
        for (size_t part = 0; part < 4; part++) {
            quad x = QUAD(a + i + 4 * part), y = QUAD(b + i + 4 * part);
            sums[part] += of_gaps ? (x - y) * (x - y) : x * y;
        }
    }
    quad total = (sums[0] + sums[1]) + (sums[2] + sums[3]);
    double rest = 0;
    for (; i < length; i++)
        rest += of_gaps ? (a[i] - b[i]) * (a[i] - b[i]) : a[i] * b[i];
    return (total[0] + total[1]) + (total[2] + total[3]) + rest;
}

SHARED_LOOP void blend(double p, const double *a, double q, const double *b, double *result,
                       size_t length)
{
    size_t i = 0;
    for (; i + 4 <= length; i += 4)
        QUAD(result + i) = p * QUAD(a + i) + q * QUAD(b + i);
    for (; i < length; i++)
        result[i] = p * a[i] + q * b[i];
}

SHARED_LOOP void scale(double factor, const double *a, double *result, size_t length)
{
    size_t i = 0;
    for (; i + 4 <= length; i += 4)
        QUAD(result + i) = factor * QUAD(a + i);
    for (; i < length; i++)
        result[i] = factor * a[i];
}

#define DEFINE_LOOPS(kind, target)                                                                 \
    target static double kind##_dot(const double *a, const double *b, size_t length)               \
    {                                                                                              \
        return sum_products(a, b, length, false);                                                  \
    }                                                                                              \
    target static double kind##_squared_distance(const double *a, const double *b, size_t length)  \
    {                                                                                              \
        return sum_products(a, b, length, true);                                                   \
    }                                                                                              \
    target static void kind##_blend(double p, const double *a, double q, const double *b,          \
                                    double *result, size_t length)                                 \
    {                                                                                              \
        blend(p, a, q, b, result, length);                                                         \
    }                                                                                              \
    target static void kind##_scale(double factor, const double *a, double *result, size_t length) \
    {                                                                                              \
        scale(factor, a, result, length);                                                          \
    }

#define LOOP_TABLE(kind)                                                                           \
    {                                                                                              \
        kind##_dot, kind##_squared_distance, kind##_blend, kind##_scale                            \
    }

DEFINE_LOOPS(portable, )
const geo_vector_loops geo_portable_loops = LOOP_TABLE(portable);

#ifdef __x86_64__
DEFINE_LOOPS(avx, __attribute__((target("avx"))))
static const geo_vector_loops avx_loops = LOOP_TABLE(avx);
#endif

const geo_vector_loops *geo_fastest_loops(void)
{
#ifdef __x86_64__
    if (__builtin_cpu_supports("avx"))
        return &avx_loops;
#endif
    return &geo_portable_loops;
}

void geo_normalize(const double *a, double *result, size_t length)
{
    double squared = geo_dot(a, a, length);
    if (!isnormal(squared)) {
        double largest = 0;
        for (size_t i = 0; i < length; i++)
            largest = fmax(largest, fabs(a[i]));
        for (size_t i = 0; i < length; i++)
            result[i] = largest > 0 ? a[i] / largest : a[i];
        if (largest == 0)
            return;
        a = result;
        squared = geo_dot(a, a, length);
    }
    double norm = sqrt(squared);
    for (size_t i = 0; i < length; i++)
        result[i] = a[i] / norm;
}
