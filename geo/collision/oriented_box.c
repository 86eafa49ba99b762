#include "geo/collision/oriented_box.h"

enum { JACOBI_SWEEPS = 4 };

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double smaller(double a, double b)
{
    return a < b ? a : b;
}

static geo_point sizes_of(geo_point a)
{
    return (geo_point){{fabs(a.at[0]), fabs(a.at[1]), fabs(a.at[2])}};
}

static geo_oriented_box box_along(geo_rotation axes, const geo_point *points, int count)
{
    geo_point low = {{0, 0, 0}}, high = low;
    for (int i = 1; i < count; i++) {
        geo_point place = geo_rotate(axes, geo_point_subtract(points[i], points[0]));
        for (int axis = 0; axis < 3; axis++) {
            low.at[axis] = smaller(low.at[axis], place.at[axis]);
            high.at[axis] = larger(high.at[axis], place.at[axis]);
        }
    }
    geo_point middle = geo_rotate_back(axes, geo_point_between(low, high, 0.5));
    return (geo_oriented_box){axes, geo_point_add(points[0], middle),
                              geo_point_scale(0.5, geo_point_subtract(high, low))};
}

/* Turns rows I and J of a matrix into each other. */
static void turn_rows(geo_rotation *matrix, int i, int j, double cosine, double sine)
{
    geo_point first = matrix->row[i], second = matrix->row[j];
    matrix->row[i] =
        geo_point_subtract(geo_point_scale(cosine, first), geo_point_scale(sine, second));
    matrix->row[j] = geo_point_add(geo_point_scale(sine, first), geo_point_scale(cosine, second));
}

/* The principal axes of the points, by Jacobi's rotations. They are square to each other however
 * far those have converged. */
static geo_rotation principal_axes(const geo_point *points, int count)
{
    geo_point mean = {{0, 0, 0}};
    for (int i = 0; i < count; i++)
        mean = geo_point_add(mean, points[i]);
    mean = geo_point_scale(1.0 / count, mean);
    geo_rotation spread = {0}, axes = GEO_NO_ROTATION;
    for (int i = 0; i < count; i++) {
        geo_point offset = geo_point_subtract(points[i], mean);
        for (int row = 0; row < 3; row++)
            spread.row[row] =
                geo_point_add(spread.row[row], geo_point_scale(offset.at[row], offset));
    }
    for (int step = 0; step < 3 * JACOBI_SWEEPS; step++) {
        int i = step % 3, j = (i + 1) % 3;
        double coupling = spread.row[i].at[j], first = spread.row[i].at[i];
        if (!(fabs(coupling) > 1e-6 * (first + spread.row[j].at[j])))
            continue;
        double ratio = (spread.row[j].at[j] - first) / (2 * coupling);
        double tangent = copysign(1, ratio) / (fabs(ratio) + sqrt(ratio * ratio + 1));
        double cosine = 1 / sqrt(tangent * tangent + 1), sine = tangent * cosine;
        turn_rows(&spread, i, j, cosine, sine);
        spread = geo_rotation_transpose(spread);
        turn_rows(&spread, i, j, cosine, sine);
        turn_rows(&axes, i, j, cosine, sine);
    }
    return axes;
}

static double surface_of(const geo_oriented_box *box)
{
    const double *half = box->half.at;
    return half[0] * half[1] + half[1] * half[2] + half[2] * half[0];
}

/* Machined parts lie along their own axes, which their principal axes often miss. */
geo_oriented_box geo_oriented_box_around(const geo_point *points, int count)
{
    geo_oriented_box upright = box_along(GEO_NO_ROTATION, points, count);
    geo_oriented_box turned = box_along(principal_axes(points, count), points, count);
    return surface_of(&turned) < surface_of(&upright) ? turned : upright;
}

/* The distance from a box about the origin to a point at OFFSET. */
static double excess_of(geo_point offset, geo_point half)
{
    geo_point excess = geo_point_subtract(sizes_of(offset), half);
    for (int axis = 0; axis < 3; axis++)
        excess.at[axis] = larger(excess.at[axis], 0);
    return geo_point_length(excess);
}

double geo_oriented_boxes_gap(const geo_oriented_box *a, const geo_oriented_box *b, double enough)
{
    geo_point between = geo_point_subtract(b->center, a->center);
    geo_point in_a = geo_rotate(a->axes, between), in_b = geo_rotate(b->axes, between);
    geo_rotation cosines, spans;
    for (int i = 0; i < 3; i++) {
        cosines.row[i] = geo_rotate(b->axes, a->axes.row[i]);
        spans.row[i] = sizes_of(cosines.row[i]);
    }
    double gap = larger(excess_of(in_a, geo_point_add(a->half, geo_rotate(spans, b->half))),
                        excess_of(in_b, geo_point_add(b->half, geo_rotate_back(spans, a->half))));
    if (gap > enough)
        return gap;
    if (gap > 0) {
        /* The line between the centres is the best axis for boxes that are far apart. */
        double reach =
            geo_point_dot(a->half, sizes_of(in_a)) + geo_point_dot(b->half, sizes_of(in_b));
        double length = geo_point_length(between);
        gap = larger(gap, length - reach / length);
        if (gap > enough)
            return gap;
    }
    /* And the axis across two edges is the best for long ones that pass each other. */
    for (int i = 0; i < 3; i++)
        for (int j = 0; j < 3; j++) {
            int i1 = (i + 1) % 3, i2 = (i + 2) % 3, j1 = (j + 1) % 3, j2 = (j + 2) % 3;
            double offset =
                in_a.at[i2] * cosines.row[i1].at[j] - in_a.at[i1] * cosines.row[i2].at[j];
            double reach =
                a->half.at[i1] * spans.row[i2].at[j] + a->half.at[i2] * spans.row[i1].at[j] +
                b->half.at[j1] * spans.row[i].at[j2] + b->half.at[j2] * spans.row[i].at[j1];
            double room = fabs(offset) - reach, cosine = cosines.row[i].at[j];
            /* The axis is as long as the sine; a little more keeps rounding on the safe side. */
            double square = 1.0001 - cosine * cosine;
            if (room > 0 && room * room > gap * gap * square)
                gap = room / sqrt(square);
        }
    return gap;
}

double geo_oriented_box_distance(const geo_oriented_box *box, geo_point point)
{
    return excess_of(geo_rotate(box->axes, geo_point_subtract(point, box->center)), box->half);
}

bool geo_oriented_box_meets_ray(const geo_oriented_box *box, geo_point origin, geo_point direction,
                                double margin)
{
    geo_point start = geo_rotate(box->axes, geo_point_subtract(origin, box->center));
    geo_point along = geo_rotate(box->axes, direction);
    double enter = 0, leave = INFINITY;
    for (int axis = 0; axis < 3; axis++) {
        double half = box->half.at[axis] + margin;
        if (along.at[axis] == 0) {
            if (fabs(start.at[axis]) > half)
                return false;
            continue;
        }
        double one = (-half - start.at[axis]) / along.at[axis];
        double other = (half - start.at[axis]) / along.at[axis];
        enter = larger(enter, smaller(one, other));
        leave = smaller(leave, larger(one, other));
    }
    return enter <= leave;
}
