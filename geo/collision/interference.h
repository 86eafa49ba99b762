/* Questions about meshes as the solids that they bound, concave and nested ones included.
 *
 * Solids that only touch do meet. */
#ifndef GEO_COLLISION_INTERFERENCE_H
#define GEO_COLLISION_INTERFERENCE_H

#include "geo/collision/surface.h"

typedef enum {
    GEO_FILLS_NOTHING, /* a bare surface */
    GEO_FILLS_INSIDE,
    GEO_FILLS_OUTSIDE
} geo_filling;

typedef struct {
    geo_placed_mesh surface;
    geo_filling filling;
} geo_placed_solid;

/* For a point of the world that is not on the surface. */
bool geo_solid_holds(const geo_placed_solid *solid, geo_point point);

bool geo_solids_meet(const geo_placed_solid *a, const geo_placed_solid *b);

/* As geo_surfaces_gap. Of solids that meet, both points are a point that they share. */
geo_gap geo_solids_gap(const geo_placed_solid *a, const geo_placed_solid *b);

#endif
