/* A map in scratch memory from pairs of indices, mostly the two ends of an edge, to integers. */
#ifndef GEO_POLYHEDRON_PAIR_MAP_H
#define GEO_POLYHEDRON_PAIR_MAP_H

#include "base/map.h"
#include "geo/polyhedron/scratch.h"

typedef struct {
    geo_scratch *scratch;
    base_map pairs;
} geo_pair_map;

/* The map grows if it gets more pairs than EXPECTED. */
geo_pair_map geo_pair_map_make(geo_scratch *scratch, size_t expected);

/* The place of a pair's value, which is INITIAL if the pair is new. It lasts until the next call.
 * FIRST is not negative. */
int *geo_pair_map_at(geo_pair_map *map, int first, int second, int initial);

/* The same, with one place for both orders of the pair. */
static inline int *geo_pair_map_unordered(geo_pair_map *map, int a, int b, int initial)
{
    return geo_pair_map_at(map, a < b ? a : b, a < b ? b : a, initial);
}

#endif
