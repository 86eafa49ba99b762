/* The steps that build a runtime, in their order, and what only the core's files share. */
#ifndef EUS_CORE_BOOT_H
#define EUS_CORE_BOOT_H

#include "eus/core/control.h"
#include "eus/core/registry.h"

#define EUS_CLASS_LIMIT ((size_t)1 << 20)

/* Enough of the classes to make cells. */
void eus_open_class_table(eus_runtime *runtime);
void eus_open_classes(eus_context *ctx);
void eus_open_conditions(eus_context *ctx);
void eus_install_primitives(eus_context *ctx, const char *module);

void eus_trace_context(mem_mutator *mutator, mem_tracer *tracer);

/* Zeroed memory for every EUS_STATE, in one block to free. NULL if memory is short. */
void **eus_make_states(bool for_context);
void eus_trace_states(void **states, bool for_context, mem_tracer *tracer);

/* The names of the modules and the paths of the files that are loaded, as strings, newest first. */
eus_value eus_loaded_parts(const eus_context *ctx);
/* Loads a file of the library, once. */
void eus_load_embedded(eus_context *ctx, const char *path);

/* Loads the file that `symbol` waits for, and waits for another thread's load to end. True if
 * something may have been defined since the caller looked. */
bool eus_autoload(eus_context *ctx, eus_value symbol);
bool eus_await_library(eus_context *ctx);
/* Runs `body`, which raises no error, while no other thread loads: a fork must copy no half file.
 */
void eus_with_library_at_rest(eus_context *ctx, eus_body *body, void *data);
/* In the child of a fork, forgets a thread that was about to load. */
void eus_library_after_fork(eus_context *ctx);

/* What to add to the error for a name with no meaning: its package's :lacks property, or "". */
const char *eus_why_missing(eus_context *ctx, eus_value symbol);

#endif
