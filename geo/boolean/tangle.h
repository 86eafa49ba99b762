/* The outer surface of a closed surface that runs through itself, as the shells of an assembly do.
 *
 * The solid is all that the surface winds round, in either sense. A piece of a face is part of its
 * boundary if the winding number is zero on just one side. So each face is outlined with the two
 * numbers that tell both windings, their difference and the difference of their squares. These add
 * up over the faces that lie on one another in a sheet, so snapping needs to know nothing of them.
 */
#ifndef GEO_BOOLEAN_TANGLE_H
#define GEO_BOOLEAN_TANGLE_H

#include "geo/boolean/outline.h"

/* Both numbers are packed into the count of a segment; the second is multiplied by this. */
#define GEO_SQUARES_UNIT ((int64_t)1 << 21)

/* The count of the outline of a piece with these windings in front of it and behind it. */
static inline int64_t geo_packed_windings(int64_t front, int64_t back)
{
    return (back - front) * (1 + GEO_SQUARES_UNIT * (back + front));
}

/* For an outline of one closed surface of triangles, in place of finding its sheets and adding its
 * segments. Those of a sheet that is `tangled` have packed counts. */
void geo_outline_add_tangle(geo_outline *outline);

/* After snapping: leaves the segments of the boundary, with plain counts. They are closed. */
void geo_outline_keep_boundary(geo_outline *outline);

#endif
