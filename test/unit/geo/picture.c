/* Hiding is checked against rays cast through the scene's triangles one by one. */
#include "geo/picture/lines.h"
#include "geo/picture/paint.h"
#include "geo/picture/svg.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

#include <stdlib.h>
#include <string.h>

enum { SAMPLES = 400, NOTHING = -1 };

/* At the origin, looking along z; nothing nearer than 1 is seen. */
static const geo_camera camera = {
    {{{1, 0, 0}}, 0}, {{{0, 1, 0}}, 0}, {{{0, 0, 1}}, -1}, {{{0, 0, 1}}, 0}};

static void add_face(geo_polyhedron *scene, const geo_point *corners, int count)
{
    geo_polyhedron_add_face(scene, 0);
    geo_polyhedron_add_loop(scene);
    for (int i = 0; i < count; i++)
        geo_polyhedron_add_corner(scene, geo_polyhedron_add_vertex(scene, corners[i]));
}

static void add_square(geo_polyhedron *scene, double half, double z)
{
    add_face(scene,
             (geo_point[]){
                 {{-half, -half, z}}, {{half, -half, z}}, {{half, half, z}}, {{-half, half, z}}},
             4);
}

static geo_point random_point(uint64_t *seed)
{
    return (geo_point){
        {random_between(seed, -1, 1), random_between(seed, -1, 1), random_between(seed, 0, 4)}};
}

/* Triangles that pierce each other, and the near plane too. */
static geo_polyhedron *tangle(geo_scratch *scratch, uint64_t *seed, int count)
{
    geo_polyhedron *scene = geo_scratch_polyhedron(scratch);
    for (int i = 0; i < count; i++)
        add_face(scene, (geo_point[]){random_point(seed), random_point(seed), random_point(seed)},
                 3);
    return scene;
}

/* The nearest triangle on the ray through a point, if it is nearer than the depth LIMIT. */
static int cast_ray(const geo_polyhedron *scene, geo_point through, double limit)
{
    int nearest = NOTHING;
    for (int face = 0; face < scene->face_count; face++) {
        const geo_point *corner = scene->vertices + 3 * face;
        int turns = 0;
        for (int i = 0; i < 3; i++)
            turns += geo_point_dot(through, geo_point_cross(corner[i], corner[(i + 1) % 3])) > 0;
        geo_point normal = geo_area_vector(corner, 3);
        double depth =
            through.at[2] * geo_point_dot(normal, corner[0]) / geo_point_dot(normal, through);
        if (turns % 3 == 0 && depth > 1 && depth < limit) {
            nearest = face;
            limit = depth;
        }
    }
    return nearest;
}

typedef struct {
    geo_point spots[SAMPLES];
    int faces[SAMPLES];
    int strokes;
} sampled_canvas;

static void paint_samples(void *data, int face, const geo_point *corners, int count)
{
    sampled_canvas *canvas = data;
    canvas->strokes++;
    for (int sample = 0; sample < SAMPLES; sample++) {
        bool inside = true;
        for (int i = 0; i < count; i++) {
            geo_point triangle[] = {corners[i], corners[(i + 1) % count], canvas->spots[sample]};
            inside = inside && geo_area_vector(triangle, 3).at[2] > -1e-15;
        }
        if (inside)
            canvas->faces[sample] = face;
    }
}

static geo_solid_status check_painting(geo_scratch *scratch, void *seed)
{
    geo_polyhedron *scene = tangle(scratch, seed, 1 + random_below(seed, 40));
    geo_stage *stage = geo_set_stage(scratch, scene, camera);
    sampled_canvas canvas = {0};
    int expected[SAMPLES];
    for (int i = 0; i < SAMPLES; i++) {
        geo_point through = random_point(seed);
        through.at[2] = 2;
        canvas.spots[i] = geo_stage_point(stage, through);
        canvas.faces[i] = NOTHING;
        expected[i] = cast_ray(scene, through, INFINITY);
    }
    geo_paint(stage, paint_samples, &canvas);
    CU_ASSERT(memcmp(canvas.faces, expected, sizeof expected) == 0);
    return GEO_SOLID_OK;
}

static void paint_shows_the_nearest_of_tangled_faces(void)
{
    uint64_t seed = 1;
    for (int round = 0; round < 40; round++)
        CU_ASSERT(geo_with_scratch(check_painting, &seed) == GEO_SOLID_OK);
}

static geo_solid_status check_lines(geo_scratch *scratch, void *seed)
{
    geo_polyhedron *scene = tangle(scratch, seed, random_below(seed, 15));
    geo_stage *stage = geo_set_stage(scratch, scene, camera);
    geo_stretch_list visible = {0};
    for (int sample = 0; sample < SAMPLES; sample++) {
        geo_line line = {random_point(seed), random_point(seed)};
        double along = random_between(seed, 0, 1);
        geo_find_visible(stage, line, &visible);
        bool shown = false;
        for (int i = 0; i < visible.count; i++)
            shown = shown || (visible.items[i].from < along && along < visible.items[i].to);
        geo_point point = geo_point_between(line.from, line.to, along);
        CU_ASSERT(shown == (point.at[2] > 1 && cast_ray(scene, point, point.at[2]) == NOTHING));
    }
    return GEO_SOLID_OK;
}

static void lines_show_where_no_face_is_nearer(void)
{
    uint64_t seed = 2;
    for (int round = 0; round < 20; round++)
        CU_ASSERT(geo_with_scratch(check_lines, &seed) == GEO_SOLID_OK);
}

static geo_solid_status check_layers(geo_scratch *scratch, __attribute__((unused)) void *nothing)
{
    geo_polyhedron *scene = geo_scratch_polyhedron(scratch);
    add_square(scene, 1, 3);
    add_square(scene, 2, 2);
    add_square(scene, 0.5, 2);
    geo_stage *stage = geo_set_stage(scratch, scene, camera);
    sampled_canvas canvas = {.spots = {{{0.5, 0.5}}, {{0.1, 0.5}}}};
    geo_paint(stage, paint_samples, &canvas);
    CU_ASSERT(canvas.faces[0] == 2 && canvas.faces[1] == 1);
    CU_ASSERT(canvas.strokes == 2);
    return GEO_SOLID_OK;
}

static void hidden_faces_are_left_out_and_the_last_in_a_plane_is_on_top(void)
{
    CU_ASSERT(geo_with_scratch(check_layers, NULL) == GEO_SOLID_OK);
}

static geo_solid_status check_fold(geo_scratch *scratch, __attribute__((unused)) void *nothing)
{
    /* The far corner of the second triangle: flat, gently bent, creased, and folded behind. */
    const geo_point tips[] = {{{-1, 0, 3}}, {{-1, 0, 3.3}}, {{-1, 0, 5}}, {{1, 0, 3.3}}};
    for (int i = 0; i < 4; i++) {
        geo_polyhedron *scene = geo_scratch_polyhedron(scratch);
        add_face(scene, (geo_point[]){{{0, -1, 3}}, {{0, 1, 3}}, {{1, 0, 3}}}, 3);
        add_face(scene, (geo_point[]){{{0, 1, 3}}, {{0, -1, 3}}, tips[i]}, 3);
        geo_line_list lines = geo_feature_lines(geo_set_stage(scratch, scene, camera), scene);
        CU_ASSERT(lines.count == (i < 2 ? 4 : 5));
    }
    return GEO_SOLID_OK;
}

static void only_borders_creases_and_silhouettes_are_drawn(void)
{
    CU_ASSERT(geo_with_scratch(check_fold, NULL) == GEO_SOLID_OK);
}

static void picture_takes_the_proportions_of_the_scene(void)
{
    geo_polyhedron scene = {0};
    add_face(&scene, (geo_point[]){{{0, 0, 0}}, {{100, 0, 0}}, {{0, 46, 0}}}, 3);
    geo_picture_style style = {
        .view = GEO_NO_ROTATION, .longer_side = 108, .face_colors = &(geo_point){{1, 0, 0}}};
    char *text = NULL;
    size_t size = 0;
    FILE *out = open_memstream(&text, &size);
    CU_ASSERT(geo_write_picture(out, &scene, &style) == GEO_SOLID_OK);
    scene.vertices[0].at[0] = NAN;
    CU_ASSERT(geo_write_picture(out, &scene, &style) == GEO_SOLID_NOT_FINITE);
    fclose(out);
    CU_ASSERT_PTR_NOT_NULL(strstr(text, "width=\"108\" height=\"54\""));
    CU_ASSERT_PTR_NOT_NULL(strstr(text, "M40 40l1000 460 -1000 0z"));
    free(text);
    geo_polyhedron_free(&scene);
}

int main(void)
{
    return RUN_SUITE("picture", NULL, NULL, TEST(paint_shows_the_nearest_of_tangled_faces),
                     TEST(lines_show_where_no_face_is_nearer),
                     TEST(hidden_faces_are_left_out_and_the_last_in_a_plane_is_on_top),
                     TEST(only_borders_creases_and_silhouettes_are_drawn),
                     TEST(picture_takes_the_proportions_of_the_scene));
}
