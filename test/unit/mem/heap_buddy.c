/* Splitting and merging, against a plain list of the taken blocks. */
#include "mem/buddy.h"
#include "test/unit/mem/heap_fixture.h"

#include <string.h>

enum { BLOCKS = 200 };

typedef struct block {
    char *address;
    size_t bytes;
} block;

static void orders_are_three_times_the_fibonacci_numbers(void)
{
    CU_ASSERT_EQUAL(mem_order_bytes(0), 3 * 8);
    CU_ASSERT_EQUAL(mem_order_bytes(1), 6 * 8);
    for (unsigned order = 2; order < MEM_ORDERS; order++) {
        CU_ASSERT_EQUAL(mem_order_bytes(order),
                        mem_order_bytes(order - 1) + mem_order_bytes(order - 2));
        CU_ASSERT_EQUAL(mem_order_for(mem_order_bytes(order)), order);
        CU_ASSERT_EQUAL(mem_order_for(mem_order_bytes(order) + 1), order + 1);
    }
}

static char *block_around(const block *blocks, const char *address)
{
    for (int i = 0; i < BLOCKS; i++)
        if (blocks[i].address && address >= blocks[i].address &&
            address < blocks[i].address + blocks[i].bytes)
            return blocks[i].address;
    return NULL;
}

static void take_or_release(mem_buddy *buddy, block *blocks, uint64_t *seed)
{
    block *chosen = &blocks[random_below(seed, BLOCKS)];
    if (chosen->address) {
        CU_ASSERT(chosen->address[0] == (char)(chosen - blocks));
        CU_ASSERT(chosen->address[chosen->bytes - 1] == (char)(chosen - blocks));
        mem_buddy_release(buddy, chosen->address);
        chosen->address = NULL;
        return;
    }
    unsigned least = MEM_SMALLEST_ORDER + 1 + random_below(seed, 15);
    unsigned most = least + random_below(seed, 3);
    char *address = mem_buddy_take(buddy, least, most);
    unsigned order = mem_buddy_order(buddy, address);
    CU_ASSERT(order >= least && order <= most);
    CU_ASSERT_PTR_NULL(block_around(blocks, address));
    *chosen = (block){address, mem_order_bytes(order)};
    address[0] = address[chosen->bytes - 1] = (char)(chosen - blocks);
}

static void return_pages(mem_buddy *buddy, size_t keep)
{
    mem_free_block *surplus = mem_buddy_take_surplus(buddy, keep);
    mem_buddy_discard_surplus(buddy, surplus);
    mem_buddy_restore_surplus(buddy, surplus);
}

static void random_blocks_never_overlap_and_merge_back_into_one(void)
{
    for (uint64_t first_seed = 1; first_seed <= 4; first_seed++) {
        uint64_t seed = first_seed;
        block blocks[BLOCKS] = {0};
        mem_buddy buddy;
        CU_ASSERT_FATAL(mem_buddy_init(&buddy, (size_t)256 * MB));
        for (int step = 0; step < 5000; step++) {
            take_or_release(&buddy, blocks, &seed);
            if (step % 100 == 0)
                return_pages(&buddy, random_below(&seed, MB));
            char *probe = buddy.space.base + random_below(&seed, buddy.space.usable);
            CU_ASSERT_PTR_EQUAL(mem_buddy_find(&buddy, probe), block_around(blocks, probe));

            size_t taken = 0;
            CU_ASSERT_PTR_NULL_FATAL(mem_buddy_check(&buddy, &taken));
            for (int i = 0; i < BLOCKS; i++)
                taken -= blocks[i].address != NULL;
            CU_ASSERT_EQUAL(taken, 0);
        }
        for (int i = 0; i < BLOCKS; i++)
            if (blocks[i].address)
                mem_buddy_release(&buddy, blocks[i].address);
        CU_ASSERT_EQUAL(mem_buddy_count_free(&buddy, buddy.arena_order), 1);
        mem_buddy_destroy(&buddy);
    }
}

static void the_arena_stops_at_its_reservation(void)
{
    mem_buddy buddy;
    CU_ASSERT_FATAL(mem_buddy_init(&buddy, (size_t)4 * MB));
    size_t total = 0;
    for (char *address; (address = mem_buddy_take(&buddy, MEM_SMALLEST_ORDER, 15));) {
        size_t bytes = mem_order_bytes(mem_buddy_order(&buddy, address));
        memset(address, 0xff, bytes);
        total += bytes;
    }
    CU_ASSERT_EQUAL(total, mem_order_bytes(mem_order_for((size_t)4 * MB) - 1));
    CU_ASSERT_PTR_NULL(mem_buddy_take(&buddy, MEM_ORDERS, MEM_ORDERS));
    mem_buddy_destroy(&buddy);
}

int main(void)
{
    return RUN_SUITE("buddy base", NULL, NULL,
                     HEAP_TEST(orders_are_three_times_the_fibonacci_numbers),
                     HEAP_TEST(random_blocks_never_overlap_and_merge_back_into_one),
                     HEAP_TEST(the_arena_stops_at_its_reservation));
}
