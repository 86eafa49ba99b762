/* Lisp's hash tables. Any number of threads may use one at once. All of these may call Lisp, since
 * any function can be a table's test or hash. */
#ifndef EUS_BUILTIN_HASH_TABLE_H
#define EUS_BUILTIN_HASH_TABLE_H

#include "eus/core/context.h"

/* `test` is a function, or nil for eq. */
eus_value eus_make_hash_table(eus_context *ctx, eus_value test);
/* `table` is an instance of hash-table. EUS_ABSENT if the key has no entry. */
eus_value eus_hash_get(eus_context *ctx, eus_value table, eus_value key);
void eus_hash_put(eus_context *ctx, eus_value table, eus_value key, eus_value value);
/* False if the key had no entry. */
bool eus_hash_remove(eus_context *ctx, eus_value table, eus_value key);

#endif
