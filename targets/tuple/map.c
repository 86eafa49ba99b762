#include "targets/tuple/map.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 256 };

static size_t home_of(const tuple_map *map, tuple_word key)
{
    return key * UINT64_C(0x9e3779b97f4a7c15) >> (64 - __builtin_ctzll(map->capacity));
}

static tuple_entry *find(const tuple_map *map, tuple_word key)
{
    size_t at = home_of(map, key);
    while (map->entries[at].key && map->entries[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->entries[at];
}

tuple_word tuple_map_get(const tuple_map *map, tuple_word key)
{
    return map->count ? find(map, key)->value : 0;
}

static bool grow(tuple_map *map)
{
    size_t capacity = map->capacity ? 2 * map->capacity : FIRST_CAPACITY;
    tuple_map larger = {calloc(capacity, sizeof(tuple_entry)), map->count, capacity};
    if (!larger.entries)
        return false;
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key)
            *find(&larger, map->entries[i].key) = map->entries[i];
    free(map->entries);
    *map = larger;
    return true;
}

bool tuple_map_put(tuple_map *map, tuple_word key, tuple_word value)
{
    if (2 * map->count >= map->capacity && !grow(map))
        return false;
    tuple_entry *entry = find(map, key);
    map->count += !entry->key;
    *entry = (tuple_entry){key, value};
    return true;
}

/* Later entries move up, so that no search ends early at the hole. */
static void remove_at(tuple_map *map, size_t hole)
{
    size_t mask = map->capacity - 1;
    for (size_t at = (hole + 1) & mask; map->entries[at].key; at = (at + 1) & mask) {
        if (((at - home_of(map, map->entries[at].key)) & mask) >= ((at - hole) & mask)) {
            map->entries[hole] = map->entries[at];
            hole = at;
        }
    }
    map->entries[hole] = (tuple_entry){0};
    map->count--;
}

void tuple_map_retain(tuple_map *map, bool (*test)(tuple_entry entry, void *data), void *data)
{
    for (size_t i = 0; i < map->capacity; i++)
        while (map->entries[i].key && !test(map->entries[i], data))
            remove_at(map, i);
}
