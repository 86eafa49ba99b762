/* Files by name. */
#ifndef EUS_SYNTAX_FILE_H
#define EUS_SYNTAX_FILE_H

#include "eus/core/primitive.h"

/* A string, a symbol or a pathname as the system takes it. A NUL inside it is refused. */
const char *eus_arg_path(eus_context *ctx, eus_args args, size_t index);

#endif
