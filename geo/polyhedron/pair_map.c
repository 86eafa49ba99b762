#include "geo/polyhedron/pair_map.h"

static void make_room(geo_pair_map *map, size_t count)
{
    size_t capacity = base_map_capacity_for(count);
    base_map_move(&map->pairs, GEO_TAKE(map->scratch, base_map_entry, capacity), capacity);
}

geo_pair_map geo_pair_map_make(geo_scratch *scratch, size_t expected)
{
    geo_pair_map map = {.scratch = scratch};
    make_room(&map, expected + 1);
    return map;
}

int *geo_pair_map_at(geo_pair_map *map, int first, int second, int initial)
{
    size_t count = map->pairs.count;
    if (!base_map_has_room(&map->pairs, 1))
        make_room(map, count + 1);
    uint64_t key = (uint64_t)(first + 1U) << 32 | (uint32_t)second; /* never 0 */
    base_map_entry *entry = base_map_enter(&map->pairs, key);
    if (map->pairs.count != count)
        entry->integer = initial;
    return &entry->integer;
}
