#include "geo/irteus/lapack.h"

#include "eus/core/control.h"
#include "eus/core/error.h"
#include "eus/core/registry.h"

#include <dlfcn.h>

#define LIBRARY "liblapacke.so.3"

typedef struct {
    eus_value lock;
    bool found;
    geo_lapack routines;
} lapack_state;

EUS_STATE(lapack, .size = sizeof(lapack_state));

/* The library is never closed: a BLAS under it may have started threads. */
static void open_library(void *data)
{
    lapack_state *state = data;
    void *library = dlopen(LIBRARY, RTLD_LAZY | RTLD_LOCAL);
    if (!library)
        return;
    geo_lapack *routines = &state->routines;
    routines->dgesdd = dlsym(library, "LAPACKE_dgesdd");
    routines->dsyevd = dlsym(library, "LAPACKE_dsyevd");
    routines->dgeev = dlsym(library, "LAPACKE_dgeev");
    state->found = routines->dgesdd && routines->dsyevd && routines->dgeev;
}

const geo_lapack *eus_require_lapack(eus_context *ctx)
{
    lapack_state *state = EUS_RUNTIME_STATE(ctx->runtime, lapack);
    eus_lock(ctx, &state->lock);
    if (!state->found)
        eus_blocking(ctx, open_library, state);
    bool found = state->found;
    eus_unlock(ctx, &state->lock);
    if (!found)
        eus_error(ctx, EUS_ERROR_IO,
                  "%N needs " LIBRARY " for a matrix this large: install the package liblapacke");
    return &state->routines;
}
