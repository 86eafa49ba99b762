#include "geo/collision/hull_map.h"

#include "geo/body/hull.h"
#include "geo/polyhedron/pair_map.h"

#include <stdlib.h>

/* Directions are binned by where they leave a cube whose sides have `cells` x `cells` squares. */
struct geo_hull_map {
    int cells, vertex_count;
    geo_point middle;
    int *starts;
    int *first_neighbour, *neighbours; /* those of a vertex end where the next one's begin */
    geo_point vertices[];
};

/* What the test for convexity needs of a face. */
typedef struct {
    geo_point normal, middle;
} face_plane;

static geo_point corner_of(const geo_polyhedron *solid, geo_loop loop, int position)
{
    return solid->vertices[geo_loop_vertex(solid, loop, position)];
}

static double height_over(face_plane plane, geo_point point)
{
    return geo_point_dot(plane.normal, geo_point_subtract(point, plane.middle));
}

static bool is_left_of(geo_point from, geo_point to, geo_point point, geo_point normal,
                       double slack)
{
    geo_point side = geo_point_subtract(to, from);
    double length = geo_point_length(side);
    geo_point across = geo_point_cross(side, geo_point_subtract(point, to));
    return length > slack && geo_point_dot(across, normal) >= -slack * length;
}

/* False unless the face is flat, has no hole, and turns only to the left and only once around. */
static bool find_plane(const geo_polyhedron *solid, int face, double slack, face_plane *plane)
{
    geo_loop loop = geo_face_corners(solid, face);
    if (solid->faces[face].loop_count != 1 || loop.corner_count < 3)
        return false;
    *plane = (face_plane){geo_point_unit(geo_polyhedron_area_vector(solid, face)), {{0, 0, 0}}};
    for (int i = 0; i < loop.corner_count; i++)
        plane->middle = geo_point_add(
            plane->middle, geo_point_scale(1.0 / loop.corner_count, corner_of(solid, loop, i)));
    geo_point start = corner_of(solid, loop, 0), second = corner_of(solid, loop, 1);
    for (int i = 0; i < loop.corner_count; i++) {
        geo_point from = corner_of(solid, loop, i), to = corner_of(solid, loop, i + 1);
        if (fabs(height_over(*plane, to)) > slack ||
            !is_left_of(from, to, corner_of(solid, loop, i + 2), plane->normal, slack) ||
            !is_left_of(from, to, start, plane->normal, slack) ||
            !is_left_of(start, second, to, plane->normal, slack))
            return false;
    }
    return true;
}

static bool ray_meets_face(const geo_polyhedron *solid, int face, geo_point from, geo_point through)
{
    geo_loop loop = geo_face_corners(solid, face);
    for (int i = 0; i < loop.corner_count; i++) {
        geo_point across = geo_point_cross(geo_point_subtract(corner_of(solid, loop, i), from),
                                           geo_point_subtract(corner_of(solid, loop, i + 1), from));
        if (geo_point_dot(across, geo_point_subtract(through, from)) < 0)
            return false;
    }
    return true;
}

/* A closed surface is convex if all its edges are, and it wraps just once around a point that lies
 * behind every face. */
static bool is_convex(geo_scratch *scratch, const geo_polyhedron *solid)
{
    double slack = 1e-12 * geo_polyhedron_reach(solid);
    face_plane *planes = GEO_TAKE(scratch, face_plane, solid->face_count);
    geo_pair_map walkers = geo_pair_map_make(scratch, solid->corner_count);
    geo_point center = {{0, 0, 0}};
    for (int face = 0; face < solid->face_count; face++) {
        if (!find_plane(solid, face, slack, &planes[face]))
            return false;
        center =
            geo_point_add(center, geo_point_scale(1.0 / solid->face_count, planes[face].middle));
        geo_loop loop = geo_face_corners(solid, face);
        for (int i = 0; i < loop.corner_count; i++)
            *geo_pair_map_at(&walkers, geo_loop_vertex(solid, loop, i),
                             geo_loop_vertex(solid, loop, i + 1), face) = face;
    }
    for (int face = 0; face < solid->face_count; face++) {
        if (!(height_over(planes[face], center) < -slack) ||
            (face > 0 && ray_meets_face(solid, face, center, planes[0].middle)))
            return false;
        geo_loop loop = geo_face_corners(solid, face);
        for (int i = 0; i < loop.corner_count; i++) {
            int beyond = *geo_pair_map_at(&walkers, geo_loop_vertex(solid, loop, i + 1),
                                          geo_loop_vertex(solid, loop, i), -1);
            if (beyond < 0 || height_over(planes[face], planes[beyond].middle) > slack)
                return false;
        }
    }
    return solid->face_count > 0;
}

static inline __attribute__((always_inline)) int climb(const geo_hull_map *map, int vertex,
                                                       geo_point direction)
{
    const geo_point *vertices = map->vertices;
    double most = geo_point_dot(vertices[vertex], direction);
    for (int from = -1; from != vertex;) {
        from = vertex;
        const int *end = map->neighbours + map->first_neighbour[from + 1];
        for (const int *next = map->neighbours + map->first_neighbour[from]; next < end; next++) {
            double extent = geo_point_dot(vertices[*next], direction);
            vertex = extent > most ? *next : vertex;
            most = extent > most ? extent : most;
        }
    }
    return vertex;
}

static void link_neighbours(geo_hull_map *map, const geo_polyhedron *solid)
{
    for (int i = 0; i < solid->corner_count; i++)
        map->first_neighbour[solid->corners[i]]++;
    for (int vertex = 0; vertex < solid->vertex_count; vertex++)
        map->first_neighbour[vertex + 1] += map->first_neighbour[vertex];
    for (int face = 0; face < solid->face_count; face++) {
        geo_loop loop = geo_face_corners(solid, face);
        for (int i = 0; i < loop.corner_count; i++)
            map->neighbours[--map->first_neighbour[geo_loop_vertex(solid, loop, i)]] =
                geo_loop_vertex(solid, loop, i + 1);
    }
}

/* Each climb starts from the summit before. The only level ground that could hold one back faces
 * straight against its direction, and no two directions in turn are opposite. */
static void fill_starts(geo_hull_map *map, int vertex)
{
    int cells = map->cells;
    vertex = climb(map, climb(map, vertex, (geo_point){{1, 0, 0}}), (geo_point){{0, 1, 0}});
    for (int i = 0; i < 6 * cells * cells; i++) {
        int side = i / (cells * cells), axis = side % 3;
        geo_point direction;
        direction.at[axis] = side < 3 ? cells : -cells;
        direction.at[(axis + 1) % 3] = 2 * (i / cells % cells) + 1 - cells;
        direction.at[(axis + 2) % 3] = 2 * (i % cells) + 1 - cells;
        vertex = map->starts[i] = climb(map, vertex, direction);
    }
}

typedef struct {
    const geo_polyhedron *solid;
    bool convex;
} convexity_job;

static geo_solid_status test_convexity(geo_scratch *scratch, void *argument)
{
    convexity_job *job = argument;
    job->convex = is_convex(scratch, job->solid);
    return GEO_SOLID_OK;
}

static geo_hull_map *map_of(const geo_polyhedron *solid)
{
    /* With many cells to a vertex, most searches start at their summit. */
    size_t count = solid->vertex_count,
           cells = 2 * (1 + (size_t)sqrt((double)count / (count < 2000 ? 1 : 6)));
    geo_hull_map *map =
        calloc(1, sizeof *map + count * sizeof(geo_point) +
                      (6 * cells * cells + count + 1 + solid->corner_count) * sizeof(int));
    if (!map)
        return NULL;
    map->cells = (int)cells;
    map->starts = (int *)(map->vertices + count);
    map->first_neighbour = map->starts + 6 * cells * cells;
    map->neighbours = map->first_neighbour + count + 1;
    map->vertex_count = (int)count;
    for (size_t i = 0; i < count; i++) {
        map->vertices[i] = solid->vertices[i];
        map->middle =
            geo_point_add(map->middle, geo_point_scale(1.0 / (double)count, solid->vertices[i]));
    }
    link_neighbours(map, solid);
    fill_starts(map, solid->corners[0]);
    return map;
}

geo_hull_map *geo_hull_map_make(const geo_polyhedron *solid)
{
    convexity_job job = {solid, false};
    return geo_with_scratch(test_convexity, &job) == GEO_SOLID_OK && job.convex ? map_of(solid)
                                                                                : NULL;
}

geo_hull_map *geo_hull_map_of_points(const geo_point *points, int count)
{
    geo_polyhedron hull;
    geo_hull_map *map =
        geo_hull_triangles(points, count, &hull) == GEO_SOLID_OK ? map_of(&hull) : NULL;
    geo_polyhedron_free(&hull);
    return map;
}

const geo_point *geo_hull_map_corners(const geo_hull_map *map, int *count)
{
    *count = map->vertex_count;
    return map->vertices;
}

geo_point geo_hull_map_middle(const geo_hull_map *map)
{
    return map->middle;
}

void geo_hull_map_free(geo_hull_map *map)
{
    free(map);
}

/* SLOPE runs from -1 to 1, or is not a number. */
static int cell_at(double slope, int cells)
{
    double place = (slope + 1) * 0.5 * cells;
    return place > 0 ? (place < cells ? (int)place : cells - 1) : 0;
}

geo_point geo_hull_map_support(const geo_hull_map *map, geo_point direction)
{
    const double *parts = direction.at;
    const double ring[] = {parts[0], parts[1], parts[2], parts[0], parts[1]};
    int axis = fabs(parts[1]) > fabs(parts[0]), cells = map->cells;
    axis += (2 - axis) * (fabs(parts[2]) > fabs(ring[axis]));
    double scale = 1 / fabs(ring[axis]);
    int side = axis + 3 * !(ring[axis] > 0);
    int row = cell_at(scale * ring[axis + 1], cells);
    int column = cell_at(scale * ring[axis + 2], cells);
    return map->vertices[climb(map, map->starts[(side * cells + row) * cells + column], direction)];
}
