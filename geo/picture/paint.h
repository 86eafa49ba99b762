/* Polygons that, painted over one another in order, show the nearest face at every point.
 *
 * Facets are painted in the order of their farthest points. That alone is wrong where a facet
 * reaches behind one that is already there, so each first loses what earlier ones hide of it. Few
 * facets are cut that way, and a floor or a wall never is by the small things before it. Facets
 * that are hidden altogether are left out. Of faces in one plane, the last is on top. */
#ifndef GEO_PICTURE_PAINT_H
#define GEO_PICTURE_PAINT_H

#include "geo/picture/stage.h"

/* Fills one polygon. The corners are on the stage, and last only for the call. */
typedef void geo_fill_function(void *canvas, int face, const geo_point *corners, int count);

void geo_paint(geo_stage *stage, geo_fill_function *fill, void *canvas);

#endif
