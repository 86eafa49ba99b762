#include "mem/mark.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 512 };

/* Gives the items' new place, or NULL with nothing changed. */
static void *enlarge(void *items, size_t item_bytes, size_t *capacity, size_t wanted)
{
    size_t larger = *capacity ? *capacity : FIRST_CAPACITY;
    while (larger < wanted)
        larger *= 2;
    items = realloc(items, larger * item_bytes);
    if (items)
        *capacity = larger;
    return items;
}

bool mem_worklist_reserve(mem_worklist *list, size_t more)
{
    if (list->capacity - list->count >= more)
        return true;
    mem_range *ranges = enlarge(list->ranges, sizeof *ranges, &list->capacity, list->count + more);
    if (ranges)
        list->ranges = ranges;
    return ranges;
}

bool mem_words_reserve(mem_words *list, size_t more)
{
    if (list->capacity - list->count >= more)
        return true;
    mem_word *words = enlarge(list->words, sizeof *words, &list->capacity, list->count + more);
    if (words)
        list->words = words;
    return words;
}

bool mem_worklist_append(mem_worklist *list, const mem_range *ranges, size_t count)
{
    if (count == 0)
        return true;
    if (!mem_worklist_reserve(list, count))
        return false;
    memcpy(list->ranges + list->count, ranges, count * sizeof *ranges);
    list->count += count;
    return true;
}

void mem_worklist_free(mem_worklist *list)
{
    free(list->ranges);
    *list = (mem_worklist){0};
}
