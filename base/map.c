#include "base/map.h"

#include <stdlib.h>

void base_map_move(base_map *map, base_map_entry *entries, size_t capacity)
{
    base_map larger = {entries, map->count, capacity, map->by_page};
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key)
            *base_map_probe(&larger, map->entries[i].key) = map->entries[i];
    *map = larger;
}

bool base_map_reserve(base_map *map, size_t more)
{
    if (more > SIZE_MAX / sizeof(base_map_entry))
        return false;
    if (base_map_has_room(map, more))
        return true;
    size_t capacity = base_map_capacity_for(map->count + more);
    base_map_entry *old = map->entries;
    base_map_entry *entries = calloc(capacity, sizeof *entries);
    if (!entries)
        return false;
    base_map_move(map, entries, capacity);
    free(old);
    return true;
}

void base_map_free(base_map *map)
{
    free(map->entries);
    *map = (base_map){.by_page = map->by_page};
}

/* Each later entry whose search passes the hole moves into it, so that no search ends early. */
static void remove_at(base_map *map, size_t hole)
{
    size_t mask = map->capacity - 1;
    for (size_t at = (hole + 1) & mask; map->entries[at].key; at = (at + 1) & mask) {
        if (((at - base_map_home(map, map->entries[at].key)) & mask) >= ((at - hole) & mask)) {
            map->entries[hole] = map->entries[at];
            hole = at;
        }
    }
    map->entries[hole] = (base_map_entry){0};
    map->count--;
}

void base_map_remove(base_map *map, uint64_t key)
{
    const base_map_entry *entry = map->count ? base_map_probe(map, key) : NULL;
    if (entry && entry->key)
        remove_at(map, (size_t)(entry - map->entries));
}

void base_map_retain(base_map *map, bool (*test)(base_map_entry entry, void *data), void *data)
{
    for (size_t i = 0; i < map->capacity; i++)
        while (map->entries[i].key && !test(map->entries[i], data))
            remove_at(map, i);
}
