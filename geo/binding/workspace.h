/* Temporary arrays that are on the stack when they are small and the collector's when they are not.
 * So small bodies touch no shared allocator, and an error leaks nothing. */
#ifndef GEO_BINDING_WORKSPACE_H
#define GEO_BINDING_WORKSPACE_H

#include "base/map.h"
#include "eus/core/cell.h"

enum { EUS_WORKSPACE_WORDS = 256 };

/* Room for one array. */
typedef struct {
    eus_value words[EUS_WORKSPACE_WORDS];
} eus_workspace;

/* Untraced, and not cleared. */
static inline void *eus_work_array(eus_context *ctx, eus_workspace *room, size_t count, size_t size)
{
    return count * size <= sizeof room->words ? room->words : eus_scratch(ctx, count * size);
}

/* An array that keeps its values alive. Read `at`; write with eus_value_array_set. */
typedef struct {
    eus_value *at;
    eus_value vector;
    eus_workspace room;
} eus_value_array;

static inline void eus_value_array_open(eus_context *ctx, eus_value_array *array, size_t count)
{
    bool small = count <= EUS_WORKSPACE_WORDS;
    array->vector = small ? EUS_NIL : eus_make_vector(ctx, EUS_CLASS_VECTOR, count);
    array->at = small ? array->room.words : eus_vector_data(array->vector);
}

static inline void eus_value_array_set(eus_context *ctx, eus_value_array *array, size_t index,
                                       eus_value value)
{
    if (array->vector == EUS_NIL)
        array->at[index] = value;
    else
        eus_set_element(ctx, array->vector, index, value);
}

/* Numbers values in the order that they are first met. The caller keeps them alive. */
typedef struct {
    base_map numbers;
    eus_workspace room;
} eus_numbering;

static inline void eus_numbering_open(eus_context *ctx, eus_numbering *numbering, size_t limit)
{
    size_t size = 16; /* up to four fifths full, so that more bodies fit the stack */
    while (size <= limit + limit / 4)
        size *= 2;
    base_map_entry *entries = eus_work_array(ctx, &numbering->room, size, sizeof *entries);
    memset(entries, 0, size * sizeof *entries);
    numbering->numbers = (base_map){.entries = entries, .capacity = size};
}

/* A new value gets the old count as its number. There must be no more of them than the limit. */
static inline size_t eus_number_of(eus_numbering *numbering, eus_value value)
{
    size_t count = numbering->numbers.count;
    /* The fixnum 0 could be no key, but no value has all its bits set. */
    base_map_entry *entry = base_map_enter(&numbering->numbers, ~value);
    if (numbering->numbers.count != count)
        entry->value = count;
    return entry->value;
}

#endif
