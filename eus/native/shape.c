#include "eus/native/shape.h"

static void survey(eus_context *ctx, const eus_node *node, eus_survey *found)
{
    eus_check_stack(ctx);
    found->size++;
    found->loops |= node->kind == EUS_NODE_WHILE || node->kind == EUS_NODE_FOR_EACH ||
                    node->kind == EUS_NODE_TAG;
    found->catches |=
        node->kind == EUS_NODE_CATCH || node->kind == EUS_NODE_PROTECT ||
        ((node->kind == EUS_NODE_BLOCK || node->kind == EUS_NODE_TAGBODY) && node->local);
    if (node->kind >= EUS_NODE_CALL && node->count + 2 > found->arguments)
        found->arguments = node->count + 2;
    for (size_t i = 0; i < node->count; i++)
        survey(ctx, node->operands[i], found);
}

eus_survey eus_survey_tree(eus_context *ctx, const eus_node *node)
{
    eus_survey found = {0};
    survey(ctx, node, &found);
    return found;
}

typedef struct inference {
    eus_context *ctx;
    const eus_lambda *lambda;
    const uint8_t *seen;
    bool changed;
} inference;

static eus_shape join(eus_shape a, eus_shape b)
{
    if (a == b || !a || !b)
        return a ? a : b;
    bool floats = a == EUS_SHAPE_REAL || b == EUS_SHAPE_REAL || a == EUS_SHAPE_NUMBER ||
                  b == EUS_SHAPE_NUMBER;
    return floats ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
}

static bool is_private(const inference *state, const eus_local *local)
{
    return local->owner == state->lambda && !local->captured && !local->special;
}

static bool is_declared_float(eus_context *ctx, const eus_local *local)
{
    return local->type == EUS_KNOWN(ctx, "float") || local->type == EUS_KNOWN(ctx, ":float");
}

static void flow_into(inference *state, eus_local *local, eus_shape shape)
{
    if (local->owner != state->lambda)
        return;
    if (!is_private(state, local))
        shape = EUS_SHAPE_VALUE;
    else if (shape && is_declared_float(state->ctx, local))
        shape = join(shape, EUS_SHAPE_REAL);
    shape = join(local->shape, shape);
    state->changed |= shape != (eus_shape)local->shape;
    local->shape = shape;
}

static bool is_small_constant(const eus_node *node, int64_t limit)
{
    return node->kind == EUS_NODE_CONSTANT && eus_is_fixnum(node->value) &&
           eus_fixnum_value(node->value) >= -limit && eus_fixnum_value(node->value) <= limit;
}

static eus_shape infer(inference *state, eus_node *node, bool numeric);

static eus_shape infer_arithmetic(eus_node *node, bool numeric, unsigned seen)
{
    eus_shape left = node->operands[0]->shape, right = node->operands[1]->shape;
    if (left == EUS_SHAPE_REAL || right == EUS_SHAPE_REAL)
        return EUS_SHAPE_REAL;
    if (!left || !right)
        return EUS_SHAPE_NONE;
    bool additive = node->number <= EUS_OP_SUBTRACT;
    /* Counting past 2^61 in steps of one takes decades. */
    if (additive && left == EUS_SHAPE_COUNTER && is_small_constant(node->operands[1], 1))
        return EUS_SHAPE_COUNTER;
    if (left == EUS_SHAPE_NUMBER || right == EUS_SHAPE_NUMBER || (seen & EUS_SEEN_FLOATS))
        return EUS_SHAPE_NUMBER;
    bool counts = additive ? left == EUS_SHAPE_COUNTER || right == EUS_SHAPE_COUNTER
                           : left == EUS_SHAPE_COUNTER && right == EUS_SHAPE_COUNTER;
    return numeric && !counts && !seen ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
}

static eus_shape infer_operation(inference *state, eus_node *node, bool numeric)
{
    unsigned seen = eus_seen_at(state->seen, node);
    bool floats = !seen || (seen & EUS_SEEN_FLOATS);
    bool computes =
        eus_is_arithmetic(node) || node->number == EUS_OP_FLOAT || node->number >= EUS_OP_LESS;
    bool stores = node->number == EUS_OP_SET_ELEMENT || node->number == EUS_OP_SET_MATRIX_ELEMENT;
    for (size_t i = 0; i < node->count; i++)
        infer(state, node->operands[i], floats && (computes || (stores && i + 1 == node->count)));
    if (eus_is_arithmetic(node))
        return infer_arithmetic(node, numeric, seen);
    if (node->number == EUS_OP_FLOAT)
        return EUS_SHAPE_REAL;
    if (stores)
        return node->operands[node->count - 1]->shape;
    if (node->number == EUS_OP_MODULO && node->operands[0]->shape <= EUS_SHAPE_COUNTER &&
        is_small_constant(node->operands[1], INT32_MAX) && (int64_t)node->operands[1]->value > 0)
        return node->operands[0]->shape;
    bool reads = node->number == EUS_OP_ELEMENT || node->number == EUS_OP_MATRIX_ELEMENT;
    return reads && floats && (numeric || seen) ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
}

const char *eus_real_form(const eus_node *quick)
{
    static const char *const forms[] = {
        [EUS_QUICK_abs] = "__builtin_fabs", [EUS_QUICK_sqrt] = "__builtin_sqrt",
        [EUS_QUICK_sin] = "eus_sine",       [EUS_QUICK_cos] = "eus_cosine",
        [EUS_QUICK_min] = "eus_lesser",     [EUS_QUICK_max] = "eus_greater"};
    return (size_t)quick->number < sizeof forms / sizeof *forms ? forms[quick->number] : NULL;
}

static eus_shape infer_quick(inference *state, eus_node *node)
{
    unsigned seen = eus_seen_at(state->seen, node);
    bool gives_float = node->number == EUS_QUICK_sqrt || node->number == EUS_QUICK_sin ||
                       node->number == EUS_QUICK_cos;
    bool unboxes = eus_real_form(node), floats = seen & EUS_SEEN_FLOATS, reached = true;
    for (size_t i = 0; i < node->count; i++) {
        eus_shape shape = infer(state, node->operands[i], unboxes && (floats || gives_float));
        gives_float |= unboxes && shape == EUS_SHAPE_REAL;
        floats |= shape == EUS_SHAPE_NUMBER;
        reached &= shape != EUS_SHAPE_NONE;
    }
    if (gives_float)
        return EUS_SHAPE_REAL;
    const eus_node *last = node->operands[node->count - 1];
    if (node->number == EUS_QUICK_length || node->number == EUS_QUICK_character ||
        (node->number == EUS_QUICK_logand && is_small_constant(last, INT32_MAX) &&
         (int64_t)last->value >= 0))
        return EUS_SHAPE_COUNTER;
    return !reached ? EUS_SHAPE_NONE : unboxes && floats ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
}

static eus_shape infer_assignment(inference *state, eus_local *local, eus_node *value)
{
    bool numeric = is_private(state, local) &&
                   (is_declared_float(state->ctx, local) || local->shape == EUS_SHAPE_NUMBER);
    flow_into(state, local, infer(state, value, numeric));
    return value->shape;
}

static eus_shape infer_node(inference *state, eus_node *node, bool numeric)
{
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        return eus_is_float(node->value)            ? EUS_SHAPE_REAL
               : is_small_constant(node, INT32_MAX) ? EUS_SHAPE_COUNTER
                                                    : EUS_SHAPE_VALUE;
    case EUS_NODE_LOCAL:
        return node->local->owner == state->lambda ? (eus_shape)node->local->shape
                                                   : EUS_SHAPE_VALUE;
    case EUS_NODE_SET_LOCAL:
        return infer_assignment(state, node->local, node->operands[0]);
    case EUS_NODE_OPERATION:
        return infer_operation(state, node, numeric);
    case EUS_NODE_IF:
        infer(state, node->operands[0], false);
        return join(infer(state, node->operands[1], numeric),
                    infer(state, node->operands[2], numeric));
    case EUS_NODE_INLINED:
        return join(infer(state, node->operands[0], numeric),
                    infer(state, node->operands[1], false));
    case EUS_NODE_QUICK:
        return infer_quick(state, node);
    case EUS_NODE_LET:
    case EUS_NODE_PROGN:
        for (size_t i = 0; i + 1 < node->count; i++) {
            if (node->kind == EUS_NODE_LET)
                infer_assignment(state, node->locals[i], node->operands[i]);
            else
                infer(state, node->operands[i], false);
        }
        return infer(state, node->operands[node->count - 1], numeric);
    default:
        for (size_t i = 0; i < node->count; i++)
            infer(state, node->operands[i], false);
        bool leaves = node->kind == EUS_NODE_RETURN || node->kind == EUS_NODE_GO ||
                      node->kind == EUS_NODE_THROW;
        return leaves ? EUS_SHAPE_NONE : EUS_SHAPE_VALUE;
    }
}

static eus_shape infer(inference *state, eus_node *node, bool numeric)
{
    eus_check_stack(state->ctx);
    return node->shape = infer_node(state, node, numeric);
}

/* A tree may be translated more than once. */
static void forget_shapes(eus_context *ctx, const eus_node *node)
{
    eus_check_stack(ctx);
    for (size_t i = 0; node->kind == EUS_NODE_LET && i + 1 < node->count; i++)
        node->locals[i]->shape = EUS_SHAPE_NONE;
    if (node->local && (node->kind == EUS_NODE_FOR_EACH || node->kind == EUS_NODE_BLOCK ||
                        node->kind == EUS_NODE_TAGBODY))
        node->local->shape = EUS_SHAPE_VALUE;
    for (size_t i = 0; i < node->count; i++)
        forget_shapes(ctx, node->operands[i]);
}

/* Variables start with no shape and only ever widen, so this ends. */
void eus_infer_shapes(eus_context *ctx, const eus_lambda *lambda, const uint8_t *seen)
{
    inference state = {ctx, lambda, seen, true};
    forget_shapes(ctx, lambda->body);
    for (size_t i = 0; i < lambda->parameter_count; i++) {
        lambda->parameters[i]->shape = EUS_SHAPE_NONE;
        flow_into(&state, lambda->parameters[i], EUS_SHAPE_VALUE);
    }
    do {
        state.changed = false;
        infer(&state, lambda->body, false);
    } while (state.changed);
}
