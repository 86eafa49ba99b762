#include "eus/core/sealed.h"

#include "eus/core/function.h"
#include "eus/core/layout.h"
#include "eus/core/package.h"
#include "eus/core/source.h"

/* The properties: the list of names on this symbol itself, (file . definition), and t. */
#define FILES(ctx) EUS_KNOWN(ctx, "lisp::sealed-files")
#define DEFINITION(ctx) EUS_KNOWN(ctx, "lisp::sealed-definition")
#define VARIABLE(ctx) EUS_KNOWN(ctx, "lisp::sealed-variable")

EUS_DEFUN(
    seal_file, "lisp::seal-file", "(name)",
    "Has the file, when it is loaded by that name, withstand redefinition as compiled code does.")
{
    eus_value name = eus_arg_of_kind(ctx, args, 0, EUS_KIND_STRING, "a string");
    eus_value files = eus_get_property(ctx, FILES(ctx), FILES(ctx), EUS_NIL);
    eus_put_property(ctx, FILES(ctx), FILES(ctx), eus_cons(ctx, name, files));
    return name;
}

/* The entry among the sealed files that holds the form, or nil. */
static eus_value sealed_file_of(eus_context *ctx, eus_value form)
{
    eus_value place = eus_annotation(form);
    eus_value file = eus_is_fixnum(place) ? eus_file_of_place(ctx, place) : EUS_NIL;
    if (file == EUS_NIL)
        return EUS_NIL;
    eus_value rest = eus_get_property(ctx, FILES(ctx), FILES(ctx), EUS_NIL);
    for (; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value name = eus_car(rest);
        if (eus_has_kind(name, EUS_KIND_STRING) && strcmp(eus_bytes(name), eus_bytes(file)) == 0)
            return name;
        eus_safepoint(ctx);
    }
    return EUS_NIL;
}

bool eus_is_sealed(eus_context *ctx, eus_value form)
{
    return sealed_file_of(ctx, form) != EUS_NIL;
}

void eus_seal_definition(eus_context *ctx, eus_value symbol, eus_value definition)
{
    eus_value expander = eus_annotation(definition);
    /* There are thousands of accessors, and hardly any is used. */
    if (ctx->in_library ||
        (eus_has_kind(expander, EUS_KIND_PRIMITIVE) && eus_accessor_slot(expander) != EUS_NIL))
        return;
    eus_value file = sealed_file_of(ctx, ctx->loading);
    if (file != EUS_NIL && mem_is_reference(definition))
        eus_put_property(ctx, symbol, DEFINITION(ctx), eus_cons(ctx, file, definition));
}

void eus_seal_variable(eus_context *ctx, eus_value symbol)
{
    if (!ctx->in_library && eus_is_sealed(ctx, ctx->loading))
        eus_put_property(ctx, symbol, VARIABLE(ctx), EUS_T);
}

/* What EusLisp's compiler expands, or calls at its address. */
static bool is_settled_by_compiler(eus_context *ctx, eus_value cell)
{
    eus_value definition = eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION);
    if (!eus_has_kind(definition, EUS_KIND_PRIMITIVE))
        return eus_is_fixnum(definition) || eus_is_macro(ctx, definition);
    eus_value home = eus_slot(cell, EUS_SYMBOL_PACKAGE);
    return home == eus_find_package(ctx, "LISP", 4) || home == eus_find_package(ctx, "GEOMETRY", 8);
}

bool eus_has_sealed_definition(eus_context *ctx, eus_value symbol)
{
    return eus_get_property(ctx, symbol, DEFINITION(ctx), EUS_NIL) != EUS_NIL ||
           is_settled_by_compiler(ctx, eus_symbol_cell(ctx, symbol));
}

eus_value eus_kept_definition(eus_context *ctx, eus_value symbol, eus_value form)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    eus_value note = eus_get_property(ctx, symbol, DEFINITION(ctx), EUS_NIL);
    eus_value kept = note == EUS_NIL ? eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION) : eus_rest(note);
    if (kept == EUS_UNBOUND || kept == eus_slot(cell, EUS_SYMBOL_FUNCTION))
        return EUS_UNBOUND;
    eus_value file = sealed_file_of(ctx, form);
    if (file == EUS_NIL)
        return EUS_UNBOUND;
    if (note == EUS_NIL)
        return is_settled_by_compiler(ctx, cell) ? kept : EUS_UNBOUND;
    bool own_function = eus_first(note) == file && mem_is_reference(kept);
    return own_function || eus_is_macro(ctx, kept) ? kept : EUS_UNBOUND;
}

bool eus_ignores_declaration(eus_context *ctx, eus_value symbol, eus_value form)
{
    return eus_symbol_is(ctx, symbol, EUS_SPECIAL | EUS_CONSTANT) &&
           !eus_symbol_is(ctx, symbol, EUS_LIBRARY_VARIABLE) &&
           eus_slot(symbol, EUS_SYMBOL_LIBRARY_CLASS) == EUS_NIL &&
           eus_get_property(ctx, symbol, VARIABLE(ctx), EUS_NIL) == EUS_NIL &&
           eus_is_sealed(ctx, form);
}
