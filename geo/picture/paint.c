#include "geo/picture/paint.h"

#define NO_AREA 1e-14

/* Proving a facet hidden only saves room, so it is given up when it takes this many cuts. */
enum { MOST_CUTS = 500 };

typedef GEO_LIST(geo_convex) convex_list;

/* What is left of one facet. */
typedef struct {
    geo_stage *stage;
    const geo_facet *facet;
    geo_point_list points;
    convex_list pieces, spare;
} remains;

static void start_whole(remains *left, const geo_facet *facet)
{
    geo_stage *stage = left->stage;
    left->facet = facet;
    left->points.count = left->pieces.count = 0;
    for (int i = 0; i < facet->shape.count; i++)
        GEO_PUSH(stage->scratch, left->points, stage->corners.items[facet->shape.first + i]);
    GEO_PUSH(stage->scratch, left->pieces, {0, facet->shape.count});
}

static double area_of(const remains *left, geo_convex piece)
{
    return geo_area_vector(left->points.items + piece.first, piece.count).at[2];
}

static bool lies_in_plane_of(const remains *left, const geo_facet *other)
{
    const geo_point *corners = left->stage->corners.items + left->facet->shape.first;
    for (int i = 0; i < left->facet->shape.count; i++)
        if (fabs(geo_affine_at(other->behind, corners[i])) > GEO_STAGE_DEPTH_SLACK)
            return false;
    return true;
}

/* The last of the bounds of what COVER hides, or -1 if it hides nothing. */
static int last_bound(const remains *left, const geo_facet *cover)
{
    if (cover == left->facet)
        return -1;
    bool on_top = cover->face > left->facet->face && lies_in_plane_of(left, cover);
    return on_top ? cover->shape.count - 1 : cover->shape.count;
}

/* Adds to RESULT the parts of a piece that COVER does not hide. False, with nothing added, if it
 * hides none. */
static bool cut_away(remains *left, geo_convex piece, const geo_facet *cover, convex_list *result)
{
    geo_scratch *scratch = left->stage->scratch;
    int last = last_bound(left, cover), points = left->points.count;
    geo_convex hidden = piece;
    for (int i = last; i >= 0 && hidden.count >= 3; i--)
        hidden =
            geo_clip_convex(scratch, &left->points, hidden, geo_facet_bound(left->stage, cover, i));
    geo_extent extent = geo_extent_of_points(left->points.items + hidden.first, hidden.count);
    geo_point span = geo_point_subtract(extent.high, extent.low);
    /* Neighbours overlap by a hair, which is no reason to cut. */
    bool hides = last >= 0 && hidden.count >= 3 &&
                 area_of(left, hidden) > NO_AREA + 1e-8 * (span.at[0] + span.at[1]);
    left->points.count = points;
    for (int i = 0; hides && i <= last; i++) {
        geo_affine bound = geo_facet_bound(left->stage, cover, i);
        geo_affine beyond = {geo_point_scale(-1, bound.slope), -bound.offset};
        geo_convex part = geo_clip_convex(scratch, &left->points, piece, beyond);
        if (area_of(left, part) > NO_AREA)
            GEO_PUSH(scratch, *result, part);
        piece = geo_clip_convex(scratch, &left->points, piece, bound);
    }
    return hides;
}

static bool covers_point(const remains *left, const geo_facet *cover, geo_point point)
{
    int last = last_bound(left, cover);
    for (int i = last; i >= 0; i--)
        if (geo_affine_at(geo_facet_bound(left->stage, cover, i), point) < 0)
            return false;
    return last >= 0;
}

/* Cuts from a piece a facet that hides its middle. False if there is none. */
static bool cut_at_middle(remains *left, geo_convex piece)
{
    geo_point middle = {{0}};
    for (int i = 0; i < piece.count; i++)
        middle = geo_point_add(middle, left->points.items[piece.first + i]);
    middle = geo_point_scale(1.0 / piece.count, middle);
    geo_integer_list near = geo_facets_before(left->stage, geo_extent_at(middle));
    for (int i = 0; i < near.count; i++) {
        const geo_facet *cover = &left->stage->facets.items[near.items[i]];
        if (covers_point(left, cover, middle) && cut_away(left, piece, cover, &left->pieces))
            return true;
    }
    return false;
}

static bool is_sliver(const remains *left, geo_convex piece)
{
    geo_extent extent = geo_extent_of_points(left->points.items + piece.first, piece.count);
    geo_point span = geo_point_subtract(extent.high, extent.low);
    return area_of(left, piece) < GEO_STAGE_SPECK * fmax(span.at[0], span.at[1]);
}

static bool is_hidden(remains *left, const geo_facet *facet)
{
    start_whole(left, facet);
    for (int cuts = 0; left->pieces.count > 0;) {
        geo_convex piece = left->pieces.items[--left->pieces.count];
        if (cuts > 0 && is_sliver(left, piece))
            continue;
        if (++cuts > MOST_CUTS || !cut_at_middle(left, piece))
            return false;
    }
    return true;
}

static void cut_from_all(remains *left, const geo_facet *cover)
{
    convex_list old = left->pieces;
    left->pieces = left->spare;
    left->pieces.count = 0;
    for (int i = 0; i < old.count; i++)
        if (!cut_away(left, old.items[i], cover, &left->pieces))
            GEO_PUSH(left->stage->scratch, left->pieces, old.items[i]);
    left->spare = old;
}

void geo_paint(geo_stage *stage, geo_fill_function *fill, void *canvas)
{
    remains left = {.stage = stage};
    bool *painted = GEO_TAKE(stage->scratch, bool, stage->facets.count + 1);
    for (int index = 0; index < stage->facets.count; index++) {
        const geo_facet *facet = &stage->facets.items[index];
        if (is_hidden(&left, facet))
            continue;
        start_whole(&left, facet);
        geo_integer_list near = geo_facets_before(stage, facet->extent);
        for (int i = 0; i < near.count; i++)
            if (painted[near.items[i]])
                cut_from_all(&left, &stage->facets.items[near.items[i]]);
        for (int i = 0; i < left.pieces.count; i++)
            fill(canvas, facet->face, left.points.items + left.pieces.items[i].first,
                 left.pieces.items[i].count);
        painted[index] = true;
    }
}
