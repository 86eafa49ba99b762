#include "geo/body/shapes.h"

#include "geo/polyhedron/pair_map.h"

#include <limits.h>

#define ADD_FACE(solid, rank, ...)                                                                 \
    geo_polyhedron_add_polygon(solid, (const int[]){__VA_ARGS__},                                  \
                               sizeof((const int[]){__VA_ARGS__}) / sizeof(int), rank)

geo_point geo_turn_step(geo_point point, int step, int count)
{
    long quarters = 4L * step / count;
    double angle = M_PI_2 * (double)(4L * step % count) / count;
    double cosine = cos(angle), sine = sin(angle);
    double x = cosine * point.at[0] - sine * point.at[1];
    double y = sine * point.at[0] + cosine * point.at[1];
    for (; quarters > 0; quarters--) {
        double turned = 0 - y;
        y = x;
        x = turned;
    }
    return (geo_point){{x, y, point.at[2]}};
}

/* A face through the COUNT vertices from FIRST on, starting at START and going by STEP. */
static void add_cap(geo_polyhedron *solid, int first, int count, int start, int step, int rank)
{
    geo_polyhedron_add_face(solid, rank);
    geo_polyhedron_add_loop(solid);
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_corner(solid, first + (count + start + step * i) % count);
}

void geo_add_prism(geo_polyhedron *solid, const geo_point *bottom, int count, geo_point sweep)
{
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_vertex(solid, bottom[i]);
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_vertex(solid, geo_point_add(bottom[i], sweep));
    add_cap(solid, 0, count, -1, 1, 0);
    add_cap(solid, count, count, 0, -1, INT_MAX);
    for (int i = 0, before = count - 1; i < count; before = i++)
        ADD_FACE(solid, i + 1, count + i, i, before, count + before);
}

void geo_add_cone(geo_polyhedron *solid, const geo_point *bottom, int count, geo_point top)
{
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_vertex(solid, bottom[i]);
    int apex = geo_polyhedron_add_vertex(solid, top);
    add_cap(solid, 0, count, -1, 1, INT_MAX);
    for (int side = count - 1; side >= 0; side--)
        ADD_FACE(solid, solid->face_count, (side + 1) % count, side, apex);
}

bool geo_is_apex(const geo_point *profile, int count, int end)
{
    double widest = 0;
    for (int i = 0; i < count; i++)
        widest = fmax(widest, hypot(profile[i].at[0], profile[i].at[1]));
    return hypot(profile[end].at[0], profile[end].at[1]) <= 1e-6 * widest;
}

static void add_ring(geo_polyhedron *solid, geo_point point, int segments)
{
    for (int step = 0; step < segments; step++)
        geo_polyhedron_add_vertex(solid, geo_turn_step(point, step, segments));
}

/* Joins the rings that start at UPPER and LOWER. Ranks rise from RANK. */
static void add_band(geo_polyhedron *solid, int upper, int lower, int segments, int rank)
{
    for (int step = segments - 1, next = 0; step >= 0; next = step--)
        ADD_FACE(solid, rank++, upper + step, lower + step, lower + next, upper + next);
}

void geo_add_revolution(geo_polyhedron *solid, const geo_point *profile, int count, int segments)
{
    bool upper_apex = geo_is_apex(profile, count, 0);
    bool lower_apex = geo_is_apex(profile, count, count - 1);
    int rings = count - upper_apex - lower_apex, last = (rings - 1) * segments;
    for (int ring = 0; ring < rings; ring++)
        add_ring(solid, profile[upper_apex + ring], segments);
    if (lower_apex) {
        int apex = geo_polyhedron_add_vertex(solid, profile[count - 1]);
        for (int step = segments - 1, next = 0; step >= 0; next = step--)
            ADD_FACE(solid, solid->face_count, last + next, last + step, apex);
    } else {
        add_cap(solid, last, segments, 0, -1, 0);
    }
    for (int lower = last; lower > 0; lower -= segments)
        add_band(solid, lower - segments, lower, segments, solid->face_count);
    if (upper_apex) {
        int apex = geo_polyhedron_add_vertex(solid, profile[0]);
        for (int step = 0, before = segments - 1; step < segments; before = step++)
            ADD_FACE(solid, solid->face_count, before, step, apex);
    } else {
        add_cap(solid, 0, segments, -1, 1, solid->face_count);
    }
}

void geo_add_torus(geo_polyhedron *solid, const geo_point *section, int count, int segments)
{
    for (int ring = 0; ring < count; ring++)
        add_ring(solid, section[ring], segments);
    for (int ring = 0; ring < count; ring++)
        add_band(solid, ring * segments, (ring + 1) % count * segments, segments,
                 (count - ring) * segments);
}

/* A coordinate of a regular solid is a sign and an index into its table of lengths. */
static void add_regular_vertices(geo_polyhedron *solid, const signed char (*codes)[3], int count,
                                 const double *lengths, double radius)
{
    for (int i = 0; i < count; i++) {
        geo_point point;
        for (int axis = 0; axis < 3; axis++)
            point.at[axis] =
                codes[i][axis] < 0 ? -lengths[-codes[i][axis]] : lengths[codes[i][axis]];
        geo_polyhedron_add_vertex(solid, geo_point_scale(radius / geo_point_length(point), point));
    }
}

static const double golden_ratio = 1.6180339887498948482;

void geo_add_icosahedron(geo_polyhedron *solid, double radius)
{
    static const signed char vertices[12][3] = {{1, 0, -2},  {2, -1, 0}, {0, -2, -1}, {-1, 0, -2},
                                                {-2, -1, 0}, {0, 2, -1}, {-2, 1, 0},  {-1, 0, 2},
                                                {0, -2, 1},  {1, 0, 2},  {2, 1, 0},   {0, 2, 1}};
    static const int faces[20][3] = {{0, 3, 5},  {3, 0, 2},  {5, 3, 6},  {0, 5, 10}, {10, 5, 11},
                                     {0, 10, 1}, {1, 10, 9}, {0, 1, 2},  {2, 1, 8},  {8, 1, 9},
                                     {2, 8, 4},  {4, 8, 7},  {2, 4, 3},  {3, 4, 6},  {6, 4, 7},
                                     {6, 7, 11}, {11, 7, 9}, {6, 11, 5}, {9, 7, 8},  {11, 9, 10}};
    add_regular_vertices(solid, vertices, 12, (const double[]){0, 1, golden_ratio}, radius);
    for (int i = 0; i < 20; i++)
        geo_polyhedron_add_polygon(solid, faces[i], 3, 0);
}

void geo_add_dodecahedron(geo_polyhedron *solid, double radius)
{
    static const signed char vertices[20][3] = {
        {0, 1, -3},  {0, -1, -3}, {-2, -2, -2}, {-2, 2, -2}, {-3, 0, -1}, {-1, 3, 0}, {-2, 2, 2},
        {-3, 0, 1},  {-2, -2, 2}, {-1, -3, 0},  {0, 1, 3},   {0, -1, 3},  {2, -2, 2}, {1, -3, 0},
        {2, -2, -2}, {2, 2, 2},   {3, 0, 1},    {3, 0, -1},  {2, 2, -2},  {1, 3, 0}};
    static const int faces[12][5] = {
        {3, 0, 1, 2, 4},    {19, 18, 0, 3, 5},    {0, 18, 17, 14, 1},   {14, 13, 9, 2, 1},
        {7, 4, 2, 9, 8},    {6, 5, 3, 4, 7},      {15, 19, 5, 6, 10},   {10, 6, 7, 8, 11},
        {13, 12, 11, 8, 9}, {15, 10, 11, 12, 16}, {17, 16, 12, 13, 14}, {19, 15, 16, 17, 18}};
    add_regular_vertices(solid, vertices, 20,
                         (const double[]){0, golden_ratio - 1, 1, golden_ratio}, radius);
    for (int i = 0; i < 12; i++)
        geo_polyhedron_add_polygon(solid, faces[i], 5, 0);
}

typedef struct {
    geo_polyhedron *solid;
    const geo_polyhedron *triangles;
    double radius;
} dome_builder;

static int raised_middle(const dome_builder *dome, geo_pair_map *middles, int from, int to)
{
    int *middle = geo_pair_map_unordered(middles, from, to, -1);
    if (*middle < 0) {
        const geo_point *vertices = dome->triangles->vertices;
        geo_point outward = geo_point_unit(geo_point_add(vertices[from], vertices[to]));
        *middle = geo_polyhedron_add_vertex(dome->solid, geo_point_scale(dome->radius, outward));
    }
    return *middle;
}

static geo_solid_status subdivide(geo_scratch *scratch, void *argument)
{
    const dome_builder *dome = argument;
    const geo_polyhedron *triangles = dome->triangles;
    geo_polyhedron *solid = dome->solid;
    geo_pair_map middles = geo_pair_map_make(scratch, triangles->corner_count / 2);
    for (int i = 0; i < triangles->vertex_count; i++)
        geo_polyhedron_add_vertex(solid, triangles->vertices[i]);
    for (int face = triangles->face_count - 1; face >= 0; face--) {
        const int *corner = &triangles->corners[geo_face_corners(triangles, face).first_corner];
        int middle[3];
        for (int i = 0; i < 3; i++)
            middle[i] = raised_middle(dome, &middles, corner[i], corner[(i + 1) % 3]);
        ADD_FACE(solid, solid->face_count, middle[2], middle[0], middle[1]);
        for (int i = 2; i >= 0; i--)
            ADD_FACE(solid, solid->face_count, middle[(i + 2) % 3], corner[i], middle[i]);
    }
    return GEO_SOLID_OK;
}

void geo_add_dome(geo_polyhedron *solid, const geo_polyhedron *triangles, double radius)
{
    if (geo_with_scratch(subdivide, &(dome_builder){solid, triangles, radius}) != GEO_SOLID_OK)
        solid->failed = true;
}
