/* The word map against a plain array. */
#include "base/map.h"
#include "test/unit/random.h"
#include "test/unit/suite.h"

enum { KEYS = 700, SPACING = 24 };

static bool is_even(base_map_entry entry, void *data)
{
    (void)data;
    return entry.value % 2 == 0;
}

static bool agrees(const base_map *map, const uint64_t *twin)
{
    size_t count = 0;
    for (uint64_t i = 1; i <= KEYS; i++) {
        if (base_map_get(map, i * SPACING) != twin[i])
            return false;
        count += twin[i] != 0;
    }
    return count == map->count;
}

static void random_changes_agree_with_an_array(void)
{
    uint64_t seed = 1;
    for (int by_page = 0; by_page < 2; by_page++) {
        base_map map = {.by_page = by_page};
        uint64_t twin[KEYS + 1] = {0};
        base_map_remove(&map, SPACING);
        for (uint64_t step = 1; step <= 5000; step++) {
            uint64_t i = 1 + random_below(&seed, KEYS);
            twin[i] = random_below(&seed, 3) ? step : 0;
            if (twin[i])
                base_map_put(&map, i * SPACING, step);
            else
                base_map_remove(&map, i * SPACING);
        }
        CU_ASSERT(agrees(&map, twin));
        base_map_retain(&map, is_even, NULL);
        for (int i = 1; i <= KEYS; i++)
            twin[i] = twin[i] % 2 ? 0 : twin[i];
        CU_ASSERT(agrees(&map, twin));
        CU_ASSERT(!base_map_reserve(&map, SIZE_MAX) && agrees(&map, twin));
        base_map_free(&map);
    }
}

static void a_map_grows_in_the_callers_storage(void)
{
    base_map_entry small[16] = {0}, large[32] = {0};
    base_map map = {0};
    base_map_move(&map, small, base_map_capacity_for(8));
    for (uint64_t key = 1; key <= 8; key++)
        base_map_enter(&map, key)->value = key * key;
    CU_ASSERT_FALSE(base_map_has_room(&map, 1));
    base_map_move(&map, large, base_map_capacity_for(9));
    CU_ASSERT(map.capacity == 32 && map.count == 8 && base_map_has_room(&map, 8));
    for (uint64_t key = 1; key <= 8; key++)
        CU_ASSERT_EQUAL(base_map_get(&map, key), key * key);
}

int main(void)
{
    return RUN_SUITE("map", NULL, NULL, TEST(random_changes_agree_with_an_array),
                     TEST(a_map_grows_in_the_callers_storage));
}
