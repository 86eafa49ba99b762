/* Where a program draws. As with a double buffer, what it adds is seen only after a flush, which
 * makes a scene of everything since the last clearing.
 *
 * Threads may share a canvas. A false result means that there is no memory. */
#ifndef GEO_SCENE_CANVAS_H
#define GEO_SCENE_CANVAS_H

#include "geo/scene/scene.h"

typedef struct geo_canvas geo_canvas;

geo_canvas *geo_make_canvas(void);
void geo_free_canvas(geo_canvas *canvas);

void geo_clear_canvas(geo_canvas *canvas);

/* Takes a hold of its own on the shape. */
bool geo_draw_item(geo_canvas *canvas, const geo_item *item);
/* A line between two points of the world, or else one point. Such strokes are gathered into a few
 * shapes, so that thousands cost a page little. */
bool geo_draw_stroke(geo_canvas *canvas, const geo_point *ends, int count, const geo_pen *pen);
bool geo_draw_caption(geo_canvas *canvas, const geo_caption *caption);

/* Copies the setting. With a FRAMING, the lens is one that fits the items. */
geo_solid_status geo_flush_canvas(geo_canvas *canvas, const geo_setting *setting,
                                  const geo_framing *framing);

/* A hold on the scene of the last flush, or NULL if there has been none. */
geo_scene *geo_hold_flushed(geo_canvas *canvas);

#endif
