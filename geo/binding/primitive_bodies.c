/* The faces of the primitive bodies. lib/geo/primitives.l names them and makes the bodies. */
#define EUS_MODULE "geo"

#include "geo/binding/boundary.h"
#include "geo/binding/workspace.h"
#include "geo/body/shapes.h"

/* More corners than this would overflow the polyhedron's indices. */
enum { CORNER_LIMIT = 1 << 26 };

typedef struct {
    geo_point *at;
    int count;
    eus_workspace room;
} point_array;

static void read_points(eus_context *ctx, eus_args args, size_t index, int least,
                        point_array *points)
{
    eus_value list = args.values[index];
    size_t count = eus_is_list(list) ? eus_walk_length(ctx, list) : 0;
    if (count < (size_t)least || count > CORNER_LIMIT / 8)
        eus_error(ctx, EUS_ERROR_VALUE, "%N wants a list of %d points or more, got %v", least,
                  list);
    points->at = eus_work_array(ctx, &points->room, count, sizeof(geo_point));
    points->count = (int)count;
    for (size_t i = 0; i < count; i++, list = eus_rest(list))
        points->at[i] = eus_point(ctx, eus_first(list), "a point");
}

static int read_segments(eus_context *ctx, eus_args args, size_t index, int rings)
{
    eus_value given = args.values[index];
    double segments =
        eus_is_float(given) || eus_is_fixnum(given) ? eus_arg_double(ctx, args, index) : 0;
    if (!(segments >= 3 && segments == floor(segments)))
        eus_error(ctx, EUS_ERROR_VALUE, ":segments must be a whole number from 3 up, got %v",
                  given);
    if (4 * segments * rings > CORNER_LIMIT)
        eus_error(ctx, EUS_ERROR_VALUE, "a body cannot have as many as %v segments", given);
    return (int)segments;
}

EUS_DEFUN(circle_points, "geo::circle-points", "(radius segments)",
          "Points clockwise about z, the last of them on the x axis.")
{
    geo_point start = {{eus_arg_double(ctx, args, 0), 0, 0}};
    int segments = read_segments(ctx, args, 1, 2);
    eus_value points = EUS_NIL;
    for (int step = 0; step < segments; step++)
        points = eus_cons(ctx, eus_make_point(ctx, geo_turn_step(start, step, segments)), points);
    return points;
}

EUS_DEFUN(prism_faces, "geo::prism-faces", "(bottom sweep)", "The faces of a prism.")
{
    point_array bottom;
    read_points(ctx, args, 0, 3, &bottom);
    geo_polyhedron solid = {0};
    geo_add_prism(&solid, bottom.at, bottom.count, eus_point(ctx, args.values[1], "the sweep"));
    return eus_take_polyhedron_faces(ctx, &solid, true);
}

EUS_DEFUN(cone_faces, "geo::cone-faces", "(top bottom)", "The faces of a cone.")
{
    point_array bottom;
    read_points(ctx, args, 1, 3, &bottom);
    geo_polyhedron solid = {0};
    geo_add_cone(&solid, bottom.at, bottom.count, eus_point(ctx, args.values[0], "the top"));
    return eus_take_polyhedron_faces(ctx, &solid, true);
}

EUS_DEFUN(revolution_faces, "geo::revolution-faces", "(profile segments)",
          "The list of the faces of a solid of revolution, and whether it has a lower cap.")
{
    point_array profile;
    read_points(ctx, args, 0, 2, &profile);
    int segments = read_segments(ctx, args, 1, profile.count);
    bool capped = !geo_is_apex(profile.at, profile.count, profile.count - 1);
    if (!capped && profile.count == 2 && geo_is_apex(profile.at, 2, 0))
        eus_error(ctx, EUS_ERROR_VALUE,
                  "a solid of revolution needs a point off the z axis, got %v", args.values[0]);
    geo_polyhedron solid = {0};
    geo_add_revolution(&solid, profile.at, profile.count, segments);
    return EUS_LIST(ctx, eus_take_polyhedron_faces(ctx, &solid, true), eus_boolean(capped));
}

EUS_DEFUN(torus_faces, "geo::torus-faces", "(section segments)", "The faces of a torus.")
{
    point_array section;
    read_points(ctx, args, 0, 3, &section);
    geo_polyhedron solid = {0};
    geo_add_torus(&solid, section.at, section.count, read_segments(ctx, args, 1, section.count));
    return eus_take_polyhedron_faces(ctx, &solid, true);
}

EUS_DEFUN(icosahedron_faces, "geo::icosahedron-faces", "(radius)", "The faces of an icosahedron.")
{
    geo_polyhedron solid = {0};
    geo_add_icosahedron(&solid, eus_arg_double(ctx, args, 0));
    return eus_take_polyhedron_faces(ctx, &solid, true);
}

EUS_DEFUN(dodecahedron_faces, "geo::dodecahedron-faces", "(radius)", "The faces of a dodecahedron.")
{
    geo_polyhedron solid = {0};
    geo_add_dodecahedron(&solid, eus_arg_double(ctx, args, 0));
    return eus_take_polyhedron_faces(ctx, &solid, true);
}

EUS_DEFUN(dome_faces, "geo::dome-faces", "(body radius)",
          "The faces of a body of triangles, each split in four, about the body's own origin.")
{
    double radius = eus_arg_double(ctx, args, 1);
    geo_polyhedron triangles = eus_body_polyhedron(ctx, args.values[0]), solid = {0};
    geo_pose pose = eus_world_pose(ctx, args.values[0]);
    if (triangles.corner_count != 3 * triangles.face_count)
        eus_error(ctx, EUS_ERROR_VALUE, "make-gdome wants a body of triangles, got %v",
                  args.values[0]);
    for (int i = 0; i < triangles.vertex_count; i++)
        triangles.vertices[i] = geo_pose_apply_back(pose, triangles.vertices[i]);
    geo_add_dome(&solid, &triangles, radius);
    return eus_take_polyhedron_faces(ctx, &solid, true);
}
