/* A shaded picture of a scene in SVG, framed so that the scene just fits. */
#ifndef GEO_PICTURE_SVG_H
#define GEO_PICTURE_SVG_H

#include "geo/algebra/space.h"
#include "geo/polyhedron/polyhedron.h"

#include <stdio.h>

/* A colour is a point: red, green and blue from 0 to 1. */
typedef struct {
    geo_rotation view; /* its columns point to the right, up and at the eye */
    bool perspective, edges;
    int width, height; /* in pixels; 0 leaves a side to the scene's proportions */
    int longer_side;   /* for when both are 0 */
    const geo_point *face_colors;
    const geo_point *background; /* NULL for none */
} geo_picture_style;

/* The text does not depend on the locale. */
geo_solid_status geo_write_picture(FILE *out, const geo_polyhedron *scene,
                                   const geo_picture_style *style);

#endif
