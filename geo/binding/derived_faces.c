#define EUS_MODULE "geo"

#include "geo/binding/derived_faces.h"
#include "geo/binding/flat_shape.h"
#include "geo/binding/workspace.h"

void eus_require_solid(eus_context *ctx, geo_solid_status status, eus_value who, eus_value subject)
{
    if (status != GEO_SOLID_OK)
        eus_error(ctx, status == GEO_SOLID_NO_MEMORY ? EUS_ERROR_HEAP : EUS_ERROR_VALUE,
                  "%v cannot use %v: %s", who, subject, geo_solid_status_text(status));
}

/* The flags of the edge between two faces, or 0. Their lists are walked side by side, so that a
 * face with many edges costs no more than its neighbour. */
static eus_value flags_between(eus_context *ctx, const eus_value faces[2], uint32_t edge_class)
{
    eus_walk walks[] = {EUS_WALK(eus_slot(faces[0], EUS_POLYGON_EDGES)),
                        EUS_WALK(eus_slot(faces[1], EUS_POLYGON_EDGES))};
    eus_value edge;
    for (int side = 0; eus_walk_on(ctx, &walks[side], &edge); side = !side)
        if (eus_is_instance(ctx, edge, edge_class) &&
            (eus_slot(edge, EUS_EDGE_PFACE) == faces[!side] ||
             eus_slot(edge, EUS_EDGE_NFACE) == faces[!side]))
            return eus_slot(edge, EUS_EDGE_FLAGS);
    return eus_fixnum(0);
}

static eus_value source_of(eus_context *ctx, eus_value face, uint32_t face_class)
{
    return eus_is_instance(ctx, face, face_class) ? eus_slot(face, EUS_FACE_PRIMITIVE_FACE)
                                                  : EUS_NIL;
}

/* What is left of an edge still stands for a curved surface if the edge did. */
static void inherit_flags(eus_context *ctx, eus_value face, eus_boundary_classes classes)
{
    eus_value edge;
    EUS_FOR_EACH (ctx, edge, eus_slot(face, EUS_POLYGON_EDGES)) {
        if (eus_slot(eus_part(ctx, edge, classes.edge, "an edge"), EUS_EDGE_PFACE) != face)
            continue;
        const eus_value sources[] = {source_of(ctx, face, classes.face),
                                     source_of(ctx, eus_slot(edge, EUS_EDGE_NFACE), classes.face)};
        if (sources[0] != sources[1] && eus_is_instance(ctx, sources[0], classes.face) &&
            eus_is_instance(ctx, sources[1], classes.face))
            eus_set_slot(ctx, edge, EUS_EDGE_FLAGS, flags_between(ctx, sources, classes.edge));
    }
}

eus_value eus_derive_faces(eus_context *ctx, const geo_polyhedron *solid, eus_value sources)
{
    eus_boundary_classes classes = eus_boundary_classes_of(ctx);
    eus_value faces = eus_polyhedron_faces(ctx, solid, false);
    eus_value face = faces;
    int position = 0;
    for (int i = 0; i < solid->face_count; i++, face = eus_rest(face)) {
        for (; position < solid->faces[i].tag; position++)
            sources = eus_rest(sources);
        eus_value source = solid->faces[i].tag < 0 ? EUS_NIL : eus_first(sources);
        if (!eus_is_instance(ctx, source, classes.face))
            continue;
        eus_set_slot(ctx, eus_car(face), EUS_FACE_PRIMITIVE_FACE, source);
        eus_set_slot(ctx, eus_car(face), EUS_FACE_ID, eus_slot(source, EUS_FACE_ID));
    }
    EUS_FOR_EACH (ctx, face, faces)
        inherit_flags(ctx, face, classes);
    return faces;
}

EUS_DEFUN(model_faces, "geo::model-faces", "(faceset)",
          "Copies of a faceset's faces in its own frame. Each has its original as primitive face.")
{
    eus_value faceset = eus_arg_faceset(ctx, args, 0), vertices, vertex;
    eus_value faces = eus_faceset_faces(ctx, faceset);
    geo_polyhedron solid = eus_faces_polyhedron(ctx, faces, &vertices);
    eus_value world = eus_slot(faceset, EUS_FACESET_VERTICES);
    eus_value model = eus_slot(faceset, EUS_FACESET_MODEL_VERTICES);
    eus_numbering numbering;
    size_t limit = solid.vertex_count + eus_walk_length(ctx, world);
    eus_numbering_open(ctx, &numbering, limit);
    for (int i = 0; i < solid.vertex_count; i++)
        eus_number_of(&numbering, eus_element(vertices, i));
    EUS_FOR_EACH (ctx, vertex, world) {
        size_t number = numbering.numbers.count < limit ? eus_number_of(&numbering, vertex) : limit;
        if (number < (size_t)solid.vertex_count && model != EUS_NIL)
            solid.vertices[number] = eus_point(ctx, eus_first(model), "a model vertex");
        model = eus_rest(model);
    }
    return eus_derive_faces(ctx, &solid, faces);
}
