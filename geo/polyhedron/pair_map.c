#include "geo/polyhedron/pair_map.h"

#include <stdint.h>

typedef struct geo_pair_entry {
    uint32_t first; /* one more than the index, so that zero marks a free entry */
    uint32_t second;
    int value;
} entry;

geo_pair_map geo_pair_map_make(geo_scratch *scratch, size_t expected)
{
    size_t size = 16;
    while (size < 2 * expected + 2)
        size *= 2;
    return (geo_pair_map){scratch, GEO_TAKE(scratch, entry, size), 0, size - 1};
}

static entry *probe(const geo_pair_map *map, uint32_t first, uint32_t second)
{
    size_t place = (first * 0x9E3779B97F4A7C15U + second * 0xC2B2AE3D27D4EB4FU) >> 32;
    for (;; place++) {
        entry *found = &map->entries[place & map->mask];
        if (!found->first || (found->first == first && found->second == second))
            return found;
    }
}

static void grow(geo_pair_map *map)
{
    geo_pair_map larger = geo_pair_map_make(map->scratch, map->mask);
    for (size_t i = 0; i <= map->mask; i++) {
        entry old = map->entries[i];
        if (old.first)
            *probe(&larger, old.first, old.second) = old;
    }
    larger.count = map->count;
    *map = larger;
}

int *geo_pair_map_at(geo_pair_map *map, int first, int second, int initial)
{
    if (2 * map->count > map->mask)
        grow(map);
    entry *found = probe(map, first + 1U, second);
    if (!found->first) {
        *found = (entry){first + 1U, second, initial};
        map->count++;
    }
    return &found->value;
}
