/* Samples of colour and depth, and the filling of triangles, lines and points into them.
 *
 * A sample is covered if its centre is inside, or on an upper or left side, so triangles that share
 * a side leave no gap and cover nothing twice. Any number may come in: what is not finite is left
 * out. */
#ifndef GEO_SCENE_FILM_H
#define GEO_SCENE_FILM_H

#include "geo/scene/scene.h"

typedef struct {
    geo_lens lens;        /* its pixels are the samples */
    uint8_t (*colors)[4]; /* already multiplied by the opacity, which comes last */
    float *nearness;      /* falls with the depth, and is linear across a triangle's picture */
} geo_film;

/* A vertex in the lens's frame. */
typedef struct {
    geo_point point;
    float color[3], place[2];
} geo_corner;

typedef struct {
    const geo_image *texture; /* multiplies the colour; or NULL */
    float opacity;
    bool can_be_hidden, hides;
} geo_brush;

/* With SAMPLES x SAMPLES for each pixel of the lens. Close it even if this fails. */
bool geo_open_film(geo_film *film, const geo_lens *lens, int samples, const double background[4]);
void geo_close_film(geo_film *film);

void geo_fill_triangle(geo_film *film, const geo_brush *brush, const geo_corner corners[3]);
/* WIDTH is in samples. A line is lifted a little towards the eye, so that its face does not hide
 * it.
 */
void geo_fill_line(geo_film *film, const geo_brush *brush, const geo_corner ends[2], double width);
void geo_fill_point(geo_film *film, const geo_brush *brush, const geo_corner *point, double width);

/* 0 where nothing has been seen. */
double geo_film_depth(const geo_film *film, size_t sample);

#endif
