/* STL and OBJ files. docs/meshes.md lists the forms that are read. Numbers never depend on the
 * locale of the process. */
#ifndef GEO_MESHES_FILE_H
#define GEO_MESHES_FILE_H

#include "geo/polyhedron/polyhedron.h"

#include <stddef.h>

typedef enum { GEO_MESH_UNKNOWN, GEO_MESH_STL, GEO_MESH_TEXT_STL, GEO_MESH_OBJ } geo_mesh_format;

/* What goes with GEO_SOLID_BAD_FILE. */
typedef struct {
    long line; /* counted from 1; 0 if the text itself says where, or the whole file is meant */
    char text[200];
} geo_mesh_error;

/* By the suffix of PATH, in either case. */
geo_mesh_format geo_mesh_format_of(const char *path);

/* Either kind of STL is read as GEO_MESH_STL, and GEO_MESH_UNKNOWN goes by the contents. A closed
 * surface comes with its faces looking outward and coplanar neighbours merged, an open one with
 * the polygons of the file. The caller frees RESULT. */
geo_solid_status geo_mesh_parse(const char *bytes, size_t length, geo_mesh_format format,
                                geo_polyhedron *result, geo_mesh_error *error);
geo_solid_status geo_mesh_read(const char *path, geo_polyhedron *result, geo_mesh_error *error);

enum { GEO_NO_COLOR = -1 };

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
