/* Keeping code up to date, and evaluating top-level forms. */
#include "eus/compile/compile.h"

#include "eus/compile/hooks.h"
#include "eus/compile/resolve.h"
#include "eus/core/frame.h"
#include "eus/core/sample.h"
#include "eus/core/source.h"
#include "eus/data/equal.h"

bool eus_still_holds(eus_context *ctx, eus_value assumed, uint64_t epoch)
{
    for (; assumed != EUS_NIL; assumed = eus_cdr(assumed))
        if (eus_slot(eus_symbol_cell(ctx, eus_car(assumed)), EUS_SYMBOL_CHANGED) > epoch)
            return false;
    return true;
}

static bool holds(eus_context *ctx, eus_code *code)
{
    if (!code->compiled_at || __atomic_load_n(&code->outdated, __ATOMIC_RELAXED))
        return false;
    if (eus_still_holds(ctx, code->assumed, code->compiled_at))
        return true;
    __atomic_store_n(&code->outdated, true, __ATOMIC_RELAXED);
    return false;
}

/* A profile is to see every call, so watched code makes those that it has inlined. */
bool eus_recheck_code(eus_context *ctx, eus_code *code)
{
    uint64_t epoch = __atomic_load_n(&ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    if (code->watched || eus_is_profiling(ctx) || !holds(ctx, code))
        return false;
    __atomic_store_n(&code->checked_at, epoch, __ATOMIC_RELAXED);
    return true;
}

static bool revalidate(eus_context *ctx, eus_code *code)
{
    uint64_t epoch = __atomic_load_n(&ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    uint64_t signature = mem_load(&code->signature);
    if ((signature ^ epoch) < EUS_EPOCH_STEP)
        return true;
    if (!holds(ctx, code))
        return false;
    __atomic_store_n(&code->signature, epoch + (uint32_t)signature, __ATOMIC_RELAXED);
    return true;
}

/* Threads that race here each compile, and either result is good. */
eus_code *eus_refresh_code(eus_context *ctx, eus_value closure)
{
    eus_value template = eus_slot(closure, EUS_CLOSURE_TEMPLATE);
    eus_code *old = eus_code_of(eus_slot(template, EUS_TEMPLATE_CODE));
    eus_sample_caller(ctx, ctx->frame);
    eus_code *code =
        eus_code_to_run(ctx, revalidate(ctx, old) ? old : eus_compile_template(ctx, template));
    if (!code->watched)
        __atomic_store_n(&code->checked_at, mem_load(&code->signature) & -EUS_EPOCH_STEP,
                         __ATOMIC_RELAXED);
    if (code != old)
        eus_set_slot(ctx, template, EUS_TEMPLATE_CODE, eus_object(code));
    eus_sample_here(ctx);
    eus_set_slot(ctx, closure, EUS_CLOSURE_CODE, eus_object(code));
    return code;
}

eus_value eus_call_expander(eus_context *ctx, eus_value expander, eus_value form)
{
    if (eus_form_length(form) < 0)
        eus_error(ctx, EUS_ERROR_SYNTAX, "a macro call must be a proper list: %v", form);
    eus_value expansion = EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "apply")),
                                      expander, eus_cdr(form));
    /* compile-file keeps what a program's macros gave, in case they are gone when it is loaded. */
    eus_value notes = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*expansions*"));
    if (eus_is_cons(notes) && eus_is_callable(expander) &&
        eus_cell_class_index(expander) == EUS_CLASS_CLOSURE)
        eus_set_cdr(ctx, notes, eus_cons(ctx, eus_cons(ctx, form, expansion), eus_cdr(notes)));
    return expansion;
}

static eus_value operator_of(eus_context *ctx, eus_value form)
{
    if (!eus_is_cons(form) || !eus_is_symbol(eus_car(form)) || !eus_is_list(eus_cdr(form)))
        return EUS_UNBOUND;
    return eus_definition(ctx, eus_car(form), ctx->in_library);
}

eus_value eus_expand_once(eus_context *ctx, eus_value form)
{
    eus_value locals = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*local-macros*"));
    for (; eus_is_cons(locals) && eus_is_cons(form); locals = eus_cdr(locals)) {
        eus_value local = eus_car(locals);
        if (eus_first(local) == eus_car(form) && eus_is_list(eus_cdr(form)))
            return eus_rest(local) == EUS_NIL ? form
                                              : eus_call_expander(ctx, eus_rest(local), form);
        eus_safepoint(ctx);
    }
    eus_value definition = operator_of(ctx, form);
    return eus_is_macro(ctx, definition)
               ? eus_call_expander(ctx, eus_macro_expander(ctx, definition), form)
               : form;
}

static eus_value eval_forms(eus_context *ctx, eus_value forms)
{
    eus_value value = EUS_NIL;
    for (; eus_is_cons(forms); forms = eus_cdr(forms))
        value = eus_eval(ctx, eus_car(forms));
    return value;
}

static bool names_situation(eus_context *ctx, eus_value situations, eus_value situation)
{
    eus_value long_name = situation == EUS_KNOWN(ctx, "eval") ? EUS_KNOWN(ctx, ":execute")
                          : situation == EUS_KNOWN(ctx, "load")
                              ? EUS_KNOWN(ctx, ":load-toplevel")
                              : EUS_KNOWN(ctx, ":compile-toplevel");
    for (ptrdiff_t left = eus_form_length(situations); left > 0;
         left--, situations = eus_rest(situations))
        if (eus_first(situations) == situation || eus_first(situations) == long_name)
            return true;
    return false;
}

/* *situation* is (file . situation), and does not reach the files that this one loads. */
static eus_value current_situation(eus_context *ctx)
{
    eus_value special = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*situation*"));
    bool applies = eus_is_cons(special) && !ctx->in_library &&
                   eus_equal(ctx, eus_car(special), eus_first(eus_form_place(ctx, ctx->loading)));
    return applies ? eus_cdr(special) : EUS_KNOWN(ctx, "eval");
}

bool eus_is_situation(eus_context *ctx, eus_value situations)
{
    return names_situation(ctx, situations, EUS_KNOWN(ctx, "eval"));
}

static eus_value eval_when(eus_context *ctx, eus_value situations, eus_value forms)
{
    eus_value situation = current_situation(ctx);
    bool compiling = situation == EUS_KNOWN(ctx, "compile");
    bool now = names_situation(ctx, situations, situation);
    bool at_load = names_situation(ctx, situations, EUS_KNOWN(ctx, "load"));
    /* Definitions that wait for the load have to be made now too, or they could not be compiled. */
    for (eus_value rest = forms; compiling && at_load && !now && eus_is_cons(rest);
         rest = eus_cdr(rest)) {
        eus_value head = eus_first(eus_car(rest));
        if (head == EUS_KNOWN(ctx, "defun") || head == EUS_KNOWN(ctx, "defmacro") ||
            head == EUS_KNOWN(ctx, "defclass") || head == EUS_KNOWN(ctx, "defmethod"))
            eus_eval(ctx, eus_car(rest));
    }
    size_t depth = eus_binding_depth(ctx);
    if (compiling && !at_load)
        eus_bind(ctx, EUS_KNOWN(ctx, "*definitions*"), EUS_NIL);
    eus_value value = now ? eval_forms(ctx, forms) : EUS_NIL;
    eus_unbind(ctx, depth);
    return value;
}

/* An expansion that has no file and line of its own gets those of the macro call. */
static eus_value placed_like(eus_context *ctx, eus_value expansion, eus_value form)
{
    if (!eus_is_cons(expansion) || eus_is_fixnum(eus_annotation(expansion)) ||
        !eus_is_fixnum(eus_annotation(form)))
        return expansion;
    return eus_annotated_cons(ctx, eus_car(expansion), eus_cdr(expansion), eus_annotation(form));
}

/* The forms of a progn are compiled one after another, so that each sees what the earlier ones
 * defined. A definition has nothing to compile yet. */
eus_value eus_eval(eus_context *ctx, eus_value form)
{
    if (!eus_is_cons(form) && !(ctx->in_library && eus_is_symbol(form)))
        return eus_has_kind(form, EUS_KIND_SYMBOL) ? eus_variable(ctx, form) : form;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    eus_value definition = operator_of(ctx, form), arguments = eus_rest(form);
    ptrdiff_t count = eus_form_length(arguments);
    if (eus_is_macro(ctx, definition)) {
        eus_value expansion = eus_call_expander(ctx, eus_macro_expander(ctx, definition), form);
        eus_value value = eus_eval(ctx, placed_like(ctx, expansion, form));
        eus_keep_alive(form); /* A real call, so that a macro which never ends overflows. */
        return value;
    }
    if (definition == eus_fixnum(EUS_FORM_PROGN) && count >= 0)
        return eval_forms(ctx, arguments);
    if (definition == eus_fixnum(EUS_FORM_EVAL_WHEN) && count >= 1)
        return eval_when(ctx, eus_car(arguments), eus_cdr(arguments));
    if (definition == eus_fixnum(EUS_FORM_QUOTE) && count >= 1)
        return eus_car(arguments);
    bool macro = definition == eus_fixnum(EUS_FORM_DEFMACRO);
    if ((macro || definition == eus_fixnum(EUS_FORM_DEFUN)) && count >= 2 &&
        eus_is_symbol(eus_car(arguments))) {
        unsigned flags = EUS_TEMPLATE_BLOCK | (macro ? EUS_TEMPLATE_MACRO : 0);
        eus_value name = eus_car(arguments);
        eus_define_function(
            ctx, name, eus_function_from_source(ctx, name, eus_cdr(arguments), EUS_NIL, flags));
        return name;
    }
    eus_value function = eus_function_from_source(ctx, EUS_NIL, form, EUS_NIL, EUS_TEMPLATE_FORM);
    if (!ctx->in_library && current_situation(ctx) == EUS_KNOWN(ctx, "compile"))
        eus_note_definition(ctx, function);
    return eus_apply(ctx, function, NULL, 0);
}

EUS_DEFUN(eval_within, "lisp::eval-within", "(form closure)",
          "Evaluates a form in the scope that a closure has captured.")
{
    eus_value form = args.values[0],
              closure = eus_arg_of_kind(ctx, args, 1, EUS_KIND_CLOSURE, "a closure");
    eus_value scope = eus_slot(eus_slot(closure, EUS_CLOSURE_TEMPLATE), EUS_TEMPLATE_SCOPE);
    if (scope == EUS_NIL || !(eus_is_cons(form) || eus_is_symbol(form)))
        return eus_eval(ctx, form);
    eus_value template = eus_make_template(ctx, EUS_NIL, form, scope, EUS_NIL, EUS_TEMPLATE_FORM);
    return eus_tail_call(ctx, eus_close_over_same(ctx, template, closure), 0);
}
