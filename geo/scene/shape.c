#include "geo/scene/shape.h"

#include <stdlib.h>
#include <string.h>

enum { TEXTURE_SIDE_LIMIT = 1024 };

static uint64_t mix(uint64_t hash, uint64_t word)
{
    hash = (hash ^ word) * 0x9e3779b97f4a7c15U;
    return hash ^ hash >> 29;
}

uint64_t geo_hash_more(uint64_t hash, const void *bytes, size_t length)
{
    const char *next = bytes;
    uint64_t word;
    hash = mix(hash, length);
    for (; length >= sizeof word; length -= sizeof word, next += sizeof word) {
        memcpy(&word, next, sizeof word);
        hash = mix(hash, word);
    }
    for (word = 0; length; length--)
        word = word << 8 | (uint8_t)*next++;
    return mix(hash, word);
}

/* No id is 0, so that one can be the key of a map. */
static uint64_t id_of(uint64_t hash)
{
    return mix(hash, 0) | 1;
}

/* The mean of the STEP x STEP pixels, or those that there are, from X and Y on. */
static void average_block(const geo_image *image, int x, int y, int step, uint8_t *mean)
{
    uint64_t sums[3] = {0}, count = 0;
    for (int row = y; row < y + step && row < image->height; row++)
        for (int column = x; column < x + step && column < image->width; column++, count++)
            for (int part = 0; part < 3; part++)
                sums[part] += image->pixels[3 * ((size_t)row * image->width + column) + part];
    for (int part = 0; part < 3; part++)
        mean[part] = count > 1 ? sums[part] / count : sums[part];
}

geo_texture *geo_make_texture(const geo_image *image)
{
    int longer = image->width > image->height ? image->width : image->height;
    int step = 1 + (longer - 1) / TEXTURE_SIDE_LIMIT;
    geo_image small = {(image->width + step - 1) / step, (image->height + step - 1) / step, 3,
                       NULL};
    geo_texture *texture = malloc(sizeof *texture + geo_image_bytes(&small));
    if (!texture)
        return NULL;
    uint8_t *next = small.pixels = (uint8_t *)(texture + 1);
    if (step == 1)
        memcpy(next, image->pixels, geo_image_bytes(&small));
    for (int y = 0; step > 1 && y < image->height; y += step)
        for (int x = 0; x < image->width; x += step, next += 3)
            average_block(image, x, y, step, next);
    *texture = (geo_texture){
        1, id_of(geo_hash_more(small.width, small.pixels, geo_image_bytes(&small))), small};
    return texture;
}

void geo_release_texture(geo_texture *texture)
{
    if (texture && --texture->holders == 0)
        free(texture);
}

/* Every element is four bytes long. */
static void *carve(uint32_t **next, size_t count, bool wanted)
{
    *next += wanted ? count : 0;
    return wanted ? *next - count : NULL;
}

geo_drawable *geo_make_drawable(size_t vertices, size_t corners, size_t crease_ends, unsigned with)
{
    bool normals = with & GEO_WITH_NORMALS, places = with & GEO_WITH_PLACES;
    bool tints = with & GEO_WITH_TINTS;
    size_t words = vertices * (3 + 3 * normals + 2 * places + tints) + corners + crease_ends;
    geo_drawable *made = words <= INT32_MAX / 4 ? malloc(sizeof *made + 4 * words) : NULL;
    if (!made)
        return NULL;
    uint32_t *next = (uint32_t *)(made + 1);
    *made = (geo_drawable){
        .vertex_count = vertices, .corner_count = corners, .crease_end_count = crease_ends};
    made->positions = carve(&next, 3 * vertices, true);
    made->normals = carve(&next, 3 * vertices, normals);
    made->places = carve(&next, 2 * vertices, places);
    made->tints = carve(&next, vertices, tints);
    made->corners = carve(&next, corners, corners);
    made->crease_ends = carve(&next, crease_ends, crease_ends);
    return made;
}

/* Also adds the numbers to the shape's id. */
static double *copy_numbers(geo_shape *shape, const double *numbers, size_t count)
{
    double *copy = numbers ? malloc((count + 1) * sizeof *copy) : NULL;
    shape->surface.solid.failed |= numbers && !copy;
    shape->id = geo_hash_more(shape->id, numbers, copy ? count * sizeof *copy : 0);
    return copy ? memcpy(copy, numbers, count * sizeof *copy) : NULL;
}

geo_shape *geo_surface_shape(const geo_surface *surface)
{
    geo_shape *shape = malloc(sizeof *shape);
    if (!shape)
        return NULL;
    *shape =
        (geo_shape){.holders = 1,
                    .id = (surface->texture ? surface->texture->id : 0) + surface->has_creases,
                    .surface = {.texture = surface->texture, .has_creases = surface->has_creases}};
    if (surface->texture)
        surface->texture->holders++;
    geo_polyhedron *solid = &shape->surface.solid;
    geo_polyhedron_append(solid, &surface->solid);
    shape->surface.normals = copy_numbers(shape, surface->normals, 3 * (size_t)solid->vertex_count);
    shape->surface.places = copy_numbers(shape, surface->places, 2 * (size_t)solid->vertex_count);
    if (solid->failed) {
        geo_release_shape(shape);
        return NULL;
    }
    uint64_t hash = shape->id;
    hash = geo_hash_more(hash, solid->vertices, solid->vertex_count * sizeof *solid->vertices);
    hash = geo_hash_more(hash, solid->corners, solid->corner_count * sizeof *solid->corners);
    hash = geo_hash_more(hash, solid->loops, solid->loop_count * sizeof *solid->loops);
    shape->id = id_of(geo_hash_more(hash, solid->faces, solid->face_count * sizeof *solid->faces));
    return shape;
}

geo_shape *geo_marks_shape(geo_shape_kind kind, geo_drawable *drawable)
{
    geo_shape *shape = drawable ? malloc(sizeof *shape) : NULL;
    if (!shape) {
        free(drawable);
        return NULL;
    }
    size_t count = drawable->vertex_count;
    uint64_t hash = geo_hash_more(kind, drawable->positions, 3 * count * sizeof(float));
    hash = geo_hash_more(hash, drawable->tints, drawable->tints ? count * sizeof(geo_tint) : 0);
    *shape = (geo_shape){.holders = 1, .id = id_of(hash), .kind = kind, .drawable = drawable};
    return shape;
}

geo_shape *geo_wire_shape(const geo_shape *shape)
{
    const geo_polyhedron *solid = &shape->surface.solid;
    geo_drawable *lines = geo_make_drawable(2 * (size_t)solid->corner_count, 0, 0, 0);
    float *next = lines ? lines->positions : NULL;
    for (int i = 0; next && i < solid->loop_count; i++)
        for (int end = 1; end <= 2 * solid->loops[i].corner_count; end++, next += 3)
            geo_store_floats(next,
                             solid->vertices[geo_loop_vertex(solid, solid->loops[i], end / 2)]);
    return geo_marks_shape(GEO_SHAPE_LINES, lines);
}

void geo_release_shape(geo_shape *shape)
{
    if (!shape || --shape->holders > 0)
        return;
    geo_polyhedron_free(&shape->surface.solid);
    free(shape->surface.normals);
    free(shape->surface.places);
    geo_release_texture(shape->surface.texture);
    free(shape->drawable);
    free(shape);
}
