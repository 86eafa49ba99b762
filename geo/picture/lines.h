/* Which lines a picture shows, and which parts of them. */
#ifndef GEO_PICTURE_LINES_H
#define GEO_PICTURE_LINES_H

#include "geo/picture/stage.h"

typedef struct {
    geo_point from, to;
} geo_line;

typedef GEO_LIST(geo_line) geo_line_list;

/* Part of a line, as fractions of the way along it in the world. */
typedef struct {
    double from, to;
} geo_stretch;

typedef GEO_LIST(geo_stretch) geo_stretch_list;

/* Replaces the contents of VISIBLE with what nothing hides of a line of the world, in order. */
void geo_find_visible(geo_stage *stage, geo_line line, geo_stretch_list *visible);

/* The edges that give a scene its shape: borders, creases and silhouettes. Faces are neighbours
 * where they have the same two points. */
geo_line_list geo_feature_lines(const geo_stage *stage, const geo_polyhedron *scene);

#endif
