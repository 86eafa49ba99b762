/* The zone of a boolean: a region that holds every place where both operands' surfaces come near.
 *
 * It is the common part of their boxes. For large operands that is divided into cells, of which
 * only those count that both surfaces reach, so the work follows the curve along which they meet.
 * Every face that comes within the snapping distance of a point of the zone touches the zone. */
#ifndef GEO_BOOLEAN_ZONE_H
#define GEO_BOOLEAN_ZONE_H

#include "geo/polyhedron/extent.h"

/* The snapping distance: 2^19 times the rounding error of the largest coordinate, which is 1. */
#define GEO_SNAP_DISTANCE 0x1p-34

typedef struct {
    geo_extent box;
    unsigned char *marks; /* by cell, a bit for each operand; or NULL if the whole box counts */
    int cells[3];
    double density; /* cells in a unit of length */
} geo_zone;

geo_zone geo_zone_between(geo_scratch *scratch, const geo_polyhedron solids[2]);

bool geo_zone_holds(const geo_zone *zone, geo_point point);

/* EXTENT is that of the face. */
bool geo_zone_touches(const geo_zone *zone, const geo_polyhedron *solid, int face,
                      geo_extent extent);

#endif
