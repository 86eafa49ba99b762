/* The child of a fork, in which only the thread that forked is left.
 *
 * unix:fork stops the other threads first. A host's own fork does not, and is only counted. The
 * child's first call then finds out whether the runtime was at rest, and if so forgets the threads
 * that are gone. */
#ifndef EUS_SYSTEM_FORK_H
#define EUS_SYSTEM_FORK_H

#include "eus/core/registry.h"

/* How many forks lie behind this process. */
extern unsigned eus_fork_count EUS_HIDDEN;

typedef struct eus_forks {
    unsigned count; /* of those that the runtime knows of */
    bool is_torn;   /* one has caught another thread at work */
} eus_forks;

extern const eus_state_type *const eus_fork_state EUS_HIDDEN;

static inline eus_forks *eus_forks_of(const eus_runtime *runtime)
{
    return EUS_RUNTIME_STATE(runtime, eus_fork_state);
}

bool eus_recover_from_fork(eus_runtime *runtime, const eus_context *caller);

/* Comes before any use of a runtime by a host, outside the heap. `caller` may be NULL. False means
 * that nothing of the runtime may be touched. */
static inline bool eus_is_usable(eus_runtime *runtime, const eus_context *caller)
{
    return likely(__atomic_load_n(&eus_forks_of(runtime)->count, __ATOMIC_ACQUIRE) ==
                  eus_fork_count) ||
           eus_recover_from_fork(runtime, caller);
}

/* Has a context outlive the forks that the calling thread makes. */
void eus_tie_to_thread(eus_context *ctx);

/* As fork(2). */
int eus_fork(eus_context *ctx);

#endif
