#include "eus/syntax/graph.h"

#include "eus/core/primitive.h"
#include "eus/data/equal.h"

bool eus_is_finite_list(eus_value list)
{
    for (eus_value hare = eus_rest(list); eus_is_cons(hare); hare = eus_rest(eus_cdr(hare))) {
        if (hare == list)
            return false;
        list = eus_rest(list);
    }
    return true;
}

eus_value eus_visible_slots(eus_context *ctx, eus_value instance)
{
    return eus_slot(eus_class_of(ctx, instance), EUS_CLASS_VISIBLE);
}

typedef struct walk {
    eus_visitor *visit;
    void *data;
    eus_value waiting; /* a list of the cells to go into */
} walk;

static eus_value follow(eus_context *ctx, walk *w, eus_value value)
{
    if (!mem_is_reference(value))
        return value;
    bool go_in = false;
    value = w->visit(ctx, w->data, value, &go_in);
    if (go_in)
        w->waiting = eus_cons(ctx, value, w->waiting);
    return value;
}

static void follow_slot(eus_context *ctx, walk *w, eus_value cell, size_t index)
{
    eus_value old = eus_slot(cell, index);
    eus_value value = follow(ctx, w, old);
    if (value != old)
        eus_set_slot(ctx, cell, index, value);
}

eus_value eus_walk_graph(eus_context *ctx, eus_value root, eus_visitor *visit, void *data)
{
    walk w = {visit, data, EUS_NIL};
    root = follow(ctx, &w, root);
    while (w.waiting != EUS_NIL) {
        eus_safepoint(ctx);
        eus_value cell = eus_car(w.waiting);
        w.waiting = eus_cdr(w.waiting);
        eus_parts parts;
        if (!eus_parts_of(ctx, cell, &parts))
            continue;
        for (size_t i = 0; i < parts.count; i++)
            follow_slot(ctx, &w, cell, eus_part_slot(&parts, i));
    }
    return root;
}
