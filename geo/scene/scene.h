/* One frame of what a program shows. The SVG writer, the rasterizer, the viewer's page and the mesh
 * writers all start from this.
 *
 * A scene never changes, so any thread may read one that it holds. geo/scene/canvas.h makes them.
 */
#ifndef GEO_SCENE_SCENE_H
#define GEO_SCENE_SCENE_H

#include "geo/algebra/space.h"
#include "geo/scene/shape.h"

/* viewer/page/wire.js has these numbers too. */
typedef enum {
    GEO_DRAWN_PLAINLY,
    GEO_DRAWN_UNLIT,
    GEO_DRAWN_ON_TOP,    /* nothing hides it */
    GEO_DRAWN_ON_SCREEN, /* on top, and its x and y are pixels */
    GEO_DRAWN_AS_GUIDE   /* the floor or the origin, which a view need not take in */
} geo_manner;

typedef struct {
    double color[4]; /* red, green, blue and opacity */
    bool colored;    /* false if the program gave it no colour, and `color` is a stand-in */
    float width;     /* of lines and points, in pixels */
    geo_manner manner;
} geo_pen;

typedef struct {
    geo_shape *shape;
    geo_pose pose;
    geo_pen pen;
    int node; /* what the legend calls it, or -1 */
} geo_item;

typedef struct {
    float x, y, size; /* the left end of the baseline, and the height of the font, in pixels */
    geo_tint color;
    char text[240]; /* UTF-8 */
} geo_caption;

/* A pinhole camera. The point (x, y, z) of its frame is seen at the pixel whose column is
 * centre[0] + focal[0] * x / z and whose row is centre[1] + focal[1] * y / z. */
typedef struct {
    geo_pose pose;
    int width, height;
    double focal[2], centre[2];
    double near, far;
    double focus;  /* the depth of what it is aimed at */
    bool parallel; /* nothing is divided by z */
    bool sensor;   /* a robot's camera: each pixel is one sample, with no edges drawn in */
    bool framing;  /* it was placed only so as to show everything */
} geo_lens;

typedef struct {
    geo_lens lens;
    double background[4]; /* an opacity of 0 leaves it to whoever shows the scene */
    bool edges;
    /* For the page: the text that lib/viewer/legend.l describes, and the numbers that go with it.
     */
    const char *legend;
    const float *readings;
    size_t legend_length, reading_count;
} geo_setting;

typedef struct {
    atomic_int holders;
    geo_setting setting;
    geo_item *items;
    geo_caption *captions;
    size_t item_count, caption_count;
} geo_scene;

static inline geo_scene *geo_hold_scene(geo_scene *scene)
{
    scene->holders++;
    return scene;
}

void geo_release_scene(geo_scene *scene);

/* Adds an item's faces to RESULT, where they are in the world and with their tags. */
void geo_add_item_faces(const geo_item *item, geo_polyhedron *result);

typedef struct {
    geo_rotation view; /* its columns point to the right, up and at the eye */
    bool perspective;
    int width, height; /* in pixels; 0 leaves a side to the scene's proportions */
    int longer_side;   /* for when both are 0 */
} geo_framing;

/* Sets LENS so that the items just fit. */
geo_solid_status geo_frame_items(const geo_item *items, size_t count, const geo_framing *framing,
                                 geo_lens *lens);

#endif
