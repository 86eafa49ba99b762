/* The calls of library functions that become nodes of their own.
 *
 * A symbol's flags hold its row here. Nothing is inlined once a program has redefined the name,
 * and a call with an unusual count of arguments stays a call, so that it reports its own error. */
#include "eus/compile/open.h"
#include "eus/core/package.h"

typedef struct inline_rule inline_rule;

/* Gives NULL to leave the call as it is. */
typedef eus_node *inliner(eus_unit *unit, const inline_rule *rule, eus_value name,
                          eus_value arguments);

struct inline_rule {
    const char *name;
    inliner *resolve;
    ptrdiff_t least, most;
    eus_operation operation;
    const char *path; /* the letters of c...r */
    int constant;
};

enum { MANY = 64 };

static eus_node *plain(eus_unit *unit, const inline_rule *rule, eus_value name, eus_value arguments)
{
    (void)name;
    return eus_numbered(eus_resolve_operands(unit, EUS_NODE_OPERATION, 0, arguments),
                        rule->operation);
}

static eus_node *negated(eus_unit *unit, const inline_rule *rule, eus_value name,
                         eus_value arguments)
{
    return EUS_OPERATION(unit, EUS_OP_NOT, plain(unit, rule, name, arguments));
}

static eus_node *walk(eus_unit *unit, const inline_rule *rule, eus_value name, eus_value arguments)
{
    (void)name;
    eus_node *node = eus_resolve_form(unit, eus_first(arguments));
    for (size_t step = strlen(rule->path); step--;)
        node = EUS_OPERATION(unit, rule->path[step] == 'a' ? EUS_OP_CAR : EUS_OP_CDR, node);
    return node;
}

static eus_node *with_constant(eus_unit *unit, const inline_rule *rule, eus_value name,
                               eus_value arguments)
{
    (void)name;
    return EUS_OPERATION(unit, rule->operation, eus_resolve_form(unit, eus_first(arguments)),
                         eus_constant_node(unit, eus_fixnum(rule->constant)));
}

static eus_node *folded(eus_unit *unit, const inline_rule *rule, eus_value name,
                        eus_value arguments)
{
    (void)name;
    eus_node *node = eus_resolve_form(unit, eus_first(arguments));
    if (eus_rest(arguments) == EUS_NIL)
        return EUS_OPERATION(unit, EUS_OP_MULTIPLY, node, eus_constant_node(unit, eus_fixnum(-1)));
    for (arguments = eus_rest(arguments); eus_is_cons(arguments); arguments = eus_cdr(arguments))
        node =
            EUS_OPERATION(unit, rule->operation, node, eus_resolve_form(unit, eus_car(arguments)));
    return node;
}

static eus_node *element(eus_unit *unit, const inline_rule *rule, eus_value name,
                         eus_value arguments)
{
    eus_node *node = plain(unit, rule, name, arguments);
    if ((ptrdiff_t)node->count > rule->least)
        node->number += EUS_OP_MATRIX_ELEMENT - EUS_OP_ELEMENT;
    else if (node->operands[0]->kind == EUS_NODE_LOCAL)
        node->operands[0]->local->indexed = true;
    node->value = eus_keep(unit, eus_library_function(unit->ctx, name));
    return node;
}

/* Against a symbol or a fixnum, eql and equal are eq. */
static eus_node *same(eus_unit *unit, const inline_rule *rule, eus_value name, eus_value arguments)
{
    eus_context *ctx = unit->ctx;
    eus_value other = eus_second(arguments);
    bool quoted = eus_first(other) == EUS_KNOWN(ctx, "quote") && eus_is_symbol(eus_second(other));
    bool simple = quoted || eus_is_fixnum(other) || eus_is_keyword(ctx, other);
    return simple ? plain(unit, rule, name, arguments) : NULL;
}

static eus_node *type_test(eus_unit *unit, const inline_rule *rule, eus_value name,
                           eus_value arguments)
{
    (void)name;
    return unit->opening ? eus_numbered(eus_resolve_operands(unit, EUS_NODE_HAS_TYPE, 0, arguments),
                                        rule->constant)
                         : NULL;
}

static eus_node *funcall(eus_unit *unit, const inline_rule *rule, eus_value name,
                         eus_value arguments)
{
    (void)rule, (void)name;
    return eus_resolve_operands(unit, EUS_NODE_CALL, 0, arguments);
}

static eus_node *message_node(eus_unit *unit, eus_node_kind kind, eus_node *receiver,
                              eus_value message)
{
    eus_node *node = eus_resolve_operands(unit, kind, 1, eus_rest(message));
    node->operands[0] = receiver;
    node->value = eus_keep(unit, eus_first(message));
    return node;
}

static eus_node *send(eus_unit *unit, const inline_rule *rule, eus_value name, eus_value arguments)
{
    (void)rule, (void)name;
    if (!eus_is_keyword(unit->ctx, eus_second(arguments)))
        return NULL;
    return message_node(unit, EUS_NODE_SEND, eus_resolve_form(unit, eus_first(arguments)),
                        eus_rest(arguments));
}

/* What send-super expands to. */
static eus_node *send_super(eus_unit *unit, const inline_rule *rule, eus_value name,
                            eus_value arguments)
{
    (void)rule, (void)name;
    eus_context *ctx = unit->ctx;
    const eus_scope_entry *method = eus_enclosing_method(unit);
    if (!method || !method->local || eus_class_index(method->name) == EUS_CLASS_OBJECT ||
        eus_first(eus_first(arguments)) != EUS_KNOWN(ctx, "method-receiver") ||
        eus_first(eus_second(arguments)) != EUS_KNOWN(ctx, "method-superclass") ||
        !eus_is_keyword(ctx, eus_third(arguments)))
        return NULL;
    eus_node *node = message_node(unit, EUS_NODE_SEND_SUPER, eus_local_node(unit, method->local),
                                  eus_rest(eus_rest(arguments)));
    return eus_numbered(node, (int)eus_class_at(ctx, eus_class_index(method->name))->parent);
}

/* A direct call of eval hands over a closure that has captured everything in sight. */
static eus_node *eval(eus_unit *unit, const inline_rule *rule, eus_value name, eus_value arguments)
{
    (void)rule, (void)name;
    if (unit->library)
        return NULL;
    return eus_eval_here(unit, eus_resolve_form(unit, eus_first(arguments)));
}

/* The rest of the form has to bind dynamically what this call is about to declare. */
static eus_node *declaring(eus_unit *unit, const inline_rule *rule, eus_value name,
                           eus_value arguments)
{
    (void)name;
    eus_context *ctx = unit->ctx;
    if (eus_first(eus_first(arguments)) != EUS_KNOWN(ctx, "quote"))
        return NULL;
    eus_value subject = eus_second(eus_first(arguments));
    if (eus_is_symbol(subject) && !(unit->library && rule->constant))
        unit->own_specials = eus_cons(ctx, subject, unit->own_specials);
    if (eus_first(subject) == EUS_KNOWN(ctx, "special") && eus_form_length(subject) > 0)
        for (subject = eus_cdr(subject); eus_is_cons(subject); subject = eus_cdr(subject))
            unit->own_specials = eus_cons(ctx, eus_car(subject), unit->own_specials);
    return NULL;
}

#define WALK(name, letters)                                                                        \
    {                                                                                              \
        name, walk, 1, 1, .path = letters                                                          \
    }

static const inline_rule rules[] = {
    WALK("car", "a"),
    WALK("cdr", "d"),
    WALK("caar", "aa"),
    WALK("cadr", "ad"),
    WALK("cdar", "da"),
    WALK("cddr", "dd"),
    WALK("caddr", "add"),
    WALK("first", "a"),
    WALK("second", "ad"),
    WALK("third", "add"),
    WALK("rest", "d"),
    {"cons", plain, 2, 2, .operation = EUS_OP_CONS},
    {"rplaca2", plain, 2, 2, .operation = EUS_OP_SET_CAR},
    {"rplacd2", plain, 2, 2, .operation = EUS_OP_SET_CDR},
    {"not", plain, 1, 1, .operation = EUS_OP_NOT},
    {"null", plain, 1, 1, .operation = EUS_OP_NOT},
    {"consp", plain, 1, 1, .operation = EUS_OP_CONSP},
    {"atom", negated, 1, 1, .operation = EUS_OP_CONSP},
    {"eq", plain, 2, 2, .operation = EUS_OP_EQ},
    {"eql", same, 2, 2, .operation = EUS_OP_EQ},
    {"equal", same, 2, 2, .operation = EUS_OP_EQ},
    {"symbolp", type_test, 1, 1, .constant = EUS_SYMBOL_TYPES},
    {"numberp", type_test, 1, 1, .constant = EUS_NUMBER_TYPES},
    {"integerp", type_test, 1, 1, .constant = EUS_FIXNUM_TYPES},
    {"floatp", type_test, 1, 1, .constant = EUS_FLOAT_TYPES},
    {"listp", type_test, 1, 1, .constant = EUS_LIST_TYPES},
    {"stringp", type_test, 1, 1, .constant = EUS_STRING_TYPES},
    {"vectorp", type_test, 1, 1, .constant = EUS_VECTOR_TYPES},
    {"float-vector-p", type_test, 1, 1, .constant = 1 << EUS_KIND_FLOAT_VECTOR},
    {"float", plain, 1, 1, .operation = EUS_OP_FLOAT},
    {"+", folded, 2, MANY, .operation = EUS_OP_ADD},
    {"-", folded, 1, MANY, .operation = EUS_OP_SUBTRACT},
    {"*", folded, 2, MANY, .operation = EUS_OP_MULTIPLY},
    {"/", folded, 2, MANY, .operation = EUS_OP_DIVIDE},
    {"mod", plain, 2, 2, .operation = EUS_OP_MODULO},
    {"1+", with_constant, 1, 1, .operation = EUS_OP_ADD, .constant = 1},
    {"1-", with_constant, 1, 1, .operation = EUS_OP_SUBTRACT, .constant = 1},
    {"zerop", with_constant, 1, 1, .operation = EUS_OP_EQUAL},
    {"plusp", with_constant, 1, 1, .operation = EUS_OP_GREATER},
    {"minusp", with_constant, 1, 1, .operation = EUS_OP_LESS},
    {"<", plain, 2, 2, .operation = EUS_OP_LESS},
    {">", plain, 2, 2, .operation = EUS_OP_GREATER},
    {"<=", plain, 2, 2, .operation = EUS_OP_AT_MOST},
    {">=", plain, 2, 2, .operation = EUS_OP_AT_LEAST},
    {"=", plain, 2, 2, .operation = EUS_OP_EQUAL},
    {"/=", negated, 2, 2, .operation = EUS_OP_EQUAL},
    {"aref", element, 2, 3, .operation = EUS_OP_ELEMENT},
    {"elt", element, 2, 2, .operation = EUS_OP_ELEMENT},
    {"svref", element, 2, 2, .operation = EUS_OP_ELEMENT},
    {"aset", element, 3, 4, .operation = EUS_OP_SET_ELEMENT},
    {"setelt", element, 3, 3, .operation = EUS_OP_SET_ELEMENT},
    {"svset", element, 3, 3, .operation = EUS_OP_SET_ELEMENT},
    {"funcall", funcall, .least = 1, .most = PTRDIFF_MAX},
    {"send", send, .least = 2, .most = PTRDIFF_MAX},
    {"send-message", send_super, .least = 3, .most = PTRDIFF_MAX},
    {"eval", eval, .least = 1, .most = 1},
    {"proclaim", declaring, .least = 1, .most = MANY},
    {"declare-variable", declaring, .least = 1, .most = MANY},
    {"define-class", declaring, 1, MANY, .constant = 1},
};

eus_node *eus_resolve_inline(eus_unit *unit, eus_value name, eus_value arguments)
{
    size_t row = eus_inline_number(unit->ctx, name);
    if (!row)
        return NULL;
    const inline_rule *rule = &rules[row - 1];
    ptrdiff_t count = eus_form_length(arguments);
    return count >= rule->least && count <= rule->most ? rule->resolve(unit, rule, name, arguments)
                                                       : NULL;
}

eus_node *eus_inline_pair(eus_unit *unit, eus_value name, eus_node *first, eus_node *second)
{
    size_t row = eus_inline_number(unit->ctx, name);
    const inline_rule *rule = &rules[row ? row - 1 : 0];
    bool fits = rule->resolve == folded ||
                (rule->resolve == plain && rule->least == 2 && rule->operation != EUS_OP_SET_CAR &&
                 rule->operation != EUS_OP_SET_CDR);
    return row && fits ? EUS_OPERATION(unit, rule->operation, first, second) : NULL;
}

static void number_the_rules(eus_context *ctx, void *state)
{
    (void)state;
    for (unsigned row = 1; row <= sizeof rules / sizeof *rules; row++)
        eus_declare_symbol(ctx, eus_intern_spelled(ctx, rules[row - 1].name, false),
                           row << EUS_INLINE_SHIFT);
}

EUS_STATE(inline_table, .open = number_the_rules);
