/* Translating operations and quick functions. */
#include "eus/native/translate.h"

static const char *quick_name(int operation)
{
    static const char *const names[] = {"add", "subtract", "multiply", "divide", "modulo"};
    return names[operation - EUS_OP_ADD];
}

static const char *c_operator(int operation)
{
    static const char *const arithmetic[] = {"+", "-", "*", "/", "%"}, *const order[] = {
                                                                           "<", ">",
                                                                           "<=", ">=", "=="};
    return operation >= EUS_OP_LESS ? order[operation - EUS_OP_LESS]
                                    : arithmetic[operation - EUS_OP_ADD];
}

/* Converts any number, as an operation does when its other operand is a float. */
static eus_term as_real(eus_translation *out, const eus_node *node, eus_term term)
{
    if (term.shape == EUS_SHAPE_REAL)
        return term;
    if (term.shape == EUS_SHAPE_COUNTER)
        return eus_define_term(out, EUS_SHAPE_REAL, "eus_fixnum_value($)", term);
    term = eus_widen(out, term, EUS_SHAPE_NUMBER);
    return eus_define_term(out, EUS_SHAPE_REAL, "NUMBER_TO_REAL(@, $)", node, node->number, term);
}

static bool has_shape(eus_term a, eus_term b, eus_shape shape)
{
    return a.shape == shape || b.shape == shape;
}

/* What the machine has run is hot, wherever it stands. */
static bool is_hot(const eus_translation *out, const eus_node *node)
{
    return eus_is_hot(out) || eus_seen_at(out->seen, node);
}

static bool has_seen_only_fixnums(const eus_translation *out, const eus_node *node)
{
    return eus_seen_at(out->seen, node) == EUS_SEEN_FIXNUMS;
}

/* The operand's value, or 0 if that is sure to be a fixnum. */
static eus_term doubtful(eus_term term, eus_term value)
{
    return term.shape == EUS_SHAPE_COUNTER ? (eus_term){EUS_SHAPE_VALUE, 'n', 0} : value;
}

static eus_term translate_arithmetic(eus_translation *out, const eus_node *node)
{
    eus_term a = eus_translate_node(out, node->operands[0]),
             b = eus_translate_node(out, node->operands[1]);
    int operation = node->number;
    const char *name = quick_name(operation), *operator= c_operator(operation);
    if (node->shape == EUS_SHAPE_COUNTER)
        return eus_define_term(out, EUS_SHAPE_COUNTER, "(int64_t)$ % (int64_t)$", a, operator, b);
    if (node->shape == EUS_SHAPE_REAL) {
        a = as_real(out, node, a);
        return eus_define_term(out, EUS_SHAPE_REAL, "$ % $", a, operator, as_real(out, node, b));
    }
    if (node->shape == EUS_SHAPE_NUMBER && is_hot(out, node)) {
        a = eus_widen(out, a, EUS_SHAPE_NUMBER);
        b = eus_widen(out, b, EUS_SHAPE_NUMBER);
        return eus_define_term(out, EUS_SHAPE_NUMBER, "NUMBERS(@, %, %, $, $)", node, operation,
                               name, operator, a, b);
    }
    bool counts = has_seen_only_fixnums(out, node) ||
                  (has_shape(a, b, EUS_SHAPE_COUNTER) && operation != EUS_OP_MULTIPLY &&
                   operation != EUS_OP_DIVIDE);
    eus_term x = eus_widen(out, a, EUS_SHAPE_VALUE), y = eus_widen(out, b, EUS_SHAPE_VALUE);
    if (counts && is_hot(out, node))
        return eus_define_term(out, EUS_SHAPE_VALUE, "FIXNUMS(@, %, $ | $, $, $)", node, operation,
                               name, doubtful(a, x), doubtful(b, y), x, y);
    if (is_hot(out, node))
        return eus_define_term(out, EUS_SHAPE_VALUE, "ARITHMETIC(@, %, $, $)", node, operation,
                               name, x, y);
    return eus_define_term(out, EUS_SHAPE_VALUE, "STEP(@, $, $)", node, operation, x, y);
}

static eus_term translate_comparison(eus_translation *out, const eus_node *node)
{
    eus_term a = eus_translate_node(out, node->operands[0]),
             b = eus_translate_node(out, node->operands[1]);
    const char *operator= c_operator(node->number);
    if (a.shape == EUS_SHAPE_REAL && b.shape == EUS_SHAPE_REAL)
        return eus_define_term(out, EUS_SHAPE_VALUE, "EUS_COMPARE_DOUBLES($, %, $)", a, operator,
                               b);
    if (is_hot(out, node) &&
        (has_shape(a, b, EUS_SHAPE_REAL) || has_shape(a, b, EUS_SHAPE_NUMBER))) {
        a = eus_widen(out, a, EUS_SHAPE_NUMBER);
        b = eus_widen(out, b, EUS_SHAPE_NUMBER);
        return eus_define_term(out, EUS_SHAPE_VALUE, "COMPARE_NUMBERS(@, %, $, $)", node,
                               node->number, operator, a, b);
    }
    unsigned seen = eus_seen_at(out->seen, node);
    eus_term x = eus_widen(out, a, EUS_SHAPE_VALUE), y = eus_widen(out, b, EUS_SHAPE_VALUE);
    if (seen ? seen & EUS_SEEN_FLOATS : eus_is_hot(out) && !has_shape(a, b, EUS_SHAPE_COUNTER))
        return eus_define_term(out, EUS_SHAPE_VALUE, "COMPARE(@, %, $, $)", node,
                               node->number, operator, x, y);
    return eus_define_term(out, EUS_SHAPE_VALUE, "COMPARE_FIXNUMS(@, %, $ | $, $, $)", node,
                           node->number, operator, doubtful(a, x), doubtful(b, y), x, y);
}

eus_term eus_translate_test(eus_translation *out, const eus_node *node)
{
    eus_check_stack(out->unit->ctx);
    if (node->kind == EUS_NODE_HAS_TYPE)
        return eus_define_term(out, EUS_SHAPE_VALUE, "eus_has_type($, #)",
                               eus_translate_value(out, node->operands[0]), node->number);
    if (node->kind != EUS_NODE_OPERATION || node->number < EUS_OP_NOT)
        return eus_define_term(out, EUS_SHAPE_VALUE, "$ != EUS_NIL",
                               eus_translate_value(out, node));
    if (node->number >= EUS_OP_LESS)
        return translate_comparison(out, node);
    if (node->number == EUS_OP_NOT)
        return eus_define_term(out, EUS_SHAPE_VALUE, "!$",
                               eus_translate_test(out, node->operands[0]));
    eus_term a = eus_translate_value(out, node->operands[0]);
    if (node->number != EUS_OP_EQ)
        return eus_define_term(out, EUS_SHAPE_VALUE,
                               node->number == EUS_OP_CONSP ? "eus_is_cons($)" : "$ != EUS_ABSENT",
                               a);
    const eus_node *other = node->operands[1];
    bool plain = other->kind == EUS_NODE_CONSTANT && !eus_is_float(other->value);
    return eus_define_term(out, EUS_SHAPE_VALUE, plain ? "$ == $" : "eus_eq($, $)", a,
                           eus_translate_value(out, other));
}

/* Elements */

/* Writes the test that the subscripts name a double, and gives where that is. A variable that
 * never changes has had its limit worked out once, where it was bound. */
static void locate_double(eus_translation *out, const eus_node *node, const eus_term *operands,
                          bool matrix, eus_term *entity, eus_term *index)
{
    *entity = matrix ? eus_define_term(out, EUS_SHAPE_VALUE, "") : operands[0];
    *index = matrix ? eus_define_term(out, EUS_SHAPE_VALUE, "") : operands[1];
    if (matrix)
        eus_write_c(out, "if (IN_MATRIX($, $, $, $, $)", operands[0], operands[1], operands[2],
                    *entity, *index);
    else if (entity->letter == 'v' && node->operands[0]->kind == EUS_NODE_LOCAL)
        eus_write_c(out, "if (WITHIN($_limit, $)", *entity, *index);
    else
        eus_write_c(out, "if (WITHIN(eus_float_limit($), $)", *entity, *index);
}

/* Reads or writes as a value. The set of kinds in `covered` needs no path in line. */
static eus_term access_value(eus_translation *out, const eus_node *node, const eus_term *operands,
                             unsigned covered)
{
    static const char *const forms[] = {"ELEMENT", "SET_ELEMENT", "MATRIX_ELEMENT",
                                        "SET_MATRIX_ELEMENT"};
    eus_term fallback = eus_constant_term(out, node->value);
    eus_term last = eus_widen(out, operands[node->count - 1], EUS_SHAPE_VALUE);
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    unsigned seen = eus_seen_at(out->seen, node);
    unsigned kinds = (seen ? seen : eus_is_hot(out) ? EUS_SEEN_ALL : 0) & ~covered;
    if (kinds)
        eus_write_c(out, "$ = %(#, ", result, forms[node->number - EUS_OP_ELEMENT], (int)kinds);
    else
        eus_write_c(out, "$ = ACCESS(", result);
    eus_write_c(out, "@, $", node, node->number, fallback);
    for (size_t i = 0; i + 1 < node->count; i++)
        eus_write_c(out, ", $", operands[i]);
    eus_write_c(out, ", $);\n", last);
    return result;
}

static eus_term translate_element(eus_translation *out, const eus_node *node)
{
    bool matrix = node->number >= EUS_OP_MATRIX_ELEMENT, stores = node->count == 3 + (size_t)matrix;
    eus_term operands[4] = {0}, entity, index;
    for (size_t i = 0; i < node->count; i++)
        operands[i] = stores && i + 1 == node->count ? eus_translate_node(out, node->operands[i])
                                                     : eus_translate_value(out, node->operands[i]);
    eus_term result = operands[node->count - 1];
    bool unboxed = node->shape == EUS_SHAPE_NUMBER || node->shape == EUS_SHAPE_REAL;
    unsigned seen = eus_seen_at(out->seen, node);
    if (!unboxed || !(seen ? seen & EUS_SEEN_FLOATS : eus_is_hot(out))) {
        eus_term value = access_value(out, node, operands, 0);
        return stores ? result : value;
    }
    eus_term number = stores ? eus_widen(out, result, EUS_SHAPE_NUMBER)
                             : (result = eus_define_term(out, EUS_SHAPE_NUMBER, ""));
    locate_double(out, node, operands, matrix, &entity, &index);
    if (stores)
        eus_write_c(out, " && likely($.value == EUS_REAL)) DOUBLE_AT($, $) = $.real; else {\n",
                    number, entity, index, number);
    else
        eus_write_c(out, ") $ = REAL_TO_NUMBER(DOUBLE_AT($, $)); else {\n", result, entity, index);
    eus_term value = access_value(out, node, operands, stores ? 0 : EUS_SEEN_FLOATS);
    if (!stores)
        eus_write_c(out, "$ = eus_number_of($);\n", result, value);
    eus_write_c(out, "}\n");
    return result;
}

eus_term eus_translate_operation(eus_translation *out, const eus_node *node)
{
    const eus_shape value = EUS_SHAPE_VALUE;
    int operation = node->number;
    if (operation >= EUS_OP_NOT)
        return eus_define_term(out, value, "eus_boolean($)", eus_translate_test(out, node));
    if (operation >= EUS_OP_ADD && operation <= EUS_OP_MODULO)
        return translate_arithmetic(out, node);
    if (operation >= EUS_OP_ELEMENT && operation <= EUS_OP_SET_MATRIX_ELEMENT)
        return translate_element(out, node);
    if (operation == EUS_OP_FLOAT)
        return as_real(out, node, eus_translate_node(out, node->operands[0]));

    eus_term a = eus_translate_value(out, node->operands[0]);
    eus_term b = node->count > 1 ? eus_translate_value(out, node->operands[1]) : a;
    const char *part = operation == EUS_OP_CAR || operation == EUS_OP_SET_CAR ? "car" : "cdr";
    switch (operation) {
    case EUS_OP_CAR:
    case EUS_OP_CDR:
        return eus_define_term(out, value, "PART(@, %, $)", node, operation, part, a);
    case EUS_OP_CONS:
        return eus_define_term(out, value, eus_is_hot(out) ? "CONS(@, $, $)" : "STEP(@, $, $)",
                               node, operation, a, b);
    case EUS_OP_NAMED_SLOT:
        return eus_define_term(out, value,
                               eus_is_hot(out) ? "NAMED_SLOT(@, $, $)" : "STEP(@, $, $)", node,
                               operation, a, eus_constant_term(out, node->value));
    case EUS_OP_SET_NAMED_SLOT:
        return eus_define_term(out, value, "ACCESS(@, $, $, $)", node, operation,
                               eus_constant_term(out, node->value), a, b);
    default:
        eus_write_c(out, "SET_PART(@, %, $, $);\n", node, operation, part, a, b);
        return b;
    }
}

/* Quick functions */

static void write_terms(eus_translation *out, const eus_term *terms, size_t count)
{
    for (size_t i = 0; i < count; i++)
        eus_write_c(out, ", $", terms[i]);
}

static eus_term quick_value(eus_translation *out, const eus_node *node, const eus_term *operands)
{
    static const char *const names[] = {
#define NAME(data, name, spelling, count, use) #name,
        EUS_QUICK_FUNCTIONS(NAME, )
#undef NAME
    };
    eus_term values[3], primitive = eus_constant_term(out, node->value);
    for (size_t i = 0; i < 3; i++)
        values[i] = i < node->count ? eus_widen(out, operands[i], EUS_SHAPE_VALUE)
                                    : (eus_term){EUS_SHAPE_VALUE, 'n', 0};
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    eus_write_c(out, "$ = ", result);
    if (is_hot(out, node))
        eus_write_c(out, "QUICK(%, $, $, $, ", names[node->number], values[0], values[1],
                    values[2]);
    eus_write_c(out, "FALLBACK(@, $", node, (int)node->count, primitive);
    write_terms(out, values, node->count);
    eus_write_c(out, is_hot(out, node) ? "));\n" : ");\n");
    return result;
}

eus_term eus_translate_quick(eus_translation *out, const eus_node *node)
{
    eus_term operands[3], numbers[3];
    for (size_t i = 0; i < node->count; i++)
        operands[i] = eus_translate_node(out, node->operands[i]);
    bool real = node->shape == EUS_SHAPE_REAL;
    if (!real && node->shape != EUS_SHAPE_NUMBER) {
        eus_term result = quick_value(out, node, operands);
        result.shape = node->shape == EUS_SHAPE_COUNTER ? EUS_SHAPE_COUNTER : EUS_SHAPE_VALUE;
        return result;
    }
    for (size_t i = 0; i < node->count; i++)
        numbers[i] = eus_widen(out, operands[i], EUS_SHAPE_NUMBER);
    eus_term result = eus_define_term(out, node->shape, ""), last = numbers[node->count - 1];
    eus_write_c(out, "if (likely($.value == EUS_REAL && $.value == EUS_REAL)) $ = %(%($.real",
                numbers[0], last, result, real ? "" : "REAL_TO_NUMBER", eus_real_form(node),
                numbers[0]);
    eus_write_c(out, node->count > 1 ? ", $.real)); else {\n" : ")); else {\n", last);
    eus_term value = quick_value(out, node, operands);
    eus_write_c(out, "$ = %($);\n}\n", result, real ? "eus_float_value" : "eus_number_of", value);
    return result;
}

eus_term eus_translate_list(eus_translation *out, const eus_node *node)
{
    enum { LONGEST_IN_LINE = 4 };
    eus_term *elements = eus_unit_allocate(out->unit, node->count * sizeof *elements);
    for (size_t i = 0; i < node->count; i++)
        elements[i] = eus_translate_value(out, node->operands[i]);
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    eus_write_c(out, "$ = %(@", result,
                eus_is_hot(out) && node->count <= LONGEST_IN_LINE ? "LIST" : "SLOW_LIST", node,
                (int)node->count);
    write_terms(out, elements, node->count);
    eus_write_c(out, ");\n");
    return result;
}
