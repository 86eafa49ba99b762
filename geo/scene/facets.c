/* From a surface's faces to triangles that are shaded smoothly, except across creases. */
#include "geo/algebra/space.h"
#include "geo/polyhedron/pair_map.h"
#include "geo/polyhedron/triangulate.h"
#include "geo/scene/shape.h"

#include <stdlib.h>
#include <string.h>

/* The cosine of 35 degrees. Faces that turn by more meet in a crease. */
#define SMOOTH_COSINE 0.819

/* These keep the work at the tip of a fine cone from growing with the square of its faces. */
enum { SMOOTHED_FACE_LIMIT = 64, COPY_SEARCH_LIMIT = 8 };

/* A vertex as it is drawn: one for each normal and colour that its faces give it. */
typedef struct {
    float normal[3];
    int vertex, tag;
    int older; /* the vertex's copy before this one, or -1 */
} copy;

typedef struct {
    geo_scratch *scratch;
    const geo_surface *surface;
    geo_polyhedron solid;       /* the surface's, welded */
    geo_point *areas, *normals; /* of the faces */
    int *first_use, *uses;      /* the faces at vertex v are uses[first_use[v]] and on */
    int *newest;                /* for each vertex, its last copy */
    int *in_face;               /* for each vertex, its copy in the face at hand */
    GEO_LIST(copy) copies;
    geo_integer_list corners, crease_ends;
    geo_drawable *result;
} faceting;

/* Models that were converted from files give each face its own vertices. Here those at one place
 * become the first of them, unless they bring normals or a texture, which may differ. */
static void weld_vertices(faceting *work)
{
    geo_polyhedron *solid = &work->solid;
    *solid = work->surface->solid;
    if (work->surface->normals || work->surface->places)
        return;
    geo_pair_map firsts = geo_pair_map_make(work->scratch, solid->vertex_count);
    int *first_of = GEO_TAKE(work->scratch, int, solid->vertex_count);
    for (int vertex = 0; vertex < solid->vertex_count; vertex++) {
        float place[3];
        geo_store_floats(place, solid->vertices[vertex]);
        uint64_t hash = geo_hash_more(0, place, sizeof place);
        first_of[vertex] =
            *geo_pair_map_at(&firsts, (int)(hash >> 34), (int)(hash & INT32_MAX), vertex);
    }
    solid->corners = GEO_TAKE(work->scratch, int, solid->corner_count);
    for (int i = 0; i < solid->corner_count; i++)
        solid->corners[i] = first_of[work->surface->solid.corners[i]];
}

static void survey_faces(faceting *work)
{
    const geo_polyhedron *solid = &work->solid;
    work->areas = GEO_TAKE(work->scratch, geo_point, solid->face_count);
    work->normals = GEO_TAKE(work->scratch, geo_point, solid->face_count);
    work->first_use = GEO_TAKE(work->scratch, int, solid->vertex_count + 1);
    work->uses = GEO_TAKE(work->scratch, int, solid->corner_count);
    for (int i = 0; i < solid->corner_count; i++)
        work->first_use[solid->corners[i]]++;
    for (int vertex = 0; vertex < solid->vertex_count; vertex++)
        work->first_use[vertex + 1] += work->first_use[vertex];
    for (int face = 0; face < solid->face_count; face++) {
        work->areas[face] = geo_polyhedron_area_vector(solid, face);
        work->normals[face] = geo_point_unit(work->areas[face]);
        geo_loop run = geo_face_corners(solid, face);
        for (int i = 0; i < run.corner_count; i++)
            work->uses[--work->first_use[geo_loop_vertex(solid, run, i)]] = face;
    }
}

static bool meet_smoothly(const faceting *work, int face, int other)
{
    return geo_point_dot(work->normals[face], work->normals[other]) > SMOOTH_COSINE;
}

/* Weighing by area keeps a large flat face flat beside a small rounded edge. */
static geo_point normal_at(const faceting *work, int face, int vertex)
{
    if (work->surface->normals)
        return geo_point_unit(geo_load_point(work->surface->normals + 3 * (size_t)vertex));
    int first = work->first_use[vertex], end = work->first_use[vertex + 1];
    if (end - first > SMOOTHED_FACE_LIMIT)
        return work->normals[face];
    geo_point sum = {{0, 0, 0}};
    for (int use = first; use < end; use++)
        if (meet_smoothly(work, face, work->uses[use]))
            sum = geo_point_add(sum, work->areas[work->uses[use]]);
    return geo_point_unit(sum);
}

static int copy_for(faceting *work, int face, int vertex)
{
    copy wanted = {.vertex = vertex,
                   .tag = work->surface->solid.faces[face].tag,
                   .older = work->newest[vertex]};
    geo_store_floats(wanted.normal, normal_at(work, face, vertex));
    int at = wanted.older;
    for (int tries = 0; at >= 0 && tries < COPY_SEARCH_LIMIT; tries++) {
        const copy *old = &work->copies.items[at];
        if (old->tag == wanted.tag && old->normal[0] == wanted.normal[0] &&
            old->normal[1] == wanted.normal[1] && old->normal[2] == wanted.normal[2])
            return at;
        at = old->older;
    }
    GEO_PUSH(work->scratch, work->copies, wanted);
    return work->newest[vertex] = work->copies.count - 1;
}

static void cut_faces(faceting *work)
{
    const geo_polyhedron *solid = &work->solid;
    geo_polyhedron *triangles = geo_scratch_polyhedron(work->scratch);
    work->newest = geo_scratch_integers(work->scratch, solid->vertex_count, -1);
    work->in_face = GEO_TAKE(work->scratch, int, solid->vertex_count);
    for (int face = 0; face < solid->face_count; face++) {
        geo_loop run = geo_face_corners(solid, face);
        for (int i = 0; i < run.corner_count; i++) {
            int vertex = geo_loop_vertex(solid, run, i);
            work->in_face[vertex] = copy_for(work, face, vertex);
        }
        int first = triangles->corner_count;
        if (run.corner_count >= 3)
            geo_triangulate_face(work->scratch, solid, face, triangles);
        geo_scratch_require(work->scratch, triangles);
        for (int i = first; i < triangles->corner_count; i++)
            GEO_PUSH(work->scratch, work->corners, work->in_face[triangles->corners[i]]);
    }
}

/* The first pass strikes out the edges at which two faces meet smoothly; the second takes the rest.
 */
static void find_creases(faceting *work)
{
    enum { UNSEEN = -1, STRUCK_OUT = -2 };
    const geo_polyhedron *solid = &work->solid;
    geo_pair_map edges = geo_pair_map_make(work->scratch, solid->corner_count / 2 + 1);
    for (int step = 0; step < 2 * solid->face_count; step++) {
        int face = step % solid->face_count;
        const geo_loop *loop = solid->loops + solid->faces[face].first_loop;
        for (const geo_loop *end = loop + solid->faces[face].loop_count; loop < end; loop++)
            for (int i = 0; i < loop->corner_count; i++) {
                int from = geo_loop_vertex(solid, *loop, i),
                    to = geo_loop_vertex(solid, *loop, i + 1);
                int *other = geo_pair_map_unordered(&edges, from, to, UNSEEN);
                if (*other == UNSEEN) {
                    *other = face;
                } else if (*other != STRUCK_OUT && step >= solid->face_count) {
                    GEO_PUSH(work->scratch, work->crease_ends, work->newest[from]);
                    GEO_PUSH(work->scratch, work->crease_ends, work->newest[to]);
                    *other = STRUCK_OUT;
                } else if (*other != STRUCK_OUT && meet_smoothly(work, face, *other)) {
                    *other = STRUCK_OUT;
                }
            }
    }
}

static geo_drawable *pack(const faceting *work)
{
    const geo_surface *surface = work->surface;
    unsigned with = GEO_WITH_NORMALS | (surface->places ? GEO_WITH_PLACES : 0);
    for (int i = 0; i < work->copies.count; i++)
        with |= work->copies.items[i].tag >= 0 ? GEO_WITH_TINTS : 0;
    geo_drawable *made =
        geo_make_drawable(work->copies.count, work->corners.count, work->crease_ends.count, with);
    for (size_t i = 0; made && i < made->vertex_count; i++) {
        copy from = work->copies.items[i];
        geo_store_floats(made->positions + 3 * i, surface->solid.vertices[from.vertex]);
        memcpy(made->normals + 3 * i, from.normal, sizeof from.normal);
        for (size_t axis = 0; made->places && axis < 2; axis++)
            made->places[2 * i + axis] = (float)surface->places[2 * (size_t)from.vertex + axis];
        if (made->tints)
            made->tints[i] =
                (geo_tint){from.tag >> 16, from.tag >> 8, from.tag, from.tag < 0 ? 0 : 255};
    }
    for (int i = 0; made && i < work->corners.count; i++)
        made->corners[i] = work->corners.items[i];
    for (int i = 0; made && i < work->crease_ends.count; i++)
        made->crease_ends[i] = work->crease_ends.items[i];
    return made;
}

static geo_solid_status make_facets(geo_scratch *scratch, void *data)
{
    faceting *work = data;
    work->scratch = scratch;
    if (isfinite((float)geo_polyhedron_reach(&work->surface->solid))) {
        weld_vertices(work);
        survey_faces(work);
        cut_faces(work);
        if (work->surface->has_creases)
            find_creases(work);
    }
    work->result = pack(work);
    return GEO_SOLID_OK;
}

/* Threads may race to make it, and then all take the first that was stored. */
const geo_drawable *geo_drawable_of(geo_shape *shape)
{
    geo_drawable *known = shape->drawable;
    if (known)
        return known;
    faceting work = {.surface = &shape->surface};
    geo_with_scratch(make_facets, &work);
    if (atomic_compare_exchange_strong(&shape->drawable, &known, work.result))
        return work.result;
    free(work.result);
    return known;
}
