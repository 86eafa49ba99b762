/* Arrays: a rank, dimensions and a fill pointer laid over a vector, the entity. Reading one as a
 * whole is in eus/data/vector.h. */
#ifndef EUS_DATA_ARRAY_H
#define EUS_DATA_ARRAY_H

#include "eus/data/vector.h"

static inline bool eus_is_array(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_ARRAY);
}

/* A slot that must hold a size of at most `limit`; a program may have put anything there. */
size_t eus_array_size_slot(eus_context *ctx, eus_value array, size_t slot, size_t limit);
void eus_set_array_size_slot(eus_context *ctx, eus_value array, size_t slot, size_t size);

/* The product of the dimensions, or an error if no array can have them. */
size_t eus_array_total_size(eus_context *ctx, const size_t *dimensions, size_t rank);
/* An array that shares `elements`. */
eus_value eus_array_over(eus_context *ctx, eus_span elements, const size_t *dimensions,
                         size_t rank);

#endif
