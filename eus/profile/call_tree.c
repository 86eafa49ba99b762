#include "eus/profile/call_tree.h"

#include "eus/core/source.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 256, GREATEST_CAPACITY = 1 << 21 };

eus_call_tree *eus_make_call_tree(void)
{
    eus_call_tree *tree = malloc(sizeof *tree);
    eus_call_node *nodes = calloc(FIRST_CAPACITY, sizeof *nodes);
    if (!tree || !nodes) {
        free(tree);
        free(nodes);
        return NULL;
    }
    tree->nodes = nodes;
    tree->count = 1;
    tree->capacity = FIRST_CAPACITY;
    return tree;
}

void eus_free_call_tree(eus_call_tree *tree)
{
    if (tree)
        free(tree->nodes);
    free(tree);
}

void eus_trace_call_tree(const eus_call_tree *tree, mem_tracer *tracer)
{
    for (uint32_t i = 1; i < tree->count; i++)
        mem_trace_word(tracer, tree->nodes[i].key);
}

static bool make_room(eus_call_tree *tree)
{
    if (tree->count < tree->capacity)
        return true;
    eus_call_node *nodes = tree->capacity < GREATEST_CAPACITY
                               ? realloc(tree->nodes, 2 * sizeof *nodes * tree->capacity)
                               : NULL;
    if (!nodes)
        return false;
    tree->nodes = nodes;
    tree->capacity *= 2;
    return true;
}

static uint32_t child_of(eus_call_tree *tree, uint32_t parent, eus_value key)
{
    for (uint32_t i = tree->nodes[parent].first_child; i; i = tree->nodes[i].sibling)
        if (tree->nodes[i].key == key)
            return i;
    if (!make_room(tree))
        return parent;
    tree->nodes[tree->count] =
        (eus_call_node){.key = key, .parent = parent, .sibling = tree->nodes[parent].first_child};
    tree->nodes[parent].first_child = tree->count;
    return tree->count++;
}

/* Innermost first. A form that has a frame of its own is a part of its caller. */
static size_t read_stack(eus_position at, eus_value *keys)
{
    size_t count = 0;
    for (size_t depth = 0; at.frame && depth < EUS_SAMPLED_FRAMES;
         at = eus_caller_of(at), depth++) {
        eus_value key = at.frame[EUS_FRAME_FUNCTION];
        if (eus_has_kind(key, EUS_KIND_CLOSURE)) {
            if (!at.pc) /* called, and still without code */
                keys[count++] = eus_fixnum(EUS_IN_COMPILER);
            key = eus_slot(key, EUS_CLOSURE_TEMPLATE);
            if (eus_template_flags(key) & EUS_TEMPLATE_FORM)
                continue;
        }
        if (!count || keys[count - 1] != key)
            keys[count++] = key;
    }
    if (at.frame)
        keys[count++] = eus_fixnum(EUS_IN_DEEP_STACK);
    return count;
}

void eus_charge_stack(eus_call_tree *tree, eus_position at, uint64_t nanoseconds,
                      uint64_t collector_nanoseconds, uint64_t bytes)
{
    uint32_t node = 0;
    for (size_t count = read_stack(at, tree->keys); count; count--)
        node = child_of(tree, node, tree->keys[count - 1]);
    tree->nodes[node].nanoseconds += nanoseconds;
    tree->nodes[node].bytes += bytes;
    if (collector_nanoseconds) {
        node = child_of(tree, node, eus_fixnum(EUS_IN_COLLECTOR));
        tree->nodes[node].nanoseconds += collector_nanoseconds;
    }
}

static eus_value place_of_source(eus_context *ctx, eus_value source)
{
    eus_value place = EUS_NIL;
    for (; eus_is_cons(source) && place == EUS_NIL; source = eus_cdr(source)) {
        eus_safepoint(ctx);
        place = eus_form_place(ctx, eus_car(source));
    }
    return place;
}

static eus_value name_of(eus_context *ctx, eus_value key)
{
    if (eus_is_fixnum(key))
        return key == eus_fixnum(EUS_IN_COLLECTOR)  ? EUS_KNOWN(ctx, ":collector")
               : key == eus_fixnum(EUS_IN_COMPILER) ? EUS_KNOWN(ctx, ":compiler")
                                                    : EUS_KNOWN(ctx, ":deep");
    if (eus_has_kind(key, EUS_KIND_PRIMITIVE))
        return eus_function_name(ctx, key);
    eus_value name = eus_template_name(ctx, key), lambda = EUS_KNOWN(ctx, "lambda");
    if (name != EUS_NIL && name != lambda)
        return name;
    return eus_cons(ctx, lambda, place_of_source(ctx, eus_slot(key, EUS_TEMPLATE_SOURCE)));
}

eus_value eus_list_call_tree(eus_context *ctx, const eus_call_tree *tree)
{
    eus_value stacks = eus_make_vector(ctx, EUS_CLASS_VECTOR, tree->count);
    eus_list_builder samples = EUS_EMPTY_BUILDER;
    for (uint32_t i = 0; i < tree->count; i++) {
        const eus_call_node *node = &tree->nodes[i];
        eus_value stack =
            i ? eus_cons(ctx, name_of(ctx, node->key), eus_element(stacks, node->parent)) : EUS_NIL;
        eus_set_element(ctx, stacks, i, stack);
        if (node->nanoseconds || node->bytes)
            eus_append(ctx, &samples,
                       EUS_LIST(ctx, stack, eus_float(ctx, (double)node->nanoseconds / 1e9),
                                eus_fixnum((int64_t)node->bytes)));
    }
    return samples.head;
}
