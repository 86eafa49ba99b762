/* From Lisp's faces to the kernels' polyhedra, and back. */
#include "geo/binding/flat_shape.h"
#include "geo/binding/workspace.h"

#include <limits.h>

geo_polyhedron eus_polyhedron_room(eus_context *ctx, size_t vertices, size_t corners, size_t loops)
{
    geo_polyhedron solid = {.corner_room = (int)corners, .loop_room = (int)loops};
    solid.vertices = eus_scratch(ctx, vertices * sizeof(geo_point) + corners * sizeof(int) +
                                          loops * (sizeof(geo_loop) + sizeof(geo_face)));
    solid.corners = (int *)(solid.vertices + vertices);
    solid.loops = (geo_loop *)(solid.corners + corners);
    solid.faces = (geo_face *)(solid.loops + loops);
    return solid;
}

/* A polyhedron with room for the faces, and nothing in it. */
static geo_polyhedron room_for(eus_context *ctx, eus_value faces)
{
    size_t loops = 0, corners = 0;
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk); loops++)
        corners += eus_walk_length(ctx, eus_slot(walk.loop, EUS_POLYGON_VERTICES)) + 1;
    if (corners + loops > INT_MAX / 8)
        eus_error(ctx, EUS_ERROR_VALUE, "%N cannot take a body of %zu corners", corners);
    return eus_polyhedron_room(ctx, corners, corners, loops);
}

static void require_room(eus_context *ctx, int count, int room)
{
    if (count == room)
        eus_error(ctx, EUS_ERROR_VALUE, "%N found faces that another thread is changing");
}

geo_polyhedron eus_faces_polyhedron(eus_context *ctx, eus_value faces, eus_value *vertices)
{
    geo_polyhedron solid = room_for(ctx, faces);
    eus_value cells = eus_make_vector(ctx, EUS_CLASS_VECTOR, solid.corner_room), vertex;
    eus_numbering numbering;
    eus_numbering_open(ctx, &numbering, solid.corner_room);
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);) {
        require_room(ctx, solid.loop_count, solid.loop_room);
        if (!walk.is_hole) {
            solid.faces[solid.face_count] = (geo_face){solid.loop_count, 0, solid.face_count};
            solid.face_count++;
        }
        int first = solid.corner_count;
        EUS_FOR_EACH (ctx, vertex, eus_slot(walk.loop, EUS_POLYGON_VERTICES)) {
            require_room(ctx, solid.corner_count, solid.corner_room);
            int index = (int)eus_number_of(&numbering, vertex);
            if (index == solid.vertex_count) {
                solid.vertices[solid.vertex_count++] = eus_vertex(ctx, vertex);
                eus_set_element(ctx, cells, index, vertex);
            }
            if (solid.corner_count == first || solid.corners[solid.corner_count - 1] != index)
                solid.corners[solid.corner_count++] = index;
        }
        if (solid.corner_count > first + 1 &&
            solid.corners[solid.corner_count - 1] == solid.corners[first])
            solid.corner_count--;
        if (solid.corner_count == first)
            eus_wrong_part(ctx, walk.loop, "a face or a hole with vertices");
        /* A loop that has shrunk to a line or a point becomes a triangle with no area. */
        while (solid.corner_count < first + 3) {
            require_room(ctx, solid.corner_count, solid.corner_room);
            solid.corners[solid.corner_count++] = solid.corners[first];
        }
        solid.loops[solid.loop_count++] = (geo_loop){first, solid.corner_count - first};
        solid.faces[solid.face_count - 1].loop_count++;
    }
    if (vertices)
        *vertices = cells;
    return solid;
}

geo_polyhedron eus_body_polyhedron(eus_context *ctx, eus_value faceset)
{
    eus_part(ctx, faceset, EUS_KNOWN_CLASS(ctx, "geo:faceset"), "a body or a faceset");
    EUS_SEND(ctx, faceset, EUS_KNOWN(ctx, ":worldcoords"));
    eus_value shape = eus_flat_shape_of(ctx, faceset);
    if (shape != EUS_NIL)
        return eus_shape_polyhedron(ctx, shape, eus_pending_pose(ctx, faceset));
    return eus_faces_polyhedron(ctx, eus_slot(faceset, EUS_FACESET_FACES), NULL);
}

/* An edge that one face has walked, in the chain of the vertex where it starts. */
typedef struct {
    int to, rank, next;
} open_edge;

typedef struct {
    const geo_polyhedron *solid;
    uint32_t edge_class, face_class, hole_class;
    eus_value_array vertices, edges;
    open_edge *open;
    int *chains;
    int edge_count;
} face_builder;

static uint32_t chosen_class(eus_context *ctx, eus_value variable, uint32_t ancestor)
{
    eus_value chosen = eus_variable(ctx, variable);
    if (!eus_is_class(chosen) || !eus_is_subclass(ctx, eus_class_index(chosen), ancestor))
        eus_error(ctx, EUS_ERROR_TYPE, "%v must hold a subclass of %v, not %v", variable,
                  eus_slot(eus_class_at(ctx, ancestor)->object, EUS_CLASS_NAME), chosen);
    return eus_class_index(chosen);
}

static void orient_edge(eus_context *ctx, const face_builder *builder, eus_value edge, int from,
                        int to, eus_value face)
{
    eus_set_slot(ctx, edge, EUS_LINE_PVERT, builder->vertices.at[from]);
    eus_set_slot(ctx, edge, EUS_LINE_NVERT, builder->vertices.at[to]);
    eus_set_slot(ctx, edge, EUS_EDGE_NFACE, eus_slot(edge, EUS_EDGE_PFACE));
    eus_set_slot(ctx, edge, EUS_EDGE_PFACE, face);
}

/* The edge that some face has walked the other way, or else a new one. */
static eus_value walk_edge(eus_context *ctx, face_builder *builder, int from, int to,
                           eus_value face, int rank)
{
    for (int *link = &builder->chains[to]; *link >= 0; link = &builder->open[*link].next) {
        open_edge twin = builder->open[*link];
        if (twin.to != from)
            continue;
        eus_value edge = builder->edges.at[*link];
        *link = twin.next;
        if (rank > twin.rank)
            orient_edge(ctx, builder, edge, from, to, face);
        else
            eus_set_slot(ctx, edge, EUS_EDGE_NFACE, face);
        return edge;
    }
    eus_value edge = eus_make_instance(ctx, builder->edge_class);
    orient_edge(ctx, builder, edge, from, to, face);
    eus_set_slot(ctx, edge, EUS_EDGE_FLAGS, eus_fixnum(0));
    eus_value_array_set(ctx, &builder->edges, builder->edge_count, edge);
    builder->open[builder->edge_count] = (open_edge){to, rank, builder->chains[from]};
    builder->chains[from] = builder->edge_count++;
    return edge;
}

static void fill_polygon(eus_context *ctx, face_builder *builder, eus_value polygon, geo_loop loop,
                         eus_value face, int rank)
{
    const int *corners = &builder->solid->corners[loop.first_corner];
    eus_value edges = EUS_NIL, vertices = eus_cons(ctx, builder->vertices.at[corners[0]], EUS_NIL);
    for (int i = loop.corner_count - 1, to = corners[0]; i >= 0; to = corners[i--]) {
        edges = eus_cons(ctx, walk_edge(ctx, builder, corners[i], to, face, rank), edges);
        vertices = eus_cons(ctx, builder->vertices.at[corners[i]], vertices);
    }
    eus_set_slot(ctx, polygon, EUS_POLYGON_EDGES, edges);
    eus_set_slot(ctx, polygon, EUS_POLYGON_VERTICES, vertices);
    eus_reset_plane(ctx, polygon);
    geo_point normal = geo_load_point(eus_floats(eus_slot(polygon, EUS_PLANE_NORMAL)));
    eus_set_slot(ctx, polygon, EUS_POLYGON_MODEL_NORMAL, eus_make_point(ctx, normal));
    eus_set_slot(ctx, polygon, EUS_POLYGON_MODEL_DISTANCE, eus_slot(polygon, EUS_PLANE_DISTANCE));
    eus_set_slot(ctx, polygon, EUS_POLYGON_CONVEXP,
                 eus_boolean(loop.corner_count == 3 || eus_loop_is_convex(ctx, vertices, normal)));
}

static eus_value build_face(eus_context *ctx, face_builder *builder, geo_face record, int rank)
{
    const geo_loop *loops = &builder->solid->loops[record.first_loop];
    eus_value face = eus_make_instance(ctx, builder->face_class);
    fill_polygon(ctx, builder, face, loops[0], face, rank);
    eus_list_builder holes = EUS_EMPTY_BUILDER;
    for (int i = 1; i < record.loop_count; i++) {
        eus_value hole = eus_make_instance(ctx, builder->hole_class);
        fill_polygon(ctx, builder, hole, loops[i], face, rank);
        eus_set_slot(ctx, hole, EUS_HOLE_FACE, face);
        eus_append(ctx, &holes, hole);
    }
    eus_set_slot(ctx, face, EUS_FACE_HOLES, holes.head);
    eus_set_slot(ctx, face, EUS_FACE_PRIMITIVE_FACE, face);
    return face;
}

/* A program's own :init runs on the finished parts, and is told what they already hold. */
static void send_inits(eus_context *ctx, const face_builder *builder, eus_value faces)
{
    eus_value init = EUS_KNOWN(ctx, ":init");
    if (!eus_answers_plainly(ctx, builder->edge_class, init))
        for (int i = 0; i < builder->edge_count; i++) {
            eus_value edge = builder->edges.at[i];
            EUS_SEND(ctx, edge, init, EUS_KNOWN(ctx, ":pvertex"), eus_slot(edge, EUS_LINE_PVERT),
                     EUS_KNOWN(ctx, ":nvertex"), eus_slot(edge, EUS_LINE_NVERT),
                     EUS_KNOWN(ctx, ":pface"), eus_slot(edge, EUS_EDGE_PFACE),
                     EUS_KNOWN(ctx, ":nface"), eus_slot(edge, EUS_EDGE_NFACE));
        }
    bool plain_faces =
        eus_answers_plainly(ctx, builder->face_class, init) &&
        eus_answers_plainly(ctx, builder->face_class, EUS_KNOWN(ctx, ":reset-normal"));
    bool plain_holes = eus_answers_plainly(ctx, builder->hole_class, init);
    if (plain_faces && plain_holes)
        return;
    for (eus_loop_walk walk = eus_walk_loops(ctx, faces); eus_next_loop(ctx, &walk);)
        if (!(walk.is_hole ? plain_holes : plain_faces))
            EUS_SEND(ctx, walk.loop, init, EUS_KNOWN(ctx, ":edges"),
                     eus_slot(walk.loop, EUS_POLYGON_EDGES));
}

eus_value eus_polyhedron_faces(eus_context *ctx, const geo_polyhedron *solid, bool ranked)
{
    if (solid->failed)
        eus_error(ctx, EUS_ERROR_HEAP, "%N has no memory for so many faces");
    eus_boundary_classes classes = eus_boundary_classes_of(ctx);
    face_builder builder;
    builder.solid = solid;
    builder.edge_class = chosen_class(ctx, EUS_KNOWN(ctx, "geo:*edge-class*"), classes.edge);
    builder.face_class = chosen_class(ctx, EUS_KNOWN(ctx, "geo:*face-class*"), classes.face);
    builder.hole_class =
        chosen_class(ctx, EUS_KNOWN(ctx, "geo:*hole-class*"), EUS_KNOWN_CLASS(ctx, "geo:hole"));
    eus_workspace open_room, chain_room;
    builder.open = eus_work_array(ctx, &open_room, solid->corner_count, sizeof(open_edge));
    builder.chains = eus_work_array(ctx, &chain_room, solid->vertex_count, sizeof(int));
    builder.edge_count = 0;
    eus_value_array_open(ctx, &builder.edges, solid->corner_count);
    eus_value_array_open(ctx, &builder.vertices, solid->vertex_count);
    for (int i = 0; i < solid->vertex_count; i++) {
        eus_value_array_set(ctx, &builder.vertices, i, eus_make_point(ctx, solid->vertices[i]));
        builder.chains[i] = -1;
    }
    eus_list_builder faces = EUS_EMPTY_BUILDER;
    for (int i = 0; i < solid->face_count; i++) {
        geo_face record = solid->faces[i];
        eus_append(ctx, &faces, build_face(ctx, &builder, record, ranked ? record.tag : 0));
    }
    send_inits(ctx, &builder, faces.head);
    return faces.head;
}

typedef struct {
    geo_polyhedron *solid;
    bool ranked;
    eus_value faces;
} handover;

static void make_faces(eus_context *ctx, void *data)
{
    handover *job = data;
    job->faces = eus_polyhedron_faces(ctx, job->solid, job->ranked);
}

static void free_polyhedron(__attribute__((unused)) eus_context *ctx, void *data)
{
    geo_polyhedron_free(((handover *)data)->solid);
}

eus_value eus_take_polyhedron_faces(eus_context *ctx, geo_polyhedron *solid, bool ranked)
{
    handover job = {solid, ranked, EUS_NIL};
    eus_protect(ctx, make_faces, free_polyhedron, &job);
    return job.faces;
}
