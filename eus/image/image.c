/* The primitives of images. lib/image/image.l decides what goes into one. */
#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/hash.h"
#include "eus/core/layout.h"
#include "eus/data/list.h"
#include "eus/image/graph.h"
#include "eus/image/store.h"
#include "eus/syntax/file.h"
#include "eus/syntax/stream.h"
#include "eus/syntax/text.h"
#include "eus/system/interrupt.h"

#include <stdlib.h>

enum {
    FORMAT_VERSION = 2,
    LONGEST_NAME = 255,
    FORMAT_1_PART_BYTES = 232,
    RETRY_NANOSECONDS = 2000000
};

#define IMAGE_MAGIC "NEREUSim"

/* After it come the parts of the library to load first, as names that each end in a space, and a
 * NUL. Format 1 pads them to a fixed length. Then comes the graph. */
typedef struct image_header {
    char magic[8];
    uint64_t version;
    uint64_t checksum; /* of all that follows, combined with that of the name */
} image_header;

typedef struct request {
    const char *verb, *path;
    eus_store_access access;
    MDB_val name, image;
    eus_buffer graph;
    eus_image_store store;
    bool opened, succeeded;
    eus_value result;
} request;

static uint64_t checksum(MDB_val name, MDB_val image)
{
    size_t start = sizeof(image_header);
    return eus_hash_bytes(name.mv_data, name.mv_size).words[0] ^
           eus_hash_bytes((const char *)image.mv_data + start, image.mv_size - start).words[0];
}

static _Noreturn void refuse(eus_context *ctx, const request *job, const char *problem)
{
    eus_error(ctx, EUS_ERROR_IO, "cannot %s %s: %s", job->verb, job->path, problem);
}

static void open_store(void *data)
{
    request *job = data;
    job->opened = true;
    job->succeeded = eus_open_store(&job->store, job->path, job->access);
}

static void close_store(eus_context *ctx, void *data)
{
    (void)ctx;
    request *job = data;
    if (job->opened)
        eus_close_store(&job->store);
    free(job->graph.bytes);
}

/* Does a step, and gives false, with the store closed, if it has to be done again. */
static bool attempt(eus_context *ctx, request *job, void (*step)(void *data))
{
    eus_blocking(ctx, step, job);
    if (job->succeeded)
        return true;
    if (!job->store.busy)
        refuse(ctx, job, job->store.problem);
    job->opened = false;
    eus_close_store(&job->store);
    eus_sleep_until(ctx, thread_now() + RETRY_NANOSECONDS);
    return false;
}

/* Opens the file, lists its images in job->result, and finds the one that the job names. */
static bool survey_store(eus_context *ctx, request *job)
{
    while (!attempt(ctx, job, open_store))
        continue;
    eus_list_builder names = EUS_EMPTY_BUILDER;
    bool found = false;
    size_t marked = 0;
    for (MDB_val name, image; eus_next_stored(&job->store, &name, &image);) {
        marked += image.mv_size >= sizeof IMAGE_MAGIC &&
                  memcmp(image.mv_data, IMAGE_MAGIC, sizeof IMAGE_MAGIC - 1) == 0;
        eus_append(ctx, &names, eus_make_string(ctx, name.mv_data, name.mv_size));
        if (name.mv_size == job->name.mv_size &&
            memcmp(name.mv_data, job->name.mv_data, name.mv_size) == 0) {
            job->image = image;
            found = true;
        }
    }
    if (names.head != EUS_NIL && !marked)
        refuse(ctx, job, "it is damaged, or is another program's LMDB file");
    job->result = names.head;
    return found;
}

static void find_image(eus_context *ctx, request *job)
{
    if (!survey_store(ctx, job))
        eus_error(ctx, EUS_ERROR_IO,
                  "cannot %s %s: it has no image named \"%.*s\"; its images are %v", job->verb,
                  job->path, (int)job->name.mv_size, (const char *)job->name.mv_data, job->result);
}

static void change_store(void *data)
{
    request *job = data;
    job->succeeded =
        eus_change_store(&job->store, &job->name, job->graph.bytes ? &job->image : NULL);
}

static void seal(void *data)
{
    request *job = data;
    ((image_header *)job->graph.bytes)->checksum = checksum(job->name, job->image);
}

static void save(eus_context *ctx, void *data)
{
    request *job = data;
    eus_text front;
    eus_text_open(&front);
    eus_text_add(ctx, &front, &(image_header){IMAGE_MAGIC, FORMAT_VERSION, 0},
                 sizeof(image_header));
    EUS_FOR_CONSES (ctx, rest, eus_reverse_list(ctx, eus_loaded_parts(ctx), EUS_NIL)) {
        eus_text_add_string(ctx, &front, eus_car(rest));
        eus_text_add_byte(ctx, &front, ' ');
    }
    eus_text_add_byte(ctx, &front, '\0');
    job->graph = eus_write_graph(ctx, job->result, EUS_GRAPH_WORLD, front.length);
    if (job->graph.length > UINT32_MAX - (1 << 20))
        refuse(ctx, job, "an image holds at most 4 GB");
    memcpy(job->graph.bytes, front.bytes, front.length);
    do {
        survey_store(ctx, job);
        job->image = (MDB_val){job->graph.length, job->graph.bytes};
        eus_blocking(ctx, seal, job);
    } while (!attempt(ctx, job, change_store));
}

static void verify(void *data)
{
    request *job = data;
    image_header header;
    memcpy(&header, job->image.mv_data, sizeof header);
    job->succeeded = memcmp(header.magic, IMAGE_MAGIC, sizeof header.magic) == 0 &&
                     header.version && header.checksum == checksum(job->name, job->image);
}

/* Gives how many bytes their names take. A file that this release no longer has is passed over: its
 * definitions have moved, and are found by their names. */
static size_t load_parts(eus_context *ctx, const request *job, uint64_t version)
{
    const char *names = (const char *)job->image.mv_data + sizeof(image_header);
    size_t room = job->image.mv_size - sizeof(image_header), length = strnlen(names, room);
    size_t taken = version == 1 ? FORMAT_1_PART_BYTES : length + 1;
    if (taken > room)
        refuse(ctx, job, "it is damaged: the image ends too early");
    char *rest = eus_bytes(eus_make_string(ctx, names, length));
    for (char *name; (name = strtok_r(rest, " ", &rest));) {
        if (!strchr(name, '/'))
            eus_load_module(ctx, name);
        else if (eus_find_embedded(name))
            eus_load_embedded(ctx, name);
    }
    return taken;
}

static void restore(eus_context *ctx, void *data)
{
    request *job = data;
    find_image(ctx, job);
    image_header header = {0};
    memcpy(&header, job->image.mv_data,
           job->image.mv_size < sizeof header ? job->image.mv_size : sizeof header);
    if (header.version > FORMAT_VERSION && header.version <= UINT8_MAX)
        eus_error(
            ctx, EUS_ERROR_IO,
            "cannot load %s: its image has format %d and needs a newer Nereus; this one reads up to format %d",
            job->path, (int)header.version, FORMAT_VERSION);
    job->succeeded = false;
    if (job->image.mv_size >= sizeof header && header.version <= FORMAT_VERSION)
        eus_blocking(ctx, verify, job);
    if (!job->succeeded)
        refuse(ctx, job, "it is damaged: the image does not match its checksum");
    size_t start = sizeof header + load_parts(ctx, job, header.version);
    job->result = eus_read_graph(ctx, (const uint8_t *)job->image.mv_data + start,
                                 job->image.mv_size - start, EUS_GRAPH_WORLD, job->path);
}

static void list(eus_context *ctx, void *data)
{
    survey_store(ctx, data);
}

static void erase(eus_context *ctx, void *data)
{
    do
        find_image(ctx, data);
    while (!attempt(ctx, data, change_store));
}

static eus_value run(eus_context *ctx, eus_args args, const char *verb, eus_store_access access,
                     eus_body *body)
{
    request job = {.verb = verb,
                   .path = eus_arg_path(ctx, args, 0),
                   .access = access,
                   .result = eus_arg_or(args, 2, EUS_NIL)};
    if (args.count > 1) {
        const char *name = eus_arg_c_string(ctx, args, 1);
        job.name = (MDB_val){strlen(name), (char *)name};
        if (!job.name.mv_size || job.name.mv_size > LONGEST_NAME)
            eus_error(ctx, EUS_ERROR_VALUE, "an image's name has 1 to %d bytes, not %zu",
                      LONGEST_NAME, job.name.mv_size);
    }
    eus_protect(ctx, body, close_store, &job);
    return job.result;
}

EUS_DEFUN(write_image, "lisp::write-image", "(path name root)",
          "Saves all that an object leads to, with its symbols' state.")
{
    run(ctx, args, "save to", EUS_STORE_CREATE, save);
    return EUS_T;
}

EUS_DEFUN(read_image, "lisp::read-image", "(path name)",
          "Restores what write-image saved, and gives its root.")
{
    return run(ctx, args, "load", EUS_STORE_READ, restore);
}

EUS_DEFUN(list_images, "sys:list-images", "(path)", "The names of the images in a file, in order.")
{
    return run(ctx, args, "list", EUS_STORE_READ, list);
}

EUS_DEFUN(delete_image, "sys:delete-image", "(path name)",
          "Takes an image out of a file. Later saves reuse its room.")
{
    run(ctx, args, "change", EUS_STORE_CHANGE, erase);
    return EUS_T;
}

EUS_DEFUN(standard_stream, "lisp::standard-stream", "(descriptor)",
          "The stream that the runtime began with for descriptor 0, 1 or 2.")
{
    if (eus_arg_size(ctx, args, 0) > 2)
        eus_wrong_arg(ctx, args, 0, "0, 1 or 2");
    return eus_standard_stream(ctx, (int)eus_arg_size(ctx, args, 0));
}

EUS_DEFUN(changed_p, "lisp::changed-p", "(symbol-or-class)",
          "True unless it is the library's, and as the library left it.")
{
    eus_value object = args.values[0];
    if (eus_is_symbol(object))
        return eus_boolean(!eus_symbol_is(ctx, object, EUS_PRISTINE));
    eus_arg_class(ctx, args, 0);
    eus_value name = eus_slot(object, EUS_CLASS_NAME);
    if (!eus_has_kind(name, EUS_KIND_SYMBOL) || eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS) != object)
        return EUS_NIL; /* a program's class is saved if anything leads to it */
    EUS_FOR_CONSES (ctx, rest, eus_slot(object, EUS_CLASS_METHODS)) {
        if (eus_is_added_method(eus_car(rest)))
            return EUS_T;
    }
    return eus_boolean(eus_slot(object, EUS_SLOT_PLIST) != EUS_NIL);
}

EUS_DEFUN(library_variables, "lisp::library-variables", "(symbols)",
          "Those of the symbols that the library has declared as variables, constants aside.")
{
    eus_value variables = EUS_NIL;
    EUS_FOR_CONSES (ctx, rest, args.values[0]) {
        eus_value symbol = eus_car(rest);
        if (eus_is_symbol(symbol) && eus_symbol_is(ctx, symbol, EUS_LIBRARY_VARIABLE) &&
            !eus_symbol_is(ctx, symbol, EUS_CONSTANT))
            variables = eus_cons(ctx, symbol, variables);
    }
    return variables;
}

static void copy_graph(eus_context *ctx, void *data)
{
    request *job = data;
    job->result = eus_make_string(ctx, (const char *)job->graph.bytes, job->graph.length);
}

EUS_DEFUN(serialize, "sys:serialize", "(object)",
          "A string from which sys:deserialize makes a copy of the object, in any process.")
{
    request job = {.graph = eus_write_graph(ctx, args.values[0], EUS_GRAPH_MESSAGE, 0)};
    eus_protect(ctx, copy_graph, close_store, &job);
    return job.result;
}

EUS_DEFUN(deserialize, "sys:deserialize", "(string)",
          "The object that sys:serialize was given. Its classes must be defined.")
{
    eus_value text = eus_arg_string(ctx, args, 0);
    return eus_read_graph(ctx, (const uint8_t *)eus_bytes(text), eus_vector_length(text),
                          EUS_GRAPH_MESSAGE, "the serialized object");
}
