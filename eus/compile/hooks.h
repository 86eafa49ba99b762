/* All that the compiler asks of eus/native/, which chooses between machine code and bytecode. */
#ifndef EUS_COMPILE_HOOKS_H
#define EUS_COMPILE_HOOKS_H

#include "eus/compile/tree.h"

/* The code for a template: native if there is any, or if the runtime builds it on demand. */
eus_code *eus_compile_template(eus_context *ctx, eus_value template);
/* The same for an inner lambda of a unit, without building. */
eus_code *eus_generate_code(eus_unit *unit, eus_lambda *lambda);

#endif
