/* Choosing between native code and bytecode, and collecting the C that is still to be compiled.
 *
 * Machine code is a cache for a function's C text, found by the hash of that text. A function is
 * always resolved from its source in the running program, and only then looked up. So it means
 * exactly what it would mean as bytecode, and bytecode is what it gets if nothing is found. The
 * text holds no names, strings or addresses: values reach it through a table in its code cell. */
#include "eus/compile/assembler.h"
#include "eus/compile/compile.h"
#include "eus/compile/hooks.h"
#include "eus/core/source.h"
#include "eus/data/list.h"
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

static bool is_worth_translating(const eus_lambda *lambda, eus_survey survey)
{
    if (lambda->flags & (EUS_TEMPLATE_LIBRARY | EUS_TEMPLATE_MACRO))
        return false;
    if (lambda->flags & EUS_TEMPLATE_FORM)
        return survey.loops && survey.size <= LONGEST_FUNCTION;
    return survey.size <= (survey.loops ? LONGEST_FUNCTION : LONGEST_WITHOUT_LOOP);
}

static eus_code *link_code(eus_translation *translation, eus_native_body *body)
{
    eus_unit *unit = translation->unit;
    eus_context *ctx = unit->ctx;
    eus_assembler out = eus_start_assembling(unit);
    out.length = EUS_NATIVE_TABLE + 2 * translation->table_size;
    out.words = eus_unit_allocate(unit, out.length * sizeof *out.words);
    out.words[0] = EUS_DO_NATIVE;
    eus_value *slot = (eus_value *)(out.words + out.length);
    for (const eus_table_entry *entry = translation->table; entry; entry = entry->next) {
        *--slot = entry->lambda ? eus_prepare_closure(unit, entry->lambda) : entry->value;
        out.constants = eus_cons(ctx, *slot, out.constants);
    }
    out.forms = eus_reverse_list(ctx, translation->sites.head, EUS_NIL);
    out.form_count = 3 * (size_t)translation->site_count;
    /* A site is an address inside the code, which keeps that alive. */
    out.padding = (size_t)translation->site_count;
    eus_code *code =
        eus_finish_assembling(&out, translation->lambda, translation->lambda->parameter_count);
    code->native = body;
    return code;
}

eus_code *eus_generate_code(eus_unit *unit, eus_lambda *lambda)
{
    eus_context *ctx = unit->ctx;
    if (unit->library || (!unit->collecting && !eus_has_native_code(ctx)))
        return eus_generate_bytecode(unit, lambda);
    eus_survey survey = eus_survey_lambda(ctx, lambda);
    if (!is_worth_translating(lambda, survey))
        return eus_generate_bytecode(unit, lambda);
    eus_translation translation;
    eus_translate(&translation, unit, lambda, survey);
    eus_native_body *body =
        unit->collecting
            ? NULL
            : eus_find_native(ctx, eus_hash_bytes(translation.text.bytes, translation.text.length));
    if (body)
        return link_code(&translation, body);
    unit->missing = eus_cons(ctx, eus_text_string(ctx, &translation.text), unit->missing);
    return eus_generate_bytecode(unit, lambda);
}

static eus_code *compile_as(eus_context *ctx, eus_unit *unit, eus_value template, unsigned manner)
{
    eus_lambda *lambda = eus_resolve(ctx, unit, template, manner & TRUSTING);
    unit->collecting = manner & COLLECTING;
    return eus_generate_code(unit, lambda);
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
    return eus_slot(
        eus_arg_of_kind(ctx, args, 0, EUS_KIND_CLOSURE, "a function that is written in Lisp"),
        EUS_CLOSURE_TEMPLATE);
}

EUS_DEFUN(
    native_texts, "lisp::native-texts", "(function &optional for-cache)",
    "The C of a function and of those inside it. For the cache, only what is missing there and is unlikely to change.")
{
    eus_unit unit;
    bool for_cache = eus_arg_is_true(args, 1);
    compile_as(ctx, &unit, arg_template(ctx, args), for_cache ? 0 : TRUSTING | COLLECTING);
    return for_cache && unit.undecided ? EUS_NIL : unit.missing;
}

EUS_DEFUN(forget_code, "lisp::forget-code", "(function)",
          "Has a function compiled again at its next call.")
{
    eus_set_slot(ctx, arg_template(ctx, args), EUS_TEMPLATE_CODE, ctx->runtime->uncompiled);
    eus_set_slot(ctx, args.values[0], EUS_CLOSURE_CODE, ctx->runtime->uncompiled);
    return args.values[0];
}

EUS_DEFUN(compiled_function_p, "compiled-function-p", "(object)",
          "True for a function that is built in or runs as native code.")
{
    eus_value object = args.values[0];
    if (!eus_is_callable(object) || eus_cell_class_index(object) != EUS_CLASS_CLOSURE)
        return eus_boolean(eus_is_callable(object));
    return eus_boolean(eus_has_native_code(ctx) && eus_refresh_code(ctx, object)->native);
}
