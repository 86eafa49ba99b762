#include "geo/scene/render.h"

#include "geo/scene/film.h"
#include "geo/scene/lettering.h"

#include <stdio.h>
#include <stdlib.h>

#define CREASE_OPACITY 0.4F

typedef struct {
    geo_film film;
    int samples;  /* along each side of a pixel */
    geo_point up; /* the world's, in the lens's frame */
} rendering;

/* An item as the lens has it. */
typedef struct {
    const geo_item *item;
    const geo_drawable *drawable;
    geo_pose pose;
    int layer; /* what is opaque, then what is clear, then what is on top */
    double depth;
} placed;

static geo_corner corner_of(const placed *part, size_t vertex)
{
    const geo_drawable *drawable = part->drawable;
    geo_corner corner = {
        .point = geo_pose_apply(part->pose, geo_point_of_floats(drawable->positions + 3 * vertex))};
    geo_tint tint = drawable->tints ? drawable->tints[vertex] : (geo_tint){0};
    const uint8_t own[] = {tint.red, tint.green, tint.blue};
    for (int i = 0; i < 3; i++)
        corner.color[i] = drawable->places ? 1
                          : tint.used      ? own[i] / 255.0
                                           : part->item->pen.color[i];
    for (size_t i = 0; drawable->places && i < 2; i++)
        corner.place[i] = drawable->places[2 * vertex + i];
    return corner;
}

/* The sky, a lamp above the viewer's left shoulder and a weak one at the eye. The lamp's sheen
 * keeps the faces of a black body apart. */
static void light_corner(const rendering *work, geo_corner *corner, geo_point normal)
{
    double lamp = fmax(0, geo_point_dot(normal, (geo_point){{-0.48, -0.64, -0.6}}));
    double light =
        0.46 + 0.1 * geo_point_dot(normal, work->up) + 0.36 * lamp + 0.2 * fmax(0, -normal.at[2]);
    double sheen = 0.08 * lamp * lamp;
    for (int i = 0; i < 3; i++)
        corner->color[i] = corner->color[i] * (light - sheen) + sheen;
}

/* Whichever side faces the eye is lit, since meshes wind their triangles either way. */
static void light_triangle(const rendering *work, const placed *part, const uint32_t *vertices,
                           geo_corner *corners)
{
    geo_point plane = geo_point_cross(geo_point_subtract(corners[1].point, corners[0].point),
                                      geo_point_subtract(corners[2].point, corners[0].point));
    double away = work->film.lens.parallel ? plane.at[2] : geo_point_dot(plane, corners[0].point);
    for (int i = 0; i < 3; i++) {
        geo_point normal =
            geo_rotate(part->pose.rotation,
                       geo_point_of_floats(part->drawable->normals + 3 * (size_t)vertices[i]));
        bool turned = geo_point_dot(normal, plane) * away > 0;
        light_corner(work, &corners[i], geo_point_scale(turned ? -1 : 1, normal));
    }
}

static void draw_surface(rendering *work, const placed *part, const geo_brush *brush)
{
    const geo_drawable *drawable = part->drawable;
    for (size_t first = 0; first < drawable->corner_count; first += 3) {
        const uint32_t *vertices = drawable->corners + first;
        geo_corner corners[] = {corner_of(part, vertices[0]), corner_of(part, vertices[1]),
                                corner_of(part, vertices[2])};
        if (part->item->pen.manner == GEO_DRAWN_PLAINLY)
            light_triangle(work, part, vertices, corners);
        geo_fill_triangle(&work->film, brush, corners);
    }
}

static void draw_creases(rendering *work, const placed *part)
{
    geo_brush brush = {.opacity = CREASE_OPACITY * part->item->pen.color[3], .can_be_hidden = true};
    for (size_t first = 0; first < part->drawable->crease_end_count; first += 2) {
        const uint32_t *vertices = part->drawable->crease_ends + first;
        geo_corner ends[] = {{.point = corner_of(part, vertices[0]).point},
                             {.point = corner_of(part, vertices[1]).point}};
        geo_fill_line(&work->film, &brush, ends, 0.8 * work->samples);
    }
}

static void draw_marks(rendering *work, const placed *part, const geo_brush *brush)
{
    geo_film film = work->film;
    if (part->item->pen.manner == GEO_DRAWN_ON_SCREEN) {
        double centre = (work->samples - 1) / 2.0;
        film.lens = (geo_lens){.width = film.lens.width,
                               .height = film.lens.height,
                               .focal = {work->samples, work->samples},
                               .centre = {centre, centre},
                               .parallel = true};
    }
    double width = fmax(1, part->item->pen.width) * work->samples;
    size_t count = part->drawable->vertex_count;
    bool lines = part->item->shape->kind == GEO_SHAPE_LINES;
    for (size_t first = 0; first + lines < count; first += 1 + lines) {
        geo_corner ends[] = {corner_of(part, first), corner_of(part, first + lines)};
        if (lines)
            geo_fill_line(&film, brush, ends, width);
        else
            geo_fill_point(&film, brush, ends, width);
    }
}

static void draw_part(rendering *work, const placed *part)
{
    const geo_shape *shape = part->item->shape;
    geo_brush brush = {.texture = part->drawable->places ? &shape->surface.texture->image : NULL,
                       .opacity = part->item->pen.color[3],
                       .can_be_hidden = part->layer < 2,
                       .hides = part->layer == 0 || (part->layer == 1 && work->film.lens.sensor)};
    if (shape->kind == GEO_SHAPE_SURFACE)
        draw_surface(work, part, &brush);
    else
        draw_marks(work, part, &brush);
}

static placed place_item(const geo_item *item, const geo_lens *lens)
{
    geo_manner manner = item->pen.manner;
    placed part = {.item = item, .drawable = geo_drawable_of(item->shape), .pose = item->pose};
    if (manner != GEO_DRAWN_ON_SCREEN)
        part.pose = geo_pose_product(geo_pose_inverse(lens->pose), item->pose);
    part.layer =
        manner == GEO_DRAWN_ON_TOP || manner == GEO_DRAWN_ON_SCREEN ? 2 : item->pen.color[3] < 1;
    for (size_t i = 0; part.drawable && part.layer == 1 && i < part.drawable->vertex_count; i++)
        part.depth += corner_of(&part, i).point.at[2] / part.drawable->vertex_count;
    part.depth = isfinite(part.depth) ? part.depth : 0;
    return part;
}

/* What is clear goes from the back to the front. */
static int compare_parts(const void *first, const void *second)
{
    const placed *a = first, *b = second;
    if (a->layer != b->layer)
        return a->layer - b->layer;
    if (a->depth != b->depth)
        return a->depth > b->depth ? -1 : 1;
    return (a->item > b->item) - (a->item < b->item);
}

static bool draw_items(rendering *work, const geo_scene *scene)
{
    placed *parts = malloc((scene->item_count + 1) * sizeof *parts);
    size_t count = 0, opaque = 0;
    for (; parts && count < scene->item_count; count++) {
        parts[count] = place_item(&scene->items[count], &work->film.lens);
        if (!parts[count].drawable)
            break;
    }
    bool complete = parts && count == scene->item_count;
    if (complete) {
        qsort(parts, count, sizeof *parts, compare_parts);
        for (; opaque < count && parts[opaque].layer == 0; opaque++)
            draw_part(work, &parts[opaque]);
        for (size_t i = 0; scene->setting.edges && i < count; i++)
            draw_creases(work, &parts[i]);
        for (size_t i = opaque; i < count; i++)
            if (parts[i].item->pen.color[3] > 0)
                draw_part(work, &parts[i]);
    }
    free(parts);
    return complete;
}

/* Each pixel is the mean of its samples. */
static void develop(const rendering *work, const geo_image *image)
{
    size_t samples = work->samples, stride = work->film.lens.width;
    uint8_t *next = image->pixels;
    for (size_t y = 0; y < (size_t)image->height; y++)
        for (size_t x = 0; x < (size_t)image->width; x++, next += image->channels) {
            unsigned sums[4] = {0}, count = samples * samples;
            for (size_t row = y * samples; row < (y + 1) * samples; row++)
                for (size_t column = x * samples; column < (x + 1) * samples; column++)
                    for (int part = 0; part < 4; part++)
                        sums[part] += work->film.colors[row * stride + column][part];
            for (int part = 0; part < image->channels; part++)
                next[part] = image->channels == 4 && part < 3
                                 ? geo_color_byte((double)sums[part] / sums[3])
                             : count == 1 ? sums[part]
                                          : (sums[part] + count / 2) / count;
        }
}

static int samples_for(const geo_lens *lens)
{
    size_t pixels = (size_t)lens->width * lens->height;
    return lens->sensor ? 1 : pixels <= 1500000 ? 3 : pixels <= 10000000 ? 2 : 1;
}

bool geo_render_scene(const geo_scene *scene, const geo_image *image, float *depths,
                      geo_image_problem *problem)
{
    const geo_lens *lens = &scene->setting.lens;
    rendering work = {.samples = depths ? 1 : samples_for(lens), .up = lens->pose.rotation.row[2]};
    bool done = geo_open_film(&work.film, lens, work.samples, scene->setting.background) &&
                draw_items(&work, scene);
    if (done)
        develop(&work, image);
    else
        snprintf(problem->text, sizeof problem->text, "there is no memory for it");
    for (size_t i = 0; done && depths && i < (size_t)lens->width * lens->height; i++)
        depths[i] = (float)geo_film_depth(&work.film, i);
    geo_close_film(&work.film);
    return done && (!scene->caption_count ||
                    geo_letter_image(image, scene->captions, scene->caption_count, problem));
}
