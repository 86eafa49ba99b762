#include "geo/scene/scene.h"

#include "geo/polyhedron/extent.h"

#include <stdlib.h>

/* Of the longer side, all round. */
#define MARGIN 0.04
/* In radii of the scene. */
#define EYE_DISTANCE 3.5

void geo_release_scene(geo_scene *scene)
{
    if (!scene || --scene->holders > 0)
        return;
    for (size_t i = 0; i < scene->item_count; i++)
        geo_release_shape(scene->items[i].shape);
    free(scene);
}

void geo_add_item_faces(const geo_item *item, geo_polyhedron *result)
{
    int first = result->vertex_count;
    geo_polyhedron_append(result, &item->shape->surface.solid);
    for (int i = first; i < result->vertex_count; i++)
        result->vertices[i] = geo_pose_apply(item->pose, result->vertices[i]);
}

/* The extent of the vertices in the frame VIEW, with x and y divided by z if FORESHORTENED. */
static geo_solid_status measure(const geo_item *items, size_t count, geo_pose view,
                                bool foreshortened, geo_extent *extent)
{
    *extent = geo_extent_empty();
    for (const geo_item *item = items; item < items + count; item++) {
        const geo_drawable *drawable = geo_drawable_of(item->shape);
        if (!drawable)
            return GEO_SOLID_NO_MEMORY;
        geo_pose pose = geo_pose_product(geo_pose_inverse(view), item->pose);
        if (!isfinite((float)geo_polyhedron_reach(&item->shape->surface.solid)))
            return GEO_SOLID_NOT_FINITE;
        for (size_t i = 0; i < drawable->vertex_count; i++) {
            geo_point point =
                geo_pose_apply(pose, geo_point_of_floats(drawable->positions + 3 * i));
            if (!isfinite(geo_point_dot(point, point)))
                return GEO_SOLID_NOT_FINITE;
            for (int axis = 0; foreshortened && axis < 2; axis++)
                point.at[axis] /= point.at[2];
            *extent = geo_extent_join(*extent, geo_extent_at(point));
        }
    }
    if (extent->low.at[0] > extent->high.at[0])
        *extent = geo_extent_at((geo_point){{0, 0, 0}});
    return GEO_SOLID_OK;
}

static void fit_picture(geo_lens *lens, const geo_framing *framing, geo_extent seen)
{
    geo_point size = geo_point_subtract(seen.high, seen.low);
    double longer = fmax(size.at[0], size.at[1]);
    double margin = 2 * MARGIN * (longer > 0 ? longer : 1);
    double across = size.at[0] + margin, down = size.at[1] + margin;
    double zoom = fmin(framing->width ? framing->width / across : INFINITY,
                       framing->height ? framing->height / down : INFINITY);
    if (isinf(zoom))
        zoom = framing->longer_side / fmax(across, down);
    lens->width = framing->width ? framing->width : (int)lround(zoom * across);
    lens->height = framing->height ? framing->height : (int)lround(zoom * down);
    geo_point middle = geo_point_between(seen.low, seen.high, 0.5);
    lens->focal[0] = lens->focal[1] = zoom;
    lens->centre[0] = (lens->width - 1) / 2.0 - zoom * middle.at[0];
    lens->centre[1] = (lens->height - 1) / 2.0 - zoom * middle.at[1];
}

geo_solid_status geo_frame_items(const geo_item *items, size_t count, const geo_framing *framing,
                                 geo_lens *lens)
{
    geo_extent extent;
    geo_solid_status status = measure(items, count, GEO_IDENTITY_POSE, false, &extent);
    if (status != GEO_SOLID_OK)
        return status;
    geo_point centre = geo_point_between(extent.low, extent.high, 0.5);
    double radius = geo_point_length(geo_point_subtract(extent.high, centre));
    double distance = EYE_DISTANCE * (radius > 0 ? radius : 1);
    const geo_rotation half_turn = {{{{1, 0, 0}}, {{0, -1, 0}}, {{0, 0, -1}}}};
    geo_point back = geo_point_scale(distance, geo_rotation_column(framing->view, 2));
    *lens = (geo_lens){
        .pose = {geo_rotation_product(framing->view, half_turn), geo_point_add(centre, back)},
        .near = distance / 2,
        .far = 2 * distance,
        .focus = distance,
        .parallel = !framing->perspective,
        .framing = true};
    status = measure(items, count, lens->pose, framing->perspective, &extent);
    fit_picture(lens, framing, extent);
    return status;
}
