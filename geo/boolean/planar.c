#include "geo/boolean/planar.h"

#include "geo/boolean/outline.h"

/* Moves the faces of SOLID that lie at HEIGHT along the unit NORMAL into RESULT. */
static geo_solid_status keep_level(geo_polyhedron *solid, geo_solid_status status, geo_point normal,
                                   double height, geo_polyhedron *result)
{
    double margin = 8 * GEO_SNAP_DISTANCE * geo_polyhedron_reach(solid);
    *result = (geo_polyhedron){0};
    for (int i = 0; i < solid->vertex_count; i++)
        geo_polyhedron_add_vertex(result, solid->vertices[i]);
    for (int face = 0; face < solid->face_count; face++) {
        geo_loop corners = geo_face_corners(solid, face);
        bool is_level = geo_point_dot(geo_polyhedron_area_vector(solid, face), normal) > 0;
        for (int i = 0; is_level && i < corners.corner_count; i++) {
            geo_point point = solid->vertices[geo_loop_vertex(solid, corners, i)];
            is_level = fabs(geo_point_dot(normal, point) - height) <= margin;
        }
        if (is_level)
            geo_polyhedron_copy_face(result, solid, face, 0, false);
    }
    geo_polyhedron_free(solid);
    if (!result->failed)
        return status;
    geo_polyhedron_free(result);
    return GEO_SOLID_NO_MEMORY;
}

geo_solid_status geo_section(const geo_polyhedron *solid, geo_point normal, double distance,
                             geo_polyhedron *result)
{
    geo_point unit = geo_point_unit(normal);
    geo_polyhedron behind;
    geo_solid_status status = geo_cut(solid, normal, distance, -1, &behind);
    return keep_level(&behind, status, unit, -distance / geo_point_dot(normal, unit), result);
}

/* The prism under a face of SOURCE that has been moved along NORMAL to HEIGHT. */
static geo_polyhedron prism_under(const geo_polyhedron *source, int face, geo_point normal,
                                  double height)
{
    geo_polyhedron prism = {0};
    int count = source->vertex_count;
    double depth = geo_polyhedron_reach(source);
    for (int i = 0; i < 2 * count; i++) {
        geo_point point = source->vertices[i % count];
        double rise = height - geo_point_dot(normal, point) - (i < count ? 0 : depth);
        geo_polyhedron_add_vertex(&prism, geo_point_add(point, geo_point_scale(rise, normal)));
    }
    bool reversed = geo_point_dot(geo_polyhedron_area_vector(source, face), normal) < 0;
    geo_polyhedron_copy_face(&prism, source, face, 0, reversed);
    for (int i = 0, loops = prism.loop_count; i < loops; i++)
        for (int j = 0; j < prism.loops[i].corner_count; j++) {
            int from = geo_loop_vertex(&prism, prism.loops[i], j);
            int to = geo_loop_vertex(&prism, prism.loops[i], j + 1);
            geo_polyhedron_add_polygon(&prism, (int[]){to, from, from + count, to + count}, 4, -1);
        }
    geo_polyhedron_copy_face(&prism, source, face, count, !reversed);
    return prism;
}

geo_solid_status geo_face_boolean(geo_boolean_operation operation, const geo_polyhedron *pair,
                                  geo_polyhedron *result)
{
    geo_point normal = geo_point_unit(geo_polyhedron_area_vector(pair, 0));
    double height = geo_point_dot(normal, pair->vertices[pair->corners[0]]);
    geo_polyhedron first = prism_under(pair, 0, normal, height);
    geo_polyhedron second = prism_under(pair, 1, normal, height);
    geo_polyhedron both = {0};
    geo_solid_status status = first.failed || second.failed
                                  ? GEO_SOLID_NO_MEMORY
                                  : geo_boolean(operation, &first, &second, &both);
    geo_polyhedron_free(&first);
    geo_polyhedron_free(&second);
    return keep_level(&both, status, normal, height, result);
}
