#include "geo/scene/canvas.h"

#include <pthread.h>
#include <stdlib.h>
#include <string.h>

/* A flush copies the open batches, so their size bounds what it costs beyond the items. */
enum { BATCH_LIMIT = 12, BATCH_VERTICES = 1024 };

/* Strokes that differ only in their colours. */
typedef struct {
    geo_shape_kind kind;
    geo_pen pen;
    geo_drawable *strokes; /* has room for BATCH_VERTICES; NULL until the first use */
} batch;

struct geo_canvas {
    pthread_mutex_t lock;
    geo_item *items;
    geo_caption *captions;
    size_t item_count, item_room, caption_count, caption_room;
    batch batches[BATCH_LIMIT];
    int batch_count;
    geo_scene *flushed;
};

geo_canvas *geo_make_canvas(void)
{
    geo_canvas *canvas = calloc(1, sizeof *canvas);
    if (canvas)
        pthread_mutex_init(&canvas->lock, NULL);
    return canvas;
}

void geo_free_canvas(geo_canvas *canvas)
{
    geo_clear_canvas(canvas);
    geo_release_scene(canvas->flushed);
    for (int i = 0; i < BATCH_LIMIT; i++)
        free(canvas->batches[i].strokes);
    free(canvas->items);
    free(canvas->captions);
    pthread_mutex_destroy(&canvas->lock);
    free(canvas);
}

void geo_clear_canvas(geo_canvas *canvas)
{
    pthread_mutex_lock(&canvas->lock);
    while (canvas->item_count)
        geo_release_shape(canvas->items[--canvas->item_count].shape);
    canvas->caption_count = canvas->batch_count = 0;
    pthread_mutex_unlock(&canvas->lock);
}

/* The array with room for one more element, or NULL. */
static void *with_room(void *array, size_t count, size_t *room, size_t size)
{
    if (count < *room)
        return array;
    array = reallocarray(array, 2 * count + 16, size);
    if (array)
        *room = 2 * count + 16;
    return array;
}

static bool add_item(geo_canvas *canvas, const geo_item *item)
{
    geo_item *items =
        with_room(canvas->items, canvas->item_count, &canvas->item_room, sizeof *item);
    if (!items)
        return false;
    canvas->items = items;
    items[canvas->item_count++] = *item;
    geo_hold_shape(item->shape);
    return true;
}

bool geo_draw_item(geo_canvas *canvas, const geo_item *item)
{
    pthread_mutex_lock(&canvas->lock);
    bool done = add_item(canvas, item);
    pthread_mutex_unlock(&canvas->lock);
    return done;
}

bool geo_draw_caption(geo_canvas *canvas, const geo_caption *caption)
{
    pthread_mutex_lock(&canvas->lock);
    geo_caption *captions =
        with_room(canvas->captions, canvas->caption_count, &canvas->caption_room, sizeof *caption);
    if (captions) {
        canvas->captions = captions;
        captions[canvas->caption_count++] = *caption;
    }
    pthread_mutex_unlock(&canvas->lock);
    return captions;
}

/* Its shape is NULL if there is no memory. */
static geo_item item_of(const batch *open)
{
    size_t count = open->strokes->vertex_count;
    geo_drawable *copy = geo_make_drawable(count, 0, 0, GEO_WITH_TINTS);
    if (copy) {
        memcpy(copy->positions, open->strokes->positions, 3 * count * sizeof(float));
        memcpy(copy->tints, open->strokes->tints, count * sizeof(geo_tint));
    }
    return (geo_item){geo_marks_shape(open->kind, copy), GEO_IDENTITY_POSE, open->pen, -1};
}

/* Makes an item of the batch, and leaves it empty. */
static bool close_batch(geo_canvas *canvas, batch *open)
{
    geo_item item = item_of(open);
    bool done = item.shape && add_item(canvas, &item);
    geo_release_shape(item.shape);
    if (done)
        open->strokes->vertex_count = 0;
    return done;
}

static batch *batch_for(geo_canvas *canvas, geo_shape_kind kind, const geo_pen *pen)
{
    batch *open = canvas->batches;
    for (; open < canvas->batches + canvas->batch_count; open++)
        if (open->kind == kind && open->pen.manner == pen->manner &&
            open->pen.width == pen->width && open->pen.color[3] == pen->color[3])
            return open->strokes->vertex_count < BATCH_VERTICES || close_batch(canvas, open) ? open
                                                                                             : NULL;
    if (canvas->batch_count == BATCH_LIMIT && !close_batch(canvas, --open))
        return NULL;
    if (!open->strokes)
        open->strokes = geo_make_drawable(BATCH_VERTICES, 0, 0, GEO_WITH_TINTS);
    if (!open->strokes)
        return NULL;
    open->strokes->vertex_count = 0;
    open->kind = kind;
    open->pen = (geo_pen){{1, 1, 1, pen->color[3]}, true, pen->width, pen->manner};
    canvas->batch_count = (int)(open - canvas->batches) + 1;
    return open;
}

bool geo_draw_stroke(geo_canvas *canvas, const geo_point *ends, int count, const geo_pen *pen)
{
    if (!isfinite((float)(geo_point_length(ends[0]) + geo_point_length(ends[count - 1]))))
        return true;
    pthread_mutex_lock(&canvas->lock);
    batch *open = batch_for(canvas, count == 2 ? GEO_SHAPE_LINES : GEO_SHAPE_POINTS, pen);
    for (int i = 0; open && i < count; i++) {
        size_t at = open->strokes->vertex_count++;
        geo_store_floats(open->strokes->positions + 3 * at, ends[i]);
        open->strokes->tints[at] = geo_tint_of(pen->color);
    }
    pthread_mutex_unlock(&canvas->lock);
    return open;
}

static void *copy_onward(char **next, const void *from, size_t length)
{
    void *start = *next;
    if (length)
        memcpy(start, from, length);
    *next += length;
    return start;
}

/* A scene is one block, with its parts in the order of their alignment. */
static geo_scene *copy_scene(const geo_canvas *canvas, const geo_setting *setting)
{
    size_t captions = canvas->caption_count * sizeof(geo_caption);
    size_t readings = setting->reading_count * sizeof(float);
    geo_scene *scene =
        malloc(sizeof *scene + (canvas->item_count + canvas->batch_count) * sizeof(geo_item) +
               captions + readings + setting->legend_length);
    if (!scene)
        return NULL;
    char *next = (char *)(scene + 1);
    *scene = (geo_scene){.holders = 1, .setting = *setting, .caption_count = canvas->caption_count};
    scene->items = copy_onward(&next, canvas->items, canvas->item_count * sizeof(geo_item));
    while (scene->item_count < canvas->item_count)
        geo_hold_shape(scene->items[scene->item_count++].shape);
    for (int i = 0; i < canvas->batch_count; i++) {
        geo_item item = item_of(&canvas->batches[i]);
        if (!item.shape) {
            geo_release_scene(scene);
            return NULL;
        }
        copy_onward(&next, &item, sizeof item);
        scene->item_count++;
    }
    scene->captions = copy_onward(&next, canvas->captions, captions);
    scene->setting.readings = copy_onward(&next, setting->readings, readings);
    scene->setting.legend = copy_onward(&next, setting->legend, setting->legend_length);
    return scene;
}

geo_solid_status geo_flush_canvas(geo_canvas *canvas, const geo_setting *setting,
                                  const geo_framing *framing)
{
    pthread_mutex_lock(&canvas->lock);
    geo_scene *scene = copy_scene(canvas, setting);
    geo_solid_status status = scene ? GEO_SOLID_OK : GEO_SOLID_NO_MEMORY;
    if (scene && framing)
        status = geo_frame_items(scene->items, scene->item_count, framing, &scene->setting.lens);
    geo_scene *spare = scene;
    if (status == GEO_SOLID_OK) {
        spare = canvas->flushed;
        canvas->flushed = scene;
    }
    pthread_mutex_unlock(&canvas->lock);
    geo_release_scene(spare);
    return status;
}

geo_scene *geo_hold_flushed(geo_canvas *canvas)
{
    pthread_mutex_lock(&canvas->lock);
    geo_scene *scene = canvas->flushed ? geo_hold_scene(canvas->flushed) : NULL;
    pthread_mutex_unlock(&canvas->lock);
    return scene;
}
