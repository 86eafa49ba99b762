#include "geo/picture/stage.h"

#include "geo/polyhedron/triangulate.h"

#include <stdlib.h>

/* Sides are moved out by this, so that nothing shows between two facets that share one. */
#define SIDE_SLACK 1e-10
#define EDGE_ON 1e-9
/* A face counts as flat if no corner leaves its plane by this share of its size. */
#define FLATNESS 1e-9
/* Depth is stretched to fill the stage, but not so far that rounding becomes relief. */
#define LEAST_RELIEF 1e-3

geo_point geo_area_vector(const geo_point *corners, int count)
{
    geo_point sum = {{0}};
    for (int i = 2; i < count; i++)
        sum = geo_point_add(sum, geo_point_cross(geo_point_subtract(corners[i - 1], corners[0]),
                                                 geo_point_subtract(corners[i], corners[0])));
    return geo_point_scale(0.5, sum);
}

geo_extent geo_extent_of_points(const geo_point *points, int count)
{
    geo_extent extent = geo_extent_empty();
    for (int i = 0; i < count; i++)
        extent = geo_extent_join(extent, geo_extent_at(points[i]));
    return extent;
}

geo_convex geo_clip_convex(geo_scratch *scratch, geo_point_list *points, geo_convex polygon,
                           geo_affine bound)
{
    int first = points->count;
    for (int i = 0; i < polygon.count; i++) {
        geo_point from = points->items[polygon.first + i];
        geo_point to = points->items[polygon.first + (i + 1 < polygon.count ? i + 1 : 0)];
        double here = geo_affine_at(bound, from), next = geo_affine_at(bound, to);
        if (here >= 0)
            GEO_PUSH(scratch, *points, from);
        if ((here > 0 && next < 0) || (here < 0 && next > 0))
            GEO_PUSH(scratch, *points, geo_point_between(from, to, here / (here - next)));
    }
    return (geo_convex){first, points->count - first};
}

static geo_point to_device(geo_camera camera, geo_point point)
{
    geo_point seen = {{geo_affine_at(camera.x, point), geo_affine_at(camera.y, point),
                       geo_affine_at(camera.z, point)}};
    return geo_point_scale(1 / geo_affine_at(camera.w, point), seen);
}

static geo_point to_stage(const geo_stage *stage, geo_point device)
{
    for (int axis = 0; axis < 3; axis++)
        device.at[axis] = (device.at[axis] - stage->origin.at[axis]) * stage->scale.at[axis];
    return device;
}

geo_point geo_stage_point(const geo_stage *stage, geo_point point)
{
    return to_stage(stage, to_device(stage->camera, point));
}

static bool is_flat_and_convex(const geo_point *corners, int count)
{
    geo_point normal = geo_point_unit(geo_area_vector(corners, count));
    geo_extent extent = geo_extent_of_points(corners, count);
    double slack = FLATNESS * geo_point_length(geo_point_subtract(extent.high, extent.low));
    for (int i = 1; i < count; i++) {
        geo_point spoke = geo_point_subtract(corners[i], corners[0]);
        geo_point in = geo_point_subtract(corners[i], corners[i - 1]);
        geo_point out = geo_point_subtract(corners[(i + 1) % count], corners[i]);
        /* Turning left at every corner is not enough: a star does that too. */
        if (fabs(geo_point_dot(normal, spoke)) > slack ||
            !(geo_point_dot(normal, geo_point_cross(in, out)) > 0) ||
            (i + 1 < count && !(geo_point_dot(normal, geo_point_cross(spoke, out)) > 0)))
            return false;
    }
    return geo_point_dot(normal,
                         geo_point_cross(geo_point_subtract(corners[1], corners[0]),
                                         geo_point_subtract(corners[count - 1], corners[0]))) > 0;
}

static void load_loop(geo_scratch *scratch, const geo_polyhedron *solid, geo_loop loop,
                      geo_point_list *points)
{
    points->count = 0;
    for (int i = 0; i < loop.corner_count; i++)
        GEO_PUSH(scratch, *points, solid->vertices[geo_loop_vertex(solid, loop, i)]);
}

/* Adds what the camera sees of a convex polygon of the world, in device coordinates. */
static void add_facet(geo_stage *stage, geo_point_list *polygon, int face)
{
    geo_convex seen =
        geo_clip_convex(stage->scratch, polygon, (geo_convex){0, polygon->count}, stage->camera.z);
    geo_facet facet = {.shape = {stage->corners.count, seen.count}, .face = face};
    for (int i = 0; i < seen.count; i++) {
        geo_point corner = to_device(stage->camera, polygon->items[seen.first + i]);
        if (!isfinite(geo_point_length(corner))) {
            stage->corners.count = facet.shape.first;
            return;
        }
        GEO_PUSH(stage->scratch, stage->corners, corner);
    }
    if (seen.count >= 3)
        GEO_PUSH(stage->scratch, stage->facets, facet);
}

static void add_faces(geo_stage *stage, const geo_polyhedron *scene)
{
    geo_scratch *scratch = stage->scratch;
    geo_polyhedron *triangles = geo_scratch_polyhedron(scratch);
    for (int i = 0; i < scene->vertex_count; i++)
        geo_polyhedron_add_vertex(triangles, scene->vertices[i]);
    geo_scratch_require(scratch, triangles);

    geo_point_list polygon = {0};
    for (int face = 0; face < scene->face_count; face++) {
        load_loop(scratch, scene, geo_face_corners(scene, face), &polygon);
        if (polygon.count < 3)
            continue;
        if (scene->faces[face].loop_count == 1 &&
            (polygon.count == 3 || is_flat_and_convex(polygon.items, polygon.count))) {
            add_facet(stage, &polygon, face);
            continue;
        }
        int first = triangles->face_count;
        geo_triangulate_face(scratch, scene, face, triangles);
        geo_scratch_require(scratch, triangles);
        for (int triangle = first; triangle < triangles->face_count; triangle++) {
            load_loop(scratch, triangles, geo_face_corners(triangles, triangle), &polygon);
            add_facet(stage, &polygon, face);
        }
    }
}

static void fit_to_stage(geo_stage *stage)
{
    stage->scale = (geo_point){{1, 1, 1}};
    if (stage->facets.count == 0)
        return;
    geo_extent extent = geo_extent_of_points(stage->corners.items, stage->corners.count);
    geo_point span = geo_point_subtract(extent.high, extent.low);
    double across = fmax(span.at[0], span.at[1]);
    if (across > 0)
        stage->scale =
            (geo_point){{1 / across, 1 / across, 1 / fmax(span.at[2], LEAST_RELIEF * across)}};
    stage->origin = extent.low;
    stage->size = to_stage(stage, extent.high);
    for (int i = 0; i < stage->corners.count; i++)
        stage->corners.items[i] = to_stage(stage, stage->corners.items[i]);
}

/* Finds the plane and turns the outline the right way round. False if it is seen edge on. */
static bool complete_facet(geo_stage *stage, geo_facet *facet)
{
    geo_point *corners = stage->corners.items + facet->shape.first;
    int count = facet->shape.count;
    geo_point normal = geo_point_unit(geo_area_vector(corners, count));
    if (!(fabs(normal.at[2]) > EDGE_ON))
        return false;
    if (normal.at[2] < 0) {
        normal = geo_point_scale(-1, normal);
        for (int i = 0; i < count / 2; i++) {
            geo_point moved = corners[i];
            corners[i] = corners[count - 1 - i];
            corners[count - 1 - i] = moved;
        }
    }
    facet->behind = (geo_affine){normal, -geo_point_dot(normal, corners[0])};
    facet->extent = geo_extent_of_points(corners, count);
    return true;
}

static int farthest_first(const void *first, const void *second)
{
    const geo_facet *a = first, *b = second;
    int order = GEO_ORDER(b->extent.high.at[2], a->extent.high.at[2]);
    return order ? order : GEO_ORDER(a->shape.first, b->shape.first);
}

geo_stage *geo_set_stage(geo_scratch *scratch, const geo_polyhedron *scene, geo_camera camera)
{
    geo_stage *stage = GEO_TAKE(scratch, geo_stage, 1);
    *stage = (geo_stage){.scratch = scratch, .camera = camera, .tree = {.scratch = scratch}};
    add_faces(stage, scene);
    fit_to_stage(stage);
    int kept = 0;
    for (int i = 0; i < stage->facets.count; i++)
        if (complete_facet(stage, &stage->facets.items[i]))
            stage->facets.items[kept++] = stage->facets.items[i];
    stage->facets.count = kept;
    GEO_SORT(stage->facets, farthest_first);
    for (int i = 0; i < kept; i++)
        geo_extent_tree_add(&stage->tree, stage->facets.items[i].extent, i);
    geo_extent_tree_build(&stage->tree);
    return stage;
}

geo_affine geo_facet_bound(const geo_stage *stage, const geo_facet *facet, int index)
{
    if (index == facet->shape.count)
        return (geo_affine){facet->behind.slope, facet->behind.offset - GEO_STAGE_DEPTH_SLACK};
    const geo_point *corners = stage->corners.items + facet->shape.first;
    geo_point from = corners[index], to = corners[index + 1 < facet->shape.count ? index + 1 : 0];
    geo_point inward = {{from.at[1] - to.at[1], to.at[0] - from.at[0], 0}};
    double length = fabs(inward.at[0]) + fabs(inward.at[1]);
    /* A side of next to no length has no direction to speak of, and bounds nothing. */
    if (length < SIDE_SLACK)
        return (geo_affine){{{0}}, 1};
    return (geo_affine){inward, SIDE_SLACK * length - geo_point_dot(inward, from)};
}

geo_integer_list geo_facets_before(geo_stage *stage, geo_extent extent)
{
    extent.low.at[2] = -INFINITY;
    return geo_extent_tree_search(&stage->tree, geo_extent_grown(extent, SIDE_SLACK));
}
