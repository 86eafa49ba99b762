/* Finds the farthest vertex of a convex polyhedron in any direction, in nearly constant time.
 *
 * A table of directions gives a vertex near the answer. From there the search climbs along edges,
 * and on a convex surface the first summit is the highest. A map is never changed once it is made.
 */
#ifndef GEO_COLLISION_HULL_MAP_H
#define GEO_COLLISION_HULL_MAP_H

#include "geo/polyhedron/polyhedron.h"

typedef struct geo_hull_map geo_hull_map;

/* NULL unless SOLID is closed and convex, down to rounding, and there is memory. It keeps no
 * pointer to SOLID. */
geo_hull_map *geo_hull_map_make(const geo_polyhedron *solid);
/* Of the hull of points. NULL if they span no volume, or there is no memory. */
geo_hull_map *geo_hull_map_of_points(const geo_point *points, int count);
void geo_hull_map_free(geo_hull_map *map);

/* The vertices, which are the map's own, and their mean. */
const geo_point *geo_hull_map_corners(const geo_hull_map *map, int *count);
geo_point geo_hull_map_middle(const geo_hull_map *map);

geo_point geo_hull_map_support(const geo_hull_map *map, geo_point direction);

#endif
