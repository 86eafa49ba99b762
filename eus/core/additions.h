/* The functions and macros that Nereus adds to package LISP.
 *
 * EusLisp leaves their names free, so there each package that mentions one has a symbol of its own.
 * That holds here too: such a symbol starts with the library's definition. An addition is whatever
 * EusLisp does not export, so a new function needs no entry anywhere. */
#ifndef EUS_CORE_ADDITIONS_H
#define EUS_CORE_ADDITIONS_H

#include "eus/core/symbol.h"

/* The symbol that `package` is to use, given the one that it would inherit. */
eus_value eus_inherit(eus_context *ctx, eus_value package, eus_value symbol);

#endif
