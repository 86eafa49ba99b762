/* A hash table from words to words, outside every heap, so that a collector decides what its
 * entries keep alive. Start from all zeros. No key is 0. */
#ifndef TARGETS_TUPLE_MAP_H
#define TARGETS_TUPLE_MAP_H

#include "targets/tuple/word.h"

typedef struct tuple_entry {
    tuple_word key, value;
} tuple_entry;

typedef struct tuple_map {
    tuple_entry *entries; /* an empty one has the key 0 */
    size_t count, capacity;
} tuple_map;

/* 0 if the key has no value. */
tuple_word tuple_map_get(const tuple_map *map, tuple_word key);
/* False if there is no memory for it. */
bool tuple_map_put(tuple_map *map, tuple_word key, tuple_word value);
/* Drops the entries that fail the test. Needs no memory. */
void tuple_map_retain(tuple_map *map, bool (*test)(tuple_entry entry, void *data), void *data);

#endif
