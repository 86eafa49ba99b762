/* The way out of an outline: its faces become the caller's polyhedron. */
#include "geo/boolean/contacts.h"
#include "geo/boolean/outline.h"

#include <stdlib.h>

/* The vertices that edges join to a vertex, while there are at most two. */
typedef struct {
    int neighbours[2];
    int count;
    bool dropped;
} junction;

static void add_neighbour(junction *at, int neighbour)
{
    if (at->count > 2 || (at->count > 0 && at->neighbours[0] == neighbour) ||
        (at->count > 1 && at->neighbours[1] == neighbour))
        return;
    if (at->count < 2)
        at->neighbours[at->count] = neighbour;
    at->count++;
}

/* Drops each vertex where one edge merely goes straight on as another. */
static junction *find_junctions(const geo_outline *outline, const geo_polyhedron *faces)
{
    const geo_point *points = outline->surface->vertices;
    junction *junctions = GEO_TAKE(outline->scratch, junction, outline->surface->vertex_count);
    for (int i = 0; i < faces->loop_count; i++)
        for (int j = 0; j < faces->loops[i].corner_count; j++) {
            int from = geo_loop_vertex(faces, faces->loops[i], j);
            int to = geo_loop_vertex(faces, faces->loops[i], j + 1);
            add_neighbour(&junctions[from], to);
            add_neighbour(&junctions[to], from);
        }
    for (int vertex = 0; vertex < outline->surface->vertex_count; vertex++) {
        const int *ends = junctions[vertex].neighbours;
        if (junctions[vertex].count != 2 ||
            geo_snap_fraction(points[ends[0]], points[ends[1]], points[vertex]) == 0)
            continue;
        junctions[vertex].dropped = true;
        for (int side = 0; side < 2; side++)
            for (int i = 0; i < 2; i++)
                if (junctions[ends[side]].neighbours[i] == vertex)
                    junctions[ends[side]].neighbours[i] = ends[!side];
    }
    return junctions;
}

/* The faces in the order of their sources, which are their tags. */
static const int *order_by_source(const geo_outline *outline, const geo_polyhedron *faces)
{
    int *places = GEO_TAKE(outline->scratch, int, (size_t)outline->patches.count + 1);
    int *order = geo_scratch_take_raw(outline->scratch, faces->face_count, sizeof *order);
    for (int face = 0; face < faces->face_count; face++)
        places[faces->faces[face].tag + 1]++;
    for (int source = 0; source < outline->patches.count; source++)
        places[source + 1] += places[source];
    for (int face = 0; face < faces->face_count; face++)
        order[places[faces->faces[face].tag]++] = face;
    return order;
}

static void add_passing_faces(const geo_outline *outline, geo_polyhedron *faces)
{
    for (int face = 0; face < outline->patches.count; face++) {
        const geo_patch *patch = &outline->patches.items[face];
        for (int i = 0; !patch->near && i < abs(patch->copies); i++) {
            geo_polyhedron_copy_face(faces, outline->surface, face, 0, patch->copies < 0);
            geo_scratch_require(outline->scratch, faces);
            faces->faces[faces->face_count - 1].tag = face;
        }
    }
}

typedef struct {
    const geo_outline *outline;
    const geo_polyhedron *faces;
    const junction *junctions;
    int *names; /* by vertex: its index in the result, or -1 */
    geo_integer_list kept;
} assembly;

static void add_loop(assembly *work, geo_polyhedron *result)
{
    geo_polyhedron_add_loop(result);
    for (int i = 0; i < work->kept.count; i++) {
        int vertex = work->kept.items[i];
        if (work->names[vertex] < 0) {
            geo_point point = work->outline->surface->vertices[vertex];
            for (int axis = 0; axis < 3; axis++)
                point.at[axis] /= work->outline->scale;
            work->names[vertex] = geo_polyhedron_add_vertex(result, point);
        }
        geo_polyhedron_add_corner(result, work->names[vertex]);
    }
}

/* A loop left with two vertices goes there and back, so nothing is lost with it. */
static void add_face(assembly *work, int face, geo_polyhedron *result)
{
    geo_face record = work->faces->faces[face];
    bool started = false;
    for (int i = 0; i < record.loop_count; i++) {
        geo_loop loop = work->faces->loops[record.first_loop + i];
        work->kept.count = 0;
        for (int j = 0; j < loop.corner_count; j++) {
            int vertex = geo_loop_vertex(work->faces, loop, j);
            if (!work->junctions[vertex].dropped)
                GEO_PUSH(work->outline->scratch, work->kept, vertex);
        }
        if (work->kept.count < 3)
            continue;
        if (!started)
            geo_polyhedron_add_face(result, work->outline->surface->faces[record.tag].tag);
        started = true;
        add_loop(work, result);
    }
}

void geo_outline_assemble(geo_outline *outline, geo_polyhedron *result)
{
    geo_scratch *scratch = outline->scratch;
    geo_polyhedron *faces = geo_scratch_polyhedron(scratch);
    geo_polyhedron_reserve(faces, 0,
                           (size_t)outline->surface->corner_count + outline->segments.count,
                           (size_t)outline->surface->loop_count + outline->segments.count / 3);
    geo_outline_trace(outline, faces);
    add_passing_faces(outline, faces);
    const int *order = order_by_source(outline, faces);
    assembly work = {.outline = outline,
                     .faces = faces,
                     .junctions = find_junctions(outline, faces),
                     .names = geo_scratch_integers(scratch, outline->surface->vertex_count, -1)};
    geo_polyhedron_reserve(result, outline->surface->vertex_count, faces->corner_count,
                           faces->loop_count);
    for (int i = 0; i < faces->face_count; i++)
        add_face(&work, order[i], result);
    geo_scratch_require(scratch, result);
    geo_polyhedron_free(faces);
    geo_polyhedron_free(outline->surface);
    geo_separate_contacts(scratch, result);
}
