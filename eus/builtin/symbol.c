/* Symbols, their values, their definitions and their properties. */
#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/data/list.h"

#include <stdio.h>

typedef struct symbol_counters {
    eus_value prefix; /* gensym's last, or nil */
    int64_t gensym, gentemp;
} symbol_counters;

EUS_STATE(counters, .size = sizeof(symbol_counters), .roots = 1);

static eus_value arg_cell(eus_context *ctx, eus_args args)
{
    return eus_symbol_cell(ctx, eus_arg_symbol(ctx, args, 0));
}

EUS_DEFUN(symbolp, "symbolp", "(object)", "True if the object is a symbol.")
{
    return eus_boolean(eus_is_symbol(args.values[0]));
}

EUS_DEFUN(keywordp, "keywordp", "(object)", "True if the object is a keyword.")
{
    return eus_boolean(eus_is_keyword(ctx, args.values[0]));
}

EUS_DEFUN(constantp, "constantp", "(form)", "True if the form always evaluates to the same value.")
{
    eus_value form = args.values[0];
    if (eus_is_symbol(form))
        return eus_boolean(eus_symbol_is(ctx, form, EUS_CONSTANT));
    return eus_boolean(!eus_is_cons(form) || eus_car(form) == EUS_KNOWN(ctx, "quote"));
}

EUS_DEFUN(symbol_name, "symbol-name symbol-string", "(symbol)", "The symbol's name.")
{
    return eus_symbol_name(ctx, eus_arg_symbol(ctx, args, 0));
}

EUS_DEFUN(symbol_package, "symbol-package", "(symbol)", "The symbol's home package, or nil.")
{
    return eus_slot(arg_cell(ctx, args), EUS_SYMBOL_PACKAGE);
}

EUS_DEFUN(make_symbol, "make-symbol", "(name &optional home)",
          "A new symbol that is in no package, though it may call one its home.")
{
    eus_value name = eus_arg_name(ctx, args, 0);
    eus_value symbol =
        eus_make_symbol(ctx, eus_make_string(ctx, eus_bytes(name), eus_vector_length(name)));
    if (eus_arg_is_true(args, 1))
        eus_set_slot(ctx, symbol, EUS_SYMBOL_PACKAGE,
                     eus_arg_of_kind(ctx, args, 1, EUS_KIND_PACKAGE, "a package"));
    return symbol;
}

static eus_value numbered_name(eus_context *ctx, eus_value prefix, int64_t *counter)
{
    char digits[24];
    size_t length = eus_vector_length(prefix);
    size_t count = (size_t)snprintf(digits, sizeof digits, "%ld",
                                    (long)__atomic_fetch_add(counter, 1, __ATOMIC_RELAXED));
    eus_value name = eus_make_vector(ctx, EUS_CLASS_STRING, length + count);
    memcpy(eus_bytes(name), eus_bytes(prefix), length);
    memcpy(eus_bytes(name) + length, digits, count);
    return name;
}

EUS_DEFUN(gensym, "gensym", "(&optional prefix-or-number)",
          "A new symbol in no package. A string becomes the prefix, and a number the counter.")
{
    symbol_counters *state = EUS_RUNTIME_STATE(ctx->runtime, counters);
    if (eus_is_fixnum(eus_arg_or(args, 0, EUS_NIL)))
        __atomic_store_n(&state->gensym, eus_fixnum_value(args.values[0]), __ATOMIC_RELAXED);
    else if (eus_arg_is_true(args, 0))
        mem_store_root(&ctx->mutator, &state->prefix, eus_arg_name(ctx, args, 0));
    eus_value prefix = mem_load(&state->prefix);
    return eus_make_symbol(
        ctx,
        numbered_name(ctx, prefix == EUS_NIL ? eus_c_string(ctx, "G") : prefix, &state->gensym));
}

EUS_DEFUN(temporary, "lisp::temporary", "()",
          "A variable for an expansion. Leaves gensym's count alone.")
{
    return eus_make_symbol(ctx, eus_symbol_name(ctx, EUS_KNOWN(ctx, "temporary")));
}

EUS_DEFUN(gentemp, "gentemp", "(&optional (prefix \"T\") (package *package*))",
          "Interns a symbol whose name is the prefix and a number, and was not in use.")
{
    symbol_counters *state = EUS_RUNTIME_STATE(ctx->runtime, counters);
    eus_value prefix =
        eus_arg_is_true(args, 0) ? eus_arg_name(ctx, args, 0) : eus_c_string(ctx, "T");
    eus_value package = eus_arg_or(args, 1, eus_current_package(ctx));
    if (!eus_has_kind(package, EUS_KIND_PACKAGE)) {
        eus_value name = eus_arg_name(ctx, args, 1);
        package = eus_find_package(ctx, eus_bytes(name), eus_vector_length(name));
        if (package == EUS_NIL)
            eus_error(ctx, EUS_ERROR_PACKAGE, "there is no package %v", name);
    }
    for (;;) {
        eus_value name = numbered_name(ctx, prefix, &state->gentemp);
        if (eus_find_accessible(ctx, package, eus_bytes(name), eus_vector_length(name)) ==
            EUS_ABSENT)
            return eus_intern(ctx, package, eus_bytes(name), eus_vector_length(name));
    }
}

/* Values */

EUS_DEFUN(symbol_value, "symbol-value", "(symbol)", "The symbol's dynamic or global value.")
{
    return eus_variable(ctx, eus_arg_symbol(ctx, args, 0));
}

EUS_DEFUN(set, "set lisp::assign-variable", "(symbol value)",
          "Sets the symbol's dynamic or global value.")
{
    eus_set_symbol_value(ctx, eus_arg_symbol(ctx, args, 0), args.values[1]);
    return args.values[1];
}

EUS_DEFUN(boundp, "boundp lisp::has-value", "(symbol)",
          "True if the symbol has a dynamic or global value.")
{
    eus_value symbol = eus_arg_symbol(ctx, args, 0);
    if (eus_symbol_value(ctx, symbol) == EUS_UNBOUND)
        eus_autoload(ctx, symbol);
    return eus_boolean(eus_symbol_value(ctx, symbol) != EUS_UNBOUND);
}

EUS_DEFUN(makunbound, "makunbound", "(symbol)", "Takes away the symbol's value.")
{
    eus_value symbol = eus_arg_symbol(ctx, args, 0);
    if (eus_symbol_is(ctx, symbol, EUS_CONSTANT) && symbol != EUS_NIL && symbol != EUS_T &&
        !eus_is_keyword(ctx, symbol)) {
        eus_clear_symbol_flags(ctx, symbol, EUS_CONSTANT);
        eus_note_change(ctx, symbol);
    }
    eus_set_symbol_value(ctx, symbol, EUS_UNBOUND);
    return EUS_T;
}

static eus_value arg_variable(eus_context *ctx, eus_args args)
{
    if (!eus_has_kind(args.values[0], EUS_KIND_SYMBOL) || eus_is_keyword(ctx, args.values[0]))
        eus_error(ctx, EUS_ERROR_TYPE,
                  "a definition wants a symbol that can name a variable, got %v", args.values[0]);
    return args.values[0];
}

EUS_DEFUN(declare_variable, "lisp::declare-variable",
          "(symbol &optional documentation thread-local)",
          "Makes the symbol special, and gives it.")
{
    eus_value symbol = arg_variable(ctx, args);
    eus_declare_symbol(ctx, symbol, eus_arg_is_true(args, 2) ? EUS_THREAD_LOCAL : EUS_SPECIAL);
    if (eus_arg_is_true(args, 1))
        eus_put_property(ctx, symbol, EUS_KNOWN(ctx, ":variable-documentation"), args.values[1]);
    return symbol;
}

EUS_DEFUN(define_global, "lisp::define-global", "(symbol value &optional constant documentation)",
          "Sets the value that threads see when they have none of their own.")
{
    eus_value symbol = arg_variable(ctx, args);
    eus_touch(ctx, symbol);
    eus_set_slot(ctx, symbol, EUS_SYMBOL_VALUE, args.values[1]);
    if (eus_symbol_is(ctx, symbol, EUS_CONSTANT))
        eus_note_change(ctx, symbol);
    else if (eus_symbol_value(ctx, symbol) != args.values[1])
        eus_set_symbol_value(ctx, symbol, args.values[1]);
    if (eus_arg_is_true(args, 2))
        eus_declare_symbol(ctx, symbol, EUS_CONSTANT);
    if (eus_arg_is_true(args, 3))
        eus_put_property(ctx, symbol, EUS_KNOWN(ctx, ":variable-documentation"), args.values[3]);
    return eus_arg_is_true(args, 2) ? EUS_NIL : symbol;
}

EUS_DEFUN(proclaim, "proclaim", "(&rest declarations)",
          "Makes declarations global. Only (special name ...) has an effect.")
{
    for (size_t i = 0; i < args.count; i++) {
        if (eus_first(eus_arg_list(ctx, args, i)) != EUS_KNOWN(ctx, "special"))
            continue;
        EUS_FOR_CONSES (ctx, rest, eus_cdr(args.values[i])) {
            eus_value symbol = eus_car(rest);
            if (!eus_is_symbol(symbol))
                eus_type_error(ctx, "proclaim", "a symbol", symbol);
            eus_declare_symbol(ctx, symbol, EUS_SPECIAL);
        }
    }
    return EUS_NIL;
}

/* Definitions */

static eus_value arg_definition(eus_context *ctx, eus_args args)
{
    return eus_definition(ctx, eus_arg_symbol(ctx, args, 0), false);
}

EUS_DEFUN(fboundp, "fboundp", "(symbol)",
          "True if the symbol names a function, a macro or a special form.")
{
    return eus_boolean(arg_definition(ctx, args) != EUS_UNBOUND);
}

EUS_DEFUN(symbol_function, "symbol-function", "(symbol)", "The symbol's global definition.")
{
    eus_value definition = arg_definition(ctx, args);
    if (definition == EUS_UNBOUND)
        eus_error(ctx, EUS_ERROR_UNDEFINED_FUNCTION, "undefined function %v", args.values[0]);
    return eus_is_fixnum(definition) ? args.values[0] : definition;
}

EUS_DEFUN(set_function, "lisp::setfunc", "(symbol definition)",
          "What setf of symbol-function does.")
{
    if (eus_is_fixnum(args.values[1]))
        eus_wrong_arg(ctx, args, 1, "a function or a macro");
    eus_set_function(ctx, eus_arg_symbol(ctx, args, 0), args.values[1]);
    return args.values[1];
}

EUS_DEFUN(fmakunbound, "fmakunbound", "(symbol)", "Takes away the symbol's definition.")
{
    arg_definition(ctx, args);
    eus_set_function(ctx, args.values[0], EUS_UNBOUND);
    return args.values[0];
}

EUS_DEFUN(macro_function, "macro-function", "(symbol)",
          "The symbol's definition if that is a macro, or nil.")
{
    eus_value definition = arg_definition(ctx, args);
    return eus_is_macro(ctx, definition) ? definition : EUS_NIL;
}

EUS_DEFUN(special_form_p, "special-form-p", "(symbol)", "True if the symbol names a special form.")
{
    return eus_boolean(eus_is_fixnum(arg_definition(ctx, args)));
}

/* Properties */

static eus_value arg_propertied(eus_context *ctx, eus_args args)
{
    return eus_arg_instance(ctx, args, 0, EUS_CLASS_PROPERTIED_OBJECT,
                            "a symbol or a propertied-object");
}

EUS_DEFUN(get, "get", "(object key &optional default)",
          "A property of a symbol or a propertied-object.")
{
    return eus_get_property(ctx, arg_propertied(ctx, args), args.values[1],
                            eus_arg_or(args, 2, EUS_NIL));
}

EUS_DEFUN(putprop, "putprop", "(object value key)", "Sets a property, and gives the value.")
{
    eus_put_property(ctx, arg_propertied(ctx, args), args.values[2], args.values[1]);
    return args.values[1];
}

EUS_DEFUN(symbol_plist, "symbol-plist", "(object)", "The properties, as an association list.")
{
    return eus_slot(arg_propertied(ctx, args), EUS_SLOT_PLIST);
}

EUS_DEFUN(remprop, "remprop", "(object key)",
          "Removes a property. Gives the remaining ones, or nil if it had none such.")
{
    eus_value object = arg_propertied(ctx, args), previous = EUS_NIL;
    EUS_FOR_CONSES (ctx, rest, eus_slot(object, EUS_SLOT_PLIST)) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) && eus_eq(eus_car(entry), args.values[1])) {
            if (previous == EUS_NIL)
                eus_set_slot(ctx, object, EUS_SLOT_PLIST, eus_cdr(rest));
            else
                eus_set_cdr(ctx, previous, eus_cdr(rest));
            return eus_slot(object, EUS_SLOT_PLIST);
        }
        previous = rest;
    }
    return EUS_NIL;
}
