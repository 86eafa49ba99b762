/* The profiler, as the machine sees it.
 *
 * A thread runs up a debt of processor time and of bytes (ticker.h, mem_set_meter), and is asked
 * through its attention word to charge it to its stack. Safepoints alone would blame whoever comes
 * next for a primitive, or for a function with no call or loop in it. So while a profile runs, code
 * is *watched*: the word is also tested wherever one function gives way to another. Code that is
 * not watched has no trace of this. */
#ifndef EUS_PROFILE_PROFILE_H
#define EUS_PROFILE_PROFILE_H

#include "eus/core/sample.h"

/* Brings all code and primitives in line with eus_is_profiling. */
void eus_update_watching(eus_context *ctx);

#endif
