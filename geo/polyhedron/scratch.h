/* Working memory for one run of a kernel.
 *
 * All of it is released when the run ends. A request that cannot be met ends the run at once with
 * GEO_SOLID_NO_MEMORY, so kernels do not check their allocations, and must own nothing else that
 * their caller cannot release. A run that is called off (base/cancel.h) ends in the same way. */
#ifndef GEO_POLYHEDRON_SCRATCH_H
#define GEO_POLYHEDRON_SCRATCH_H

#include "geo/polyhedron/polyhedron.h"

#include <stddef.h>

typedef struct geo_scratch geo_scratch;
typedef geo_solid_status geo_kernel(geo_scratch *scratch, void *argument);

geo_solid_status geo_with_scratch(geo_kernel *kernel, void *argument);

/* As geo_with_scratch, for a kernel that fills RESULT. RESULT starts empty, and is left empty
 * unless the run succeeds. */
geo_solid_status geo_build_with_scratch(geo_kernel *kernel, void *argument, geo_polyhedron *result);

/* Belongs in a long loop that takes no memory and searches no tree, which both ask by themselves.
 */
void geo_scratch_poll(geo_scratch *scratch);

/* Memory for COUNT items, not cleared. */
void *geo_scratch_take_raw(geo_scratch *scratch, size_t count, size_t size);

/* Zeroed memory for COUNT items. */
void *geo_scratch_take(geo_scratch *scratch, size_t count, size_t size);
#define GEO_TAKE(scratch, type, count) ((type *)geo_scratch_take(scratch, count, sizeof(type)))

/* COUNT integers, each set to VALUE. */
int *geo_scratch_integers(geo_scratch *scratch, int count, int value);

/* An empty polyhedron that is released with the scratch. */
geo_polyhedron *geo_scratch_polyhedron(geo_scratch *scratch);

/* Ends the run if an adder of SOLID has failed. */
void geo_scratch_require(geo_scratch *scratch, const geo_polyhedron *solid);

/* A growing array; zeroed, it is empty. Pointers to its items do not survive a push. */
#define GEO_LIST(type)                                                                             \
    struct {                                                                                       \
        type *items;                                                                               \
        int count, room;                                                                           \
    }

typedef GEO_LIST(int) geo_integer_list;

void *geo_scratch_grow(geo_scratch *scratch, void *items, int *room, size_t size);

#define GEO_PUSH(scratch, list, ...)                                                               \
    do {                                                                                           \
        __auto_type list_ = &(list);                                                               \
        __typeof__(*list_->items) item_ = __VA_ARGS__;                                             \
        if (list_->count == list_->room)                                                           \
            list_->items = geo_scratch_grow(scratch, list_->items, &list_->room, sizeof item_);    \
        list_->items[list_->count++] = item_;                                                      \
    } while (0)

/* Gives a list room for COUNT items, so that it need not grow. It must hold none of value. */
#define GEO_RESERVE(scratch, list, count)                                                          \
    ((list).items = geo_scratch_take_raw(scratch, (list).room = (count), sizeof *(list).items))

/* Sorts a list with a comparison function of qsort. */
#define GEO_SORT(list, compare)                                                                    \
    ((list).count > 1 ? qsort((list).items, (list).count, sizeof *(list).items, compare) : (void)0)

/* -1, 0 or 1 as A is below, at or above B. */
#define GEO_ORDER(a, b) (((a) > (b)) - ((a) < (b)))

#endif
