/* What compile-file and the background share in making a shared object. */
#ifndef EUS_NATIVE_BUILD_H
#define EUS_NATIVE_BUILD_H

#include "base/draft.h"
#include "eus/native/library.h"
#include "eus/syntax/text.h"

/* The C of an object that is being put together. */
typedef struct eus_source {
    eus_text text, table;
    size_t count;
} eus_source;

void eus_open_source(eus_context *ctx, eus_source *source);
/* The function will be found by `key`. */
void eus_add_function(eus_context *ctx, eus_source *source, eus_hash key, const char *text,
                      size_t length);
/* Gives the seal, for an empty payload and with no checksum yet. */
eus_seal eus_close_source(eus_context *ctx, eus_source *source);

/* The compiler reads standard input. These are followed by the name of its output. */
enum { EUS_COMPILER_FLAG_COUNT = 19 };
extern const char *const eus_compiler_flags[EUS_COMPILER_FLAG_COUNT] EUS_HIDDEN;

/* Opens a draft for a compiler to write. These two give 0 or a value of errno, and may wait. */
int eus_draft_object(base_draft *draft, const char *path);
/* Appends the payload and the seal, and only then gives the file its name. */
int eus_seal_object(base_draft *draft, eus_seal seal, const char *payload);

#endif
