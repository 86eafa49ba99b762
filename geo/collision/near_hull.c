/* The hull of a mesh that is convex but for rounding, as those in files are.
 *
 * The hull holds the solid, and the solid holds its core: the hull shrunk a little towards a point
 * inside. So most queries are settled by the two, exactly, and only the rest need the triangles. */
#include "geo/collision/surface.h"

enum { SAMPLES = 16 };

/* Whether vertices stand well above one of a few large triangles. */
static bool is_plainly_concave(const geo_mesh *mesh)
{
    double allowance = 0.02 * geo_point_length(mesh->nodes->box.half);
    for (int sample = 0; sample < SAMPLES; sample++) {
        geo_point normal = {{0}}, base = normal;
        for (int i = sample; i < mesh->triangle_count; i += SAMPLES) {
            geo_triangle triangle = geo_mesh_corners(mesh, i);
            geo_point own = geo_triangle_normal(&triangle);
            if (geo_point_dot(own, own) > geo_point_dot(normal, normal)) {
                normal = own;
                base = triangle.corner[0];
            }
        }
        normal = geo_point_unit(normal);
        for (int i = 0; i < mesh->vertex_count; i++)
            if (geo_point_dot(normal, geo_point_subtract(mesh->vertices[i], base)) > allowance)
                return true;
    }
    return false;
}

geo_convex geo_mesh_hull(const geo_mesh *mesh, geo_pose pose, double scale)
{
    if (scale != 1) {
        pose.position = geo_pose_apply(pose, geo_point_scale(1 - scale, mesh->middle));
        for (int i = 0; i < 3; i++)
            pose.rotation.row[i] = geo_point_scale(scale, pose.rotation.row[i]);
    }
    return (geo_convex){
        .kind = GEO_CONVEX_HULL, .map = mesh->hull, .center = mesh->middle, .pose = pose};
}

static bool is_core_clear_of_surface(const geo_mesh *mesh)
{
    geo_convex core = geo_mesh_hull(mesh, GEO_IDENTITY_POSE, mesh->core);
    for (int i = 0; i < mesh->triangle_count; i++) {
        geo_triangle triangle = geo_mesh_corners(mesh, i);
        geo_point normal = geo_triangle_normal(&triangle);
        geo_point top = geo_pose_apply(core.pose, geo_hull_map_support(mesh->hull, normal));
        bool is_below = true;
        for (int corner = 0; corner < 3; corner++)
            is_below &= geo_point_dot(normal, geo_point_subtract(top, triangle.corner[corner])) < 0;
        geo_convex piece = {GEO_CONVEX_HULL, 3, triangle.corner, .center = triangle.corner[0],
                            .pose = GEO_IDENTITY_POSE};
        if (!is_below && geo_convex_within(&core, &piece, 0) != GEO_NO)
            return false;
    }
    return true;
}

void geo_mesh_fit_hull(geo_mesh *mesh, const geo_polyhedron *solid)
{
    static const double scales[] = {1 - 1e-5, 1 - 1e-3, 0.98};
    if (!mesh->closed || mesh->shell_count != 1 || is_plainly_concave(mesh))
        return;
    geo_hull_map *exact = geo_hull_map_make(solid);
    mesh->hull = exact ? exact : geo_hull_map_of_points(mesh->vertices, mesh->vertex_count);
    if (!mesh->hull)
        return;
    mesh->middle = geo_hull_map_middle(mesh->hull);
    mesh->core = 1;
    if (exact)
        return;
    bool holds_middle = geo_surface_winding(mesh, mesh->middle) != 0;
    for (size_t i = 0; holds_middle && i < sizeof scales / sizeof *scales; i++) {
        mesh->core = scales[i];
        if (is_core_clear_of_surface(mesh))
            return;
    }
    geo_hull_map_free(mesh->hull);
    mesh->hull = NULL;
}
