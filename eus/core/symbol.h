/* Symbols: their global and dynamic values, their functions and their properties.
 *
 * A dynamic binding is private to its thread. Every function here takes nil and t as symbols.
 *
 * The library has its own view of a symbol: the function and the class that it defined under that
 * name, and whether it made the name special. What a program redefines does not change that. */
#ifndef EUS_CORE_SYMBOL_H
#define EUS_CORE_SYMBOL_H

#include "eus/core/cell.h"

enum {
    EUS_SYMBOL_VALUE = 1,
    EUS_SYMBOL_VTYPE,    /* mirrors the flags, with EusLisp's numbers */
    EUS_SYMBOL_FUNCTION, /* a function, a macro, or unbound */
    EUS_SYMBOL_NAME,
    EUS_SYMBOL_PACKAGE,
    /* Hidden: */
    EUS_SYMBOL_CALLABLE, /* a closure or a primitive, once code calls it */
    EUS_SYMBOL_BINDING,  /* its index among a context's bindings; 0 if it was never bound */
    EUS_SYMBOL_FLAGS,
    EUS_SYMBOL_CHANGED, /* the definition epoch at which its meaning to the compiler last changed */
    EUS_SYMBOL_LIBRARY_FUNCTION,
    EUS_SYMBOL_LIBRARY_CLASS,
    EUS_SYMBOL_AUTOLOAD, /* the library's file that defines it, until that is loaded */
    EUS_SYMBOL_SLOTS
};

typedef enum {
    EUS_SPECIAL = 1,
    EUS_CONSTANT = 2,
    EUS_THREAD_LOCAL = 4, /* deflocal: assignment is private to the thread too */
    EUS_LIBRARY_VARIABLE = 8,
    EUS_EXTERNAL = 16, /* in its home package */
    EUS_CLASS_VARIABLE = 32,
    EUS_ASSUMED = 64,   /* some code depends on what it means now */
    EUS_PRISTINE = 128, /* the library made it and no program has changed it: images leave it out */
    EUS_INLINED = 256,  /* some code has its present function built in */
    EUS_INLINE_SHIFT = 9 /* the higher bits say how the compiler inlines its primitive */
} eus_symbol_flag;

static inline bool eus_is_symbol(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_SYMBOL) || value == EUS_NIL || value == EUS_T;
}

/* The cell behind nil and t; any other value as it is. Never hand that cell to Lisp. */
static inline eus_value eus_symbol_cell(const eus_context *ctx, eus_value symbol)
{
    if (likely(!eus_is_nil_or_t(symbol)))
        return symbol;
    return symbol == EUS_NIL ? ctx->runtime->nil_symbol : ctx->runtime->t_symbol;
}

static inline bool eus_symbol_is(const eus_context *ctx, eus_value symbol, unsigned flags)
{
    return eus_fixnum_value(eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_FLAGS)) & flags;
}

/* Takes a symbol's cell. Gives EUS_UNBOUND if it has no value. */
static inline eus_value eus_cell_value(const eus_context *ctx, eus_value cell)
{
    size_t index = eus_slot(cell, EUS_SYMBOL_BINDING) >> 2;
    if (index && index < ctx->binding_capacity && ctx->bindings[index] != EUS_ABSENT)
        return ctx->bindings[index];
    return eus_slot(cell, EUS_SYMBOL_VALUE);
}

/* Gives EUS_UNBOUND if it has no value. */
static inline eus_value eus_symbol_value(const eus_context *ctx, eus_value symbol)
{
    return eus_cell_value(ctx, eus_symbol_cell(ctx, symbol));
}

/* Evaluates a variable, or raises the error. */
eus_value eus_variable(eus_context *ctx, eus_value symbol);
/* Assigns the innermost binding. Refuses a constant. */
void eus_set_symbol_value(eus_context *ctx, eus_value symbol, eus_value value);

/* A symbol with no package. `name` is a string, which it keeps. */
eus_value eus_make_symbol(eus_context *ctx, eus_value name);
/* Always a string of the plain kind, whatever a program has put into the slot. */
eus_value eus_symbol_name(eus_context *ctx, eus_value symbol);
bool eus_is_keyword(eus_context *ctx, eus_value value);

/* Adds flags, and tells compiled code if that changes what the name means. */
void eus_declare_symbol(eus_context *ctx, eus_value symbol, unsigned flags);
void eus_clear_symbol_flags(eus_context *ctx, eus_value symbol, unsigned flags);
/* Notes that a symbol is being changed. Does nothing to any other object. */
void eus_touch(eus_context *ctx, eus_value object);
/* For open hooks. `name` is spelled as eus/core/registry.h says. Both give the symbol. */
eus_value eus_define_variable(eus_context *ctx, const char *name, eus_value value);
eus_value eus_define_constant(eus_context *ctx, const char *name, eus_value value);

/* Bindings last until eus_unbind is given the depth from before them, or an exit passes them. */
void eus_bind(eus_context *ctx, eus_value symbol, eus_value value);
void eus_unbind(eus_context *ctx, size_t depth);

static inline size_t eus_binding_depth(const eus_context *ctx)
{
    return ctx->saved_count;
}

/* `definition` is a function, a list that is one, a macro, or EUS_UNBOUND. */
void eus_set_function(eus_context *ctx, eus_value symbol, eus_value definition);
/* The library's function of that name, whatever a program has redefined, or raises an error. */
eus_value eus_library_function(eus_context *ctx, eus_value symbol);

/* Properties of a symbol or any other propertied-object, kept as an association list. */
eus_value eus_get_property(eus_context *ctx, eus_value object, eus_value key, eus_value otherwise);
void eus_put_property(eus_context *ctx, eus_value object, eus_value key, eus_value value);

#endif
