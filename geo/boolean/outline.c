/* The way into an outline: operands become patches, and patches are gathered into sheets. */
#include "geo/boolean/outline.h"

#include "geo/polyhedron/flat.h"
#include "geo/polyhedron/triangulate.h"

#include <limits.h>
#include <stdlib.h>

/* Snapping may itself leave a vertex a few snapping distances off the plane of its face. */
#define FLAT_ENOUGH (4 * GEO_SNAP_DISTANCE)

geo_outline geo_outline_make(geo_scratch *scratch, double reach)
{
    return (geo_outline){
        .scratch = scratch,
        .scale = geo_grid_scale(reach, 0),
        .zone = {.box = geo_extent_grown(geo_extent_at((geo_point){{0}}), INFINITY)},
        .surface = geo_scratch_polyhedron(scratch)};
}

geo_polyhedron geo_outline_scaled(const geo_outline *outline, const geo_polyhedron *solid)
{
    geo_polyhedron scaled = *solid;
    scaled.vertices =
        geo_scratch_take_raw(outline->scratch, solid->vertex_count, sizeof(geo_point));
    for (int i = 0; i < solid->vertex_count; i++)
        scaled.vertices[i] = geo_point_scale(outline->scale, solid->vertices[i]);
    return scaled;
}

static geo_patch describe(const geo_outline *outline, const geo_polyhedron *solid, int face)
{
    geo_patch patch = {.extent = geo_extent_of_corners(solid, geo_face_corners(solid, face)),
                       .sheet = -1};
    patch.near = geo_zone_touches(&outline->zone, solid, face, patch.extent);
    if (patch.near) {
        geo_point area = geo_polyhedron_area_vector(solid, face);
        patch.normal = geo_point_unit(area);
        patch.area = geo_point_length(area);
    }
    return patch;
}

/* Whether FACE is within DISTANCE of the plane with NORMAL through the first vertex of BASE. */
static bool lies_in_plane(const geo_polyhedron *solid, int face, int base, geo_point normal,
                          double distance)
{
    geo_loop corners = geo_face_corners(solid, face);
    geo_point origin = solid->vertices[geo_loop_vertex(solid, geo_face_corners(solid, base), 0)];
    for (int i = 0; i < corners.corner_count; i++) {
        geo_point point = solid->vertices[geo_loop_vertex(solid, corners, i)];
        if (fabs(geo_point_dot(normal, geo_point_subtract(point, origin))) > distance)
            return false;
    }
    return true;
}

static void add_patch(geo_outline *outline, const geo_polyhedron *solid, int face, int offset,
                      geo_patch patch)
{
    geo_polyhedron_copy_face(outline->surface, solid, face, offset, false);
    GEO_PUSH(outline->scratch, outline->patches, patch);
}

void geo_outline_add_operand(geo_outline *outline, const geo_polyhedron *solid, bool reversed)
{
    int first_patch = outline->patches.count;
    int offset = outline->surface->vertex_count;
    geo_polyhedron_reserve(outline->surface, solid->vertex_count, solid->corner_count,
                           solid->loop_count);
    for (int i = 0; i < solid->vertex_count; i++)
        geo_outline_add_vertex(outline, solid->vertices[i]);
    geo_polyhedron *triangles = geo_scratch_polyhedron(outline->scratch);
    for (int face = 0; face < solid->face_count; face++) {
        if (geo_face_corners(solid, face).corner_count == 0)
            continue;
        geo_patch patch = describe(outline, solid, face);
        if (!patch.near || lies_in_plane(solid, face, face, patch.normal, FLAT_ENOUGH)) {
            add_patch(outline, solid, face, offset, patch);
            continue;
        }
        int first = triangles->face_count;
        geo_triangulate_face(outline->scratch, solid, face, triangles);
        geo_scratch_require(outline->scratch, triangles);
        geo_polyhedron placed = *triangles;
        placed.vertices = solid->vertices;
        for (int i = first; i < placed.face_count; i++)
            add_patch(outline, &placed, i, offset, describe(outline, &placed, i));
    }
    geo_scratch_require(outline->scratch, outline->surface);
    for (int i = first_patch; i < outline->patches.count; i++)
        outline->patches.items[i].reversed = reversed;
}

static bool looks_against_its_sheet(const geo_outline *outline, int face)
{
    const geo_patch *patch = &outline->patches.items[face];
    geo_point sheet_normal = outline->patches.items[patch->sheet].normal;
    return (geo_point_dot(patch->normal, sheet_normal) < 0) != patch->reversed;
}

typedef struct {
    double area;
    int face;
} ranked_face;

static int larger_first(const void *left, const void *right)
{
    const ranked_face *a = left;
    const ranked_face *b = right;
    return a->area != b->area ? GEO_ORDER(b->area, a->area) : GEO_ORDER(a->face, b->face);
}

/* Faces that look at each other must share a sheet to cancel. */
static bool are_kept_apart(const geo_outline *outline, int a, int b)
{
    return outline->parts_by_tag && !outline->patches.items[a].tangled &&
           !outline->patches.items[b].tangled &&
           outline->surface->faces[a].tag != outline->surface->faces[b].tag &&
           geo_point_dot(outline->patches.items[a].normal, outline->patches.items[b].normal) > 0;
}

/* Spreads from face to touching face. Each is measured against the plane of the largest, never
 * against its neighbour, so a sheet cannot creep round a curve. */
static void spread_sheet(geo_outline *outline, geo_extent_tree *tree, geo_integer_list *pending,
                         int sheet)
{
    geo_patch *patches = outline->patches.items;
    patches[sheet].sheet = sheet;
    if (patches[sheet].area == 0)
        return;
    GEO_PUSH(outline->scratch, *pending, sheet);
    while (pending->count) {
        int member = pending->items[--pending->count];
        geo_integer_list found = geo_extent_tree_search(
            tree, geo_extent_grown(patches[member].extent, GEO_SNAP_DISTANCE));
        for (int i = 0; i < found.count; i++) {
            int face = found.items[i];
            if (patches[face].sheet >= 0 || are_kept_apart(outline, member, face) ||
                !lies_in_plane(outline->surface, face, sheet, patches[sheet].normal,
                               GEO_SNAP_DISTANCE))
                continue;
            patches[face].sheet = sheet;
            if (looks_against_its_sheet(outline, face) != patches[sheet].reversed)
                patches[sheet].two_sided = true;
            GEO_PUSH(outline->scratch, *pending, face);
        }
    }
}

void geo_outline_find_sheets(geo_outline *outline)
{
    geo_extent_tree tree = {.scratch = outline->scratch};
    GEO_LIST(ranked_face) ranking = {0};
    int near_corners = 0;
    for (int face = 0; face < outline->patches.count; face++) {
        const geo_patch *patch = &outline->patches.items[face];
        if (!patch->near)
            continue;
        near_corners += geo_face_corners(outline->surface, face).corner_count;
        geo_extent_tree_add(&tree, patch->extent, face);
        GEO_PUSH(outline->scratch, ranking, {patch->area, face});
    }
    geo_extent_tree_build(&tree);
    GEO_RESERVE(outline->scratch, outline->segments, near_corners + near_corners / 4);
    GEO_SORT(ranking, larger_first);
    geo_integer_list pending = {0};
    for (int i = 0; i < ranking.count; i++)
        if (outline->patches.items[ranking.items[i].face].sheet < 0)
            spread_sheet(outline, &tree, &pending, ranking.items[i].face);
}

void geo_outline_add_segment(geo_outline *outline, int face, int from, int to, int64_t count)
{
    if (count == 0)
        return;
    geo_segment segment = {count, outline->patches.items[face].sheet, from, to, {INT_MAX, INT_MAX}};
    segment.sources[looks_against_its_sheet(outline, face)] = face;
    GEO_PUSH(outline->scratch, outline->segments, segment);
}

/* Keeping the point within the box of the face makes it exact on a face square to an axis. */
int geo_outline_add_crossing(geo_outline *outline, int from, int to, double fraction, int face)
{
    const geo_point *points = outline->surface->vertices;
    geo_extent box = outline->patches.items[face].extent;
    geo_point point = fraction <= 0.5 ? geo_point_between(points[from], points[to], fraction)
                                      : geo_point_between(points[to], points[from], 1 - fraction);
    for (int axis = 0; axis < 3; axis++)
        point.at[axis] = fmin(fmax(point.at[axis], box.low.at[axis]), box.high.at[axis]);
    return geo_outline_add_vertex(outline, point);
}
