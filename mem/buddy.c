#include "mem/buddy.h"

enum { BUDDY_BIT = 1, MEMORY_BIT = 2, FREE_BIT = 4 };
enum { UNIT_BYTES = 24, FIRST_ARENA_ORDER = 21, SURPLUS_BYTES = 128 << 10 };

static const size_t fibonacci[MEM_ORDERS] = {1,
                                             2,
                                             3,
                                             5,
                                             8,
                                             13,
                                             21,
                                             34,
                                             55,
                                             89,
                                             144,
                                             233,
                                             377,
                                             610,
                                             987,
                                             1597,
                                             2584,
                                             4181,
                                             6765,
                                             10946,
                                             17711,
                                             28657,
                                             46368,
                                             75025,
                                             121393,
                                             196418,
                                             317811,
                                             514229,
                                             832040,
                                             1346269,
                                             2178309,
                                             3524578,
                                             5702887,
                                             9227465,
                                             14930352,
                                             24157817,
                                             39088169,
                                             63245986,
                                             102334155,
                                             165580141,
                                             267914296,
                                             433494437,
                                             701408733,
                                             1134903170,
                                             1836311903,
                                             2971215073,
                                             4807526976,
                                             7778742049,
                                             12586269025,
                                             20365011074,
                                             32951280099,
                                             53316291173,
                                             86267571272,
                                             139583862445,
                                             225851433717,
                                             365435296162};

size_t mem_order_bytes(unsigned order)
{
    return UNIT_BYTES * fibonacci[order];
}

unsigned mem_order_for(size_t bytes)
{
    unsigned order = 0;
    while (order < MEM_ORDERS && mem_order_bytes(order) < bytes)
        order++;
    return order;
}

static mem_tag *tag_of(const mem_buddy *buddy, const void *block)
{
    return &buddy->space.tags[((const char *)block - buddy->space.base) >> MEM_TAG_SHIFT];
}

unsigned mem_buddy_order(const mem_buddy *buddy, const void *block)
{
    return tag_of(buddy, block)->order;
}

static mem_free_lists *lists_for(mem_buddy *buddy, size_t touched)
{
    return &buddy->free[touched ? MEM_TOUCHED : MEM_UNTOUCHED];
}

static void link_free(mem_buddy *buddy, void *address, size_t touched)
{
    mem_tag *tag = tag_of(buddy, address);
    mem_free_lists *lists = lists_for(buddy, touched);
    mem_free_block *block = address;
    *block = (mem_free_block){.next = lists->of_order[tag->order], .touched = touched};
    if (block->next)
        block->next->previous = block;
    lists->of_order[tag->order] = block;
    lists->stocked |= (uint64_t)1 << tag->order;
    tag->bits |= FREE_BIT;
}

/* Returns how much of the block was touched. */
static size_t unlink_free(mem_buddy *buddy, void *address)
{
    mem_tag *tag = tag_of(buddy, address);
    mem_free_block *block = address;
    mem_free_lists *lists = lists_for(buddy, block->touched);
    if (block->next)
        block->next->previous = block->previous;
    *(block->previous ? &block->previous->next : &lists->of_order[tag->order]) = block->next;
    if (!lists->of_order[tag->order])
        lists->stocked &= ~((uint64_t)1 << tag->order);
    tag->bits &= ~FREE_BIT;
    return block->touched;
}

/* The block's buddy if that is whole and free, else NULL. */
static char *free_buddy_of(const mem_buddy *buddy, char *block)
{
    mem_tag tag = *tag_of(buddy, block);
    if (tag.order == buddy->arena_order)
        return NULL;
    bool is_right = tag.bits & BUDDY_BIT;
    unsigned order = is_right ? tag.order + 1 : tag.order - 1;
    char *other = is_right ? block - mem_order_bytes(order) : block + mem_order_bytes(tag.order);
    mem_tag other_tag = *tag_of(buddy, other);
    return other_tag.order == order && (other_tag.bits & FREE_BIT) ? other : NULL;
}

static void merge_and_link(mem_buddy *buddy, char *block, size_t touched)
{
    for (char *other; (other = free_buddy_of(buddy, block));) {
        size_t other_touched = unlink_free(buddy, other);
        char *left = block < other ? block : other;
        char *right = block < other ? other : block;
        size_t left_touched = block < other ? touched : other_touched;
        size_t right_touched = block < other ? other_touched : touched;

        mem_tag *tag = tag_of(buddy, left);
        tag->order++;
        tag->bits =
            (tag->bits & MEMORY_BIT ? BUDDY_BIT : 0) | (tag_of(buddy, right)->bits & MEMORY_BIT);
        touched = right_touched ? right - left + right_touched : left_touched;
        block = left;
    }
    link_free(buddy, block, touched);
}

void mem_buddy_release(mem_buddy *buddy, void *block)
{
    expect(!(tag_of(buddy, block)->bits & FREE_BIT));
    merge_and_link(buddy, block, mem_order_bytes(mem_buddy_order(buddy, block)));
}

static bool grow(mem_buddy *buddy)
{
    unsigned order = buddy->arena_order;
    if (order + 1 == MEM_ORDERS || !mem_space_extend(&buddy->space, mem_order_bytes(order + 1)))
        return false;
    char *chunk = buddy->space.base + mem_order_bytes(order);
    *tag_of(buddy, chunk) = (mem_tag){order - 1, BUDDY_BIT};
    buddy->arena_order++;
    merge_and_link(buddy, chunk, 0);
    return true;
}

bool mem_buddy_init(mem_buddy *buddy, size_t reservation)
{
    *buddy = (mem_buddy){.arena_order = FIRST_ARENA_ORDER};
    if (!mem_space_reserve(&buddy->space, reservation))
        return false;
    if (!mem_space_extend(&buddy->space, mem_order_bytes(FIRST_ARENA_ORDER))) {
        mem_buddy_destroy(buddy);
        return false;
    }
    *tag_of(buddy, buddy->space.base) = (mem_tag){FIRST_ARENA_ORDER, 0};
    link_free(buddy, buddy->space.base, 0);
    return true;
}

bool mem_buddy_touch(mem_buddy *buddy, size_t bytes)
{
    while (buddy->space.usable < bytes)
        if (!grow(buddy))
            return false;
    char *arena = buddy->space.base;
    expect(mem_buddy_order(buddy, arena) == buddy->arena_order);
    unlink_free(buddy, arena);
    mem_space_touch(&buddy->space, bytes);
    *tag_of(buddy, arena) = (mem_tag){buddy->arena_order, 0};
    link_free(buddy, arena, bytes);
    return true;
}

void mem_buddy_destroy(mem_buddy *buddy)
{
    mem_space_destroy(&buddy->space);
}

/* Returns the right child. */
static char *split(mem_buddy *buddy, char *block)
{
    mem_tag parent = *tag_of(buddy, block);
    char *right = block + mem_order_bytes(parent.order - 1);
    *tag_of(buddy, block) = (mem_tag){parent.order - 1, parent.bits & BUDDY_BIT ? MEMORY_BIT : 0};
    *tag_of(buddy, right) = (mem_tag){parent.order - 2, BUDDY_BIT | (parent.bits & MEMORY_BIT)};
    return right;
}

static char *smallest_free(const mem_buddy *buddy, unsigned least)
{
    for (const mem_free_lists *lists = buddy->free; lists < buddy->free + MEM_FREE_KINDS; lists++)
        if (lists->stocked >> least)
            return (char *)lists->of_order[least + __builtin_ctzll(lists->stocked >> least)];
    return NULL;
}

/* Keeping to the left uses memory in rising order of address, so the touched part stays a prefix.
 */
void *mem_buddy_take(mem_buddy *buddy, unsigned least, unsigned most)
{
    expect(most > MEM_SMALLEST_ORDER);
    if (least >= MEM_ORDERS || mem_order_bytes(least) > buddy->space.reserved)
        return NULL;
    char *block;
    while (!(block = smallest_free(buddy, least)))
        if (!grow(buddy))
            return NULL;

    unsigned order = mem_buddy_order(buddy, block);
    size_t touched = unlink_free(buddy, block);
    for (; order > most; order--) {
        char *right = split(buddy, block);
        size_t left_bytes = right - block;
        size_t right_touched = touched > left_bytes ? touched - left_bytes : 0;
        touched -= right_touched;
        if (order - 2 == most) {
            link_free(buddy, block, touched);
            return right;
        }
        link_free(buddy, right, right_touched);
    }
    return block;
}

/* The tag at a subtree's address is that of its leftmost block, so it tells if the tree is split.
 */
void *mem_buddy_find(const mem_buddy *buddy, const void *address)
{
    char *block = buddy->space.base;
    unsigned order = buddy->arena_order;
    while (tag_of(buddy, block)->order != order) {
        char *right = block + mem_order_bytes(order - 1);
        bool go_right = (const char *)address >= right;
        block = go_right ? right : block;
        order -= 1 + go_right;
    }
    return tag_of(buddy, block)->bits & FREE_BIT ? NULL : block;
}

mem_free_block *mem_buddy_take_surplus(mem_buddy *buddy, size_t keep)
{
    mem_free_block *surplus = NULL;
    for (unsigned order = mem_order_for(SURPLUS_BYTES); order <= buddy->arena_order; order++) {
        size_t bytes = mem_order_bytes(order);
        mem_free_block *first = buddy->free[MEM_TOUCHED].of_order[order];
        for (mem_free_block *block = first, *next; block; block = next) {
            size_t kept = keep < bytes ? keep : bytes;
            keep -= kept;
            next = block->next;
            if (block->touched < kept + SURPLUS_BYTES)
                continue;
            unlink_free(buddy, block);
            *block = (mem_free_block){.next = surplus, .touched = kept};
            surplus = block;
        }
    }
    return surplus;
}

void mem_buddy_discard_surplus(const mem_buddy *buddy, mem_free_block *surplus)
{
    for (mem_free_block *block = surplus; block; block = block->next)
        mem_space_discard(&buddy->space, (char *)(block + 1) + block->touched,
                          (char *)block + mem_order_bytes(mem_buddy_order(buddy, block)));
}

void mem_buddy_restore_surplus(mem_buddy *buddy, mem_free_block *surplus)
{
    for (mem_free_block *block = surplus, *next; block; block = next) {
        next = block->next;
        merge_and_link(buddy, (char *)block, block->touched);
    }
}

size_t mem_buddy_count_free(const mem_buddy *buddy, unsigned order)
{
    size_t count = 0;
    for (int kind = 0; kind < MEM_FREE_KINDS; kind++)
        for (mem_free_block *block = buddy->free[kind].of_order[order]; block; block = block->next)
            count++;
    return count;
}

typedef struct census {
    size_t free, taken;
} census;

/* `bits` are those that a whole block at this place in the tree would have. */
static const char *check_tree(const mem_buddy *buddy, char *block, unsigned order, unsigned bits,
                              census *blocks)
{
    mem_tag tag = *tag_of(buddy, block);
    if (tag.order > order || order < MEM_SMALLEST_ORDER)
        return "a block is larger than its place in the tree";
    if (tag.order < order) {
        const char *fault =
            check_tree(buddy, block, order - 1, bits & BUDDY_BIT ? MEMORY_BIT : 0, blocks);
        return fault ? fault
                     : check_tree(buddy, block + mem_order_bytes(order - 1), order - 2,
                                  BUDDY_BIT | (bits & MEMORY_BIT), blocks);
    }
    if ((unsigned)(tag.bits & ~FREE_BIT) != bits)
        return "a block's buddy bit or memory bit is wrong";
    if (!(tag.bits & FREE_BIT)) {
        blocks->taken++;
        return NULL;
    }
    blocks->free++;
    return free_buddy_of(buddy, block) ? "two free buddies are not merged" : NULL;
}

/* Counts the listed blocks off from those that the tree has. */
static const char *check_lists(const mem_buddy *buddy, const mem_free_lists *lists, census *blocks)
{
    for (unsigned order = 0; order < MEM_ORDERS; order++) {
        if (!lists->of_order[order] != !(lists->stocked >> order & 1))
            return "the summary of the free lists is wrong";
        for (const mem_free_block *block = lists->of_order[order]; block; block = block->next) {
            mem_tag tag = *tag_of(buddy, block);
            if (tag.order != order || !(tag.bits & FREE_BIT) || blocks->free-- == 0)
                return "a free list holds a block that does not belong there";
        }
    }
    return NULL;
}

const char *mem_buddy_check(const mem_buddy *buddy, size_t *taken_blocks)
{
    census blocks = {0};
    const char *fault = check_tree(buddy, buddy->space.base, buddy->arena_order, 0, &blocks);
    for (int kind = 0; kind < MEM_FREE_KINDS && !fault; kind++)
        fault = check_lists(buddy, &buddy->free[kind], &blocks);
    *taken_blocks = blocks.taken;
    return fault || blocks.free == 0 ? fault : "a free block is on no list";
}
