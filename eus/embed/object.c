/* Host objects: a pointer of the host's with the lifetime of a cell. */
#include "eus/embed/host.h"

/* The host's description of a type serves as the runtime's, so that one address identifies it. */
_Static_assert(sizeof(eus_object_type) == sizeof(eus_handle_type) &&
                   offsetof(eus_object_type, name) == offsetof(eus_handle_type, name) &&
                   offsetof(eus_object_type, finalize) == offsetof(eus_handle_type, release),
               "the two descriptions agree");

typedef struct wrapping {
    const eus_handle_type *type;
    void *object;
    eus_value handle, *out;
} wrapping;

static void wrap(eus_context *ctx, void *data)
{
    const wrapping *w = data;
    eus_to_host(ctx, eus_make_handle(ctx, w->type, w->object), w->out);
}

eus_status eus_from_object(eus_context *ctx, const eus_object_type *type, void *object,
                           eus_value *out)
{
    wrapping w = {.type = (const eus_handle_type *)type, .object = object, .out = out};
    return eus_run(ctx, wrap, &w);
}

static void unwrap(eus_context *ctx, void *data)
{
    wrapping *w = data;
    eus_value value = eus_from_host(ctx, w->handle);
    if (!eus_has_kind(value, EUS_KIND_HANDLE) || eus_handle_type_of(value) != w->type)
        eus_error(ctx, EUS_ERROR_TYPE, "eus_get_object wants an object of the type %s, got %v",
                  w->type->name, value);
    w->object = eus_handle_data(value, w->type);
}

eus_status eus_get_object(eus_context *ctx, eus_value value, const eus_object_type *type,
                          void **object)
{
    wrapping w = {.type = (const eus_handle_type *)type, .handle = value};
    eus_status status = eus_run(ctx, unwrap, &w);
    if (status == EUS_OK && object)
        *object = w.object;
    return status;
}
