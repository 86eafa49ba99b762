/* Opening calls of primitives: quick functions, list, apply, and keywords that are known. */
#include "eus/compile/open.h"

#include "eus/core/frame.h"

/* A longer list would take more of the thread's stock than that is likely to have. */
enum { LONGEST_OPENED_LIST = 64 };

bool eus_is_primitive_named(eus_value primitive, const char *name)
{
    const char *names = eus_primitive_of(primitive)->type->name;
    while (names && *name && *name == *names)
        name++, names++;
    return names && !*name && (!*names || *names == ' ');
}

void eus_rely_on(eus_unit *unit, eus_value name, eus_value function)
{
    eus_context *ctx = unit->ctx;
    if (unit->library)
        return;
    if (!eus_symbol_is(ctx, name, EUS_INLINED))
        eus_declare_symbol(ctx, name, EUS_INLINED);
    eus_assume(unit, name);
    unit->inlined = eus_cons(ctx, eus_cons(ctx, name, function), unit->inlined);
}

void eus_enter_call(eus_unit *unit, eus_value callee)
{
    eus_value call = eus_list_from(unit->ctx, (eus_value[]){callee, unit->form}, 2, unit->located);
    unit->within = eus_keep(unit, eus_cons(unit->ctx, call, unit->within));
}

eus_local *eus_hold(eus_unit *unit, eus_bindings *bindings, eus_node *value)
{
    eus_local *local = eus_make_local(unit, EUS_NIL);
    eus_add_binding(unit, bindings, local, value);
    return local;
}

eus_node *eus_settle(eus_unit *unit, eus_bindings *bindings, eus_node *value)
{
    return value->kind == EUS_NODE_CONSTANT ? value
                                            : eus_local_node(unit, eus_hold(unit, bindings, value));
}

eus_node *eus_reuse(eus_unit *unit, const eus_node *settled)
{
    return settled->kind == EUS_NODE_CONSTANT ? eus_constant_node(unit, settled->value)
                                              : eus_local_node(unit, settled->local);
}

eus_node *eus_quick_node(eus_unit *unit, eus_value primitive, eus_node *const *operands,
                         size_t count)
{
    static const struct {
        const char *name;
        size_t count;
    } rows[] = {
#define ROW(data, name, spelling, count, use) {spelling, count},
        EUS_QUICK_FUNCTIONS(ROW, )
#undef ROW
    };
    for (size_t i = 0; i < sizeof rows / sizeof *rows; i++) {
        if (rows[i].count == count && eus_is_primitive_named(primitive, rows[i].name)) {
            eus_node *node = eus_node_of(unit, EUS_NODE_QUICK, operands, count);
            node->value = eus_keep(unit, primitive);
            return eus_numbered(node, (int)i);
        }
    }
    return NULL;
}

static eus_node *apply_node(eus_unit *unit, eus_value primitive, eus_node *const *operands,
                            size_t count)
{
    eus_node *node = eus_node_of(unit, EUS_NODE_APPLY, operands, count);
    node->value = eus_keep(unit, primitive);
    if (operands[count - 1]->kind == EUS_NODE_LOCAL)
        operands[count - 1]->local->reads--;
    return node;
}

/* The position of a constant among the keywords, or their count. */
static size_t keyword_position(eus_value keywords, const eus_node *key)
{
    size_t position = 0;
    while (position < eus_vector_length(keywords) &&
           (key->kind != EUS_NODE_CONSTANT || key->value != eus_element(keywords, position)))
        position++;
    return position;
}

/* The same primitive, for callers that put each keyword's value in its place themselves. */
static eus_value sorted_twin(eus_context *ctx, const eus_primitive *primitive)
{
    eus_primitive *twin = eus_primitive_of(
        eus_make_primitive(ctx, primitive->name, primitive->type, primitive->data));
    twin->keywords = mem_load(&primitive->keywords);
    twin->spare = INT32_MAX;
    return eus_object(twin);
}

/* Settles keywords at the place of the call, if each is a constant, is known and comes once. */
static eus_node *sorted_call(eus_unit *unit, eus_primitive *primitive, eus_node *const *operands,
                             size_t count)
{
    eus_value keywords = eus_primitive_keywords(unit->ctx, primitive);
    size_t positional = primitive->arity.positional, known = eus_vector_length(keywords);
    uint64_t given = 0;
    bool in_order = true;
    for (size_t i = positional; i < count; i += 2) {
        size_t position = keyword_position(keywords, operands[i]);
        if (i + 1 == count || position == known || position >= 64 || given >> position & 1)
            return NULL;
        in_order &= !(given >> position);
        given |= (uint64_t)1 << position;
    }
    size_t sorted = positional + 64 - (size_t)__builtin_clzll(given);
    eus_node *call = eus_make_node(unit, EUS_NODE_CALL, 1 + sorted);
    call->operands[0] = eus_constant_node(unit, sorted_twin(unit->ctx, primitive));
    eus_bindings bindings = {.outer = unit->scope};
    for (size_t i = 0; i < count; i++) {
        size_t position =
            i < positional ? i : positional + keyword_position(keywords, operands[i++]);
        call->operands[1 + position] =
            in_order ? operands[i] : eus_settle(unit, &bindings, operands[i]);
    }
    for (size_t i = 1; i <= sorted; i++)
        if (!call->operands[i])
            call->operands[i] = eus_constant_node(unit, EUS_ABSENT);
    return eus_wrap_bindings(unit, &bindings, call);
}

eus_node *eus_open_primitive(eus_unit *unit, eus_value name, eus_value primitive, eus_node *call)
{
    eus_node *const *operands = call->operands + (call->kind == EUS_NODE_CALL);
    size_t count = call->count - (call->kind == EUS_NODE_CALL);
    const eus_arity *arity = &eus_primitive_of(primitive)->arity;
    eus_node *node;
    if (arity->keyed && count > arity->positional)
        node = sorted_call(unit, eus_primitive_of(primitive), operands, count);
    else if (count && count <= LONGEST_OPENED_LIST && eus_is_primitive_named(primitive, "list"))
        node = eus_node_of(unit, EUS_NODE_LIST, operands, count);
    else if (count >= 2 && eus_is_primitive_named(primitive, "apply"))
        node = apply_node(unit, primitive, operands, count);
    else
        node = eus_quick_node(unit, primitive, operands, count);
    if (node)
        eus_rely_on(unit, name, primitive);
    return node ? node : call;
}
