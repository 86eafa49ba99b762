/* Translating operations and calls. */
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
    bool counts = has_shape(a, b, EUS_SHAPE_COUNTER) && operation != EUS_OP_MULTIPLY &&
                  operation != EUS_OP_DIVIDE;
    eus_shape shape =
        node->shape == EUS_SHAPE_NUMBER && eus_is_hot(out) ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
    a = eus_widen(out, a, shape);
    b = eus_widen(out, b, shape);
    if (shape == EUS_SHAPE_NUMBER)
        return eus_define_term(out, shape, "NUMBERS(@, %, %, $, $)", node, operation,
                               name, operator, a, b);
    if (!eus_is_hot(out))
        return eus_define_term(out, shape, "STEP(@, $, $)", node, operation, a, b);
    return eus_define_term(out, shape, counts ? "FIXNUMS(@, %, $, $)" : "ARITHMETIC(@, %, $, $)",
                           node, operation, name, a, b);
}

static eus_term translate_comparison(eus_translation *out, const eus_node *node)
{
    eus_term a = eus_translate_node(out, node->operands[0]),
             b = eus_translate_node(out, node->operands[1]);
    const char *operator= c_operator(node->number);
    if (a.shape == EUS_SHAPE_REAL && b.shape == EUS_SHAPE_REAL)
        return eus_define_term(out, EUS_SHAPE_VALUE, "EUS_COMPARE_DOUBLES($, %, $)", a, operator,
                               b);
    bool floats = has_shape(a, b, EUS_SHAPE_REAL) || has_shape(a, b, EUS_SHAPE_NUMBER);
    bool counts = has_shape(a, b, EUS_SHAPE_COUNTER), hot = eus_is_hot(out);
    eus_shape shape = floats && hot ? EUS_SHAPE_NUMBER : EUS_SHAPE_VALUE;
    a = eus_widen(out, a, shape);
    b = eus_widen(out, b, shape);
    const char *form = shape == EUS_SHAPE_NUMBER ? "COMPARE_NUMBERS"
                       : hot && !counts          ? "COMPARE"
                                                 : "COMPARE_FIXNUMS";
    return eus_define_term(out, EUS_SHAPE_VALUE, "%(@, %, $, $)", form, node,
                           node->number, operator, a, b);
}

eus_term eus_translate_test(eus_translation *out, const eus_node *node)
{
    eus_check_stack(out->unit->ctx);
    if (eus_tested_types(node))
        return eus_define_term(out, EUS_SHAPE_VALUE, "eus_has_type($, #)",
                               eus_translate_value(out, node->operands[node->count - 1]),
                               (int)eus_tested_types(node));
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

static eus_term access_slowly(eus_translation *out, const eus_node *node, const eus_term *operands)
{
    eus_term fallback = eus_constant_term(out, node->value);
    eus_term last = eus_widen(out, operands[node->count - 1], EUS_SHAPE_VALUE);
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    bool in_line = eus_is_hot(out) && node->number < EUS_OP_MATRIX_ELEMENT;
    const char *form = !in_line                         ? "ACCESS"
                       : node->number == EUS_OP_ELEMENT ? "ELEMENT"
                                                        : "SET_ELEMENT";
    eus_write_c(out, "$ = %(@, $", result, form, node, node->number, fallback);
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
    if (!unboxed || !eus_is_hot(out)) {
        eus_term value = access_slowly(out, node, operands);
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
    eus_term value = access_slowly(out, node, operands);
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
        return eus_define_term(out, value, "STEP(@, $, $)", node, operation, a,
                               eus_constant_term(out, node->value));
    case EUS_OP_SET_NAMED_SLOT:
        return eus_define_term(out, value, "ACCESS(@, $, $, $)", node, operation,
                               eus_constant_term(out, node->value), a, b);
    default:
        eus_write_c(out, "SET_PART(@, %, $, $);\n", node, operation, part, a, b);
        return b;
    }
}

/* Calls */

static void write_arguments(eus_translation *out, const eus_term *terms, size_t count, bool sending)
{
    for (size_t i = 0; i < count; i++)
        eus_write_c(out, "out[#] = $, ", (int)i + (sending && i), terms[i]);
}

static bool is_own_name(const eus_translation *out, const eus_node *node)
{
    const eus_lambda *lambda = out->lambda;
    return !lambda->parent && lambda->class_object == EUS_NIL && node->value == lambda->name &&
           lambda->arity.required == lambda->parameter_count &&
           lambda->arity.required == node->count;
}

/* Only what a program has written in Lisp is likely to be native, and worth a path in line. */
static bool is_the_librarys(eus_context *ctx, eus_value name)
{
    eus_value cell = eus_symbol_cell(ctx, name), definition = eus_slot(cell, EUS_SYMBOL_FUNCTION);
    return definition != EUS_UNBOUND && definition == eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION);
}

static void write_named_call(eus_translation *out, const eus_node *node, eus_term function,
                             const eus_term *terms)
{
    int count = (int)node->count;
    bool own = is_own_name(out, node);
    if (own) {
        eus_write_c(out, "IS_SELF($) ? RECURSE($", function, function);
        for (size_t i = 0; i < node->count; i++)
            eus_write_c(out, ", $", terms[i]);
        eus_write_c(out, ") : ");
    }
    eus_write_c(out, "(");
    write_arguments(out, terms, node->count, false);
    if (!own && eus_is_hot(out) && !is_the_librarys(out->unit->ctx, node->value))
        eus_write_c(out, "ENTER($, #, eus_native_call(ctx, out, $, #)))", function, count, function,
                    count);
    else
        eus_write_c(out, "eus_native_call(ctx, out, $, #))", function, count);
}

static void write_send(eus_translation *out, const eus_node *node, const eus_term *terms)
{
    bool super = node->kind == EUS_NODE_SEND_SUPER;
    eus_term selector = eus_constant_term(out, node->value), class_index = terms[0];
    int count = (int)node->count + 1;
    if (super)
        class_index = eus_table_term(out, eus_fixnum(node->number), NULL);
    write_arguments(out, terms, node->count, true);
    if (eus_is_hot(out))
        eus_write_c(out, super ? "SEND($ >> 2, $, #, " : "SEND(eus_class_index_of($), $, #, ",
                    class_index, selector, count);
    eus_write_c(
        out, super ? "eus_native_send_super(ctx, out, $, #, $)" : "eus_native_send(ctx, out, $, #)",
        selector, count, class_index);
    eus_write_c(out, eus_is_hot(out) ? ")" : "");
}

eus_term eus_translate_call(eus_translation *out, const eus_node *node)
{
    eus_context *ctx = out->unit->ctx;
    eus_term *terms = eus_unit_allocate(out->unit, (node->count + 1) * sizeof *terms),
             function = {0};
    for (size_t i = 0; i < node->count; i++)
        terms[i] = eus_translate_value(out, node->operands[i]);
    if (node->kind == EUS_NODE_CALL_NAMED) {
        eus_prepare_call(ctx, node->value);
        function = eus_define_term(out, EUS_SHAPE_VALUE, "CALLABLE($)",
                                   eus_constant_term(out, eus_symbol_cell(ctx, node->value)));
    }
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    eus_write_c(out, "$ = (SITE(#), ", result, eus_site_of(out, node));
    if (node->kind == EUS_NODE_CALL_NAMED) {
        write_named_call(out, node, function, terms);
    } else if (node->kind == EUS_NODE_CALL) {
        write_arguments(out, terms + 1, node->count - 1, false);
        eus_write_c(out, "eus_native_call_any(ctx, out, $, #)", terms[0], (int)node->count - 1);
    } else {
        write_send(out, node, terms);
    }
    eus_write_c(out, ");\n");
    return result;
}
