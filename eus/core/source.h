/* Where forms came from. A place is a fixnum that the reader puts on a list's first cons with
 * eus_annotated_cons, so it lives and dies with the form. */
#ifndef EUS_CORE_SOURCE_H
#define EUS_CORE_SOURCE_H

#include "eus/core/context.h"

/* The same name always gives the same number. */
uint32_t eus_register_file(eus_context *ctx, const char *name);

static inline eus_value eus_place(uint32_t file, uint32_t line)
{
    return eus_fixnum((int64_t)file << 32 | line);
}

/* (file line) for an annotated form, or else nil. */
eus_value eus_form_place(eus_context *ctx, eus_value form);

/* The name of a place's file, or nil. Takes no lock and does not allocate. */
eus_value eus_file_of_place(const eus_context *ctx, eus_value place);

#endif
