/* The geometry of a scene: surfaces, lines and points, each in a frame of its own.
 *
 * Shapes and textures never change, so any thread may read one that it holds. An id is a hash of
 * the contents: equal shapes cross to a page once, however often a program makes them anew.
 * Whatever makes one gives NULL if there is no memory, and otherwise one hold on it. */
#ifndef GEO_SCENE_SHAPE_H
#define GEO_SCENE_SHAPE_H

#include "geo/pixels/image.h"
#include "geo/polyhedron/polyhedron.h"

#include <stdatomic.h>

typedef struct {
    atomic_int holders;
    uint64_t id;
    geo_image image; /* 3 channels */
} geo_texture;

/* Takes 3 channels, and shrinks an image that is larger than a screen could show. */
geo_texture *geo_make_texture(const geo_image *image);
void geo_release_texture(geo_texture *texture);

/* A vertex's own colour. It counts in place of the item's only if `used` is 255. */
typedef struct {
    uint8_t red, green, blue, used;
} geo_tint;

/* Arrays as a graphics card takes them. All but `positions` may be NULL. */
typedef struct {
    uint32_t vertex_count, corner_count, crease_end_count;
    float *positions, *normals; /* 3 for each vertex */
    float *places;              /* in the texture, 2 for each vertex, from its upper left corner */
    geo_tint *tints;
    uint32_t *corners;     /* 3 vertices for each triangle */
    uint32_t *crease_ends; /* 2 vertices for each border or sharp edge */
} geo_drawable;

enum { GEO_WITH_NORMALS = 1, GEO_WITH_PLACES = 2, GEO_WITH_TINTS = 4 };

/* One block from malloc, whose arrays the caller fills. It may then lower the counts. */
geo_drawable *geo_make_drawable(size_t vertices, size_t corners, size_t crease_ends, unsigned with);

typedef enum { GEO_SHAPE_SURFACE, GEO_SHAPE_LINES, GEO_SHAPE_POINTS } geo_shape_kind;

typedef struct {
    geo_polyhedron solid; /* a face's tag is #xRRGGBB, or negative for the item's colour */
    double *normals;      /* 3 for each vertex; NULL has them worked out from the faces */
    double *places;       /* 2 for each vertex, if there is a texture */
    geo_texture *texture;
    bool has_creases; /* whether its borders and sharp edges may be drawn as lines */
} geo_surface;

typedef struct {
    atomic_int holders;
    uint64_t id;
    geo_shape_kind kind;
    geo_surface surface; /* all zeros for lines and points */
    geo_drawable *_Atomic drawable;
} geo_shape;

/* Copies what it is given, and leaves the triangles to whoever first draws it. */
geo_shape *geo_surface_shape(const geo_surface *surface);
/* Lines have two vertices each. Takes over DRAWABLE, which may be NULL for lack of memory. */
geo_shape *geo_marks_shape(geo_shape_kind kind, geo_drawable *drawable);
/* The lines round every face of a surface. */
geo_shape *geo_wire_shape(const geo_shape *shape);

static inline geo_shape *geo_hold_shape(geo_shape *shape)
{
    shape->holders++;
    return shape;
}

void geo_release_shape(geo_shape *shape);

/* Lasts as long as the shape. NULL if there is no memory. A surface that is not finite is empty. */
const geo_drawable *geo_drawable_of(geo_shape *shape);

/* Goes on with a hash, which may start from any number. */
uint64_t geo_hash_more(uint64_t hash, const void *bytes, size_t length);

static inline geo_point geo_point_of_floats(const float *floats)
{
    return (geo_point){{floats[0], floats[1], floats[2]}};
}

static inline void geo_store_floats(float *floats, geo_point point)
{
    for (int axis = 0; axis < 3; axis++)
        floats[axis] = (float)point.at[axis];
}

/* Of a fraction from 0 to 1. Anything else goes to the nearer end, and a NaN to 0. */
static inline uint8_t geo_color_byte(double part)
{
    return part >= 1 ? 255 : part > 0 ? (uint8_t)lrint(255 * part) : 0;
}

static inline geo_tint geo_tint_of(const double *color)
{
    return (geo_tint){geo_color_byte(color[0]), geo_color_byte(color[1]), geo_color_byte(color[2]),
                      255};
}

#endif
