/* The faces of composed bodies. lib/geo/booleans.l makes the bodies and keeps their history.
 *
 * A kernel runs outside the heap, on copies of its operands, so it holds up no collection. */
#define EUS_MODULE "geo"

#include "eus/system/cancellable.h"
#include "geo/binding/derived_faces.h"
#include "geo/binding/flat_shape.h"
#include "geo/boolean/planar.h"

typedef struct {
    void (*kernel)(void *job);
    eus_value who;      /* the function to name in an error */
    eus_value subjects; /* the list of the facesets, or faces, that are the operands */
    bool is_flat;       /* flat operands stay so, and the result is a shape */
    geo_boolean_operation operation;
    geo_point normal;
    double distance;

    geo_polyhedron *operands;
    int count;
    geo_polyhedron result;
    geo_solid_status status;
    int culprit; /* the operand to blame for a failure */
    eus_value faces;
} job;

/* Copies an operand, and adds its faces to SOURCES unless it stays flat. */
static void read_operand(eus_context *ctx, const job *work, eus_value subject,
                         geo_polyhedron *operand, eus_list_builder *sources)
{
    bool is_faceset = eus_is_instance(ctx, subject, EUS_KNOWN_CLASS(ctx, "geo:faceset"));
    eus_value shape = is_faceset && work->is_flat ? eus_flat_shape_of(ctx, subject) : EUS_NIL;
    if (shape != EUS_NIL) {
        eus_copy_shape(ctx, shape, eus_pending_pose(ctx, subject), operand);
        return;
    }
    eus_value faces = is_faceset ? eus_faceset_faces(ctx, subject) : subject, face;
    geo_polyhedron solid = eus_faces_polyhedron(ctx, faces, NULL);
    geo_polyhedron_append(operand, &solid);
    if (operand->failed)
        eus_require_solid(ctx, GEO_SOLID_NO_MEMORY, work->who, subject);
    EUS_FOR_EACH (ctx, face, faces)
        eus_append(ctx, sources, face);
}

/* Copies the operands, with tags that count through the faces of all; gives the list of those. */
static eus_value read_operands(eus_context *ctx, job *work)
{
    eus_list_builder sources = EUS_EMPTY_BUILDER;
    eus_value subjects = work->subjects;
    for (int i = 0, tag = 0; i < work->count; i++, subjects = eus_rest(subjects)) {
        read_operand(ctx, work, eus_first(subjects), &work->operands[i], &sources);
        for (int j = 0; j < work->operands[i].face_count; j++)
            work->operands[i].faces[j].tag = tag++;
    }
    return sources.head;
}

static void perform(eus_context *ctx, void *data)
{
    job *work = data;
    eus_value sources = read_operands(ctx, work);
    eus_cancellable(ctx, work->kernel, work);
    eus_value subjects = work->subjects;
    for (int i = 0; i < work->culprit; i++)
        subjects = eus_rest(subjects);
    eus_require_solid(ctx, work->status, work->who, eus_first(subjects));
    work->faces = work->is_flat ? eus_make_shape(ctx, &work->result, EUS_SHAPE_ORIGINS)
                                : eus_derive_faces(ctx, &work->result, sources);
}

static void release(__attribute__((unused)) eus_context *ctx, void *data)
{
    job *work = data;
    for (int i = 0; i < work->count; i++)
        geo_polyhedron_free(&work->operands[i]);
    geo_polyhedron_free(&work->result);
}

static eus_value run(eus_context *ctx, job work)
{
    work.count = (int)eus_walk_length(ctx, work.subjects);
    size_t bytes = work.count * sizeof *work.operands;
    work.operands = memset(eus_scratch(ctx, bytes), 0, bytes);
    eus_protect(ctx, perform, release, &work);
    return work.faces;
}

static geo_boolean_operation arg_operation(eus_context *ctx, eus_args args, size_t index)
{
    if (args.values[index] == EUS_KNOWN(ctx, "+"))
        return GEO_UNION;
    if (args.values[index] == EUS_KNOWN(ctx, "-"))
        return GEO_DIFFERENCE;
    if (args.values[index] != EUS_KNOWN(ctx, "*"))
        eus_wrong_arg(ctx, args, index, "one of + - *");
    return GEO_INTERSECTION;
}

static void combine_bodies(void *data)
{
    job *work = data;
    work->status = geo_boolean_of_many(work->operation, work->operands, work->count, &work->result);
    if (work->status == GEO_SOLID_OK || work->status == GEO_SOLID_NO_MEMORY)
        return;
    for (int i = work->count - 1; i >= 0; i--) {
        if (geo_boolean_of_many(GEO_UNION, work->operands + i, 1, &work->result) == work->status)
            work->culprit = i;
        geo_polyhedron_free(&work->result);
    }
}

EUS_DEFUN(composed_faces, "geo::composed-faces", "(who operator bodies)",
          "The faces of the union (+), difference (-) or intersection (*) of bodies. Each has the "
          "face that it is part of as its primitive face. WHO is the function to name in errors.")
{
    return run(ctx, (job){.kernel = combine_bodies,
                          .who = args.values[0],
                          .operation = arg_operation(ctx, args, 1),
                          .subjects = eus_arg_checked(ctx, args, 2, eus_is_cons, "a list")});
}

EUS_DEFUN(composed_shape, "geo::composed-shape", "(who operator bodies)",
          "As composed-faces, but gives a shape whose origins count through the faces of BODIES.")
{
    return run(ctx, (job){.kernel = combine_bodies,
                          .who = args.values[0],
                          .is_flat = true,
                          .operation = arg_operation(ctx, args, 1),
                          .subjects = eus_arg_checked(ctx, args, 2, eus_is_cons, "a list")});
}

static void cut(void *data)
{
    job *work = data;
    work->status = geo_cut(work->operands, work->normal, work->distance, -1, &work->result);
}

static void take_section(void *data)
{
    job *work = data;
    work->status = geo_section(work->operands, work->normal, work->distance, &work->result);
}

EUS_DEFUN(cut_faces, "geo::cut-faces", "(who body normal distance section-only)",
          "The faces of the part of a body behind a plane, or only those in the plane.")
{
    return run(ctx, (job){.kernel = eus_arg_is_true(args, 4) ? take_section : cut,
                          .who = args.values[0],
                          .subjects = EUS_LIST(ctx, args.values[1]),
                          .normal = eus_arg_point(ctx, args, 2),
                          .distance = eus_arg_double(ctx, args, 3)});
}

static void combine_faces(void *data)
{
    job *work = data;
    work->status = geo_face_boolean(work->operation, work->operands, &work->result);
}

EUS_DEFUN(composed_flat_faces, "geo::composed-flat-faces", "(who operator first second)",
          "The faces of the union (+), difference (-) or intersection (*) of two coplanar faces.")
{
    eus_value pair = EUS_LIST(ctx, args.values[2], args.values[3]);
    return run(ctx, (job){.kernel = combine_faces,
                          .who = args.values[0],
                          .operation = arg_operation(ctx, args, 1),
                          .subjects = EUS_LIST(ctx, pair)});
}
