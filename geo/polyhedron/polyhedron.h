/* An indexed polyhedron: the form in which solids enter and leave the kernels.
 *
 * A face is a run of loops, its outer loop first and then its holes. A loop is a run of corners,
 * each the index of a vertex; the first is not repeated at the end. Seen from outside the solid an
 * outer loop runs counter-clockwise and a hole clockwise, so the face is always to the left.
 *
 * A polyhedron is closed when each pair of vertices is walked as often one way as the other. That
 * is once each way, except along an edge where two parts of the solid touch.
 *
 * A zeroed structure is the empty polyhedron. The adders do not report a lack of memory one by
 * one: they set `failed` and do nothing from then on, so a builder checks once, at its end. */
#ifndef GEO_POLYHEDRON_POLYHEDRON_H
#define GEO_POLYHEDRON_POLYHEDRON_H

#include "geo/algebra/point.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum {
    GEO_SOLID_OK,
    GEO_SOLID_NO_MEMORY,
    GEO_SOLID_NOT_FINITE, /* a coordinate is infinite or not a number */
    GEO_SOLID_NOT_CLOSED, /* an operand has an edge with a face on one side only */
    GEO_SOLID_FLAT,       /* the points span no volume */
    GEO_SOLID_BAD_FILE,
    GEO_SOLID_IMPRECISE, /* rounding has defeated Qhull */
    GEO_SOLID_LIBRARY_FAULT,
} geo_solid_status;

typedef struct {
    int first_corner, corner_count;
} geo_loop;

typedef struct {
    int first_loop, loop_count;
    int tag; /* the caller's name for the face; a face made from it inherits the tag */
} geo_face;

typedef struct {
    geo_point *vertices;
    int *corners;
    geo_loop *loops;
    geo_face *faces;
    int vertex_count, corner_count, loop_count, face_count;
    int vertex_room, corner_room, loop_room, face_room;
    bool failed;
} geo_polyhedron;

/* Releases the arrays and leaves the empty polyhedron. */
void geo_polyhedron_free(geo_polyhedron *solid);

/* Makes room for so many more, and for as many faces as loops. */
void geo_polyhedron_reserve(geo_polyhedron *solid, size_t vertices, size_t corners, size_t loops);

/* Returns the index of the new vertex. */
int geo_polyhedron_add_vertex(geo_polyhedron *solid, geo_point point);

/* A loop joins the latest face, and a corner the latest loop. */
void geo_polyhedron_add_face(geo_polyhedron *solid, int tag);
void geo_polyhedron_add_loop(geo_polyhedron *solid);
void geo_polyhedron_add_corner(geo_polyhedron *solid, int vertex);

/* Adds a face without holes. */
void geo_polyhedron_add_polygon(geo_polyhedron *solid, const int *vertices, int count, int tag);

/* Adds a face of SOURCE, with OFFSET added to its vertex indices, turned over if REVERSED. */
void geo_polyhedron_copy_face(geo_polyhedron *solid, const geo_polyhedron *source, int face,
                              int offset, bool reversed);

/* Adds all vertices and faces of SOURCE. */
void geo_polyhedron_append(geo_polyhedron *solid, const geo_polyhedron *source);

/* The outward normal of a face times its area, holes deducted. */
geo_point geo_polyhedron_area_vector(const geo_polyhedron *solid, int face);

/* The enclosed volume; negative if the faces look inward. */
double geo_polyhedron_volume(const geo_polyhedron *solid);

/* The size of the largest coordinate; not finite if some coordinate is not. */
double geo_polyhedron_reach(const geo_polyhedron *solid);

/* GEO_SOLID_OK if the polyhedron is closed, else GEO_SOLID_NOT_CLOSED or GEO_SOLID_NO_MEMORY. */
geo_solid_status geo_polyhedron_check_closed(const geo_polyhedron *solid);

/* The cause as a phrase for an error message. */
const char *geo_solid_status_text(geo_solid_status status);

/* The vertex at a position of a loop. The position may run once past the end. */
static inline int geo_loop_vertex(const geo_polyhedron *solid, geo_loop loop, int position)
{
    int wrapped = position < loop.corner_count ? position : position - loop.corner_count;
    return solid->corners[loop.first_corner + wrapped];
}

/* All corners of a face, which lie together, as one run. */
static inline geo_loop geo_face_corners(const geo_polyhedron *solid, int face)
{
    geo_face record = solid->faces[face];
    if (record.loop_count == 0)
        return (geo_loop){0, 0};
    int first = solid->loops[record.first_loop].first_corner;
    geo_loop last = solid->loops[record.first_loop + record.loop_count - 1];
    return (geo_loop){first, last.first_corner + last.corner_count - first};
}

#endif
