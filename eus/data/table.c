/* This is no base_map because the collector must trace its keys and values, an error must be able
 * to abandon it, and its keys may be compared with equal. */
#include "eus/data/table.h"

#include "eus/data/equal.h"

enum { FIRST_LENGTH = 64 };

/* Neighbours in the heap stay neighbours here, which spares a walk over a large structure most of
 * its cache misses. */
static uint64_t identity_hash(eus_value key)
{
    if (!eus_is_cons(key) && !eus_is_object(key))
        return eus_eq_hash(key);
    return eus_mix(key >> 9) + (key >> 3 & 63);
}

/* Where the key stands, or else the free place where it belongs. */
static size_t locate(eus_context *ctx, const eus_table *table, eus_value key)
{
    uint64_t hash = table->by_equal ? eus_equal_hash(ctx, key) : identity_hash(key);
    size_t mask = eus_vector_length(table->pairs) - 2;
    for (size_t index = hash << 1 & mask;; index = (index + 2) & mask) {
        eus_value other = eus_element(table->pairs, index);
        if (other == EUS_ABSENT || eus_eq(key, other) ||
            (table->by_equal && eus_equal(ctx, key, other)))
            return index;
    }
}

static void store(eus_context *ctx, const eus_table *table, size_t index, eus_value key,
                  eus_value value)
{
    eus_set_element(ctx, table->pairs, index, key);
    eus_set_element(ctx, table->pairs, index + 1, value);
}

static void grow(eus_context *ctx, eus_table *table)
{
    eus_value old = table->pairs;
    size_t old_length = old ? eus_vector_length(old) : 0;
    size_t length = old ? 2 * old_length : FIRST_LENGTH;
    table->pairs = eus_make_vector(ctx, EUS_CLASS_VECTOR, length);
    for (size_t index = 0; index < length; index += 2)
        store(ctx, table, index, EUS_ABSENT, EUS_ABSENT);
    for (size_t index = 0; index < old_length; index += 2) {
        eus_value key = eus_element(old, index);
        if (key != EUS_ABSENT)
            store(ctx, table, locate(ctx, table, key), key, eus_element(old, index + 1));
    }
}

eus_value eus_table_get(eus_context *ctx, const eus_table *table, eus_value key)
{
    return table->count ? eus_element(table->pairs, locate(ctx, table, key) + 1) : EUS_ABSENT;
}

eus_value eus_table_put(eus_context *ctx, eus_table *table, eus_value key, eus_value value)
{
    if (!table->pairs || 3 * table->count >= eus_vector_length(table->pairs))
        grow(ctx, table);
    size_t index = locate(ctx, table, key);
    eus_value old = eus_element(table->pairs, index + 1);
    table->count += old == EUS_ABSENT;
    store(ctx, table, index, key, value);
    return old;
}
