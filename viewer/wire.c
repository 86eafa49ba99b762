#include "viewer/wire.h"

#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words are sent as they lie in memory");

enum { WORD = 4, TEXTURE_QUALITY = 88, SHORTEST_GAP = 3 };

void viewer_add_bytes(viewer_bytes *to, const void *bytes, size_t length)
{
    if (to->failed || !length)
        return;
    if (length > to->room - to->length) {
        size_t room = to->room + to->room / 2 + length + 1024;
        char *larger = realloc(to->bytes, room);
        to->failed = !larger;
        if (!larger)
            return;
        to->bytes = larger;
        to->room = room;
    }
    memcpy(to->bytes + to->length, bytes, length);
    to->length += length;
}

static void add_word(viewer_bytes *to, uint32_t word)
{
    viewer_add_bytes(to, &word, WORD);
}

static void add_floats(viewer_bytes *to, const double *numbers, size_t count)
{
    for (size_t i = 0; i < count; i++)
        viewer_add_bytes(to, &(float){(float)numbers[i]}, WORD);
}

static void add_pose(viewer_bytes *to, const geo_pose *pose)
{
    for (int row = 0; row < 3; row++)
        add_floats(to, pose->rotation.row[row].at, 3);
    add_floats(to, pose->position.at, 3);
}

static void pad(viewer_bytes *to)
{
    viewer_add_bytes(to, "\0\0\0", -to->length % WORD);
}

/* Gives where its contents start. */
static size_t begin_record(viewer_bytes *to, viewer_record kind)
{
    add_word(to, kind);
    add_word(to, 0);
    return to->length;
}

static void end_record(viewer_bytes *to, size_t start)
{
    if (!to->failed)
        memcpy(to->bytes + start - WORD, &(uint32_t){to->length - start}, WORD);
    pad(to);
}

void viewer_add_record(viewer_bytes *to, viewer_record kind, const void *bytes, size_t length)
{
    size_t start = begin_record(to, kind);
    viewer_add_bytes(to, bytes, length);
    end_record(to, start);
}

/* Without libjpeg the record has no image, and the page shows the face in its plain colour. */
static void add_texture(viewer_bytes *to, const geo_texture *texture)
{
    size_t start = begin_record(to, VIEWER_TEXTURE), length;
    char *file;
    viewer_add_bytes(to, &texture->id, sizeof texture->id);
    if (geo_encode_image(&texture->image, GEO_IMAGE_JPEG, TEXTURE_QUALITY, &file, &length,
                         &(geo_image_problem){""}))
        viewer_add_bytes(to, file, length);
    free(file);
    end_record(to, start);
}

static void add_array(viewer_bytes *to, const void *words, size_t count)
{
    add_word(to, words ? count : 0);
    viewer_add_bytes(to, words, words ? count * WORD : 0);
}

static void add_shape(viewer_bytes *to, geo_shape *shape)
{
    const geo_drawable *drawable = geo_drawable_of(shape);
    to->failed |= !drawable;
    if (!drawable)
        return;
    size_t start = begin_record(to, VIEWER_SHAPE), count = drawable->vertex_count;
    viewer_add_bytes(to, &shape->id, sizeof shape->id);
    viewer_add_bytes(to, &(uint64_t){shape->surface.texture ? shape->surface.texture->id : 0},
                     sizeof shape->id);
    add_word(to, shape->kind);
    add_array(to, drawable->positions, 3 * count);
    add_array(to, drawable->normals, 3 * count);
    add_array(to, drawable->places, 2 * count);
    add_array(to, drawable->tints, count);
    add_array(to, drawable->corners, drawable->corner_count);
    add_array(to, drawable->crease_ends, drawable->crease_end_count);
    end_record(to, start);
}

/* Notes that the frame uses an id, and gives whether the reader still lacks it. */
static bool is_news(viewer_bytes *to, viewer_wire *wire, uint64_t id)
{
    enum { USED = 2 };
    bool known = base_map_get(&wire->known, id);
    to->failed |= !base_map_put(&wire->known, id, USED);
    return !known;
}

static bool is_used(base_map_entry entry, __attribute__((unused)) void *data)
{
    return entry.value > 1;
}

static void add_new_shapes(viewer_bytes *to, viewer_wire *wire, const geo_scene *scene)
{
    for (size_t i = 0; !wire->keeps_all && i < wire->known.capacity; i++)
        wire->known.entries[i].value = wire->known.entries[i].key != 0;
    for (size_t i = 0; i < scene->item_count; i++) {
        geo_shape *shape = scene->items[i].shape;
        if (shape->surface.texture && is_news(to, wire, shape->surface.texture->id))
            add_texture(to, shape->surface.texture);
        if (is_news(to, wire, shape->id))
            add_shape(to, shape);
    }
    if (!wire->keeps_all && wire->known.count)
        base_map_retain(&wire->known, is_used, NULL);
}

/* What changes in length comes last, so that the rest keeps its place from frame to frame. */
static void spell_frame(viewer_bytes *to, const geo_scene *scene)
{
    const geo_setting *setting = &scene->setting;
    const geo_lens *lens = &setting->lens;
    add_pose(to, &lens->pose);
    add_floats(to, (double[]){lens->width, lens->height, lens->focal[1], lens->focus}, 4);
    add_word(to, lens->parallel | lens->sensor << 1 | lens->framing << 2 | setting->edges << 3);
    add_floats(to, setting->background, 4);
    add_array(to, setting->readings, setting->reading_count);
    add_word(to, scene->item_count);
    for (const geo_item *item = scene->items; item < scene->items + scene->item_count; item++) {
        viewer_add_bytes(to, &item->shape->id, sizeof item->shape->id);
        add_pose(to, &item->pose);
        add_floats(to, item->pen.color, 4);
        viewer_add_bytes(to, &item->pen.width, WORD);
        add_word(to, item->pen.manner);
        add_word(to, item->node);
    }
    add_word(to, scene->caption_count);
    for (size_t i = 0; i < scene->caption_count; i++) {
        const geo_caption *caption = &scene->captions[i];
        add_floats(to, (double[]){caption->x, caption->y, caption->size}, 3);
        viewer_add_bytes(to, &caption->color, WORD);
        add_word(to, strlen(caption->text));
        viewer_add_bytes(to, caption->text, strlen(caption->text));
        pad(to);
    }
}

static bool agree(const viewer_bytes *old, const viewer_bytes *new, size_t at, size_t length)
{
    return at + length <= old->length &&
           at + length <= new->length &&memcmp(old->bytes + at, new->bytes + at, length) == 0;
}

/* The count of the words, and then for each run of changed ones its place, its length and itself.
 */
static void add_changes(viewer_bytes *to, const viewer_bytes *old, const viewer_bytes *new)
{
    size_t start = begin_record(to, VIEWER_FRAME);
    add_word(to, new->length / WORD);
    for (size_t at = 0, end; at < new->length; at = end) {
        end = at + WORD;
        if (agree(old, new, at, WORD))
            continue;
        while (end < new->length && !agree(old, new, end, SHORTEST_GAP * WORD))
            end += WORD;
        add_word(to, at / WORD);
        add_array(to, new->bytes + at, (end - at) / WORD);
    }
    end_record(to, start);
}

void viewer_add_scene(viewer_bytes *to, viewer_wire *wire, const geo_scene *scene)
{
    add_new_shapes(to, wire, scene);
    const geo_setting *setting = &scene->setting;
    if (setting->legend_length != wire->legend.length ||
        (wire->legend.length &&
         memcmp(setting->legend, wire->legend.bytes, wire->legend.length) != 0)) {
        wire->legend.length = 0;
        viewer_add_bytes(&wire->legend, setting->legend, setting->legend_length);
        viewer_add_record(to, VIEWER_LEGEND, setting->legend, setting->legend_length);
    }
    viewer_bytes frame = {0};
    spell_frame(&frame, scene);
    to->failed |= frame.failed;
    add_changes(to, &wire->frame, &frame);
    free(wire->frame.bytes);
    wire->frame = frame;
}

void viewer_free_wire(viewer_wire *wire)
{
    base_map_free(&wire->known);
    free(wire->legend.bytes);
    free(wire->frame.bytes);
}
