/* Generating bytecode for calls, and for the quick functions that stand for calls. */
#include "eus/compile/generator.h"
#include "eus/core/frame.h"

EUS_STATE(send_count, .size = sizeof(unsigned));

/* Sends that were compiled about the same time tend to run together, and get different entries. */
static int next_cache_entry(eus_context *ctx)
{
    unsigned *count = EUS_RUNTIME_STATE(ctx->runtime, send_count);
    return (int)(__atomic_fetch_add(count, 1, __ATOMIC_RELAXED) % EUS_METHOD_CACHE_SIZE);
}

void eus_generate_call(generator *g, const eus_node *node, int destination)
{
    int lowest = eus_take_registers(g, EUS_FRAME_HEADER - 1), frame = g->next + 1;
    int result = destination >= 0 ? destination : lowest;
    bool computed = node->kind <= EUS_NODE_APPLY, sending = node->kind >= EUS_NODE_SEND;
    bool known = node->kind == EUS_NODE_CALL && node->operands[0]->kind == EUS_NODE_CONSTANT &&
                 eus_is_callable(node->operands[0]->value);
    if (computed && !known)
        eus_temporary(g, node->operands[0]);
    else
        eus_take_registers(g, 1);
    /* A send copies its receiver into the frame itself. */
    int receiver = sending ? eus_operand_register(g, node, 0) : 0;
    if (sending)
        eus_take_registers(g, frame + 2 - g->next);
    for (size_t i = computed || sending; i < node->count; i++)
        eus_temporary(g, node->operands[i]);
    int count = g->next - frame, home = result - frame;
    if (known) {
        EMIT(g, node, CALL_K, node->operands[0]->value, frame, count, home);
    } else if (node->kind == EUS_NODE_APPLY) {
        EMIT(g, node, APPLY, (int)eus_forwards(node), node->value, frame, count, home);
    } else if (computed) {
        EMIT(g, node, CALL, frame, count, home);
    } else if (node->kind == EUS_NODE_CALL_NAMED) {
        eus_context *ctx = g->out.unit->ctx;
        eus_prepare_call(ctx, node->value);
        EMIT(g, node, CALL_NAMED, eus_symbol_cell(ctx, node->value), frame, count, home);
    } else if (node->kind == EUS_NODE_SEND) {
        eus_emit(&g->out, node, node->count == 1 ? EUS_DO_ASK : EUS_DO_SEND, receiver, node->value,
                 next_cache_entry(g->out.unit->ctx), frame, count, home);
    } else {
        EMIT(g, node, SEND_SUPER, receiver, node->value, node->number, frame, count, home);
    }
    eus_deliver(g, result, destination);
}

static const struct {
    eus_opcode opcode;
    bool is_test;
} quick_functions[] = {
#define IS_TEST true
#define IS_VALUE false
#define ROW(data, name, spelling, count, use) {EUS_DO_QUICK_##name, IS_##use},
    EUS_QUICK_FUNCTIONS(ROW, )
#undef ROW
};

bool eus_is_quick_test(const eus_node *node)
{
    return node->kind == EUS_NODE_QUICK && quick_functions[node->number].is_test;
}

/* `first` is the result's register, or the sense of a test. Only a test takes the label. */
static void emit_quick(generator *g, const eus_node *node, int first, eus_label *label)
{
    eus_opcode opcode = quick_functions[node->number].opcode;
    int a = eus_operand_register(g, node, 0);
    if (node->count == 1) {
        eus_emit(&g->out, node, opcode, first, a, node->value, label);
    } else if (node->count == 2 && eus_is_plain_constant(node->operands[1])) {
        eus_emit(&g->out, node, opcode + 1, first, a, node->operands[1]->value, node->value, label);
    } else {
        int b = eus_operand_register(g, node, 1);
        if (node->count == 2)
            eus_emit(&g->out, node, opcode, first, a, b, node->value, label);
        else
            eus_emit(&g->out, node, opcode, first, a, b, eus_operand_register(g, node, 2),
                     node->value, label);
    }
}

void eus_generate_quick(generator *g, const eus_node *node, int destination)
{
    int result = eus_register_for(g, destination);
    emit_quick(g, node, result, NULL);
    eus_deliver(g, result, destination);
}

void eus_branch_on_quick(generator *g, const eus_node *node, bool sense, eus_label *label)
{
    emit_quick(g, node, sense, label);
}
