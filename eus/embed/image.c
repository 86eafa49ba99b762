/* Images, from C. */
#include "eus/embed/host.h"

typedef struct request {
    const char *path, *name;
    eus_value *starter;
} request;

static void save(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_value starter = r->starter ? eus_from_host(ctx, *r->starter) : EUS_NIL;
    EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "sys:save")),
                eus_c_string(ctx, r->path), EUS_KNOWN(ctx, ":name"),
                eus_c_string(ctx, r->name ? r->name : "default"), EUS_KNOWN(ctx, ":starter"),
                starter);
}

eus_status eus_save_image(eus_context *ctx, const char *path, const char *name, eus_value starter)
{
    return eus_run(ctx, save, &(request){path, name, &starter});
}

static void load(eus_context *ctx, void *data)
{
    const request *r = data;
    eus_value starter =
        EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "sys:load-image")),
                    eus_c_string(ctx, r->path), r->name ? eus_c_string(ctx, r->name) : EUS_NIL);
    eus_to_host(ctx, starter, r->starter);
}

eus_status eus_load_image(eus_context *ctx, const char *path, const char *name, eus_value *starter)
{
    return eus_run(ctx, load, &(request){path, name, starter});
}
