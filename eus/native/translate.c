/* Translating variables and control. */
#include "eus/native/translate.h"

typedef eus_native_nest nest;
typedef eus_native_landing landing;

static const eus_term nil = {EUS_SHAPE_VALUE, 'n', EUS_NIL}, unreached = {EUS_SHAPE_NONE, 'n', 0};

eus_term eus_translate_value(eus_translation *out, const eus_node *node)
{
    return eus_widen(out, eus_translate_node(out, node), EUS_SHAPE_VALUE);
}

static void translate_into(eus_translation *out, const eus_node *node, eus_term result)
{
    eus_term term = eus_translate_node(out, node);
    if (term.shape && result.shape)
        eus_write_c(out, "$ = $;\n", result, eus_widen(out, term, result.shape));
}

/* Variables */

eus_term eus_variable_term(const eus_local *local)
{
    return (eus_term){local->shape, 'v', (uint64_t)local->variable};
}

/* The variable, or its box. */
static eus_term holder_of(eus_translation *out, const eus_local *local)
{
    if (local->owner == out->lambda)
        return eus_variable_term(local);
    return eus_define_term(out, EUS_SHAPE_VALUE, "CAPTURE(#)",
                           eus_capture_index(out->lambda, local));
}

void eus_declare_local(eus_translation *out, eus_local *local, eus_term value)
{
    local->variable = out->names++;
    /* A landing has to find what was last assigned, not what a register held at the setjmp. */
    bool changes = local->assigned && !eus_is_boxed(local);
    eus_term variable = eus_variable_term(local);
    eus_write_c(out, "%% $ = $;\n", changes && out->survey.catches ? "volatile " : "",
                eus_c_type(local->shape), variable, value);
    if (!local->assigned && local->shape != EUS_SHAPE_REAL && local->shape != EUS_SHAPE_NUMBER &&
        local->indexed)
        eus_write_c(out, "size_t $_limit = eus_float_limit($);\n", variable, variable);
}

static void bind_local(eus_translation *out, const eus_node *node, eus_local *local, eus_term value)
{
    value = eus_widen(out, value, local->shape);
    if (eus_is_boxed(local))
        value = eus_define_term(out, EUS_SHAPE_VALUE, "STEP(@, $, 0)", node, EUS_STEP_BOX, value);
    eus_declare_local(out, local, value);
}

static eus_term translate_local(eus_translation *out, const eus_local *local)
{
    eus_term holder = holder_of(out, local);
    if (eus_is_boxed(local))
        return eus_define_term(out, EUS_SHAPE_VALUE, "eus_slot($, 0)", holder);
    return local->assigned ? eus_define_term(out, holder.shape, "$", holder) : holder;
}

static eus_term translate_set_local(eus_translation *out, const eus_node *node)
{
    eus_term value = eus_translate_node(out, node->operands[0]),
             holder = holder_of(out, node->local);
    eus_write_c(out, eus_is_boxed(node->local) ? "eus_set_slot(ctx, $, 0, $);\n" : "$ = $;\n",
                holder, eus_widen(out, value, holder.shape));
    if (out->mirrors && !eus_is_boxed(node->local) && node->local->variable < out->outer_names)
        eus_write_c(out, "registers[#] = $;\n", node->local->home,
                    eus_widen(out, value, EUS_SHAPE_VALUE));
    return value;
}

static void leave_nests(eus_translation *out, const eus_node *node, const nest *until)
{
    for (const nest *level = out->nest; level != until; level = level->outer) {
        if (level->bindings)
            eus_write_c(out, "STEP(@, #, 0);\n", node, EUS_STEP_UNBIND, level->bindings);
        else
            eus_write_c(out, "eus_pop_exit(ctx);\n");
    }
}

static void end_nest(eus_translation *out, const eus_node *node)
{
    leave_nests(out, node, out->nest->outer);
    out->nest = out->nest->outer;
}

static eus_term translate_let(eus_translation *out, const eus_node *node)
{
    nest dynamic = {0, out->nest};
    for (size_t i = 0; i + 1 < node->count; i++) {
        eus_local *local = node->locals[i];
        if (!local->special) {
            bind_local(out, node, local, eus_translate_node(out, node->operands[i]));
            continue;
        }
        eus_term value = eus_translate_value(out, node->operands[i]);
        eus_write_c(out, "STEP(@, $, $);\n", node, EUS_STEP_BIND,
                    eus_constant_term(out, local->name), value);
        dynamic.bindings++;
        out->nest = &dynamic;
    }
    eus_term result = eus_translate_node(out, node->operands[node->count - 1]);
    if (dynamic.bindings)
        end_nest(out, node);
    return result;
}

static eus_term translate_default(eus_translation *out, const eus_node *node)
{
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "$", eus_variable_term(node->local));
    eus_write_c(out, "if ($ == EUS_ABSENT) {\n", result);
    translate_into(out, node->operands[0], result);
    eus_write_c(out, "}\n");
    return result;
}

/* Control */

static eus_term translate_if(eus_translation *out, const eus_node *node)
{
    eus_term result = eus_define_term(out, node->shape, "");
    /* The bytecode has left out the other branch, with its closures and its ways out. */
    if (node->operands[0]->kind == EUS_NODE_CONSTANT && node->operands[0]->value != EUS_NIL) {
        translate_into(out, node->operands[1], result);
        return result;
    }
    eus_write_c(out, "if ($) {\n", eus_translate_test(out, node->operands[0]));
    translate_into(out, node->operands[1], result);
    eus_write_c(out, "} else {\n");
    translate_into(out, node->operands[2], result);
    eus_write_c(out, "}\n");
    return result;
}

static eus_term translate_or(eus_translation *out, const eus_node *node)
{
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "EUS_NIL");
    for (size_t i = 0; i < node->count; i++) {
        eus_write_c(out, "if ($ == EUS_NIL) {\n", result);
        translate_into(out, node->operands[i], result);
        eus_write_c(out, "}\n");
    }
    return result;
}

static eus_term translate_inlined(eus_translation *out, const eus_node *node)
{
    eus_term result = eus_define_term(out, node->shape, "");
    eus_write_c(out, "if (CHECKED(@)) {\n", node, EUS_STEP_RECHECK);
    translate_into(out, node->operands[0], result);
    eus_write_c(out, "} else {\n");
    out->cold_depth++;
    translate_into(out, node->operands[1], result);
    out->cold_depth--;
    eus_write_c(out, "}\n");
    return result;
}

static eus_term translate_collect(eus_translation *out, const eus_node *node)
{
    eus_term element = eus_translate_value(out, node->operands[0]);
    eus_write_c(out, "COLLECT(@, $, $, $);\n", node, EUS_OP_CONS,
                eus_variable_term(node->locals[0]), eus_variable_term(node->locals[1]), element);
    return nil;
}

landing *eus_make_landing(eus_translation *out, eus_target *target, eus_term result)
{
    landing *made = target->label = eus_unit_allocate(out->unit, sizeof *made);
    *made = (landing){out->names++, result, out->nest};
    return made;
}

/* Opens the branch that runs under an exit point. The caller goes on with "} else", the landing. */
static void open_exit(eus_translation *out, eus_exit_kind kind, eus_term tag)
{
    int buffer = out->names++;
    eus_write_c(out,
                "jmp_buf j#;\nif (!_setjmp(j#)) {\neus_native_push_exit(ctx, frame, #, $, &j#);\n",
                buffer, buffer, (int)kind, tag, buffer);
}

static void translate_caught(eus_translation *out, const eus_node *node, eus_term tag,
                             const eus_node *body, eus_term result)
{
    nest catching = {0, out->nest};
    open_exit(out, EUS_EXIT_CATCH, tag);
    out->nest = &catching;
    translate_into(out, body, result);
    end_nest(out, node);
    eus_write_c(out, "} else $ = ctx->thrown;\n", result);
}

static eus_term make_token(eus_translation *out, const eus_node *node)
{
    bind_local(out, node, node->local,
               eus_define_term(out, EUS_SHAPE_VALUE, "STEP(@, $, 0)", node, EUS_STEP_TOKEN,
                               eus_constant_term(out, node->value)));
    return eus_variable_term(node->local);
}

static eus_term translate_block(eus_translation *out, const eus_node *node)
{
    const landing *end =
        eus_make_landing(out, node->target, eus_define_term(out, EUS_SHAPE_VALUE, ""));
    if (node->local)
        translate_caught(out, node, make_token(out, node), node->operands[0], end->result);
    else
        translate_into(out, node->operands[0], end->result);
    eus_write_c(out, "l#:;\n", end->label);
    return end->result;
}

static eus_term translate_jump(eus_translation *out, const eus_node *node)
{
    const landing *end = node->target->label;
    if (node->count)
        translate_into(out, node->operands[0], end->result);
    leave_nests(out, node, end->nest);
    eus_write_c(out, "goto l#;\n", end->label);
    return unreached;
}

static eus_term translate_tagbody(eus_translation *out, const eus_node *node)
{
    nest catching = {0, out->nest};
    int again = out->names++;
    eus_term position = nil;
    bool taken_up = out->loop && out->loop->loop == node;
    if (taken_up)
        position = eus_define_term(out, EUS_SHAPE_VALUE, "registers[#]",
                                   out->loop->registers + EUS_REGION_VALUE);
    if (node->local) {
        eus_term token = make_token(out, node);
        position = eus_define_term(out, EUS_SHAPE_VALUE, "EUS_NIL");
        eus_write_c(out, "l#:;\n", again);
        open_exit(out, EUS_EXIT_CATCH, token);
        out->nest = &catching;
    }
    int tags = 0;
    for (size_t i = 0; i < node->count; i++) {
        if (node->operands[i]->kind != EUS_NODE_TAG)
            continue;
        int label = eus_make_landing(out, node->operands[i]->target, nil)->label;
        if (node->local || taken_up)
            eus_write_c(out, "if ($ == eus_fixnum(#)) goto l#;\n", position, (int)i, label);
        tags = 1;
    }
    out->loop_depth += tags;
    for (size_t i = 0; i < node->count; i++)
        eus_translate_node(out, node->operands[i]);
    out->loop_depth -= tags;
    if (node->local) {
        end_nest(out, node);
        eus_write_c(out, "} else {\n$ = ctx->thrown;\ngoto l#;\n}\n", position, again);
    }
    return nil;
}

static eus_term translate_protect(eus_translation *out, const eus_node *node)
{
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, ""),
             target = eus_define_term(out, EUS_SHAPE_VALUE, "");
    open_exit(out, EUS_EXIT_CLEANUP, eus_constant_term(out, EUS_T));
    translate_into(out, node->operands[0], result);
    eus_write_c(out, "eus_begin_cleanup(ctx);\n$ = SIZE_MAX;\n", target);
    eus_write_c(out, "} else {\n$ = ctx->thrown;\n$ = ctx->target;\n}\n", result, target);
    nest cleaning = {0, out->nest};
    out->nest = &cleaning;
    eus_translate_node(out, node->operands[1]);
    end_nest(out, node);
    eus_write_c(out, "if ($ != SIZE_MAX) STEP(@, $, $);\n", target, node, EUS_STEP_RESUME, target,
                result);
    return result;
}

static eus_term translate_closure(eus_translation *out, eus_lambda *lambda)
{
    eus_term template = eus_table_term(out, EUS_NIL, lambda);
    if (!lambda->capture_count)
        return template; /* the table holds the one closure that it needs */
    eus_term *captures = eus_unit_allocate(out->unit, lambda->capture_count * sizeof *captures);
    for (size_t i = 0; i < lambda->capture_count; i++)
        captures[i] = holder_of(out, lambda->captures[i]);
    eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
    eus_write_c(out, "$ = eus_native_closure(ctx, frame, $, (eus_value[]){", result, template);
    for (size_t i = 0; i < lambda->capture_count; i++)
        eus_write_c(out, "$, ", captures[i]);
    eus_write_c(out, "}, #);\n", (int)lambda->capture_count);
    return result;
}

static eus_term translate_constant(eus_translation *out, const eus_node *node)
{
    if (node->shape != EUS_SHAPE_REAL) {
        eus_term term = eus_constant_term(out, node->value);
        return (eus_term){node->shape, term.letter, term.number};
    }
    eus_term term = {EUS_SHAPE_REAL, 'r', 0};
    double real = eus_float_value(node->value);
    memcpy(&term.number, &real, sizeof real);
    return term;
}

/* The nodes whose operands are all plain values. */
static eus_term translate_access(eus_translation *out, const eus_node *node)
{
    const eus_shape value = EUS_SHAPE_VALUE;
    eus_term a = node->count ? eus_translate_value(out, node->operands[0]) : nil;
    eus_term b = node->count > 1 ? eus_translate_value(out, node->operands[1]) : nil;
    switch (node->kind) {
    case EUS_NODE_GLOBAL:
        return eus_define_term(out, value, eus_is_hot(out) ? "GLOBAL(@, $)" : "STEP(@, $, 0)", node,
                               EUS_STEP_GLOBAL, eus_constant_term(out, node->value));
    case EUS_NODE_SET_GLOBAL:
        return eus_define_term(out, value,
                               eus_is_hot(out) ? "SET_GLOBAL(@, $, $)" : "STEP(@, $, $)", node,
                               EUS_STEP_SET_GLOBAL, eus_constant_term(out, node->value), a);
    case EUS_NODE_FUNCTION:
        return eus_define_term(out, value,
                               eus_is_hot(out) && eus_is_object(node->value) ? "FUNCTION(@, $)"
                                                                             : "STEP(@, $, 0)",
                               node, EUS_STEP_FUNCTION, eus_constant_term(out, node->value));
    case EUS_NODE_SLOT:
        return eus_define_term(out, value, "eus_slot($, #)", a, node->number);
    case EUS_NODE_SET_SLOT:
        eus_write_c(out, "eus_set_slot(ctx, $, #, $);\n", a, node->number, b);
        return b;
    default:
        eus_write_c(out, "STEP(@, $, $);\n__builtin_unreachable();\n", node, EUS_STEP_THROW, a, b);
        return unreached;
    }
}

eus_term eus_translate_node(eus_translation *out, const eus_node *node)
{
    eus_check_stack(out->unit->ctx);
    switch (node->kind) {
    case EUS_NODE_CONSTANT:
        return translate_constant(out, node);
    case EUS_NODE_LOCAL:
        return translate_local(out, node->local);
    case EUS_NODE_SET_LOCAL:
        return translate_set_local(out, node);
    case EUS_NODE_OPERATION:
        return eus_translate_operation(out, node);
    case EUS_NODE_IF:
        return translate_if(out, node);
    case EUS_NODE_OR:
        return translate_or(out, node);
    case EUS_NODE_PROGN:
        for (size_t i = 0; i + 1 < node->count; i++)
            eus_translate_node(out, node->operands[i]);
        return eus_translate_node(out, node->operands[node->count - 1]);
    case EUS_NODE_LET:
        return translate_let(out, node);
    case EUS_NODE_DEFAULT:
        return translate_default(out, node);
    case EUS_NODE_WHILE:
    case EUS_NODE_FOR_EACH:
        eus_translate_loop(out, node);
        return nil;
    case EUS_NODE_COLLECT:
        return translate_collect(out, node);
    case EUS_NODE_INLINED:
        return translate_inlined(out, node);
    case EUS_NODE_HAS_TYPE:
        return eus_define_term(out, EUS_SHAPE_VALUE, "eus_boolean($)",
                               eus_translate_test(out, node));
    case EUS_NODE_QUICK:
        return eus_translate_quick(out, node);
    case EUS_NODE_LIST:
        return eus_translate_list(out, node);
    case EUS_NODE_BLOCK:
        return translate_block(out, node);
    case EUS_NODE_RETURN:
    case EUS_NODE_GO:
        return translate_jump(out, node);
    case EUS_NODE_TAGBODY:
        return translate_tagbody(out, node);
    case EUS_NODE_TAG:
        eus_write_c(out, "l#:;\nPOLL(@);\n", ((const landing *)node->target->label)->label, node,
                    EUS_STEP_POLL);
        return nil;
    case EUS_NODE_CATCH: {
        eus_term result = eus_define_term(out, EUS_SHAPE_VALUE, "");
        translate_caught(out, node, eus_translate_value(out, node->operands[0]), node->operands[1],
                         result);
        return result;
    }
    case EUS_NODE_PROTECT:
        return translate_protect(out, node);
    case EUS_NODE_LAMBDA:
        return translate_closure(out, node->lambda);
    default:
        return node->kind >= EUS_NODE_CALL ? eus_translate_call(out, node)
                                           : translate_access(out, node);
    }
}

static void translate_lambda(eus_translation *out)
{
    const eus_lambda *lambda = out->lambda;
    int count = out->names = (int)lambda->parameter_count;
    for (int i = 0; i < count; i++)
        bind_local(out, lambda->body, lambda->parameters[i],
                   (eus_term){EUS_SHAPE_VALUE, 't', (uint64_t)i});
    eus_write_c(out, "return $;\n}\n", eus_translate_value(out, lambda->body));
    eus_write_c(
        out,
        "static eus_value ENTRY(eus_context *ctx, eus_value *frame)\n{\nreturn BODY(ctx, frame");
    for (int i = 0; i < count; i++)
        eus_write_c(out, ", frame[#]", i);
    eus_write_c(out, ");\n}\n");
}

void eus_translate(eus_translation *out, eus_unit *unit, const eus_lambda *lambda,
                   const eus_region *loop, const uint8_t *seen)
{
    const eus_node *root = loop ? loop->loop : lambda->body;
    *out = (eus_translation){.unit = unit,
                             .lambda = lambda,
                             .loop = loop,
                             .seen = seen,
                             .survey = eus_survey_tree(unit->ctx, root)};
    eus_text_open(&out->text);
    eus_infer_shapes(unit->ctx, lambda, seen);
    eus_site_of(out, root);
    eus_write_c(out, "static eus_value %(eus_context *ctx, eus_value *frame",
                loop ? "ENTRY" : "BODY");
    for (int i = 0; !loop && i < (int)lambda->parameter_count; i++)
        eus_write_c(out, ", eus_value t#", i);
    eus_write_c(out, out->survey.arguments ? ")\n{\nBEGIN CALLS(#)\n" : ")\n{\nBEGIN\n",
                (int)out->survey.arguments);
    if (loop)
        eus_translate_region(out);
    else
        translate_lambda(out);
}
