/* Choosing between native code and bytecode, and collecting the C that is still to be compiled.
 *
 * Machine code is a cache for a function's C text, found by the hash of that text. A function is
 * always resolved from its source in the running program, and only then looked up. So it means
 * exactly what it would mean as bytecode, and bytecode is what it gets if nothing is found. The
 * text holds no names, strings or addresses: values reach it through a table in its code cell. */
#include "eus/compile/assembler.h"
#include "eus/compile/compile.h"
#include "eus/compile/hooks.h"
#include "eus/compile/scope.h"
#include "eus/core/arguments.h"
#include "eus/core/source.h"
#include "eus/native/heat.h"
#include "eus/native/library.h"
#include "eus/native/translate.h"

/* In nodes. The C compiler's time grows faster than a function does, and a long one with no loop,
 * such as a robot's model, runs too briefly to repay it. */
enum { LONGEST_FUNCTION = 20000, LONGEST_WITHOUT_LOOP = 3000 };

enum { TRUSTING = 1, COLLECTING = 2 };

static void define_variables(eus_context *ctx, void *state)
{
    (void)state;
    eus_define_variable(ctx, "lisp::*definitions*", EUS_NIL);
    eus_define_variable(ctx, "lisp::*expansions*", EUS_NIL);
    eus_define_variable(ctx, "lisp::*situation*", EUS_NIL);
}

EUS_STATE(native_variables, .open = define_variables);

void eus_note_definition(eus_context *ctx, eus_value function)
{
    eus_value notes =
        ctx->in_library ? EUS_NIL : eus_symbol_value(ctx, EUS_KNOWN(ctx, "*definitions*"));
    if (!eus_is_cons(notes) || !eus_has_kind(function, EUS_KIND_CLOSURE))
        return;
    eus_value note = eus_cons(ctx, function, eus_first(eus_form_place(ctx, ctx->loading)));
    eus_set_cdr(ctx, notes, eus_cons(ctx, note, eus_cdr(notes)));
}

static bool is_worth_translating(eus_context *ctx, const eus_lambda *lambda)
{
    if ((lambda->flags & EUS_TEMPLATE_MACRO) ||
        lambda->parameter_count > EUS_MOST_NATIVE_PARAMETERS)
        return false;
    eus_survey survey = eus_survey_tree(ctx, lambda->body);
    if (lambda->flags & EUS_TEMPLATE_FORM)
        return survey.loops && survey.size <= LONGEST_FUNCTION;
    return survey.size <= (survey.loops ? LONGEST_FUNCTION : LONGEST_WITHOUT_LOOP);
}

eus_code *eus_link_code(const eus_translation *translation, eus_native_body *body)
{
    eus_unit *unit = translation->unit;
    const eus_lambda *lambda = translation->lambda;
    eus_assembler out = eus_start_assembling(unit);
    out.length = EUS_NATIVE_TABLE + 2 * translation->table_size;
    out.words = eus_unit_allocate(unit, out.length * sizeof *out.words);
    out.words[0] = EUS_DO_NATIVE;
    eus_value *slot = (eus_value *)(out.words + out.length);
    for (const eus_table_entry *entry = translation->table; entry; entry = entry->next) {
        *--slot = entry->lambda ? entry->lambda->prepared : entry->value;
        out.constants = eus_cons(unit->ctx, *slot, out.constants);
    }
    /* A site is an address inside the code, which keeps that alive. */
    size_t count = out.padding = (size_t)translation->site_count;
    const eus_node **nodes = eus_unit_allocate(unit, count * sizeof(eus_node *));
    for (const eus_site *site = translation->sites; site; site = site->next)
        nodes[--count] = site->node;
    for (; count < out.padding; count++)
        if (!count || nodes[count]->form != out.form || nodes[count]->located != out.located ||
            nodes[count]->within != out.within)
            eus_note_row(&out, nodes[count], count);
    eus_code *code = eus_finish_assembling(&out, lambda, lambda->parameter_count);
    code->native = body;
    code->bytecode = eus_object(lambda->bytecode);
    code->assumed = lambda->bytecode->assumed;
    code->answer = lambda->bytecode->answer;
    code->outdated = __atomic_load_n(&lambda->bytecode->outdated, __ATOMIC_RELAXED);
    code->compiled_at = lambda->bytecode->compiled_at;
    if (!code->outdated)
        code->signature += code->checked_at = code->compiled_at;
    return code;
}

/* Whether machine code for the lambda may exist before it has run. */
static bool may_be_native(const eus_unit *unit, const eus_lambda *lambda)
{
    while (lambda->parent)
        lambda = lambda->parent;
    return unit->collecting || (unit->library ? eus_is_precompiled(unit->ctx, lambda->name)
                                              : eus_has_native_code(unit->ctx));
}

eus_code *eus_generate_code(eus_unit *unit, eus_lambda *lambda)
{
    eus_context *ctx = unit->ctx;
    bool looks = may_be_native(unit, lambda);
    if ((!looks && !unit->lasting) || !is_worth_translating(ctx, lambda))
        return eus_generate_bytecode(unit, lambda);
    if (looks) {
        eus_translation translation;
        eus_translate(&translation, unit, lambda, NULL, NULL);
        eus_hash hash = eus_hash_of(&translation);
        eus_native_body *body = unit->collecting ? NULL
                                : unit->library  ? eus_find_precompiled(hash)
                                                 : eus_find_native(ctx, hash);
        if (body) {
            eus_generate_bytecode(unit, lambda);
            return eus_link_code(&translation, body);
        }
        if (unit->collecting || !unit->library)
            unit->missing = eus_cons(ctx, eus_text_string(ctx, &translation.text), unit->missing);
    }
    if (unit->lasting && !unit->keeper)
        unit->keeper = eus_keep(unit, eus_make_box(ctx, EUS_NIL));
    lambda->keeper = unit->keeper;
    return eus_generate_bytecode(unit, lambda);
}

/* Most top-level forms have no region, and hand their tree's memory on to the next. */
EUS_STATE(spare_memory, .context_size = sizeof(eus_value), .context_roots = 1);

static eus_code *compile_as(eus_context *ctx, eus_unit *unit, eus_value template, unsigned manner)
{
    eus_value *spare = EUS_CONTEXT_STATE(ctx, spare_memory), memory = EUS_NIL;
    if (eus_watches_heat(ctx) && !(eus_template_flags(template) & EUS_TEMPLATE_MACRO)) {
        memory = *spare != EUS_NIL ? *spare : eus_tree_memory(ctx);
        *spare = EUS_NIL;
    }
    eus_lambda *lambda = eus_resolve_opening(ctx, unit, template, manner & TRUSTING, memory);
    unit->collecting = manner & COLLECTING;
    eus_code *code = eus_generate_code(unit, lambda);
    if (unit->keeper)
        eus_set_slot(ctx, unit->keeper, 0, unit->kept);
    else if (memory != EUS_NIL)
        *spare = memory;
    return code;
}

/* What a program hands to eval is as likely to be new each time as not, so it stays bytecode. */
static bool comes_from_a_file(eus_context *ctx, eus_value template)
{
    if (!(eus_template_flags(template) & EUS_TEMPLATE_FORM))
        return eus_template_flags(template) & EUS_TEMPLATE_BLOCK;
    const eus_value *caller = ctx->frame ? (const eus_value *)ctx->frame[EUS_FRAME_CALLER] : NULL;
    return caller &&
           eus_function_name(ctx, caller[EUS_FRAME_FUNCTION]) == EUS_KNOWN(ctx, "load-text");
}

eus_code *eus_compile_template(eus_context *ctx, eus_value template)
{
    eus_unit unit;
    eus_code *code = compile_as(ctx, &unit, template, 0);
    if (unit.missing == EUS_NIL)
        return code;
    if (eus_symbol_value(ctx, EUS_KNOWN(ctx, "*native-cache*")) != EUS_NIL) {
        bool built = comes_from_a_file(ctx, template) &&
                     EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "fill-cache")),
                                 unit.missing) != EUS_NIL;
        return built ? compile_as(ctx, &unit, template, 0) : code;
    }
    /* compile-file took each name that was undefined then for a function's. */
    eus_code *trusting =
        unit.undecided && !code->native ? compile_as(ctx, &unit, template, TRUSTING) : code;
    return trusting->native ? trusting : code;
}

static eus_value arg_template(eus_context *ctx, eus_args args)
{
    eus_value function =
        eus_is_cons(args.values[0]) ? eus_annotation(args.values[0]) : args.values[0];
    if (!eus_has_kind(function, EUS_KIND_CLOSURE))
        eus_wrong_arg(ctx, args, 0, "a function or a method that is written in Lisp");
    return eus_slot(function, EUS_CLOSURE_TEMPLATE);
}

EUS_DEFUN(
    native_texts, "lisp::native-texts", "(function &optional for-cache)",
    "The C of a function and of those inside it. For the cache, only what is missing there and is unlikely to change.")
{
    eus_unit unit;
    bool for_cache = eus_arg_is_true(args, 1);
    eus_value template = arg_template(ctx, args);
    unsigned trust = eus_template_flags(template) & EUS_TEMPLATE_LIBRARY ? 0 : TRUSTING;
    compile_as(ctx, &unit, template, for_cache ? 0 : trust | COLLECTING);
    return for_cache && unit.undecided ? EUS_NIL : unit.missing;
}

EUS_DEFUN(forget_code, "lisp::forget-code", "(function)",
          "Has a function compiled again at its next call.")
{
    eus_set_slot(ctx, arg_template(ctx, args), EUS_TEMPLATE_CODE, ctx->runtime->uncompiled);
    eus_set_slot(ctx, eus_arg_of_kind(ctx, args, 0, EUS_KIND_CLOSURE, "a closure"),
                 EUS_CLOSURE_CODE, ctx->runtime->uncompiled);
    return args.values[0];
}

EUS_DEFUN(compiled_function_p, "compiled-function-p", "(object)",
          "True for a function that is built in, or that was compiled on request.")
{
    eus_value object = args.values[0];
    if (!eus_is_callable(object) || eus_cell_class_index(object) != EUS_CLASS_CLOSURE)
        return eus_boolean(eus_is_callable(object));
    const eus_code *code = eus_has_native_code(ctx) ? eus_refresh_code(ctx, object) : NULL;
    return eus_boolean(code && code->native && !code->unasked);
}

EUS_DEFUN(
    runs_natively_p, "lisp::runs-natively-p", "(function)",
    "Whether a function or a method that has been called has machine code, for whatever reason.")
{
    eus_value code = eus_slot(arg_template(ctx, args), EUS_TEMPLATE_CODE);
    return eus_boolean(eus_code_of(code)->native);
}
