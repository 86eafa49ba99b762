/* A runtime's standard output and standard error, as its host sees them. */
#include "eus/embed/host.h"
#include "eus/syntax/stream.h"
#include "mem/control.h"

#include <unistd.h>

typedef struct route {
    eus_writer *writer;
    void *data;
    int descriptor;
} route;

/* One route for each of the two descriptors. */
EUS_STATE(routes, .size = 2 * sizeof(route));

static int write_to_host(void *data, const char *bytes, size_t length)
{
    const route *to = data;
    return to->writer(to->data, to->descriptor, bytes, length);
}

/* A route changes only while nothing is written through it. */
static void set_routes(eus_context *ctx, void *data)
{
    const route *wanted = data;
    route *own = EUS_RUNTIME_STATE(ctx->runtime, routes);
    for (int descriptor = STDOUT_FILENO; descriptor <= STDERR_FILENO; descriptor++, own++) {
        eus_redirect_output(ctx, descriptor, NULL, NULL);
        *own = (route){wanted->writer, wanted->data, descriptor};
        if (own->writer)
            eus_redirect_output(ctx, descriptor, write_to_host, own);
    }
}

eus_status eus_set_output(eus_context *ctx, eus_writer *writer, void *data)
{
    return eus_run(ctx, set_routes, &(route){.writer = writer, .data = data});
}

void eus_flush_output(eus_context *ctx)
{
    eus_value stream = eus_standard_stream(ctx, STDOUT_FILENO);
    if (likely(eus_slot(stream, EUS_STREAM_COUNT) == eus_fixnum(0)) ||
        eus_slot(stream, EUS_STREAM_DIRECTION) == EUS_NIL)
        return;
    /* A control loop does not write out what only other threads have printed. */
    if (*eus_has_printed(ctx) || !mem_keeps_time(&ctx->mutator))
        eus_flush(ctx, stream);
    *eus_has_printed(ctx) = false;
}
