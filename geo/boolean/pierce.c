#include "geo/boolean/pierce.h"

#include <stdint.h>

enum { LOW_BITS = 54 };

/* One component of U x V: at most 108 bits. */
static __int128 exact_cross(geo_point u, geo_point v, int axis)
{
    int i = (axis + 1) % 3;
    int j = (axis + 2) % 3;
    return (__int128)(int64_t)u.at[i] * (int64_t)v.at[j] -
           (__int128)(int64_t)u.at[j] * (int64_t)v.at[i];
}

/* W . (U x V), summed exactly in two words and then rounded, so its sign is right. */
static double exact_volume(geo_point w, geo_point u, geo_point v)
{
    const __int128 unit = (__int128)1 << LOW_BITS;
    __int128 high = 0;
    __int128 low = 0;
    for (int axis = 0; axis < 3; axis++) {
        __int128 component = exact_cross(u, v, axis);
        high += (component >> LOW_BITS) * (int64_t)w.at[axis];
        low += (component & (unit - 1)) * (int64_t)w.at[axis];
    }
    high += low >> LOW_BITS;
    low &= unit - 1;
    if (high > -unit && high < unit)
        return (double)(high * unit + low);
    return (double)high * (double)unit;
}

/* W . (U x V), with the right sign. */
static inline double filtered_volume(geo_point w, geo_point u, geo_point v)
{
    double volume = 0;
    double size = 0;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; axis++) {
        double first = u.at[(axis + 1) % 3] * v.at[(axis + 2) % 3];
        double second = u.at[(axis + 2) % 3] * v.at[(axis + 1) % 3];
        volume += w.at[axis] * (first - second);
        size += fabs(w.at[axis]) * (fabs(first) + fabs(second));
    }
    /* Each term has been rounded five times at most, by 2^-53 of its size each time. */
    return fabs(volume) < 0x1p-50 * size ? exact_volume(w, u, v) : volume;
}

/* The sign of (W + SHIFT (e, e^2, e^3)) . (U x V). Zero only if U and V are parallel. */
static int shifted_sign(geo_point w, int shift, geo_point u, geo_point v)
{
    double volume = filtered_volume(w, u, v);
    if (volume != 0)
        return volume > 0 ? 1 : -1;
    for (int axis = 0; axis < 3; axis++) {
        __int128 component = exact_cross(u, v, axis);
        if (component != 0)
            return component > 0 ? shift : -shift;
    }
    return 0;
}

/* Which way round the line through FROM the shifted edge from A to B goes. */
static int sense_around(geo_point from, geo_point direction, geo_point a, geo_point b, int shift)
{
    return shifted_sign(geo_point_subtract(a, from), shift, geo_point_subtract(b, a), direction);
}

geo_piercing geo_pierce(geo_point from, geo_point to, const geo_point *grid, const int *corners,
                        int corner_count, int shift)
{
    if (corner_count < 3)
        return (geo_piercing){0, 0};
    geo_point direction = geo_point_subtract(to, from);
    geo_point apex = grid[corners[0]];
    geo_point start = geo_point_subtract(from, apex);
    geo_point end = geo_point_subtract(to, apex);
    int entries = 0;
    double fractions[2] = {0, 0}; /* of a passage outward, and of one inward */
    int spoke = sense_around(from, direction, apex, grid[corners[1]], shift);
    for (int i = 2; i < corner_count; i++) {
        geo_point b = grid[corners[i - 1]];
        geo_point c = grid[corners[i]];
        int sense = spoke;
        spoke = sense_around(from, direction, apex, c, shift);
        if (sense == 0 || spoke != -sense || sense_around(from, direction, b, c, shift) != sense)
            continue;
        geo_point u = geo_point_subtract(b, apex);
        geo_point v = geo_point_subtract(c, apex);
        int side = shifted_sign(start, -shift, u, v);
        if (side == shifted_sign(end, -shift, u, v))
            continue;
        double height = exact_volume(start, u, v);
        entries += side;
        fractions[side > 0] = height / (height - exact_volume(end, u, v));
    }
    return (geo_piercing){entries, fractions[entries > 0]};
}

static geo_point jostle_of(int vertex)
{
    geo_point step;
    for (int axis = 0; axis < 3; axis++) {
        uint64_t bits = (3 * (uint64_t)vertex + axis + 1) * 0x9E3779B97F4A7C15U;
        bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9U;
        bits = (bits ^ bits >> 27) * 0x94D049BB133111EBU;
        step.at[axis] = (double)(int64_t)(bits ^ bits >> 31);
    }
    return step;
}

/* The first term that is not zero of a polynomial in the length of the steps. */
typedef struct {
    double factor;
    int power;
} leading_term;

/* The height of a vertex over a triangle. Beyond the exact first term, each is a sum of exact
 * numbers times random ones. So it is zero only if they all are, and far from its rounding. */
static leading_term jostled_height(const geo_point *grid, const int triangle[3], int vertex)
{
    const int ends[] = {vertex, triangle[1], triangle[2]};
    geo_point spans[3], steps[3], first_step = jostle_of(triangle[0]);
    for (int i = 0; i < 3; i++) {
        spans[i] = geo_point_subtract(grid[ends[i]], grid[triangle[0]]);
        steps[i] = geo_point_subtract(jostle_of(ends[i]), first_step);
    }
    leading_term term = {exact_volume(spans[0], spans[1], spans[2]), 0};
    while (term.factor == 0 && term.power++ < 2)
        for (int i = 0; i < 3; i++) {
            int j = (i + 1) % 3, k = (i + 2) % 3;
            for (int axis = 0; axis < 3 && term.power == 1; axis++)
                term.factor += steps[i].at[axis] * (double)exact_cross(spans[j], spans[k], axis);
            if (term.power == 2)
                term.factor += geo_point_dot(spans[i], geo_point_cross(steps[j], steps[k]));
        }
    if (term.factor == 0)
        term.factor = geo_point_dot(steps[0], geo_point_cross(steps[1], steps[2]));
    return term;
}

int geo_jostled_side(const geo_point *grid, const int triangle[3], int vertex)
{
    geo_point apex = grid[triangle[0]];
    double height = filtered_volume(geo_point_subtract(grid[vertex], apex),
                                    geo_point_subtract(grid[triangle[1]], apex),
                                    geo_point_subtract(grid[triangle[2]], apex));
    if (height == 0)
        height = jostled_height(grid, triangle, vertex).factor;
    return height > 0 ? 1 : -1;
}

double geo_jostled_fraction(const geo_point *grid, const int triangle[3], int from, int to)
{
    leading_term start = jostled_height(grid, triangle, from);
    leading_term end = jostled_height(grid, triangle, to);
    if (start.power != end.power)
        return start.power < end.power;
    return start.factor / (start.factor - end.factor);
}
