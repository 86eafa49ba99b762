/* Native code, as the rest of the core sees it.
 *
 * Machine code is a cache for a function's C text, found by the hash of that text. A function is
 * always resolved from its source in the running program, and only then looked up. So it means
 * exactly what it would mean as bytecode, and bytecode is what it gets if nothing is found. The
 * text holds no names, strings or addresses: values reach it through a table in its code cell. */
#ifndef EUS_NATIVE_NATIVE_H
#define EUS_NATIVE_NATIVE_H

#include "eus/compile/tree.h"

/* The code for a template: native if there is any, or if the runtime builds it on demand. */
eus_code *eus_compile_template(eus_context *ctx, eus_value template);
/* The same for an inner lambda of a unit, without building. */
eus_code *eus_generate_code(eus_unit *unit, eus_lambda *lambda);

/* Tells compile-file, or --native, of a function that a program has defined. */
void eus_note_definition(eus_context *ctx, eus_value function);

#endif
