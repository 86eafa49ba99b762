#include "eus/syntax/graph.h"

#include "eus/core/primitive.h"

/* The index of the key, or of the empty entry where it belongs. Cells never move. */
static size_t locate(eus_value entries, eus_value key)
{
    size_t mask = eus_vector_length(entries) - 2;
    size_t index = (key * 0x9e3779b97f4a7c15u >> 31) & mask;
    while (eus_element(entries, index) != key && eus_element(entries, index) != EUS_NIL)
        index = (index + 2) & mask;
    return index;
}

eus_value eus_identity_get(const eus_identity_map *map, eus_value key)
{
    return map->entries ? eus_element(map->entries, locate(map->entries, key) + 1) : EUS_NIL;
}

static void enter(eus_context *ctx, eus_identity_map *map, eus_value key, eus_value value)
{
    size_t index = locate(map->entries, key);
    map->count += eus_element(map->entries, index) == EUS_NIL;
    eus_set_element(ctx, map->entries, index, key);
    eus_set_element(ctx, map->entries, index + 1, value);
}

void eus_identity_put(eus_context *ctx, eus_identity_map *map, eus_value key, eus_value value)
{
    eus_value old = map->entries;
    size_t length = old ? eus_vector_length(old) : 0;
    if (map->count * 3 >= length) {
        map->entries = eus_make_vector(ctx, EUS_CLASS_VECTOR, length ? 2 * length : 64);
        map->count = 0;
        for (size_t i = 0; i < length; i += 2) {
            if (eus_element(old, i) != EUS_NIL)
                enter(ctx, map, eus_element(old, i), eus_element(old, i + 1));
        }
    }
    enter(ctx, map, key, value);
}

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
        eus_kind kind = eus_kind_of(cell);
        if (kind == EUS_KIND_VECTOR) {
            for (size_t i = 0; i < eus_vector_length(cell); i++)
                follow_slot(ctx, &w, cell, i + 1);
        } else if (kind == EUS_KIND_CONS || kind == EUS_KIND_INSTANCE || kind == EUS_KIND_ARRAY) {
            eus_value positions = eus_visible_slots(ctx, cell);
            for (size_t i = 0; i < eus_vector_length(positions); i++)
                follow_slot(ctx, &w, cell, eus_fixnum_value(eus_element(positions, i)));
        }
    }
    return root;
}
