/* A map from values to values that one C function keeps while it works: what it has seen, copied or
 * labelled. It lives in the heap, so it needs no freeing. Lisp's hash tables are in hash_table.h.
 */
#ifndef EUS_DATA_TABLE_H
#define EUS_DATA_TABLE_H

#include "eus/core/cell.h"

/* Start from {0} to compare keys with eq, or from {.by_equal = true}. */
typedef struct eus_table {
    eus_value pairs;
    size_t count;
    bool by_equal;
} eus_table;

/* EUS_ABSENT if the key has no value. */
eus_value eus_table_get(eus_context *ctx, const eus_table *table, eus_value key);
/* Gives the value that the key had before, or EUS_ABSENT. */
eus_value eus_table_put(eus_context *ctx, eus_table *table, eus_value key, eus_value value);

#endif
