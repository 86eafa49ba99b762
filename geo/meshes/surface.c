/* From the polygons of a file to a surface that is known to be closed or open. */
#include "geo/boolean/boolean.h"
#include "geo/boolean/zone.h"
#include "geo/meshes/formats.h"
#include "geo/polyhedron/flat.h"
#include "geo/polyhedron/sides.h"

static void turn_over(geo_polyhedron *surface)
{
    for (int i = 0; i < surface->loop_count; i++) {
        int *corners = surface->corners + surface->loops[i].first_corner;
        for (int low = 1, high = surface->loops[i].corner_count - 1; low < high; low++, high--) {
            int moved = corners[low];
            corners[low] = corners[high];
            corners[high] = moved;
        }
    }
}

static void rescale(geo_polyhedron *surface, geo_point scale)
{
    for (int i = 0; i < surface->vertex_count; i++)
        for (int axis = 0; axis < 3; axis++)
            surface->vertices[i].at[axis] *= scale.at[axis];
    if ((scale.at[0] < 0) ^ (scale.at[1] < 0) ^ (scale.at[2] < 0))
        turn_over(surface);
}

/* A flow whose whirl has no symmetry. */
static geo_point flow_at(geo_point point)
{
    double x = point.at[0], y = point.at[1], z = point.at[2];
    return (geo_point){{y * (0.7 + 1.3 * z + 0.4 * y), z * (0.9 + 1.1 * x + 0.6 * z),
                        x * (0.5 + 1.7 * y + 0.8 * x)}};
}

typedef enum { NO_GAPS, CRACKS, HOLES } gaps;

/* A crack has no width: it is where a vertex lies on a neighbour's edge. So the flow along all the
 * unpaired sides cancels, which round a hole it does only by chance. Simpson's rule is exact. */
static gaps gaps_of(geo_scratch *scratch, const geo_polyhedron *surface)
{
    double scale = geo_grid_scale(geo_polyhedron_reach(surface), 0), circulation = 0, length = 0;
    geo_side_table table = geo_gather_sides(scratch, surface);
    bool is_closed = true;
    for (geo_edge_sides edge = {0}; geo_next_edge(&table, &edge);) {
        int balance = geo_edge_balance(surface, &edge);
        if (balance == 0)
            continue;
        geo_point from = geo_point_scale(scale, surface->vertices[edge.low]);
        geo_point to = geo_point_scale(scale, surface->vertices[edge.high]);
        geo_point step = geo_point_scale(balance, geo_point_subtract(to, from));
        geo_point middle = geo_point_scale(4, flow_at(geo_point_between(from, to, 0.5)));
        circulation +=
            geo_point_dot(step, geo_point_add(middle, geo_point_add(flow_at(from), flow_at(to)))) /
            6;
        length += geo_point_length(step);
        is_closed = false;
    }
    return is_closed                                              ? NO_GAPS
           : fabs(circulation) <= 64 * GEO_SNAP_DISTANCE * length ? CRACKS
                                                                  : HOLES;
}

/* Copies the faces, or those that have an area, without the vertices that they do not use and
 * without corners that repeat the one before. */
static void copy_faces(geo_scratch *scratch, const geo_polyhedron *source, bool only_with_area,
                       geo_polyhedron *result)
{
    int *names = geo_scratch_integers(scratch, source->vertex_count, -1);
    geo_polyhedron_reserve(result, source->vertex_count, source->corner_count, source->loop_count);
    for (int face = 0; face < source->face_count; face++) {
        geo_point area = geo_polyhedron_area_vector(source, face);
        geo_loop loop = geo_face_corners(source, face);
        int distinct = 0;
        for (int i = 0; i < loop.corner_count; i++)
            distinct += geo_loop_vertex(source, loop, i) != geo_loop_vertex(source, loop, i + 1);
        if (distinct < 3 || (only_with_area && area.at[geo_point_main_axis(area)] == 0))
            continue;
        geo_polyhedron_add_face(result, source->faces[face].tag);
        geo_polyhedron_add_loop(result);
        for (int i = 0; i < loop.corner_count; i++) {
            int vertex = geo_loop_vertex(source, loop, i);
            if (names[vertex] < 0)
                names[vertex] = geo_polyhedron_add_vertex(result, source->vertices[vertex]);
            if (vertex != geo_loop_vertex(source, loop, i + 1))
                geo_polyhedron_add_corner(result, names[vertex]);
        }
    }
}

/* GEO_SOLID_NOT_CLOSED if a closed surface holds nothing, as a sheet with a face on either side. */
static geo_solid_status check_filled(geo_scratch *scratch, const geo_polyhedron *surface)
{
    geo_extent box = geo_extent_of_polyhedron(surface);
    double size = geo_point_length(geo_point_subtract(box.high, box.low));
    if (fabs(geo_polyhedron_volume(surface)) > 1e-9 * size * size * size)
        return GEO_SOLID_OK;
    geo_polyhedron *outer = geo_scratch_polyhedron(scratch);
    geo_solid_status status = geo_outer_surface(surface, outer);
    return status == GEO_SOLID_OK && outer->face_count == 0 ? GEO_SOLID_NOT_CLOSED : status;
}

static geo_solid_status make_closed(geo_scratch *scratch, const geo_polyhedron *polygons,
                                    geo_polyhedron *result)
{
    gaps found = gaps_of(scratch, polygons);
    geo_solid_status status = found == HOLES ? GEO_SOLID_NOT_CLOSED : GEO_SOLID_OK;
    if (found == NO_GAPS)
        copy_faces(scratch, polygons, false, result);
    if (found == CRACKS)
        status = geo_merge_faces(polygons, result);
    if (found == CRACKS && status == GEO_SOLID_OK)
        status = geo_polyhedron_check_closed(result);
    geo_scratch_require(scratch, result);
    return status == GEO_SOLID_OK ? check_filled(scratch, result) : status;
}

geo_solid_status geo_make_surface(geo_scratch *scratch, geo_polyhedron *polygons,
                                  geo_mesh_reading *reading, geo_polyhedron *result)
{
    rescale(polygons, reading->scale);
    if (!isfinite(geo_polyhedron_reach(polygons)))
        return GEO_SOLID_NOT_FINITE;
    geo_solid_status status = make_closed(scratch, polygons, result);
    reading->is_closed = status == GEO_SOLID_OK;
    if (reading->is_closed && geo_polyhedron_volume(result) < 0)
        turn_over(result);
    if (status != GEO_SOLID_NOT_CLOSED)
        return status;
    geo_polyhedron_free(result);
    copy_faces(scratch, polygons, true, result);
    reading->is_closed = result->face_count == 0;
    return GEO_SOLID_OK;
}
