/* Distance and depth of overlap between convex shapes.
 *
 * A shape is a core and all points within a margin of it: a sphere is a point with a margin, and a
 * capsule a segment with one. The searches run on the cores, so round shapes come out exact.
 * Nothing is allocated and no shape is changed. */
#ifndef GEO_COLLISION_CONVEX_H
#define GEO_COLLISION_CONVEX_H

#include "geo/algebra/space.h"
#include "geo/collision/hull_map.h"

typedef enum {
    GEO_CONVEX_BOX,      /* `half` gives its sizes, any of which may be zero */
    GEO_CONVEX_CYLINDER, /* along z; `half` gives its radius first and half its height last */
    GEO_CONVEX_HULL      /* of `map`, or without that of one point or more */
} geo_convex_kind;

typedef struct {
    geo_convex_kind kind;
    int point_count;
    const geo_point *points;
    const geo_hull_map *map;
    geo_point half;
    geo_point center; /* where a box or cylinder lies; for a hull, a guess at its middle */
    double margin;
    geo_pose pose;
} geo_convex;

typedef struct {
    geo_point first, second; /* on each shape: the nearest points, or the deepest */
    geo_point normal;        /* the unit direction in which the first shape moves away soonest */
    double distance;         /* negative by the depth if they overlap */
} geo_separation;

geo_separation geo_convex_separation(const geo_convex *a, const geo_convex *b);

/* The same, but gives up and gives false unless the shapes are surely more than LEAST apart. */
bool geo_convex_gap(const geo_convex *a, const geo_convex *b, double least, geo_separation *gap);

typedef enum { GEO_NO, GEO_YES, GEO_UNSURE } geo_verdict;

/* Whether the shapes come within DISTANCE of each other. Stops as soon as that is proved. */
geo_verdict geo_convex_within(const geo_convex *a, const geo_convex *b, double distance);

/* For shapes without margins: no if they are more than DISTANCE apart, and yes if the same search
 * shows them to overlap by more than DEPTH. */
geo_verdict geo_convex_overlap(const geo_convex *a, const geo_convex *b, double distance,
                               double depth);

#endif
