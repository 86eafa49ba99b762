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

/* The sign of (W + SHIFT (e, e^2, e^3)) . (U x V). Zero only if U and V are parallel. */
static int shifted_sign(geo_point w, int shift, geo_point u, geo_point v)
{
    double volume = 0;
    double size = 0;
    for (int axis = 0; axis < 3; axis++) {
        double first = u.at[(axis + 1) % 3] * v.at[(axis + 2) % 3];
        double second = u.at[(axis + 2) % 3] * v.at[(axis + 1) % 3];
        volume += w.at[axis] * (first - second);
        size += fabs(w.at[axis]) * (fabs(first) + fabs(second));
    }
    /* Each term has been rounded five times at most, by 2^-53 of its size each time. */
    if (fabs(volume) <= 0x1p-50 * size)
        volume = exact_volume(w, u, v);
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
