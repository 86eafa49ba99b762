#include "geo/irteus/lapack.h"

#include "base/shared_library.h"
#include "eus/core/control.h"
#include "eus/core/error.h"
#include "eus/core/registry.h"

static const base_import imports[] = {{"LAPACKE_dgesdd", offsetof(geo_lapack, dgesdd)},
                                      {"LAPACKE_dsyevd", offsetof(geo_lapack, dsyevd)},
                                      {"LAPACKE_dgeev", offsetof(geo_lapack, dgeev)},
                                      {NULL, 0}};
static const base_shared_library lapacke = {{"liblapacke.so.3"}, "liblapacke", imports, false};

typedef struct {
    eus_value lock;
    bool found;
    geo_lapack routines;
    char problem[200];
} lapack_state;

EUS_STATE(lapack, .size = sizeof(lapack_state));

static void open_library(void *data)
{
    lapack_state *state = data;
    state->found =
        base_open_library(&lapacke, &state->routines, state->problem, sizeof state->problem);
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
        eus_error(ctx, EUS_ERROR_IO, "%N needs LAPACKE for a matrix this large: %s",
                  state->problem);
    return &state->routines;
}
