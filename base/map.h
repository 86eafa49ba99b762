/* A hash table from words to words, with linear probing. It lies outside the Lisp heap, so its
 * entries keep nothing alive. It takes no lock.
 *
 * No key is 0, which marks a free entry. Start from all zeros. The storage comes either from
 * malloc, through base_map_reserve, or from the caller, through base_map_move. A pointer to an
 * entry lasts until the map grows or loses a key. */
#ifndef BASE_MAP_H
#define BASE_MAP_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct base_map_entry {
    uint64_t key;
    union {
        uint64_t value;
        int integer;
        const void *pointer;
    };
} base_map_entry;

typedef struct base_map {
    base_map_entry *entries; /* a free one is all zeros */
    size_t count, capacity;  /* the capacity is 0 or a power of two above 1 */
    /* Set it if the keys are addresses that are mostly visited in order. Those of one page then
     * stay together, which spares a large map most of its cache misses. */
    bool by_page;
} base_map;

/* Where the search for a key starts. Multiplying by 2^64 over the golden ratio spreads evenly
 * spaced keys evenly over the product's top bits. */
static inline size_t base_map_home(const base_map *map, uint64_t key)
{
    const uint64_t golden = 0x9e3779b97f4a7c15U;
    int shift = __builtin_clzll(map->capacity) + 1;
    if (map->by_page)
        return (((key >> 12) * golden >> shift) + (key & 0xfff) / 16) & (map->capacity - 1);
    return key * golden >> shift;
}

/* The key's entry, or else the free one where it belongs. The map must have a free entry. */
static inline base_map_entry *base_map_probe(const base_map *map, uint64_t key)
{
    size_t at = base_map_home(map, key);
    while (map->entries[at].key && map->entries[at].key != key)
        at = (at + 1) & (map->capacity - 1);
    return &map->entries[at];
}

/* 0 if the key is absent. */
static inline uint64_t base_map_get(const base_map *map, uint64_t key)
{
    return map->count ? base_map_probe(map, key)->value : 0;
}

/* The key's entry, which is added with the value 0 if it is new. The caller has made room. */
static inline base_map_entry *base_map_enter(base_map *map, uint64_t key)
{
    base_map_entry *entry = base_map_probe(map, key);
    if (!entry->key) {
        entry->key = key;
        map->count++;
    }
    return entry;
}

/* Whether MORE new keys leave the map at most half full, which keeps searches short. */
static inline bool base_map_has_room(const base_map *map, size_t more)
{
    return map->count + more <= map->capacity / 2;
}

void base_map_remove(base_map *map, uint64_t key);

/* Drops the entries that fail the test, which may see an entry twice. Needs no memory. */
void base_map_retain(base_map *map, bool (*test)(base_map_entry entry, void *data), void *data);

/* Storage from the caller */

/* The least capacity that has room for COUNT keys. */
static inline size_t base_map_capacity_for(size_t count)
{
    return count <= 8 ? 16 : (size_t)2 << (64 - __builtin_clzll(count - 1));
}

/* Moves the map into CAPACITY zeroed entries. The old storage is the caller's to release. */
void base_map_move(base_map *map, base_map_entry *entries, size_t capacity);

/* Storage from malloc. False means that there is no memory, and that the map is as it was. */

bool base_map_reserve(base_map *map, size_t more);
void base_map_free(base_map *map);

static inline bool base_map_put(base_map *map, uint64_t key, uint64_t value)
{
    if (!base_map_has_room(map, 1) && !base_map_reserve(map, 1))
        return false;
    base_map_enter(map, key)->value = value;
    return true;
}

#endif
