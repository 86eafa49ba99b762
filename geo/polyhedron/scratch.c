#include "geo/polyhedron/scratch.h"

#include "base/cancel.h"

#include <limits.h>
#include <setjmp.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    BLOCK_BYTES = 32 * 1024,
    HUGE_PAGE_BYTES = 2 << 20,
    LARGE_BLOCK_BYTES = 16 * HUGE_PAGE_BYTES
};

typedef struct block {
    struct block *next;
    max_align_t bytes[];
} block;

typedef struct held_polyhedron {
    struct held_polyhedron *next;
    geo_polyhedron solid;
} held_polyhedron;

struct geo_scratch {
    block *blocks;
    held_polyhedron *polyhedra;
    char *next; /* the unused part of the block that small requests share */
    size_t left;
    jmp_buf out_of_memory;
};

/* Apart from its caller, whose variables would be indeterminate after the jump. */
static __attribute__((noinline)) geo_solid_status run(geo_scratch *scratch, geo_kernel *kernel,
                                                      void *argument)
{
    if (setjmp(scratch->out_of_memory))
        return GEO_SOLID_NO_MEMORY;
    return kernel(scratch, argument);
}

geo_solid_status geo_with_scratch(geo_kernel *kernel, void *argument)
{
    geo_scratch scratch = {0};
    geo_solid_status status = run(&scratch, kernel, argument);
    for (held_polyhedron *held = scratch.polyhedra; held; held = held->next)
        geo_polyhedron_free(&held->solid);
    while (scratch.blocks) {
        block *next = scratch.blocks->next;
        free(scratch.blocks);
        scratch.blocks = next;
    }
    return status;
}

geo_solid_status geo_build_with_scratch(geo_kernel *kernel, void *argument, geo_polyhedron *result)
{
    *result = (geo_polyhedron){0};
    geo_solid_status status = geo_with_scratch(kernel, argument);
    if (result->failed)
        status = GEO_SOLID_NO_MEMORY;
    if (status != GEO_SOLID_OK)
        geo_polyhedron_free(result);
    return status;
}

void geo_scratch_poll(geo_scratch *scratch)
{
    if (base_is_cancelled())
        longjmp(scratch->out_of_memory, 1);
}

static void *add_block(geo_scratch *scratch, size_t bytes)
{
    geo_scratch_poll(scratch);
    block *fresh = malloc(sizeof(block) + bytes);
    if (!fresh)
        longjmp(scratch->out_of_memory, 1);
    fresh->next = scratch->blocks;
    scratch->blocks = fresh;
    return fresh->bytes;
}

/* A large run spends more on the first touch of small pages than on its work. So from its first
 * large request on, all its requests share blocks of huge pages, of which only the used ones count.
 */
static void start_large_block(geo_scratch *scratch, size_t least)
{
    scratch->left = least > LARGE_BLOCK_BYTES ? least : LARGE_BLOCK_BYTES;
    char *start = add_block(scratch, scratch->left + HUGE_PAGE_BYTES);
    scratch->next = start + (-(uintptr_t)start & (HUGE_PAGE_BYTES - 1));
    madvise(scratch->next, scratch->left, MADV_HUGEPAGE);
}

void *geo_scratch_take_raw(geo_scratch *scratch, size_t count, size_t size)
{
    if (count > INT_MAX)
        longjmp(scratch->out_of_memory, 1);
    size_t bytes = (count * size | (_Alignof(max_align_t) - 1)) + 1;
    if (bytes > scratch->left && bytes >= HUGE_PAGE_BYTES / 2)
        start_large_block(scratch, bytes);
    if (bytes > scratch->left && bytes > BLOCK_BYTES / 4)
        return add_block(scratch, bytes);
    if (bytes > scratch->left) {
        scratch->next = add_block(scratch, BLOCK_BYTES);
        scratch->left = BLOCK_BYTES;
    }
    void *taken = scratch->next;
    scratch->next += bytes;
    scratch->left -= bytes;
    return taken;
}

void *geo_scratch_take(geo_scratch *scratch, size_t count, size_t size)
{
    return memset(geo_scratch_take_raw(scratch, count, size), 0, count * size);
}

int *geo_scratch_integers(geo_scratch *scratch, int count, int value)
{
    int *integers = geo_scratch_take_raw(scratch, count, sizeof(int));
    for (int i = 0; i < count; i++)
        integers[i] = value;
    return integers;
}

void *geo_scratch_grow(geo_scratch *scratch, void *items, int *room, size_t size)
{
    size_t larger = 2 * (size_t)*room + 16;
    void *moved = geo_scratch_take_raw(scratch, larger, size);
    if (items)
        memcpy(moved, items, *room * size);
    *room = (int)larger;
    return moved;
}

geo_polyhedron *geo_scratch_polyhedron(geo_scratch *scratch)
{
    held_polyhedron *held = GEO_TAKE(scratch, held_polyhedron, 1);
    held->next = scratch->polyhedra;
    scratch->polyhedra = held;
    return &held->solid;
}

void geo_scratch_require(geo_scratch *scratch, const geo_polyhedron *solid)
{
    if (solid->failed)
        longjmp(scratch->out_of_memory, 1);
}
