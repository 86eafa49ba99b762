/* The shapes of a scene, from faces, flat bodies, irteus's arrays and clouds of points. */
#define EUS_MODULE "scene"

#include "eus/data/list.h"
#include "geo/binding/flat_shape.h"
#include "geo/binding/image_files.h"
#include "geo/binding/scenes.h"

#define NORMAL_LENGTH 10.0

enum { NO_COLOR = -1, GLANCE_DEPTH = 6 };

static void release_shape(void *shape)
{
    geo_release_shape(shape);
}

static void release_texture(void *texture)
{
    geo_release_texture(texture);
}

static const eus_handle_type shape_type = {"scene-shape", release_shape};
static const eus_handle_type texture_type = {"texture", release_texture};

void eus_require_drawn(eus_context *ctx, bool done)
{
    if (!done)
        eus_error(ctx, EUS_ERROR_HEAP, "cannot draw the scene: there is no memory for it");
}

geo_shape *eus_arg_scene_shape(eus_context *ctx, eus_args args, size_t index)
{
    geo_shape *shape = eus_handle_data(args.values[index], &shape_type);
    if (!shape)
        eus_wrong_arg(ctx, args, index, "a shape");
    return shape;
}

static eus_value shape_handle(eus_context *ctx, geo_shape *shape)
{
    eus_require_drawn(ctx, shape);
    return eus_make_handle(ctx, &shape_type, shape);
}

EUS_DEFUN(scene_shape_of_faces, "geo::scene-shape-of-faces", "(faces colors &optional frame)",
          "The shape of faces where they are now, in the world or in the coordinates FRAME. Each "
          "has the #xRRGGBB in COLORS, or for nil the colour that the shape is drawn in.")
{
    geo_surface surface = {eus_faces_polyhedron(ctx, args.values[0], NULL), .has_creases = true};
    eus_value colors = args.values[1];
    for (int i = 0; i < surface.solid.face_count; i++, colors = eus_rest(colors))
        surface.solid.faces[i].tag = eus_is_fixnum(eus_first(colors))
                                         ? (int)(eus_fixnum_value(eus_first(colors)) & 0xffffff)
                                         : NO_COLOR;
    if (eus_arg_is_true(args, 2)) {
        geo_pose frame = eus_pending_pose(ctx, args.values[2]);
        for (int i = 0; i < surface.solid.vertex_count; i++)
            surface.solid.vertices[i] = geo_pose_apply_back(frame, surface.solid.vertices[i]);
    }
    return shape_handle(ctx, geo_surface_shape(&surface));
}

EUS_DEFUN(scene_shape_of_flat, "geo::scene-shape-of-flat", "(flat-shape)",
          "The shape of a flat body, in its own frame.")
{
    eus_value flat = eus_arg_shape(ctx, args, 0);
    geo_surface surface = {eus_shape_polyhedron(ctx, flat, GEO_IDENTITY_POSE), .has_creases = true};
    eus_tag_with_colors(flat, &surface.solid);
    return shape_handle(ctx, geo_surface_shape(&surface));
}

/* Faces of SIDES corners each, on the rows of VERTICES, in the order of an integer-vector or nil.
 */
static geo_polyhedron indexed_faces(eus_context *ctx, geo_matrix vertices, eus_value order,
                                    int sides)
{
    size_t faces = (order == EUS_NIL ? vertices.rows : eus_vector_length(order)) / sides;
    if (faces * sides > INT32_MAX / 4 || vertices.rows > INT32_MAX / 4)
        eus_error(ctx, EUS_ERROR_VALUE, "cannot draw a mesh of %zu faces", faces);
    geo_polyhedron solid = {.vertices = (geo_point *)vertices.at,
                            .corners = eus_scratch(ctx, (faces * sides + 1) * sizeof(int)),
                            .loops = eus_scratch(ctx, (faces + 1) * sizeof(geo_loop)),
                            .faces = eus_scratch(ctx, (faces + 1) * sizeof(geo_face)),
                            .vertex_count = (int)vertices.rows,
                            .corner_count = (int)faces * sides,
                            .loop_count = (int)faces,
                            .face_count = (int)faces};
    for (int i = 0; i < solid.face_count; i++) {
        solid.loops[i] = (geo_loop){i * sides, sides};
        solid.faces[i] = (geo_face){i, 1, NO_COLOR};
    }
    for (int i = 0; i < solid.corner_count; i++) {
        int64_t vertex = order == EUS_NIL ? i : eus_integers(order)[i];
        if (vertex < 0 || vertex >= solid.vertex_count)
            eus_error(ctx, EUS_ERROR_INDEX, "a mesh of %zu vertices has the index %ld",
                      vertices.rows, vertex);
        solid.corners[i] = (int)vertex;
    }
    return solid;
}

/* NULL unless the value is a float-vector or a matrix with that many numbers. */
static double *numbers_of(eus_value value, size_t count)
{
    geo_matrix matrix;
    if (eus_as_matrix(value, &matrix))
        return matrix.rows * matrix.columns >= count ? matrix.at : NULL;
    return eus_is_floats(value) && eus_vector_length(value) >= count ? eus_floats(value) : NULL;
}

EUS_DEFUN(scene_shape_of_arrays, "geo::scene-shape-of-arrays",
          "(vertices sides &optional order normals places texture)",
          "The shape of faces of SIDES corners, or of lines if that is 2. They are the rows of the "
          "matrix VERTICES, in turn or as an integer-vector lists them.")
{
    geo_matrix vertices = eus_arg_matrix(ctx, args, 0);
    size_t sides = eus_arg_size(ctx, args, 1);
    if (vertices.columns != 3 || sides < 2 || sides > INT32_MAX)
        eus_error(ctx, EUS_ERROR_DIMENSION, "a mesh wants vertices of three coordinates");
    eus_value order =
        eus_arg_is_true(args, 2)
            ? eus_arg_of_kind(ctx, args, 2, EUS_KIND_INTEGER_VECTOR, "an integer-vector")
            : EUS_NIL;
    geo_surface surface = {.solid = indexed_faces(ctx, vertices, order, (int)sides),
                           .normals = numbers_of(eus_arg_or(args, 3, EUS_NIL), 3 * vertices.rows),
                           .texture = eus_handle_data(eus_arg_or(args, 5, EUS_NIL), &texture_type)};
    if (surface.texture)
        surface.places = numbers_of(args.values[4], 2 * vertices.rows);
    if (sides > 2)
        return shape_handle(ctx, geo_surface_shape(&surface));
    geo_drawable *lines = geo_make_drawable(surface.solid.corner_count, 0, 0, 0);
    for (size_t i = 0; lines && i < lines->vertex_count; i++)
        geo_store_floats(lines->positions + 3 * i,
                         surface.solid.vertices[surface.solid.corners[i]]);
    return shape_handle(ctx, geo_marks_shape(GEO_SHAPE_LINES, lines));
}

EUS_DEFUN(scene_shape_of_edges, "geo::scene-shape-of-edges", "(shape)",
          "The lines round a shape's faces.")
{
    return shape_handle(ctx, geo_wire_shape(eus_arg_scene_shape(ctx, args, 0)));
}

EUS_DEFUN(texture_of_pixels, "geo::texture-of-pixels", "(pixels)",
          "A texture of the pixels of a colour image, or nil if it has none.")
{
    geo_image image = eus_arg_pixels(ctx, args, 0);
    if (image.channels != 3 || !geo_image_bytes(&image))
        return EUS_NIL;
    geo_texture *texture = geo_make_texture(&image);
    eus_require_drawn(ctx, texture);
    return eus_make_handle(ctx, &texture_type, texture);
}

/* From red through violet and blue to green, as irteus has it. */
static geo_tint rainbow(double share)
{
    double color[3];
    for (int part = 0; part < 3; part++)
        color[part] = 2 - fabs(remainder(-280 * share - 120 * part, 360)) / 60;
    return geo_tint_of(color);
}

static bool has_row_for_each(eus_value value, geo_matrix points, geo_matrix *matrix)
{
    return eus_as_matrix(value, matrix) && matrix->columns >= 3 && matrix->rows >= points.rows;
}

static void tint_as_rainbow(geo_drawable *cloud, size_t axis)
{
    float low = INFINITY, high = -INFINITY;
    for (size_t i = 0; i < cloud->vertex_count; i++) {
        low = fminf(low, cloud->positions[3 * i + axis]);
        high = fmaxf(high, cloud->positions[3 * i + axis]);
    }
    for (size_t i = 0; i < cloud->vertex_count; i++)
        cloud->tints[i] =
            rainbow(high > low ? (cloud->positions[3 * i + axis] - low) / (high - low) : 0);
}

geo_shape *eus_cloud_shape(eus_context *ctx, geo_matrix points, eus_value colors, eus_value normals)
{
    if (points.rows && points.columns < 3)
        eus_error(ctx, EUS_ERROR_DIMENSION, "a cloud wants points of three coordinates");
    geo_matrix tints = {0}, directions = {0};
    bool tinted = has_row_for_each(colors, points, &tints);
    bool graded = eus_is_fixnum(colors) && (uint64_t)eus_fixnum_value(colors) < 3;
    size_t ends = has_row_for_each(normals, points, &directions) ? 2 : 1, count = 0;
    geo_drawable *cloud =
        geo_make_drawable(ends * points.rows, 0, 0, tinted || graded ? GEO_WITH_TINTS : 0);
    eus_require_drawn(ctx, cloud);
    for (size_t row = 0; row < points.rows; row++) {
        geo_point point = geo_load_point(geo_matrix_row(points, row)), tip = point;
        if (ends == 2)
            tip = geo_point_add(
                point,
                geo_point_scale(NORMAL_LENGTH, geo_load_point(geo_matrix_row(directions, row))));
        for (size_t end = 0; end < ends && isfinite((float)geo_point_dot(tip, tip));
             end++, count++) {
            geo_store_floats(cloud->positions + 3 * count, end ? tip : point);
            if (tinted)
                cloud->tints[count] = geo_tint_of(geo_matrix_row(tints, row));
        }
    }
    cloud->vertex_count = count;
    if (graded)
        tint_as_rainbow(cloud, eus_fixnum_value(colors));
    geo_shape *shape = geo_marks_shape(ends == 2 ? GEO_SHAPE_LINES : GEO_SHAPE_POINTS, cloud);
    eus_require_drawn(ctx, shape);
    return shape;
}

/* Numbers and the bytes of strings count by their values, and all else by its identity. */
static uint64_t glance(eus_context *ctx, uint64_t hash, eus_value value, size_t limit, int depth)
{
    if (eus_is_floats(value) || eus_has_kind(value, EUS_KIND_INTEGER_VECTOR) ||
        eus_is_string(value)) {
        size_t length = eus_vector_length(value), count = length < 3 * limit ? length : 3 * limit;
        return eus_is_string(value)
                   ? geo_hash_more(hash + length, eus_bytes(value), count)
                   : geo_hash_more(hash + length, eus_vector_data(value), 8 * count);
    }
    if (depth < GLANCE_DEPTH && eus_is_cons(value)) {
        for (size_t left = limit; left && eus_is_cons(value); left--, value = eus_cdr(value))
            hash = glance(ctx, hash, eus_car(value), limit, depth + 1);
        return eus_is_cons(value) || value == EUS_NIL ? hash
                                                      : glance(ctx, hash, value, limit, depth + 1);
    }
    hash = geo_hash_more(hash, &value, sizeof value);
    if (depth < GLANCE_DEPTH && eus_has_kind(value, EUS_KIND_ARRAY))
        return glance(ctx, hash, eus_slot(value, EUS_ARRAY_ENTITY), limit, depth + 1);
    if (depth == 1 && eus_is_instance(ctx, value, EUS_KNOWN_CLASS(ctx, "geo:polygon")))
        return glance(ctx, hash, eus_slot(value, EUS_SLOT_PLIST), limit, GLANCE_DEPTH - 2);
    return hash;
}

EUS_DEFUN(glance, "geo::glance", "(limit &rest things)",
          "A number that changes with the things: with the start of their lists and arrays, up to "
          "LIMIT elements or points, and with the properties of the faces in a list.")
{
    uint64_t hash = 0;
    size_t limit = eus_arg_size(ctx, args, 0) & UINT32_MAX;
    for (size_t i = 1; i < args.count; i++)
        hash = glance(ctx, hash, args.values[i], limit, 0);
    return eus_fixnum((int64_t)(hash >> 3));
}
