/* Sealed files: source that stands in for a library which EusLisp has only in compiled form.
 *
 * EusLisp's compiler settles much that its interpreter leaves open, and programs rely on that when
 * they reuse a name of irteus. So whatever a program defines later, the code of a sealed file keeps
 * the functions of its own file, the macros and variables of the library and of all sealed files,
 * and the primitives of LISP and GEOMETRY. Its other calls go through the symbol.
 *
 * What a sealed file defines is noted in properties of the names, which images keep. */
#ifndef EUS_CORE_SEALED_H
#define EUS_CORE_SEALED_H

#include "eus/core/context.h"

/* Whether the form has a place, and that is in a sealed file. */
bool eus_is_sealed(eus_context *ctx, eus_value form);

/* Both do nothing unless a sealed file is being loaded. */
void eus_seal_definition(eus_context *ctx, eus_value symbol, eus_value definition);
void eus_seal_variable(eus_context *ctx, eus_value symbol);

/* Whether sealed code may keep the symbol's definition, so that it must learn of a new one. */
bool eus_has_sealed_definition(eus_context *ctx, eus_value symbol);
/* The definition that `form` keeps though a program has replaced it, or else EUS_UNBOUND. */
eus_value eus_kept_definition(eus_context *ctx, eus_value symbol, eus_value form);
/* Whether `form` is sealed, and only a program has declared the variable special or constant. */
bool eus_ignores_declaration(eus_context *ctx, eus_value symbol, eus_value form);

#endif
