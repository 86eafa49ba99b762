/* A scene as a camera sees it: convex facets that hide whatever lies behind them.
 *
 * On the stage x and y run across the picture from 0 to at most 1, and z is the depth, from 0 to at
 * most 1. Planes stay planes there, also in perspective, so every question of hiding is one of
 * half-spaces. Faces hide from both sides, and need not form closed or separate solids. */
#ifndef GEO_PICTURE_STAGE_H
#define GEO_PICTURE_STAGE_H

#include "geo/polyhedron/extent.h"

/* How far behind a facet a point may be and still lie on it. */
#define GEO_STAGE_DEPTH_SLACK 1e-6
/* Less than anybody can see. */
#define GEO_STAGE_SPECK 2e-5

/* The function slope . p + offset. As a half-space, where that is not negative. */
typedef struct {
    geo_point slope;
    double offset;
} geo_affine;

static inline double geo_affine_at(geo_affine function, geo_point point)
{
    return geo_point_dot(function.slope, point) + function.offset;
}

/* The rows of a homogeneous matrix. Only points whose z is not negative are seen. */
typedef struct {
    geo_affine x, y, z, w;
} geo_camera;

typedef GEO_LIST(geo_point) geo_point_list;

/* A convex polygon, as a run of some list of points. Its area in x and y is positive. */
typedef struct {
    int first, count;
} geo_convex;

typedef struct {
    geo_convex shape;
    geo_affine behind; /* the distance behind its plane */
    geo_extent extent;
    int face;
} geo_facet;

typedef struct {
    geo_scratch *scratch;
    geo_camera camera;
    geo_point origin, scale; /* from device coordinates to the stage */
    geo_point size;
    geo_point_list corners;
    GEO_LIST(geo_facet) facets; /* by their farthest points, the farthest first */
    geo_extent_tree tree;
} geo_stage;

/* The scene's coordinates and the camera are finite. */
geo_stage *geo_set_stage(geo_scratch *scratch, const geo_polyhedron *scene, geo_camera camera);

/* For a point of the world that the camera sees. */
geo_point geo_stage_point(const geo_stage *stage, geo_point point);

/* What a facet hides is within the half-spaces 0 to its count of corners: one for each side, and
 * last the one behind it. */
geo_affine geo_facet_bound(const geo_stage *stage, const geo_facet *facet, int index);

/* The facets that may be in front of something within EXTENT, until the next search. */
geo_integer_list geo_facets_before(geo_stage *stage, geo_extent extent);

/* Adds to POINTS, where the polygon lies, its part within a half-space. */
geo_convex geo_clip_convex(geo_scratch *scratch, geo_point_list *points, geo_convex polygon,
                           geo_affine bound);

/* The normal times the area. Its z is the area in the picture. */
geo_point geo_area_vector(const geo_point *corners, int count);

geo_extent geo_extent_of_points(const geo_point *points, int count);

#endif
