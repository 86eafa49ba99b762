/* Object graphs as bytes, with their sharing, their cycles and their exact floats.
 *
 * The bytes hold no address and no code. The library's functions, macros and classes go by name,
 * slots are matched by name, and a program's functions go as source with their captured variables.
 * Hidden slots, handles and foreign strings come back as nil. Neither direction recurses on data.
 */
#ifndef EUS_IMAGE_GRAPH_H
#define EUS_IMAGE_GRAPH_H

#include "eus/core/context.h"

typedef enum {
    /* Symbols and classes go by name alone, and the reader must have the same classes. */
    EUS_GRAPH_MESSAGE,
    /* With each symbol go its value, definition and properties, and with each class its methods.
     * Other threads are stopped while it is written. */
    EUS_GRAPH_WORLD
} eus_graph_mode;

/* In memory from malloc. */
typedef struct eus_buffer {
    uint8_t *bytes;
    size_t length, capacity;
} eus_buffer;

/* Gives the graph after `margin` bytes that are the caller's to fill. Free its bytes. */
eus_buffer eus_write_graph(eus_context *ctx, eus_value root, eus_graph_mode mode, size_t margin);

/* Raises an io-error that names `what` if the bytes are no graph. */
eus_value eus_read_graph(eus_context *ctx, const uint8_t *bytes, size_t length, eus_graph_mode mode,
                         const char *what);

/* A message in which the instances of `external_class` are not copied but numbered. They are put
 * into `externals` as values, in that order; free its bytes too. */
eus_buffer eus_write_message(eus_context *ctx, eus_value root, uint32_t external_class,
                             eus_buffer *externals);

/* `externals` is a vector of the objects that take their places. */
eus_value eus_read_message(eus_context *ctx, const uint8_t *bytes, size_t length,
                           eus_value externals, const char *what);

/* An association list from names, which are strings, to the objects that each runtime has its own
 * of, such as *world-coords* and the standard streams. These go by name. */
eus_value eus_known_objects(eus_context *ctx);

#endif
