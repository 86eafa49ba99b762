/* Generating bytecode for variables, operations and control. */
#include "eus/compile/compile.h"
#include "eus/compile/generator.h"
#include "eus/compile/hooks.h"
#include "eus/compile/scope.h"
#include "eus/core/frame.h"

int eus_take_registers(generator *g, int count)
{
    g->next += count;
    if (g->next > g->size)
        g->size = g->next;
    return g->next - count;
}

int eus_register_for(generator *g, int destination)
{
    return destination >= 0 ? destination : eus_take_registers(g, 1);
}

void eus_deliver(generator *g, int source, int destination)
{
    if (destination == RETURN)
        EMIT(g, NULL, RETURN, source);
    else if (destination >= 0 && destination != source)
        EMIT(g, NULL, MOVE, destination, source);
}

void eus_deliver_constant(generator *g, eus_value value, int destination)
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

int eus_temporary(generator *g, const eus_node *node)
{
    /* The register is taken afterwards, so that a call's frame can start as low as it does. */
    int result = g->next;
    eus_take_registers(g, 1);
    g->next = result;
    bool leaf = node->kind >= EUS_NODE_CALL;
    g->next += !leaf;
    eus_generate(g, node, result);
    g->next = result + 1;
    return result;
}

int eus_value_register(generator *g, const eus_node *node)
{
    if (node->kind == EUS_NODE_SET_LOCAL && node->local->owner == g->lambda &&
        !eus_is_boxed(node->local)) {
        eus_generate(g, node, DISCARD);
        return node->local->home;
    }
    return is_in_register(g, node) ? node->local->home : eus_temporary(g, node);
}

/* Whether an operand is a variable in a register, which no later operand changes. */
static bool stays(const generator *g, const eus_node *parent, size_t index)
{
    const eus_node *node = parent->operands[index];
    if (!is_in_register(g, node))
        return false;
    int budget = 200;
    for (size_t later = index + 1; node->local->assigned && later < parent->count; later++)
        if (may_assign(parent->operands[later], node->local, &budget))
            return false;
    return true;
}

int eus_operand_register(generator *g, const eus_node *parent, size_t index)
{
    const eus_node *node = parent->operands[index];
    return stays(g, parent, index) ? node->local->home : eus_temporary(g, node);
}

/* Variables */

/* The register that holds the variable, or its box. */
static int holder_of(generator *g, const eus_local *local)
{
    if (local->owner == g->lambda)
        return local->home;
    int result = eus_take_registers(g, 1);
    EMIT(g, NULL, CAPTURED, result, eus_capture_index(g->lambda, local));
    return result;
}

static void generate_local(generator *g, const eus_node *node, int destination)
{
    const eus_local *local = node->local;
    if (destination == DISCARD || is_in_register(g, node)) {
        eus_deliver(g, local->home, destination);
        return;
    }
    int result = eus_register_for(g, destination);
    if (local->owner == g->lambda)
        EMIT(g, NULL, SLOT, result, local->home, 0);
    else if (eus_is_boxed(local))
        EMIT(g, NULL, CAPTURED_CONTENT, result, eus_capture_index(g->lambda, local));
    else
        EMIT(g, NULL, CAPTURED, result, eus_capture_index(g->lambda, local));
    eus_deliver(g, result, destination);
}

static void generate_set_local(generator *g, const eus_node *node, int destination)
{
    int value = node->local->home;
    if (eus_is_boxed(node->local)) {
        value = eus_value_register(g, node->operands[0]);
        EMIT(g, NULL, SET_SLOT, holder_of(g, node->local), 0, value);
    } else {
        eus_generate(g, node->operands[0], value);
    }
    eus_deliver(g, value, destination);
}

static bool is_nil(const eus_node *node)
{
    return node->kind == EUS_NODE_CONSTANT && node->value == EUS_NIL;
}

/* How many bindings from `first` on are those of neighbouring parameters that default to nil. */
static int count_nil_defaults(const eus_node *let, size_t first)
{
    size_t i = first;
    while (i + 1 < let->count && let->operands[i]->kind == EUS_NODE_DEFAULT &&
           is_nil(let->operands[i]->operands[0]) && !let->locals[i]->special &&
           !eus_is_boxed(let->locals[i]) &&
           let->operands[i]->local->home == let->operands[first]->local->home + (int)(i - first))
        i++;
    return (int)(i - first);
}

static int bound_value(generator *g, const eus_node *let, size_t index)
{
    const eus_local *local = let->locals[index];
    const eus_node *value = let->operands[index];
    if (value->kind == EUS_NODE_DEFAULT) {
        eus_label given = {0};
        int parameter = value->local->home;
        if (value->operands[0]->kind == EUS_NODE_CONSTANT) {
            EMIT(g, NULL, DEFAULT, parameter, value->operands[0]->value);
            return parameter;
        }
        EMIT(g, NULL, UNLESS_EQ_K, parameter, EUS_ABSENT, &given);
        eus_generate(g, value->operands[0], parameter);
        eus_place_label(&g->out, &given);
        return parameter;
    }
    /* Two names for a value that does not change meanwhile share its register. */
    bool shares =
        local->special ? is_in_register(g, value) : !local->assigned && stays(g, let, index);
    return shares ? value->local->home : eus_temporary(g, value);
}

void eus_leave_nests(generator *g, const nest *until)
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
    int result = destination == RETURN ? eus_take_registers(g, 1) : destination;
    eus_generate(g, body, result);
    eus_leave_nests(g, g->nest->outer);
    g->nest = g->nest->outer;
    return result;
}

/* With a label, branches on the body's truth, and `destination` is the sense. Then the LET must
 * bind nothing dynamically. */
static void generate_let(generator *g, const eus_node *node, int destination, eus_label *label)
{
    size_t count = node->count - 1;
    size_t *starts = eus_unit_allocate(g->out.unit, count * sizeof *starts);
    nest dynamic = {0, g->nest};
    int defaulted = 0;
    for (size_t i = 0; i<count; i++, defaulted -= defaulted> 0) {
        eus_local *local = node->locals[i];
        if (!defaulted && count_nil_defaults(node, i) > 2)
            EMIT(g, NULL, DEFAULTS, node->operands[i]->local->home,
                 defaulted = count_nil_defaults(node, i));
        local->home = defaulted ? node->operands[i]->local->home : bound_value(g, node, i);
        if (local->special) {
            EMIT(g, node, BIND, local->home, local->name);
            dynamic.bindings++;
            g->nest = &dynamic;
        } else if (eus_is_boxed(local)) {
            EMIT(g, node, BOX, local->home, local->home);
        }
        starts[i] = g->out.length;
    }
    if (label)
        eus_branch(g, node->operands[count], destination, label);
    else if (dynamic.bindings)
        eus_deliver(g, generate_nested(g, node->operands[count], destination), destination);
    else
        eus_generate(g, node->operands[count], destination);
    for (size_t i = 0; i < count; i++)
        eus_note_variable(&g->out, node->locals[i], starts[i]);
}

/* Operations and tests */

static bool is_test(const eus_node *node)
{
    return node->kind == EUS_NODE_OPERATION && node->number >= EUS_OP_NOT;
}

bool eus_is_plain_constant(const eus_node *node)
{
    return node->kind == EUS_NODE_CONSTANT && (node->value & 7) != EUS_TAG_BOXED_FLOAT;
}

static void branch_on_comparison(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    int rank = node->number == EUS_OP_EQ ? 0 : node->number - EUS_OP_LESS + 1;
    eus_opcode opcode = EUS_DO_IF_EQ + rank * EUS_COMPARISON_STEP + (sense ? 0 : EUS_UNLESS_STEP);
    int left = eus_operand_register(g, node, 0);
    if (eus_is_plain_constant(node->operands[1]))
        eus_emit(&g->out, node, opcode + EUS_CONSTANT_STEP, left, node->operands[1]->value, label);
    else
        eus_emit(&g->out, node, opcode, left, eus_operand_register(g, node, 1), label);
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
        eus_branch(g, first, !sense, label);
    else if (node->number == EUS_OP_CONSP)
        eus_emit(&g->out, NULL, sense ? EUS_DO_IF_CONS : EUS_DO_UNLESS_CONS,
                 eus_value_register(g, first), label);
    else if (node->number == EUS_OP_SUPPLIED)
        branch_on_constant(g, eus_value_register(g, first), EUS_ABSENT, !sense, label);
    else
        branch_on_comparison(g, node, sense, label);
}

static bool binds_dynamically(const eus_node *let)
{
    for (size_t i = 0; i + 1 < let->count; i++)
        if (let->locals[i]->special)
            return true;
    return false;
}

/* The call comes first, so that the inlined body runs straight on into what follows. */
static void branch_on_inlined(generator *g, const eus_node *node, bool sense, eus_label *label,
                              eus_label *past)
{
    eus_label body = {0};
    EMIT(g, node, IF_CHECKED, &body);
    eus_branch(g, node->operands[1], sense, label);
    EMIT(g, NULL, SKIP, past);
    eus_place_label(&g->out, &body);
    eus_branch(g, node->operands[0], sense, label);
}

void eus_branch(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    eus_check_stack(g->out.unit->ctx);
    int next = g->next;
    eus_label past = {0};
    if (node->kind == EUS_NODE_CONSTANT) {
        if ((node->value != EUS_NIL) == sense)
            EMIT(g, NULL, JUMP, label);
    } else if (node->kind == EUS_NODE_HAS_TYPE) {
        eus_emit(&g->out, NULL, sense ? EUS_DO_IF_TYPE : EUS_DO_UNLESS_TYPE,
                 eus_value_register(g, node->operands[0]), node->number, label);
    } else if (eus_is_quick_test(node)) {
        eus_branch_on_quick(g, node, sense, label);
    } else if (node->kind == EUS_NODE_INLINED) {
        branch_on_inlined(g, node, sense, label, &past);
    } else if (node->kind == EUS_NODE_LET && !binds_dynamically(node)) {
        generate_let(g, node, sense, label);
    } else if (is_test(node)) {
        branch_on_test(g, node, sense, label);
    } else if (node->kind == EUS_NODE_IF && is_nil(node->operands[2])) {
        eus_branch(g, node->operands[0], false, sense ? &past : label);
        eus_branch(g, node->operands[1], sense, label);
    } else if (node->kind == EUS_NODE_OR) {
        for (size_t i = 0; i + 1 < node->count; i++)
            eus_branch(g, node->operands[i], true, sense ? label : &past);
        eus_branch(g, node->operands[node->count - 1], sense, label);
    } else {
        branch_on_constant(g, eus_value_register(g, node), EUS_NIL, !sense, label);
    }
    eus_place_label(&g->out, &past);
    g->next = next;
}

static void generate_truth(generator *g, const eus_node *node, int destination)
{
    eus_label no = {0}, end = {0};
    eus_branch(g, node, false, &no);
    eus_deliver_constant(g, EUS_T, destination);
    if (destination >= 0)
        EMIT(g, NULL, SKIP, &end);
    eus_place_label(&g->out, &no);
    eus_deliver_constant(g, EUS_NIL, destination);
    eus_place_label(&g->out, &end);
}

static void generate_arithmetic(generator *g, const eus_node *node, int result)
{
    eus_opcode opcode = EUS_DO_ADD + 2 * (node->number - EUS_OP_ADD);
    bool commutes = node->number == EUS_OP_ADD || node->number == EUS_OP_MULTIPLY;
    if (eus_is_plain_constant(node->operands[1]))
        eus_emit(&g->out, node, opcode + 1, result, eus_operand_register(g, node, 0),
                 node->operands[1]->value);
    else if (commutes && eus_is_plain_constant(node->operands[0]))
        eus_emit(&g->out, node, opcode + 1, result, eus_operand_register(g, node, 1),
                 node->operands[0]->value);
    else {
        int left = eus_operand_register(g, node, 0);
        eus_emit(&g->out, node, opcode, result, left, eus_operand_register(g, node, 1));
    }
}

/* Gives the register that has the result. */
static int generate_element_at_constant(generator *g, const eus_node *node, int result)
{
    int vector = eus_operand_register(g, node, 0);
    eus_value index = node->operands[1]->value;
    if (node->number == EUS_OP_ELEMENT)
        EMIT(g, node, ELEMENT_K, result, vector, index, node->value);
    else
        EMIT(g, node, SET_ELEMENT_K, vector, index, result = eus_operand_register(g, node, 2),
             node->value);
    return result;
}

static void generate_list(generator *g, const eus_node *node, int destination)
{
    int result = eus_register_for(g, destination), first = g->next;
    for (size_t i = 0; i < node->count; i++)
        eus_temporary(g, node->operands[i]);
    EMIT(g, node, LIST, result, first, (int)node->count);
    eus_deliver(g, result, destination);
}

static void generate_operation(generator *g, const eus_node *node, int destination)
{
    if (is_test(node)) {
        generate_truth(g, node, destination);
        return;
    }
    int result = eus_register_for(g, destination), in[4] = {0};
    if ((node->number == EUS_OP_ELEMENT || node->number == EUS_OP_SET_ELEMENT) &&
        eus_is_plain_constant(node->operands[1])) {
        eus_deliver(g, generate_element_at_constant(g, node, result), destination);
        return;
    }
    bool arithmetic = node->number >= EUS_OP_ADD && node->number <= EUS_OP_MODULO;
    for (size_t i = 0; i < node->count && !arithmetic; i++)
        in[i] = eus_operand_register(g, node, i);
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
    eus_deliver(g, result, destination);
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
            eus_branch(g, node->operands[0], true, &end);
            continue;
        }
        eus_label otherwise = {0};
        eus_branch(g, node->operands[0], false, &otherwise);
        eus_generate(g, node->operands[1], destination);
        if (destination != RETURN && !does_nothing(node->operands[2], destination))
            EMIT(g, NULL, SKIP, &end);
        eus_place_label(&g->out, &otherwise);
    }
    eus_generate(g, node, destination);
    eus_place_label(&g->out, &end);
}

static void generate_or(generator *g, const eus_node *node, int destination)
{
    eus_label end = {0};
    int result = destination == DISCARD ? DISCARD : eus_take_registers(g, 1);
    for (size_t i = 0; i + 1 < node->count; i++) {
        if (result == DISCARD) {
            eus_branch(g, node->operands[i], true, &end);
        } else {
            eus_generate(g, node->operands[i], result);
            branch_on_constant(g, result, EUS_NIL, false, &end);
        }
    }
    eus_generate(g, node->operands[node->count - 1], destination == RETURN ? RETURN : result);
    eus_place_label(&g->out, &end);
    eus_deliver(g, result, destination);
}

static void generate_inlined(generator *g, const eus_node *node, int destination)
{
    eus_label body = {0}, end = {0};
    EMIT(g, node, IF_CHECKED, &body);
    eus_generate(g, node->operands[1], destination);
    if (destination != RETURN)
        EMIT(g, NULL, SKIP, &end);
    eus_place_label(&g->out, &body);
    eus_generate(g, node->operands[0], destination);
    eus_place_label(&g->out, &end);
}

static landing *make_landing(generator *g, eus_target *target, int destination)
{
    landing *made = target->label = eus_unit_allocate(g->out.unit, sizeof *made);
    made->destination = destination;
    made->nest = g->nest;
    made->region = g->region;
    return made;
}

static void generate_caught(generator *g, const eus_node *node, int tag, const eus_node *body,
                            int destination)
{
    eus_label thrown = {0}, end = {0};
    int result = eus_take_registers(g, 2);
    EMIT(g, node, CATCH, tag, &thrown);
    nest catching = {0, g->nest};
    g->nest = &catching;
    generate_nested(g, body, result);
    EMIT(g, NULL, SKIP, &end);
    eus_place_label(&g->out, &thrown);
    EMIT(g, NULL, LAND, result);
    eus_place_label(&g->out, &end);
    eus_deliver(g, result, destination);
}

static int make_token(generator *g, const eus_node *node)
{
    node->local->home = eus_take_registers(g, 1);
    EMIT(g, node, TOKEN, node->local->home, node->value);
    return node->local->home;
}

static void generate_block(generator *g, const eus_node *node, int destination)
{
    landing *end = make_landing(g, node->target, destination);
    if (node->local)
        generate_caught(g, node, make_token(g, node), node->operands[0], destination);
    else
        eus_generate(g, node->operands[0], destination);
    eus_place_label(&g->out, &end->label);
}

void eus_leave_for(generator *g, eus_target *target, int value)
{
    landing *end = target->label;
    eus_leave_nests(g, end->nest);
    eus_deliver(g, value, end->destination);
    if (end->destination != RETURN)
        eus_emit(&g->out, NULL, end->label.placed ? EUS_DO_JUMP : EUS_DO_SKIP, &end->label);
}

static void generate_return(generator *g, const eus_node *node)
{
    landing *end = node->target->label;
    eus_note_way_out(g, node->target);
    if (g->nest != end->nest) {
        eus_leave_for(g, node->target, eus_value_register(g, node->operands[0]));
        return;
    }
    eus_generate(g, node->operands[0], end->destination);
    if (end->destination != RETURN)
        EMIT(g, NULL, SKIP, &end->label);
}

static eus_label *label_of(const eus_node *tag)
{
    return &((landing *)tag->target->label)->label;
}

/* Native code cannot take over a tagbody that is under a catch of the machine's. */
static bool can_be_region(const generator *g, const eus_node *tagbody)
{
    for (size_t i = 0; g->region && !tagbody->local && i < tagbody->count; i++)
        if (tagbody->operands[i]->kind == EUS_NODE_TAG && tagbody->operands[i]->target->used)
            return true;
    return false;
}

static void generate_tagbody(generator *g, const eus_node *node, int destination)
{
    nest catching = {0, g->nest};
    eus_label again = {0}, thrown = {0}, end = {0};
    eus_label after = {0};
    int position = eus_take_registers(g, 2);
    bool is_region = can_be_region(g, node);
    if (is_region)
        eus_begin_region(g, node);
    if (node->local) {
        int token = make_token(g, node);
        eus_deliver_constant(g, EUS_NIL, position);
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
    for (size_t i = 0; i < node->count; i++) {
        eus_generate(g, node->operands[i], DISCARD);
        if (is_region && node->operands[i]->kind == EUS_NODE_TAG) {
            eus_deliver_constant(g, eus_fixnum((int64_t)i),
                                 g->region->registers + EUS_REGION_VALUE);
            eus_begin_turn(g, &after);
        }
    }
    if (is_region)
        eus_end_region(g, &after);
    if (node->local) {
        eus_leave_nests(g, catching.outer);
        g->nest = catching.outer;
        EMIT(g, NULL, SKIP, &end);
        eus_place_label(&g->out, &thrown);
        EMIT(g, NULL, LAND, position);
        EMIT(g, NULL, JUMP, &again);
        eus_place_label(&g->out, &end);
    }
    eus_deliver_constant(g, EUS_NIL, destination);
}

static void generate_protect(generator *g, const eus_node *node, int destination)
{
    eus_label thrown = {0}, cleanup = {0};
    int result = eus_take_registers(g, 2);
    EMIT(g, node, PROTECT, &thrown);
    eus_generate(g, node->operands[0], result);
    EMIT(g, NULL, CLEAN_UP);
    eus_deliver_constant(g, EUS_NIL, result + 1);
    EMIT(g, NULL, SKIP, &cleanup);
    eus_place_label(&g->out, &thrown);
    EMIT(g, NULL, LAND, result);
    eus_place_label(&g->out, &cleanup);
    nest cleaning = {0, g->nest};
    g->nest = &cleaning;
    generate_nested(g, node->operands[1], DISCARD);
    EMIT(g, node, RESUME, result);
    eus_deliver(g, result, destination);
}

/* Functions */

eus_value eus_prepare_closure(eus_unit *unit, eus_lambda *lambda)
{
    eus_value template = lambda->template = eus_keep(unit, eus_template_for(unit, lambda));
    if (lambda->body)
        eus_set_slot(unit->ctx, template, EUS_TEMPLATE_CODE,
                     eus_object(eus_generate_code(unit, lambda)));
    return lambda->prepared = lambda->capture_count
                                  ? template
                                  : eus_keep(unit, eus_make_closure(unit->ctx, template, NULL, 0));
}

static void generate_closure(generator *g, const eus_node *node, int destination)
{
    const eus_lambda *lambda = node->lambda;
    eus_value template = eus_prepare_closure(g->out.unit, node->lambda);
    if (!lambda->capture_count) {
        eus_deliver_constant(g, template, destination);
        return;
    }
    int result = eus_register_for(g, destination), first = g->next;
    for (size_t i = 0; i < lambda->capture_count; i++) {
        const eus_local *local = lambda->captures[i];
        int holder = holder_of(g, local);
        if (local->owner == g->lambda)
            eus_deliver(g, holder, eus_take_registers(g, 1));
    }
    EMIT(g, node, CLOSURE, result, template, first, (int)lambda->capture_count);
    eus_deliver(g, result, destination);
}

static void generate_access(generator *g, const eus_node *node, int destination)
{
    bool stores = node->kind == EUS_NODE_SET_GLOBAL || node->kind == EUS_NODE_SET_SLOT;
    int result = stores ? 0 : eus_register_for(g, destination);
    int first = node->count ? eus_operand_register(g, node, 0) : 0;
    if (node->kind == EUS_NODE_GLOBAL)
        EMIT(g, node, GLOBAL, result, node->value);
    else if (node->kind == EUS_NODE_SET_GLOBAL)
        EMIT(g, node, SET_GLOBAL, result = first, node->value);
    else if (node->kind == EUS_NODE_FUNCTION)
        EMIT(g, node, FUNCTION, result, node->value);
    else if (node->kind == EUS_NODE_SLOT)
        EMIT(g, NULL, SLOT, result, first, node->number);
    else
        EMIT(g, NULL, SET_SLOT, first, node->number,
             result = eus_value_register(g, node->operands[1]));
    eus_deliver(g, result, destination);
}

void eus_generate(generator *g, const eus_node *node, int destination)
{
    eus_check_stack(g->out.unit->ctx);
    int next = g->next;
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        eus_deliver_constant(g, node->value, destination);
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
            eus_generate(g, node->operands[i], i + 1 < node->count ? DISCARD : destination);
        break;
    case EUS_NODE_LET:
        generate_let(g, node, destination, NULL);
        break;
    case EUS_NODE_WHILE:
    case EUS_NODE_FOR_EACH:
        eus_generate_loop(g, node, destination);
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
        eus_note_way_out(g, node->target);
        eus_leave_for(g, node->target, 0);
        break;
    case EUS_NODE_CATCH:
        generate_caught(g, node, eus_value_register(g, node->operands[0]), node->operands[1],
                        destination);
        break;
    case EUS_NODE_THROW: {
        int tag = eus_operand_register(g, node, 0);
        EMIT(g, node, THROW, tag, eus_operand_register(g, node, 1));
        break;
    }
    case EUS_NODE_PROTECT:
        generate_protect(g, node, destination);
        break;
    case EUS_NODE_LAMBDA:
        generate_closure(g, node, destination);
        break;
    case EUS_NODE_HAS_TYPE:
    case EUS_NODE_QUICK:
        if (node->kind == EUS_NODE_HAS_TYPE || eus_is_quick_test(node))
            generate_truth(g, node, destination);
        else
            eus_generate_quick(g, node, destination);
        break;
    case EUS_NODE_LIST:
        generate_list(g, node, destination);
        break;
    case EUS_NODE_COLLECT:
        EMIT(g, node, COLLECT, node->locals[0]->home, node->locals[1]->home,
             eus_value_register(g, node->operands[0]));
        eus_deliver_constant(g, EUS_NIL, destination);
        break;
    case EUS_NODE_INLINED:
        generate_inlined(g, node, destination);
        break;
    case EUS_NODE_CALL:
    case EUS_NODE_APPLY:
    case EUS_NODE_CALL_NAMED:
    case EUS_NODE_SEND:
    case EUS_NODE_SEND_SUPER:
        eus_generate_call(g, node, destination);
        break;
    default:
        generate_access(g, node, destination);
    }
    g->next = next;
}

/* Another thread may have redefined one of them before the code could learn of that. */
static bool has_present_functions(const eus_unit *unit)
{
    for (eus_value rest = unit->inlined; rest != EUS_NIL; rest = eus_cdr(rest)) {
        eus_value name = eus_car(eus_car(rest));
        if (eus_slot(name, EUS_SYMBOL_CALLABLE) != eus_cdr(eus_car(rest)) ||
            !eus_symbol_is(unit->ctx, name, EUS_INLINED))
            return false;
    }
    return true;
}

/* The epoch is taken last, since a macro may define things each time that it is expanded. */
static void sign(const eus_unit *unit, eus_code *code, const eus_lambda *lambda)
{
    code->compiled_at = __atomic_load_n(&unit->ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    code->assumed = unit->assumed;
    code->answer = eus_plain_answer(lambda);
    code->outdated = !has_present_functions(unit);
    if (!code->outdated)
        code->signature += code->checked_at = code->compiled_at;
}

eus_code *eus_generate_bytecode(eus_unit *unit, eus_lambda *lambda)
{
    generator g = {.out = eus_start_assembling(unit), .lambda = lambda};
    for (size_t i = 0; i < lambda->parameter_count; i++) {
        eus_local *parameter = lambda->parameters[i];
        parameter->home = eus_take_registers(&g, 1);
        if (eus_is_boxed(parameter))
            EMIT(&g, lambda->body, BOX, parameter->home, parameter->home);
    }
    size_t start = g.out.length;
    eus_begin_region(&g, NULL);
    eus_generate(&g, lambda->body, RETURN);
    for (size_t i = lambda->parameter_count; i--;)
        eus_note_variable(&g.out, lambda->parameters[i], start);
    uint8_t *seen = lambda->keeper ? eus_unit_allocate(unit, g.out.length) : NULL;
    if (lambda->keeper)
        g.out.constants = eus_cons(unit->ctx, lambda->keeper, g.out.constants);
    eus_code *code = lambda->bytecode = eus_finish_assembling(&g.out, lambda, (size_t)g.size);
    code->seen = seen;
    sign(unit, code, lambda);
    eus_keep(unit, eus_object(code));
    return code;
}
