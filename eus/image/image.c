/* The primitives of images. lib/image/image.l decides what goes into one. */
#include "eus/core/function.h"
#include "eus/core/hash.h"
#include "eus/core/layout.h"
#include "eus/data/list.h"
#include "eus/image/graph.h"
#include "eus/image/store.h"
#include "eus/syntax/file.h"
#include "eus/syntax/stream.h"

#include <stdio.h>
#include <stdlib.h>

enum { FORMAT_VERSION = 1, LONGEST_NAME = 255, MODULE_BYTES = 232 };

#define IMAGE_MAGIC "NEREUSim"

/* In front of the graph. */
typedef struct image_header {
    char magic[8];
    uint64_t version;
    uint64_t checksum;          /* of all that follows, combined with that of the name */
    char modules[MODULE_BYTES]; /* to load first: names that each end in a space, then NULs */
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
    size_t start = offsetof(image_header, modules);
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

/* Opens the file, lists its images in job->result, and finds the one that the job names. */
static bool survey_store(eus_context *ctx, request *job)
{
    eus_blocking(ctx, open_store, job);
    if (!job->succeeded)
        refuse(ctx, job, job->store.problem);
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

static void commit(eus_context *ctx, request *job)
{
    eus_blocking(ctx, change_store, job);
    if (!job->succeeded)
        refuse(ctx, job, job->store.problem);
}

static void seal(void *data)
{
    request *job = data;
    ((image_header *)job->graph.bytes)->checksum = checksum(job->name, job->image);
}

static void save(eus_context *ctx, void *data)
{
    request *job = data;
    image_header header = {IMAGE_MAGIC, FORMAT_VERSION, 0, ""};
    for (const eus_module *module = eus_modules; module->name; module++) {
        size_t used = strlen(header.modules);
        if (!module->at_start && eus_has_loaded(ctx, module->name))
            snprintf(header.modules + used, MODULE_BYTES - used, "%s ", module->name);
    }
    job->graph = eus_write_graph(ctx, job->result, EUS_GRAPH_WORLD, sizeof header);
    if (job->graph.length > UINT32_MAX - (1 << 20))
        refuse(ctx, job, "an image holds at most 4 GB");
    memcpy(job->graph.bytes, &header, sizeof header);
    survey_store(ctx, job);
    job->image = (MDB_val){job->graph.length, job->graph.bytes};
    eus_blocking(ctx, seal, job);
    commit(ctx, job);
}

static void verify(void *data)
{
    request *job = data;
    image_header header;
    memcpy(&header, job->image.mv_data, sizeof header);
    job->succeeded = memcmp(header.magic, IMAGE_MAGIC, sizeof header.magic) == 0 &&
                     header.version && header.checksum == checksum(job->name, job->image) &&
                     !header.modules[MODULE_BYTES - 1];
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
    char *rest = header.modules;
    for (char *name; (name = strtok_r(rest, " ", &rest));)
        eus_load_module(ctx, name);
    job->result = eus_read_graph(ctx, (const uint8_t *)job->image.mv_data + sizeof header,
                                 job->image.mv_size - sizeof header, EUS_GRAPH_WORLD, job->path);
}

static void list(eus_context *ctx, void *data)
{
    survey_store(ctx, data);
}

static void erase(eus_context *ctx, void *data)
{
    find_image(ctx, data);
    commit(ctx, data);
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
