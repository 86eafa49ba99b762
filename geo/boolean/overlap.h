/* The exact part of a boolean: the outline of a weighted sum of two solids and their overlap.
 *
 * The surface of the overlap is each operand's surface, counted as often as the other operand
 * winds round it. Which segments there are is decided by geo_pierce alone; rounding only places
 * the new vertices. */
#ifndef GEO_BOOLEAN_OVERLAP_H
#define GEO_BOOLEAN_OVERLAP_H

#include "geo/boolean/outline.h"

typedef struct {
    int first_face, end_face; /* its patches in the outline */
    int weight;
    int winding_far_away; /* 1 for a solid that is turned inside out, else 0 */
} geo_operand;

/* Adds the segments of the near faces, and sets the `copies` of the others. */
void geo_outline_add_overlap(geo_outline *outline, const geo_operand operands[2],
                             int overlap_weight);

#endif
