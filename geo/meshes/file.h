/* Mesh files. docs/meshes.md lists the forms that are read. Numbers never depend on the locale of
 * the process. */
#ifndef GEO_MESHES_FILE_H
#define GEO_MESHES_FILE_H

#include "geo/polyhedron/polyhedron.h"

#include <stddef.h>

typedef enum {
    GEO_MESH_UNKNOWN,
    GEO_MESH_STL,
    GEO_MESH_TEXT_STL,
    GEO_MESH_OBJ,
    /* These are only read: */
    GEO_MESH_COLLADA,
    GEO_MESH_PLY,
    GEO_MESH_GLTF
} geo_mesh_format;

enum { GEO_NO_COLOR = -1 };

/* What goes with GEO_SOLID_BAD_FILE. */
typedef struct {
    long line; /* counted from 1; 0 if the text itself says where, or the whole file is meant */
    char text[200];
} geo_mesh_error;

/* By the suffix of PATH, in either case. The first knows only the formats that are written. */
geo_mesh_format geo_mesh_format_of(const char *path);
geo_mesh_format geo_mesh_format_to_read(const char *path);

typedef struct {
    const char *path;       /* may be NULL for the bytes of an STL or OBJ file */
    geo_mesh_format format; /* GEO_MESH_STL is either kind; GEO_MESH_UNKNOWN goes by the contents */
    geo_point scale;
    bool ignores_up_axis; /* of a COLLADA file */
    bool is_closed;       /* set by reading: the surface encloses a solid, or is empty */
} geo_mesh_reading;

#define GEO_MESH_READING(file, kind) ((geo_mesh_reading){file, kind, {{1, 1, 1}}, false, false})

/* Gives the polygons of the file, each tagged 0xRRGGBB or GEO_NO_COLOR. A closed surface has its
 * cracks mended and is turned if it is inside out; geo_outer_surface makes a proper solid of it. An
 * open one loses the polygons that have no area. The caller frees RESULT. */
geo_solid_status geo_mesh_parse(const char *bytes, size_t length, geo_mesh_reading *reading,
                                geo_polyhedron *result, geo_mesh_error *error);
geo_solid_status geo_mesh_read(geo_mesh_reading *reading, geo_polyhedron *result,
                               geo_mesh_error *error);

typedef struct {
    geo_polyhedron solid;
    const char *name; /* or NULL */
    bool has_colors;  /* the tag of each face is 0xRRGGBB or GEO_NO_COLOR */
} geo_mesh_part;

/* A file that is already at PATH is replaced only once the new one is complete. The colours of an
 * OBJ file go into a file beside it, with the suffix .mtl. */
geo_solid_status geo_mesh_write(const char *path, geo_mesh_format format,
                                const geo_mesh_part *parts, int part_count, geo_mesh_error *error);

#endif
