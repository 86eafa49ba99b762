/* Finding the methods that only answer a slot or a constant when they are sent no argument, as
 * (:pos () pos) and (:name (&optional new) (if new (setq name new)) name) do.
 *
 * The tree is evaluated with what is known, which is spelled as eus_code's `answer` is. */
#include "eus/compile/compile.h"

#define UNKNOWN EUS_ABSENT
#define RECEIVER EUS_UNBOUND

enum { MOST_VARIABLES = 16, MOST_STEPS = 64 };

typedef struct knowledge {
    const eus_local *locals[MOST_VARIABLES];
    eus_value values[MOST_VARIABLES];
    size_t count;
    int budget;
} knowledge;

static bool learn(knowledge *known, const eus_local *local, eus_value value)
{
    if (value == UNKNOWN || local->special || known->count == MOST_VARIABLES)
        return false;
    known->locals[known->count] = local;
    known->values[known->count++] = value;
    return true;
}

static eus_value evaluate(knowledge *known, const eus_node *node);

/* t, nil or UNKNOWN. */
static eus_value truth_of(knowledge *known, const eus_node *node)
{
    eus_value value = evaluate(known, node);
    return value == UNKNOWN || value == RECEIVER || eus_is_fixnum(value)
               ? UNKNOWN
               : eus_boolean(value != EUS_NIL);
}

static eus_value evaluate(knowledge *known, const eus_node *node)
{
    if (--known->budget < 0)
        return UNKNOWN;
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        return eus_is_fixnum(node->value) ? UNKNOWN : node->value;
    case EUS_NODE_LOCAL:
        for (size_t i = 0; i < known->count; i++)
            if (known->locals[i] == node->local)
                return known->values[i];
        return UNKNOWN;
    case EUS_NODE_DEFAULT:
        return evaluate(known, node->operands[0]);
    case EUS_NODE_SLOT:
        return evaluate(known, node->operands[0]) == RECEIVER ? eus_fixnum(node->number) : UNKNOWN;
    case EUS_NODE_OPERATION:
        return node->number == EUS_OP_SUPPLIED ? EUS_NIL : UNKNOWN;
    case EUS_NODE_IF: {
        eus_value truth = truth_of(known, node->operands[0]);
        return truth == UNKNOWN ? UNKNOWN : evaluate(known, node->operands[truth == EUS_T ? 1 : 2]);
    }
    case EUS_NODE_LET:
    case EUS_NODE_PROGN:
        for (size_t i = 0; i + 1 < node->count; i++) {
            eus_value value = evaluate(known, node->operands[i]);
            if (node->kind == EUS_NODE_LET ? !learn(known, node->locals[i], value)
                                           : value == UNKNOWN)
                return UNKNOWN;
        }
        return evaluate(known, node->operands[node->count - 1]);
    default:
        return UNKNOWN;
    }
}

eus_value eus_plain_answer(const eus_lambda *lambda)
{
    if (lambda->class_object == EUS_NIL || lambda->arity.required != 2)
        return UNKNOWN;
    knowledge known = {.budget = MOST_STEPS};
    learn(&known, lambda->parameters[0], RECEIVER);
    if (lambda->arity.rest)
        learn(&known, lambda->parameters[lambda->arity.positional], EUS_NIL);
    eus_value answer = evaluate(&known, lambda->body);
    return answer == RECEIVER ? UNKNOWN : answer;
}
