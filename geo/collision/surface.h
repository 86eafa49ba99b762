/* Questions about meshes as surfaces: one that lies wholly inside another is apart from it.
 *
 * Points and rays are given in the mesh's own frame; poses are rigid. */
#ifndef GEO_COLLISION_SURFACE_H
#define GEO_COLLISION_SURFACE_H

#include "geo/collision/mesh.h"

#include <stddef.h>

typedef struct {
    const geo_mesh *mesh;
    geo_pose pose;
} geo_placed_mesh;

/* The gap below which two surfaces touch: a little more than rounding leaves between them. */
double geo_touching_distance(const geo_placed_mesh *a, const geo_placed_mesh *b);

/* How many pairs of triangles touch or cross. Counting stops at LIMIT. */
size_t geo_surfaces_contacts(const geo_placed_mesh *a, const geo_placed_mesh *b, size_t limit);

/* Whether a triangle of each passes through the other by more than DEPTH. */
bool geo_surfaces_cross(const geo_placed_mesh *a, const geo_placed_mesh *b, double depth);

/* The nearest points, in the world. The distance is 0 if the surfaces touch, and infinite if one is
 * empty. */
geo_gap geo_surfaces_gap(const geo_placed_mesh *a, const geo_placed_mesh *b);

/* The distance from a point to the surface, if it is below LIMIT, and else LIMIT. Sets FACE to the
 * nearest face's tag, the least of several that are as near, or to -1. */
double geo_surface_distance(const geo_mesh *mesh, geo_point point, double limit, int *face);

/* How often the surface winds around a point that is not on it: 1 inside a solid, 0 outside. */
int geo_surface_winding(const geo_mesh *mesh, geo_point point);

#endif
