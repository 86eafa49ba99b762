/* Translating calls. */
#include "eus/native/translate.h"

static void write_arguments(eus_translation *out, const eus_term *terms, size_t count, bool sending)
{
    for (size_t i = 0; i < count; i++)
        eus_write_c(out, "out[#] = $, ", (int)i + (sending && i), terms[i]);
}

static bool is_own_name(const eus_translation *out, const eus_node *node)
{
    const eus_lambda *lambda = out->lambda;
    return !out->loop && !out->cold_depth && !lambda->parent && lambda->class_object == EUS_NIL &&
           node->value == lambda->name && lambda->arity.required == lambda->parameter_count &&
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
        eus_write_c(out, "CALL($, #))", function, count);
    else
        eus_write_c(out, "eus_native_call(ctx, out, $, #))", function, count);
}

static void write_computed_call(eus_translation *out, const eus_node *node, const eus_term *terms)
{
    const eus_node *function = node->operands[0];
    bool known = function->kind == EUS_NODE_CONSTANT && eus_is_callable(function->value);
    bool in_line = eus_is_hot(out) && !(known && eus_has_kind(function->value, EUS_KIND_PRIMITIVE));
    write_arguments(out, terms + 1, node->count - 1, false);
    const char *format = known
                             ? (in_line ? "CALL($, #)" : "eus_native_call(ctx, out, $, #)")
                             : (in_line ? "CALL_ANY($, #)" : "eus_native_call_any(ctx, out, $, #)");
    eus_write_c(out, format, terms[0], (int)node->count - 1);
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
        write_computed_call(out, node, terms);
    } else if (node->kind == EUS_NODE_APPLY) {
        write_arguments(out, terms, node->count, false);
        eus_write_c(out, "eus_native_apply(ctx, out, $, #, #)", eus_constant_term(out, node->value),
                    (int)node->count, (int)eus_forwards(node));
    } else {
        write_send(out, node, terms);
    }
    eus_write_c(out, ");\n");
    return result;
}
