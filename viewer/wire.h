/* Scenes as the page reads them, whether from a socket or from its own file.
 *
 * The bytes are records: a word for the kind, a word for the length, and then that many bytes,
 * padded to whole words. A word has four bytes, the lowest first. A shape or a texture is sent when
 * a frame first needs it, a legend when it changes, and of a frame only the words that have
 * changed. viewer/page/wire.js spells out each record. */
#ifndef VIEWER_WIRE_H
#define VIEWER_WIRE_H

#include "base/map.h"
#include "geo/scene/scene.h"

typedef enum {
    VIEWER_TEXTURE = 1,
    VIEWER_SHAPE,
    VIEWER_LEGEND,
    VIEWER_FRAME,
    VIEWER_WINDOWS,
    VIEWER_ENDED
} viewer_record;

/* Start from zeros. After a lack of memory it has `failed` set, and takes nothing more. */
typedef struct {
    char *bytes;
    size_t length, room;
    bool failed;
} viewer_bytes;

void viewer_add_bytes(viewer_bytes *to, const void *bytes, size_t length);
void viewer_add_record(viewer_bytes *to, viewer_record kind, const void *bytes, size_t length);

/* What one reader has been sent. Start from zeros. */
typedef struct {
    bool keeps_all; /* or else the reader drops what its latest frame does not use */
    base_map known; /* the ids of the shapes and textures that it has */
    viewer_bytes legend, frame;
} viewer_wire;

void viewer_add_scene(viewer_bytes *to, viewer_wire *wire, const geo_scene *scene);
void viewer_free_wire(viewer_wire *wire);

#endif
