/* A surface held as the directed segments that bound its faces: the working form of a boolean.
 *
 * Segments are in no order and may overlap or cancel. One thing always holds if the surface is
 * closed: those of each face form cycles, and those of all faces together add up to nothing.
 * Every step keeps that by its form, not by getting a rounded computation right: it renames a
 * vertex everywhere, leads an edge through a vertex in all its faces, or adds faces together.
 *
 * Coordinates are scaled by a power of two to be below 1, so that one tolerance suits all models.
 * Only faces that touch the zone become segments; the others pass through as they are. */
#ifndef GEO_BOOLEAN_OUTLINE_H
#define GEO_BOOLEAN_OUTLINE_H

#include "geo/boolean/zone.h"

#include <stdint.h>

/* What is known about a face of the outline's `surface`. */
typedef struct {
    geo_extent extent;
    geo_point normal; /* unit, or zero if the face has no area */
    double area;
    int copies;    /* of a face that is not near: how often the result has it, negative if turned */
    int sheet;     /* of a near face: the largest face that lies in one plane with it */
    bool near;     /* it touches the zone */
    bool reversed; /* the result shows its back */
    bool two_sided; /* of that largest face: parts of the sheet look opposite ways */
    bool tangled;   /* its own surface cuts or covers it; see geo/boolean/tangle.h */
} geo_patch;

typedef struct {
    int64_t count; /* how often it is walked; negative for the other way */
    int sheet;
    int from, to;
    /* The first face that gave the segment and looks with the sheet, and against it; or INT_MAX. */
    int sources[2];
} geo_segment;

typedef GEO_LIST(geo_segment) geo_segment_list;

typedef struct {
    geo_scratch *scratch;
    double scale;
    geo_zone zone;
    bool parts_by_tag;       /* faces that are not tangled merge only if their tags are equal */
    geo_polyhedron *surface; /* the operands' faces, and every vertex */
    GEO_LIST(geo_patch) patches;
    geo_segment_list segments;
} geo_outline;

/* The steps, in their order. */

/* For operands with coordinates up to REACH. The zone is all of space until the caller sets it. */
geo_outline geo_outline_make(geo_scratch *scratch, double reach);

/* SOLID at the outline's scale. It borrows all but the vertices. */
geo_polyhedron geo_outline_scaled(const geo_outline *outline, const geo_polyhedron *solid);

/* Adds the faces of a scaled SOLID as patches. Near faces that are not flat become triangles. */
void geo_outline_add_operand(geo_outline *outline, const geo_polyhedron *solid, bool reversed);

/* Gathers near faces that lie in one plane into sheets. */
void geo_outline_find_sheets(geo_outline *outline);

void geo_outline_add_segment(geo_outline *outline, int face, int from, int to, int64_t count);

/* Adds the vertex where the edge between two vertices passes through a face, at FRACTION. */
int geo_outline_add_crossing(geo_outline *outline, int from, int to, double fraction, int face);

/* The snapping step. After it, segments are sorted by sheet, have positive counts, and those of a
 * sheet meet at their ends only. */
void geo_outline_snap(geo_outline *outline);

/* Adds to FACES the faces that the segments bound. Each is tagged with its source patch. */
void geo_outline_trace(geo_outline *outline, geo_polyhedron *faces);

/* Fills RESULT with the traced faces and those that passed through, in the order of their sources
 * and at the caller's scale, without unused vertices or those in the middle of a straight edge,
 * and with its contacts separated. */
void geo_outline_assemble(geo_outline *outline, geo_polyhedron *result);

static inline int geo_outline_add_vertex(geo_outline *outline, geo_point point)
{
    int vertex = geo_polyhedron_add_vertex(outline->surface, point);
    geo_scratch_require(outline->scratch, outline->surface);
    return vertex;
}

/* The same walks, written the other way round. */
static inline geo_segment geo_turned(geo_segment segment)
{
    int from = segment.from;
    segment.from = segment.to;
    segment.to = from;
    segment.count = -segment.count;
    return segment;
}

/* The fraction of the way from A to B at which POINT lies, if it is within the snapping distance
 * of the segment and between its ends; otherwise 0. */
static inline double geo_snap_fraction(geo_point a, geo_point b, geo_point point)
{
    geo_point along = geo_point_subtract(b, a);
    geo_point offset = geo_point_subtract(point, a);
    double fraction = geo_point_dot(offset, along) / geo_point_dot(along, along);
    if (!(fraction > 0 && fraction < 1))
        return 0;
    geo_point gap = geo_point_subtract(offset, geo_point_scale(fraction, along));
    return geo_point_dot(gap, gap) <= GEO_SNAP_DISTANCE * GEO_SNAP_DISTANCE ? fraction : 0;
}

#endif
