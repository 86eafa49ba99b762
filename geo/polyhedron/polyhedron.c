#include "geo/polyhedron/polyhedron.h"

#include "geo/polyhedron/sides.h"

#include <limits.h>
#include <stdlib.h>

void geo_polyhedron_free(geo_polyhedron *solid)
{
    free(solid->vertices);
    free(solid->corners);
    free(solid->loops);
    free(solid->faces);
    *solid = (geo_polyhedron){0};
}

/* Returns ITEMS, moved if need be so that one more fits. */
static void *with_room(geo_polyhedron *solid, void *items, int count, int *room, size_t size)
{
    if (count < *room || solid->failed)
        return items;
    void *moved = count < INT_MAX / 4 ? realloc(items, (2 * (size_t)count + 32) * size) : NULL;
    if (!moved) {
        solid->failed = true;
        return items;
    }
    *room = 2 * count + 32;
    return moved;
}

static void *with_room_for(geo_polyhedron *solid, void *items, size_t wanted, int *room,
                           size_t size)
{
    if (wanted <= (size_t)*room || solid->failed)
        return items;
    void *moved = wanted < INT_MAX / 4 ? realloc(items, wanted * size) : NULL;
    solid->failed = !moved;
    *room = moved ? (int)wanted : *room;
    return moved ? moved : items;
}

void geo_polyhedron_reserve(geo_polyhedron *solid, size_t vertices, size_t corners, size_t loops)
{
    solid->vertices = with_room_for(solid, solid->vertices, solid->vertex_count + vertices,
                                    &solid->vertex_room, sizeof(geo_point));
    solid->corners = with_room_for(solid, solid->corners, solid->corner_count + corners,
                                   &solid->corner_room, sizeof(int));
    solid->loops = with_room_for(solid, solid->loops, solid->loop_count + loops, &solid->loop_room,
                                 sizeof(geo_loop));
    solid->faces = with_room_for(solid, solid->faces, solid->face_count + loops, &solid->face_room,
                                 sizeof(geo_face));
}

int geo_polyhedron_add_vertex(geo_polyhedron *solid, geo_point point)
{
    solid->vertices =
        with_room(solid, solid->vertices, solid->vertex_count, &solid->vertex_room, sizeof point);
    if (solid->failed)
        return 0;
    solid->vertices[solid->vertex_count] = point;
    return solid->vertex_count++;
}

void geo_polyhedron_add_face(geo_polyhedron *solid, int tag)
{
    solid->faces =
        with_room(solid, solid->faces, solid->face_count, &solid->face_room, sizeof(geo_face));
    if (!solid->failed)
        solid->faces[solid->face_count++] = (geo_face){solid->loop_count, 0, tag};
}

void geo_polyhedron_add_loop(geo_polyhedron *solid)
{
    solid->loops =
        with_room(solid, solid->loops, solid->loop_count, &solid->loop_room, sizeof(geo_loop));
    if (solid->failed)
        return;
    solid->loops[solid->loop_count++] = (geo_loop){solid->corner_count, 0};
    solid->faces[solid->face_count - 1].loop_count++;
}

void geo_polyhedron_add_corner(geo_polyhedron *solid, int vertex)
{
    solid->corners =
        with_room(solid, solid->corners, solid->corner_count, &solid->corner_room, sizeof vertex);
    if (solid->failed)
        return;
    solid->corners[solid->corner_count++] = vertex;
    solid->loops[solid->loop_count - 1].corner_count++;
}

void geo_polyhedron_add_polygon(geo_polyhedron *solid, const int *vertices, int count, int tag)
{
    geo_polyhedron_add_face(solid, tag);
    geo_polyhedron_add_loop(solid);
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_corner(solid, vertices[i]);
}

void geo_polyhedron_copy_face(geo_polyhedron *solid, const geo_polyhedron *source, int face,
                              int offset, bool reversed)
{
    geo_face record = source->faces[face];
    geo_polyhedron_add_face(solid, record.tag);
    for (int i = 0; i < record.loop_count; i++) {
        geo_loop loop = source->loops[record.first_loop + i];
        geo_polyhedron_add_loop(solid);
        if (solid->corner_room - solid->corner_count < loop.corner_count)
            geo_polyhedron_reserve(solid, 0, (size_t)solid->corner_count + loop.corner_count + 32,
                                   0);
        if (solid->failed)
            return;
        int *corners = solid->corners + solid->corner_count;
        for (int j = 0; j < loop.corner_count; j++)
            corners[j] =
                offset + geo_loop_vertex(source, loop, reversed ? loop.corner_count - j : j);
        solid->corner_count += loop.corner_count;
        solid->loops[solid->loop_count - 1].corner_count = loop.corner_count;
    }
}

void geo_polyhedron_append(geo_polyhedron *solid, const geo_polyhedron *source)
{
    int offset = solid->vertex_count;
    for (int i = 0; i < source->vertex_count; i++)
        geo_polyhedron_add_vertex(solid, source->vertices[i]);
    for (int i = 0; i < source->face_count; i++)
        geo_polyhedron_copy_face(solid, source, i, offset, false);
}

geo_point geo_polyhedron_area_vector(const geo_polyhedron *solid, int face)
{
    geo_face record = solid->faces[face];
    geo_point sum = {{0}};
    for (int i = 0; i < record.loop_count; i++) {
        geo_loop loop = solid->loops[record.first_loop + i];
        const int *corners = solid->corners + loop.first_corner;
        for (int j = 2; j < loop.corner_count; j++) {
            geo_point apex = solid->vertices[corners[0]];
            geo_point from = geo_point_subtract(solid->vertices[corners[j - 1]], apex);
            geo_point to = geo_point_subtract(solid->vertices[corners[j]], apex);
            sum = geo_point_add(sum, geo_point_cross(from, to));
        }
    }
    return geo_point_scale(0.5, sum);
}

double geo_polyhedron_volume(const geo_polyhedron *solid)
{
    double sum = 0;
    for (int face = 0; face < solid->face_count; face++) {
        geo_loop corners = geo_face_corners(solid, face);
        if (corners.corner_count == 0)
            continue;
        /* Heights are taken from a vertex, so that a body far from the origin loses no digits. */
        geo_point offset = geo_point_subtract(solid->vertices[geo_loop_vertex(solid, corners, 0)],
                                              solid->vertices[solid->corners[0]]);
        sum += geo_point_dot(offset, geo_polyhedron_area_vector(solid, face));
    }
    return sum / 3;
}

double geo_polyhedron_reach(const geo_polyhedron *solid)
{
    double reach = 0;
    for (int i = 0; i < solid->vertex_count; i++)
        for (int axis = 0; axis < 3; axis++) {
            double size = fabs(solid->vertices[i].at[axis]);
            if (!isfinite(size))
                return size;
            if (size > reach)
                reach = size;
        }
    return reach;
}

static geo_solid_status check_closed(geo_scratch *scratch, void *argument)
{
    const geo_polyhedron *solid = argument;
    geo_side_table table = geo_gather_sides(scratch, solid);
    for (geo_edge_sides edge = {0}; geo_next_edge(&table, &edge);)
        if (geo_edge_balance(solid, &edge) != 0)
            return GEO_SOLID_NOT_CLOSED;
    return GEO_SOLID_OK;
}

geo_solid_status geo_polyhedron_check_closed(const geo_polyhedron *solid)
{
    return geo_with_scratch(check_closed, (void *)solid);
}

const char *geo_solid_status_text(geo_solid_status status)
{
    switch (status) {
    case GEO_SOLID_OK:
        return "no error";
    case GEO_SOLID_NO_MEMORY:
        return "there is not enough memory";
    case GEO_SOLID_NOT_FINITE:
        return "a coordinate is infinite or not a number";
    case GEO_SOLID_NOT_CLOSED:
        return "the surface is not closed";
    case GEO_SOLID_FLAT:
        return "the points lie in one plane";
    case GEO_SOLID_IMPRECISE:
        return "Qhull cannot tell the faces apart, since points lie too nearly in their planes";
    case GEO_SOLID_LIBRARY_FAULT:
        return "Qhull has failed, with an error of its own";
    case GEO_SOLID_BAD_FILE:
        return "the file is damaged";
    }
    return "unknown error";
}
