#include "geo/body/hull.h"

#include "geo/boolean/boolean.h"
#include "geo/boolean/outline.h"
#include "geo/polyhedron/extent.h"
#include "geo/polyhedron/flat.h"

#include <libqhull_r/qhull_ra.h>

static double reach_of(const geo_point *points, int count)
{
    return geo_polyhedron_reach(
        &(geo_polyhedron){.vertices = (geo_point *)points, .vertex_count = count});
}

/* Qhull's triangles, which it turns all the same way, on the caller's points. */
static void add_facets(qhT *qh, geo_polyhedron *facets)
{
    for (facetT *facet = qh->facet_list; facet && facet->next; facet = facet->next) {
        int corners[3];
        for (int i = 0; i < 3; i++) {
            const vertexT *vertex = SETelem_(facet->vertices, i);
            corners[facet->toporient ? 2 - i : i] = qh_pointid(qh, vertex->point);
        }
        geo_polyhedron_add_polygon(facets, corners, 3, 0);
    }
}

/* Qhull takes points that all have one coordinate in common for bad input, or for its own fault. */
static geo_solid_status status_of(int code, const geo_point *points, int count)
{
    geo_extent extent = geo_extent_empty();
    for (int i = 0; i < count; i++)
        extent = geo_extent_join(extent, geo_extent_at(points[i]));
    for (int axis = 0; axis < 3; axis++)
        if (extent.low.at[axis] == extent.high.at[axis])
            return GEO_SOLID_FLAT;
    if (code == qh_ERRsingular)
        return GEO_SOLID_FLAT;
    /* Since 2019 there are codes from 7 on, for faces too tangled or too wide to merge. */
    return code == qh_ERRprec || code >= 7 ? GEO_SOLID_IMPRECISE : GEO_SOLID_LIBRARY_FAULT;
}

static geo_solid_status run_qhull(qhT *qh, geo_point *points, int count, geo_polyhedron *facets)
{
    /* Qhull explains its failures at length, and to standard error if it is given no stream. */
    FILE *silence = fopencookie(NULL, "w", (cookie_io_functions_t){0});
    if (!silence)
        return GEO_SOLID_NO_MEMORY;
    char command[] = "qhull Qt Q12 Pp";
    qh_zero(qh, silence);
    int code = qh_new_qhull(qh, 3, count, points->at, False, command, NULL, silence);
    if (code == qh_ERRnone)
        add_facets(qh, facets);
    int blocks_left;
    int bytes_left;
    qh_freeqhull(qh, !qh_ALL);
    qh_memfreeshort(qh, &blocks_left, &bytes_left);
    fclose(silence);
    if (code == qh_ERRmem || facets->failed)
        return GEO_SOLID_NO_MEMORY;
    return code == qh_ERRnone ? GEO_SOLID_OK : status_of(code, points, count);
}

typedef struct {
    const geo_point *points;
    int count;
    geo_polyhedron *result;
} hull_request;

static geo_solid_status hull_triangles(geo_scratch *scratch, void *argument)
{
    const hull_request *asked = argument;
    double reach = reach_of(asked->points, asked->count);
    if (!isfinite(reach))
        return GEO_SOLID_NOT_FINITE;
    if (asked->count < 4)
        return GEO_SOLID_FLAT;
    double scale = geo_grid_scale(reach, 0);
    geo_point *scaled = GEO_TAKE(scratch, geo_point, asked->count);
    for (int i = 0; i < asked->count; i++)
        scaled[i] = geo_point_scale(scale, asked->points[i]);
    geo_polyhedron *facets = asked->result;
    geo_solid_status status = run_qhull(GEO_TAKE(scratch, qhT, 1), scaled, asked->count, facets);
    if (status != GEO_SOLID_OK)
        return status;
    int *names = geo_scratch_integers(scratch, asked->count, -1);
    for (int *corner = facets->corners; corner < facets->corners + facets->corner_count; corner++) {
        if (names[*corner] < 0)
            names[*corner] = geo_polyhedron_add_vertex(facets, asked->points[*corner]);
        *corner = names[*corner];
    }
    return GEO_SOLID_OK;
}

geo_solid_status geo_hull_triangles(const geo_point *points, int count, geo_polyhedron *result)
{
    return geo_build_with_scratch(hull_triangles, &(hull_request){points, count, result}, result);
}

static geo_solid_status convex_hull(geo_scratch *scratch, void *argument)
{
    const hull_request *asked = argument;
    geo_polyhedron *facets = geo_scratch_polyhedron(scratch);
    geo_solid_status status = geo_hull_triangles(asked->points, asked->count, facets);
    if (status == GEO_SOLID_OK)
        status = geo_merge_faces(facets, asked->result);
    return status == GEO_SOLID_OK && asked->result->face_count < 4 ? GEO_SOLID_FLAT : status;
}

geo_solid_status geo_convex_hull(const geo_point *points, int count, geo_polyhedron *result)
{
    return geo_build_with_scratch(convex_hull, &(hull_request){points, count, result}, result);
}

typedef struct {
    const geo_point *points;
    int count;
    geo_point normal;
    int *corners, *corner_count;
} flat_request;

typedef struct {
    geo_flat place;
    geo_point seen; /* scaled, and moved along the normal into the plane through the origin */
    int index;
} flat_point;

static int compare_places(const void *left, const void *right)
{
    const flat_point *a = left;
    const flat_point *b = right;
    int order = geo_flat_order(a->place, b->place);
    return order ? order : GEO_ORDER(a->index, b->index);
}

/* Andrew's monotone chain: the lower hull from left to right, then the upper one back. */
static int wrap(const flat_point *sorted, int count, flat_point *hull)
{
    int size = 0;
    for (int pass = 0; pass < 2; pass++) {
        int floor = size;
        for (int i = 0; i < count; i++) {
            flat_point next = sorted[pass ? count - 1 - i : i];
            while (size >= floor + 2 &&
                   geo_flat_turn(hull[size - 2].place, hull[size - 1].place, next.place) <= 0)
                size--;
            hull[size++] = next;
        }
        size--;
    }
    return size == 2 && geo_flat_equal(hull[0].place, hull[1].place) ? 1 : size;
}

static geo_solid_status flat_hull(geo_scratch *scratch, void *argument)
{
    const flat_request *asked = argument;
    double reach = reach_of(asked->points, asked->count);
    if (!isfinite(reach) || !isfinite(reach_of(&asked->normal, 1)))
        return GEO_SOLID_NOT_FINITE;
    geo_point normal = geo_point_unit(asked->normal);
    geo_flattening view = geo_flattening_along(normal, 2);
    flat_point *sorted = GEO_TAKE(scratch, flat_point, asked->count);
    for (int i = 0; i < asked->count; i++) {
        geo_point seen = geo_point_scale(geo_grid_scale(reach, 0), asked->points[i]);
        seen = geo_point_subtract(seen, geo_point_scale(geo_point_dot(seen, normal), normal));
        sorted[i] = (flat_point){geo_flatten(view, seen), seen, i};
    }
    qsort(sorted, asked->count, sizeof *sorted, compare_places);
    flat_point *hull = GEO_TAKE(scratch, flat_point, 2 * (size_t)asked->count);
    int size = asked->count > 1 ? wrap(sorted, asked->count, hull) : asked->count;
    /* A point that only rounding has pushed out of an edge is no corner. */
    for (int i = 0, previous = size - 1; i < size; i++) {
        int next = (i + 1) % size;
        if (size > 2 && geo_snap_fraction(hull[previous].seen, hull[next].seen, hull[i].seen) > 0)
            continue;
        asked->corners[(*asked->corner_count)++] = hull[i].index;
        previous = i;
    }
    return GEO_SOLID_OK;
}

geo_solid_status geo_flat_hull(const geo_point *points, int count, geo_point normal, int *corners,
                               int *corner_count)
{
    *corner_count = 0;
    return geo_with_scratch(flat_hull,
                            &(flat_request){points, count, normal, corners, corner_count});
}
