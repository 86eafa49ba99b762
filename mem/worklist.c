#include "mem/mark.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 512 };

bool mem_worklist_reserve(mem_worklist *list, size_t more)
{
    if (list->capacity - list->count >= more)
        return true;
    size_t capacity = list->capacity ? list->capacity : FIRST_CAPACITY;
    while (capacity - list->count < more)
        capacity *= 2;
    mem_range *ranges = realloc(list->ranges, capacity * sizeof *ranges);
    if (!ranges)
        return false;
    list->ranges = ranges;
    list->capacity = capacity;
    return true;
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
