/* Generating bytecode from the tree.
 *
 * Registers are handed out like a stack. A node writes its destination only as its last step, so
 * the destination may be a variable that the node reads. */
#include "eus/compile/assembler.h"
#include "eus/compile/compile.h"
#include "eus/compile/hooks.h"
#include "eus/core/frame.h"

/* Destinations other than a register. */
enum { DISCARD = -1, RETURN = -2 };

/* What a jump out of a form has to undo: dynamic bindings, or else one exit point. */
typedef struct nest {
    int bindings;
    const struct nest *outer;
} nest;

typedef struct landing {
    eus_label label;
    int destination;
    const nest *nest;
} landing;

typedef struct generator {
    eus_assembler out;
    const eus_lambda *lambda;
    const nest *nest;
    int next, size;
} generator;

#define EMIT(g, node, name, ...) eus_emit(&(g)->out, node, EUS_DO_##name, ##__VA_ARGS__)

static void generate(generator *g, const eus_node *node, int destination);
static void branch(generator *g, const eus_node *node, bool sense, eus_label *label);

static int take_registers(generator *g, int count)
{
    g->next += count;
    if (g->next > g->size)
        g->size = g->next;
    return g->next - count;
}

/* The register to compute into, for deliver to pass on. */
static int register_for(generator *g, int destination)
{
    return destination >= 0 ? destination : take_registers(g, 1);
}

static void deliver(generator *g, int source, int destination)
{
    if (destination == RETURN)
        EMIT(g, NULL, RETURN, source);
    else if (destination >= 0 && destination != source)
        EMIT(g, NULL, MOVE, destination, source);
}

static void deliver_constant(generator *g, eus_value value, int destination)
{
    if (destination == RETURN)
        EMIT(g, NULL, RETURN_K, value);
    else if (destination >= 0)
        EMIT(g, NULL, CONSTANT, destination, value);
}

static bool is_in_register(const generator *g, const eus_node *node)
{
    return node->kind == EUS_NODE_LOCAL && node->local->owner == g->lambda &&
           !eus_is_boxed(node->local);
}

/* True also when the node is too large to look through. */
static bool may_assign(const eus_node *node, const eus_local *local, int *budget)
{
    if (--*budget < 0 || (node->kind == EUS_NODE_SET_LOCAL && node->local == local))
        return true;
    for (size_t i = 0; i < node->count; i++)
        if (may_assign(node->operands[i], local, budget))
            return true;
    return false;
}

static int temporary(generator *g, const eus_node *node)
{
    /* The register is taken afterwards, so that a call's frame can start as low as it does. */
    int result = g->next;
    take_registers(g, 1);
    g->next = result;
    bool leaf = node->kind >= EUS_NODE_CALL;
    g->next += !leaf;
    generate(g, node, result);
    g->next = result + 1;
    return result;
}

static int value_of(generator *g, const eus_node *node)
{
    if (node->kind == EUS_NODE_SET_LOCAL && node->local->owner == g->lambda &&
        !eus_is_boxed(node->local)) {
        generate(g, node, DISCARD);
        return node->local->home;
    }
    return is_in_register(g, node) ? node->local->home : temporary(g, node);
}

/* A variable serves as an operand where it is, unless a later operand may change it. */
static int operand(generator *g, const eus_node *parent, size_t index)
{
    const eus_node *node = parent->operands[index];
    if (!is_in_register(g, node))
        return temporary(g, node);
    int budget = 40;
    for (size_t later = index + 1; node->local->assigned && later < parent->count; later++)
        if (may_assign(parent->operands[later], node->local, &budget))
            return temporary(g, node);
    return node->local->home;
}

/* Variables */

/* The register that holds the variable, or its box. */
static int holder_of(generator *g, const eus_local *local)
{
    if (local->owner == g->lambda)
        return local->home;
    int result = take_registers(g, 1);
    EMIT(g, NULL, CAPTURED, result, eus_capture_index(g->lambda, local));
    return result;
}

static void generate_local(generator *g, const eus_node *node, int destination)
{
    const eus_local *local = node->local;
    if (destination == DISCARD || is_in_register(g, node)) {
        deliver(g, local->home, destination);
        return;
    }
    int result = register_for(g, destination);
    if (local->owner == g->lambda)
        EMIT(g, NULL, SLOT, result, local->home, 0);
    else if (eus_is_boxed(local))
        EMIT(g, NULL, CAPTURED_CONTENT, result, eus_capture_index(g->lambda, local));
    else
        EMIT(g, NULL, CAPTURED, result, eus_capture_index(g->lambda, local));
    deliver(g, result, destination);
}

static void generate_set_local(generator *g, const eus_node *node, int destination)
{
    int value = node->local->home;
    if (eus_is_boxed(node->local)) {
        value = value_of(g, node->operands[0]);
        EMIT(g, NULL, SET_SLOT, holder_of(g, node->local), 0, value);
    } else {
        generate(g, node->operands[0], value);
    }
    deliver(g, value, destination);
}

static int bound_value(generator *g, const eus_local *local, const eus_node *value)
{
    if (value->kind == EUS_NODE_DEFAULT) {
        eus_label given = {0};
        int parameter = value->local->home;
        if (value->operands[0]->kind == EUS_NODE_CONSTANT) {
            EMIT(g, NULL, DEFAULT, parameter, value->operands[0]->value);
            return parameter;
        }
        EMIT(g, NULL, UNLESS_EQ_K, parameter, EUS_ABSENT, &given);
        generate(g, value->operands[0], parameter);
        eus_place_label(&g->out, &given);
        return parameter;
    }
    /* Two names for a value that never changes share its register. */
    bool shares = is_in_register(g, value) &&
                  (local->special || (!local->assigned && !value->local->assigned));
    return shares ? value->local->home : temporary(g, value);
}

static void leave_nests(generator *g, const nest *until)
{
    for (const nest *level = g->nest; level != until; level = level->outer) {
        if (level->bindings)
            EMIT(g, NULL, UNBIND, level->bindings);
        else
            EMIT(g, NULL, POP_EXIT);
    }
}

/* Evaluates the body, and then leaves the innermost nest. Gives the value's register. */
static int generate_nested(generator *g, const eus_node *body, int destination)
{
    int result = destination == RETURN ? take_registers(g, 1) : destination;
    generate(g, body, result);
    leave_nests(g, g->nest->outer);
    g->nest = g->nest->outer;
    return result;
}

static void generate_let(generator *g, const eus_node *node, int destination)
{
    size_t count = node->count - 1;
    size_t *starts = eus_unit_allocate(g->out.unit, count * sizeof *starts);
    nest dynamic = {0, g->nest};
    for (size_t i = 0; i < count; i++) {
        eus_local *local = node->locals[i];
        local->home = bound_value(g, local, node->operands[i]);
        if (local->special) {
            EMIT(g, node, BIND, local->home, local->name);
            dynamic.bindings++;
            g->nest = &dynamic;
        } else if (eus_is_boxed(local)) {
            EMIT(g, node, BOX, local->home, local->home);
        }
        starts[i] = g->out.length;
    }
    if (dynamic.bindings)
        deliver(g, generate_nested(g, node->operands[count], destination), destination);
    else
        generate(g, node->operands[count], destination);
    for (size_t i = 0; i < count; i++)
        eus_note_variable(&g->out, node->locals[i], starts[i]);
}

/* Operations and tests */

static bool is_test(const eus_node *node)
{
    return node->kind == EUS_NODE_OPERATION && node->number >= EUS_OP_NOT;
}

static bool is_plain_constant(const eus_node *node)
{
    return node->kind == EUS_NODE_CONSTANT && (node->value & 7) != EUS_TAG_BOXED_FLOAT;
}

static void branch_on_comparison(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    int rank = node->number == EUS_OP_EQ ? 0 : node->number - EUS_OP_LESS + 1;
    eus_opcode opcode = EUS_DO_IF_EQ + rank * EUS_COMPARISON_STEP + (sense ? 0 : EUS_UNLESS_STEP);
    int left = operand(g, node, 0);
    if (is_plain_constant(node->operands[1]))
        eus_emit(&g->out, node, opcode + EUS_CONSTANT_STEP, left, node->operands[1]->value, label);
    else
        eus_emit(&g->out, node, opcode, left, operand(g, node, 1), label);
}

static void branch_on_constant(generator *g, int value, eus_value constant, bool sense,
                               eus_label *label)
{
    eus_emit(&g->out, NULL, sense ? EUS_DO_IF_EQ_K : EUS_DO_UNLESS_EQ_K, value, constant, label);
}

static void branch_on_test(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    const eus_node *first = node->operands[0];
    if (node->number == EUS_OP_NOT)
        branch(g, first, !sense, label);
    else if (node->number == EUS_OP_CONSP)
        eus_emit(&g->out, NULL, sense ? EUS_DO_IF_CONS : EUS_DO_UNLESS_CONS, value_of(g, first),
                 label);
    else if (node->number == EUS_OP_SUPPLIED)
        branch_on_constant(g, value_of(g, first), EUS_ABSENT, !sense, label);
    else
        branch_on_comparison(g, node, sense, label);
}

static bool is_nil(const eus_node *node)
{
    return node->kind == EUS_NODE_CONSTANT && node->value == EUS_NIL;
}

/* Jumps if the node's truth is `sense`. */
static void branch(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    eus_check_stack(g->out.unit->ctx);
    int next = g->next;
    eus_label past = {0};
    if (node->kind == EUS_NODE_CONSTANT) {
        if ((node->value != EUS_NIL) == sense)
            EMIT(g, NULL, JUMP, label);
    } else if (eus_tested_types(node)) {
        eus_emit(&g->out, NULL, sense ? EUS_DO_IF_TYPE : EUS_DO_UNLESS_TYPE,
                 value_of(g, node->operands[node->count - 1]), (int)eus_tested_types(node), label);
    } else if (is_test(node)) {
        branch_on_test(g, node, sense, label);
    } else if (node->kind == EUS_NODE_IF && is_nil(node->operands[2])) {
        branch(g, node->operands[0], false, sense ? &past : label);
        branch(g, node->operands[1], sense, label);
    } else if (node->kind == EUS_NODE_OR) {
        for (size_t i = 0; i + 1 < node->count; i++)
            branch(g, node->operands[i], true, sense ? label : &past);
        branch(g, node->operands[node->count - 1], sense, label);
    } else {
        branch_on_constant(g, value_of(g, node), EUS_NIL, !sense, label);
    }
    eus_place_label(&g->out, &past);
    g->next = next;
}

static void generate_truth(generator *g, const eus_node *node, int destination)
{
    eus_label no = {0}, end = {0};
    branch(g, node, false, &no);
    deliver_constant(g, EUS_T, destination);
    if (destination >= 0)
        EMIT(g, NULL, JUMP, &end);
    eus_place_label(&g->out, &no);
    deliver_constant(g, EUS_NIL, destination);
    eus_place_label(&g->out, &end);
}

static void generate_arithmetic(generator *g, const eus_node *node, int result)
{
    eus_opcode opcode = EUS_DO_ADD + 2 * (node->number - EUS_OP_ADD);
    bool commutes = node->number == EUS_OP_ADD || node->number == EUS_OP_MULTIPLY;
    if (is_plain_constant(node->operands[1]))
        eus_emit(&g->out, node, opcode + 1, result, operand(g, node, 0), node->operands[1]->value);
    else if (commutes && is_plain_constant(node->operands[0]))
        eus_emit(&g->out, node, opcode + 1, result, operand(g, node, 1), node->operands[0]->value);
    else {
        int left = operand(g, node, 0);
        eus_emit(&g->out, node, opcode, result, left, operand(g, node, 1));
    }
}

static void generate_operation(generator *g, const eus_node *node, int destination)
{
    if (is_test(node)) {
        generate_truth(g, node, destination);
        return;
    }
    int result = register_for(g, destination), in[4] = {0};
    bool arithmetic = node->number >= EUS_OP_ADD && node->number <= EUS_OP_MODULO;
    for (size_t i = 0; i < node->count && !arithmetic; i++)
        in[i] = operand(g, node, i);
    int stored = in[node->count - 1];
    switch ((eus_operation)node->number) {
    case EUS_OP_CAR:
        EMIT(g, node, CAR, result, in[0]);
        break;
    case EUS_OP_CDR:
        EMIT(g, node, CDR, result, in[0]);
        break;
    case EUS_OP_CONS:
        EMIT(g, node, CONS, result, in[0], in[1]);
        break;
    case EUS_OP_FLOAT:
        EMIT(g, node, FLOAT, result, in[0]);
        break;
    case EUS_OP_ELEMENT:
        EMIT(g, node, ELEMENT, result, in[0], in[1], node->value);
        break;
    case EUS_OP_MATRIX_ELEMENT:
        EMIT(g, node, MATRIX_ELEMENT, result, in[0], in[1], in[2], node->value);
        break;
    case EUS_OP_NAMED_SLOT:
        EMIT(g, node, NAMED_SLOT, result, in[0], node->value);
        break;
    case EUS_OP_SET_CAR:
        EMIT(g, node, SET_CAR, in[0], result = stored);
        break;
    case EUS_OP_SET_CDR:
        EMIT(g, node, SET_CDR, in[0], result = stored);
        break;
    case EUS_OP_SET_ELEMENT:
        EMIT(g, node, SET_ELEMENT, in[0], in[1], result = stored, node->value);
        break;
    case EUS_OP_SET_MATRIX_ELEMENT:
        EMIT(g, node, SET_MATRIX_ELEMENT, in[0], in[1], in[2], result = stored, node->value);
        break;
    case EUS_OP_SET_NAMED_SLOT:
        EMIT(g, node, SET_NAMED_SLOT, in[0], result = stored, node->value);
        break;
    default:
        generate_arithmetic(g, node, result);
    }
    deliver(g, result, destination);
}

/* Control */

static bool does_nothing(const eus_node *node, int destination)
{
    return destination == DISCARD && node->kind == EUS_NODE_CONSTANT;
}

static void generate_if(generator *g, const eus_node *node, int destination)
{
    eus_label end = {0};
    /* A chain of clauses is followed in a loop, however long it is. */
    for (; node->kind == EUS_NODE_IF; node = node->operands[2]) {
        if (node->operands[0]->kind == EUS_NODE_CONSTANT && !is_nil(node->operands[0])) {
            node = node->operands[1];
            break;
        }
        if (does_nothing(node->operands[1], destination)) {
            branch(g, node->operands[0], true, &end);
            continue;
        }
        eus_label otherwise = {0};
        branch(g, node->operands[0], false, &otherwise);
        generate(g, node->operands[1], destination);
        if (destination != RETURN && !does_nothing(node->operands[2], destination))
            EMIT(g, NULL, JUMP, &end);
        eus_place_label(&g->out, &otherwise);
    }
    generate(g, node, destination);
    eus_place_label(&g->out, &end);
}

static void generate_or(generator *g, const eus_node *node, int destination)
{
    eus_label end = {0};
    int result = destination == DISCARD ? DISCARD : take_registers(g, 1);
    for (size_t i = 0; i + 1 < node->count; i++) {
        if (result == DISCARD) {
            branch(g, node->operands[i], true, &end);
        } else {
            generate(g, node->operands[i], result);
            branch_on_constant(g, result, EUS_NIL, false, &end);
        }
    }
    generate(g, node->operands[node->count - 1], destination == RETURN ? RETURN : result);
    eus_place_label(&g->out, &end);
    deliver(g, result, destination);
}

static void generate_while(generator *g, const eus_node *node, int destination)
{
    eus_label body = {0}, test = {0};
    EMIT(g, NULL, JUMP, &test);
    eus_place_label(&g->out, &body);
    generate(g, node->operands[1], DISCARD);
    eus_place_label(&g->out, &test);
    branch(g, node->operands[0], true, &body);
    deliver_constant(g, EUS_NIL, destination);
}

static landing *make_landing(generator *g, eus_target *target, int destination)
{
    landing *made = target->label = eus_unit_allocate(g->out.unit, sizeof *made);
    made->destination = destination;
    made->nest = g->nest;
    return made;
}

static void generate_caught(generator *g, const eus_node *node, int tag, const eus_node *body,
                            int destination)
{
    eus_label thrown = {0}, end = {0};
    int result = take_registers(g, 2);
    EMIT(g, node, CATCH, tag, &thrown);
    nest catching = {0, g->nest};
    g->nest = &catching;
    generate_nested(g, body, result);
    EMIT(g, NULL, JUMP, &end);
    eus_place_label(&g->out, &thrown);
    EMIT(g, NULL, LAND, result);
    eus_place_label(&g->out, &end);
    deliver(g, result, destination);
}

static int make_token(generator *g, const eus_node *node)
{
    node->local->home = take_registers(g, 1);
    EMIT(g, node, TOKEN, node->local->home, node->value);
    return node->local->home;
}

static void generate_block(generator *g, const eus_node *node, int destination)
{
    landing *end = make_landing(g, node->target, destination);
    if (node->local)
        generate_caught(g, node, make_token(g, node), node->operands[0], destination);
    else
        generate(g, node->operands[0], destination);
    eus_place_label(&g->out, &end->label);
}

static void generate_return(generator *g, const eus_node *node)
{
    landing *end = node->target->label;
    if (g->nest == end->nest) {
        generate(g, node->operands[0], end->destination);
    } else {
        int value = value_of(g, node->operands[0]);
        leave_nests(g, end->nest);
        deliver(g, value, end->destination);
    }
    if (end->destination != RETURN)
        EMIT(g, NULL, JUMP, &end->label);
}

static eus_label *label_of(const eus_node *tag)
{
    return &((landing *)tag->target->label)->label;
}

static void generate_tagbody(generator *g, const eus_node *node, int destination)
{
    nest catching = {0, g->nest};
    eus_label again = {0}, thrown = {0}, end = {0};
    int position = take_registers(g, 2);
    if (node->local) {
        int token = make_token(g, node);
        deliver_constant(g, EUS_NIL, position);
        eus_place_label(&g->out, &again);
        EMIT(g, node, CATCH, token, &thrown);
        g->nest = &catching;
    }
    for (size_t i = 0; i < node->count; i++) {
        if (node->operands[i]->kind != EUS_NODE_TAG)
            continue;
        make_landing(g, node->operands[i]->target, DISCARD);
        if (node->local)
            branch_on_constant(g, position, eus_fixnum((int64_t)i), true,
                               label_of(node->operands[i]));
    }
    for (size_t i = 0; i < node->count; i++)
        generate(g, node->operands[i], DISCARD);
    if (node->local) {
        leave_nests(g, catching.outer);
        g->nest = catching.outer;
        EMIT(g, NULL, JUMP, &end);
        eus_place_label(&g->out, &thrown);
        EMIT(g, NULL, LAND, position);
        EMIT(g, NULL, JUMP, &again);
        eus_place_label(&g->out, &end);
    }
    deliver_constant(g, EUS_NIL, destination);
}

static void generate_protect(generator *g, const eus_node *node, int destination)
{
    eus_label thrown = {0}, cleanup = {0};
    int result = take_registers(g, 2);
    EMIT(g, node, PROTECT, &thrown);
    generate(g, node->operands[0], result);
    EMIT(g, NULL, CLEAN_UP);
    deliver_constant(g, EUS_NIL, result + 1);
    EMIT(g, NULL, JUMP, &cleanup);
    eus_place_label(&g->out, &thrown);
    EMIT(g, NULL, LAND, result);
    eus_place_label(&g->out, &cleanup);
    nest cleaning = {0, g->nest};
    g->nest = &cleaning;
    generate_nested(g, node->operands[1], DISCARD);
    EMIT(g, node, RESUME, result);
    deliver(g, result, destination);
}

/* Functions */

eus_value eus_prepare_closure(eus_unit *unit, eus_lambda *lambda)
{
    eus_value template = eus_template_for(unit, lambda);
    if (lambda->body)
        eus_set_slot(unit->ctx, template, EUS_TEMPLATE_CODE,
                     eus_object(eus_generate_code(unit, lambda)));
    return lambda->capture_count ? template : eus_make_closure(unit->ctx, template, NULL, 0);
}

static void generate_closure(generator *g, const eus_node *node, int destination)
{
    const eus_lambda *lambda = node->lambda;
    eus_value template = eus_prepare_closure(g->out.unit, node->lambda);
    if (!lambda->capture_count) {
        deliver_constant(g, template, destination);
        return;
    }
    int result = register_for(g, destination), first = g->next;
    for (size_t i = 0; i < lambda->capture_count; i++) {
        const eus_local *local = lambda->captures[i];
        int holder = holder_of(g, local);
        if (local->owner == g->lambda)
            deliver(g, holder, take_registers(g, 1));
    }
    EMIT(g, node, CLOSURE, result, template, first, (int)lambda->capture_count);
    deliver(g, result, destination);
}

EUS_STATE(send_count, .size = sizeof(unsigned));

/* Sends that were compiled about the same time tend to run together, and get different entries. */
static int next_cache_entry(eus_context *ctx)
{
    unsigned *count = EUS_RUNTIME_STATE(ctx->runtime, send_count);
    return (int)(__atomic_fetch_add(count, 1, __ATOMIC_RELAXED) % EUS_METHOD_CACHE_SIZE);
}

static void generate_call(generator *g, const eus_node *node, int destination)
{
    int lowest = take_registers(g, EUS_FRAME_HEADER - 1), frame = g->next + 1;
    int result = destination >= 0 ? destination : lowest;
    bool computed = node->kind == EUS_NODE_CALL, sending = node->kind >= EUS_NODE_SEND;
    bool known = computed && node->operands[0]->kind == EUS_NODE_CONSTANT &&
                 eus_is_callable(node->operands[0]->value);
    if (computed && !known)
        temporary(g, node->operands[0]);
    else
        take_registers(g, 1);
    /* A send copies its receiver into the frame itself. */
    int receiver = sending ? operand(g, node, 0) : 0;
    if (sending)
        take_registers(g, frame + 2 - g->next);
    for (size_t i = computed || sending; i < node->count; i++)
        temporary(g, node->operands[i]);
    int count = g->next - frame, home = result - frame;
    if (known) {
        EMIT(g, node, CALL_K, node->operands[0]->value, frame, count, home);
    } else if (computed) {
        EMIT(g, node, CALL, frame, count, home);
    } else if (node->kind == EUS_NODE_CALL_NAMED) {
        eus_context *ctx = g->out.unit->ctx;
        eus_prepare_call(ctx, node->value);
        EMIT(g, node, CALL_NAMED, eus_symbol_cell(ctx, node->value), frame, count, home);
    } else if (node->kind == EUS_NODE_SEND) {
        EMIT(g, node, SEND, receiver, node->value, next_cache_entry(g->out.unit->ctx), frame, count,
             home);
    } else {
        EMIT(g, node, SEND_SUPER, receiver, node->value, node->number, frame, count, home);
    }
    deliver(g, result, destination);
}

static void generate_access(generator *g, const eus_node *node, int destination)
{
    bool stores = node->kind == EUS_NODE_SET_GLOBAL || node->kind == EUS_NODE_SET_SLOT;
    int result = stores ? 0 : register_for(g, destination);
    int first = node->count ? operand(g, node, 0) : 0;
    if (node->kind == EUS_NODE_GLOBAL)
        EMIT(g, node, GLOBAL, result, node->value);
    else if (node->kind == EUS_NODE_SET_GLOBAL)
        EMIT(g, node, SET_GLOBAL, result = first, node->value);
    else if (node->kind == EUS_NODE_FUNCTION)
        EMIT(g, node, FUNCTION, result, node->value);
    else if (node->kind == EUS_NODE_SLOT)
        EMIT(g, NULL, SLOT, result, first, node->number);
    else
        EMIT(g, NULL, SET_SLOT, first, node->number, result = value_of(g, node->operands[1]));
    deliver(g, result, destination);
}

static void generate(generator *g, const eus_node *node, int destination)
{
    eus_check_stack(g->out.unit->ctx);
    int next = g->next;
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        deliver_constant(g, node->value, destination);
        break;
    case EUS_NODE_LOCAL:
        generate_local(g, node, destination);
        break;
    case EUS_NODE_SET_LOCAL:
        generate_set_local(g, node, destination);
        break;
    case EUS_NODE_OPERATION:
        generate_operation(g, node, destination);
        break;
    case EUS_NODE_IF:
        generate_if(g, node, destination);
        break;
    case EUS_NODE_OR:
        generate_or(g, node, destination);
        break;
    case EUS_NODE_PROGN:
        for (size_t i = 0; i < node->count; i++)
            generate(g, node->operands[i], i + 1 < node->count ? DISCARD : destination);
        break;
    case EUS_NODE_LET:
        generate_let(g, node, destination);
        break;
    case EUS_NODE_WHILE:
        generate_while(g, node, destination);
        break;
    case EUS_NODE_BLOCK:
        generate_block(g, node, destination);
        break;
    case EUS_NODE_RETURN:
        generate_return(g, node);
        break;
    case EUS_NODE_TAGBODY:
        generate_tagbody(g, node, destination);
        break;
    case EUS_NODE_TAG:
        eus_place_label(&g->out, label_of(node));
        break;
    case EUS_NODE_GO:
        leave_nests(g, ((const landing *)node->target->label)->nest);
        EMIT(g, NULL, JUMP, label_of(node));
        break;
    case EUS_NODE_CATCH:
        generate_caught(g, node, value_of(g, node->operands[0]), node->operands[1], destination);
        break;
    case EUS_NODE_THROW: {
        int tag = operand(g, node, 0);
        EMIT(g, node, THROW, tag, operand(g, node, 1));
        break;
    }
    case EUS_NODE_PROTECT:
        generate_protect(g, node, destination);
        break;
    case EUS_NODE_LAMBDA:
        generate_closure(g, node, destination);
        break;
    case EUS_NODE_CALL:
    case EUS_NODE_CALL_NAMED:
    case EUS_NODE_SEND:
    case EUS_NODE_SEND_SUPER:
        generate_call(g, node, destination);
        break;
    default:
        generate_access(g, node, destination);
    }
    g->next = next;
}

eus_code *eus_generate_bytecode(eus_unit *unit, const eus_lambda *lambda)
{
    generator g = {.out = eus_start_assembling(unit), .lambda = lambda};
    for (size_t i = 0; i < lambda->parameter_count; i++) {
        eus_local *parameter = lambda->parameters[i];
        parameter->home = take_registers(&g, 1);
        if (eus_is_boxed(parameter))
            EMIT(&g, lambda->body, BOX, parameter->home, parameter->home);
    }
    size_t start = g.out.length;
    generate(&g, lambda->body, RETURN);
    for (size_t i = lambda->parameter_count; i--;)
        eus_note_variable(&g.out, lambda->parameters[i], start);
    return eus_finish_assembling(&g.out, lambda, (size_t)g.size);
}
