#include "eus/core/symbol.h"

#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/core/sealed.h"
#include "eus/core/unwind.h"

#include <stdlib.h>

enum { VTYPE_CONSTANT = 0, VTYPE_PLAIN = 1, VTYPE_SPECIAL = 2, VTYPE_THREAD_LOCAL = 3 };

eus_value eus_make_symbol(eus_context *ctx, eus_value name)
{
    eus_value symbol = eus_make_instance(ctx, EUS_CLASS_SYMBOL);
    mem_referent(symbol)->words[EUS_SYMBOL_NAME] = name;
    mem_referent(symbol)->words[EUS_SYMBOL_FLAGS] = eus_fixnum(ctx->in_library ? EUS_PRISTINE : 0);
    return symbol;
}

eus_value eus_symbol_name(eus_context *ctx, eus_value symbol)
{
    eus_value name = eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_NAME);
    return eus_has_kind(name, EUS_KIND_STRING) ? name : eus_c_string(ctx, "");
}

bool eus_is_keyword(eus_context *ctx, eus_value value)
{
    return eus_has_kind(value, EUS_KIND_SYMBOL) &&
           eus_slot(value, EUS_SYMBOL_PACKAGE) == eus_keyword_package(ctx);
}

void eus_note_change(eus_context *ctx, eus_value symbol)
{
    /* The symbol is marked first, so that whoever sees the new epoch sees the reason. */
    eus_runtime *runtime = ctx->runtime;
    eus_lock(ctx, &runtime->epoch_lock);
    uint64_t epoch = runtime->definition_epoch + EUS_EPOCH_STEP;
    eus_set_slot(ctx, eus_symbol_cell(ctx, symbol), EUS_SYMBOL_CHANGED, epoch);
    __atomic_store_n(&runtime->definition_epoch, epoch, __ATOMIC_RELEASE);
    eus_unlock(ctx, &runtime->epoch_lock);
}

void eus_touch(eus_context *ctx, eus_value object)
{
    if (eus_is_symbol(object) && !ctx->in_library && eus_symbol_is(ctx, object, EUS_PRISTINE))
        eus_clear_symbol_flags(ctx, object, EUS_PRISTINE);
}

void eus_declare_symbol(eus_context *ctx, eus_value symbol, unsigned flags)
{
    const unsigned dynamic = EUS_SPECIAL | EUS_CONSTANT | EUS_THREAD_LOCAL;
    if (flags & EUS_THREAD_LOCAL)
        flags |= EUS_SPECIAL;
    if ((flags & dynamic) && ctx->in_library && !(flags & EUS_CLASS_VARIABLE))
        flags |= EUS_LIBRARY_VARIABLE;
    if (flags & dynamic)
        eus_seal_variable(ctx, symbol);
    eus_value cell = eus_symbol_cell(ctx, symbol);
    mem_word *slot = &mem_referent(cell)->words[EUS_SYMBOL_FLAGS];
    unsigned old = __atomic_fetch_or(slot, eus_fixnum(flags), __ATOMIC_ACQ_REL) >> 2;
    if (flags & (dynamic | (EUS_EXTERNAL & ~old)))
        eus_touch(ctx, symbol);
    if (!(flags & ~old & dynamic))
        return;
    flags |= old;
    int vtype = flags & EUS_CONSTANT       ? VTYPE_CONSTANT
                : flags & EUS_THREAD_LOCAL ? VTYPE_THREAD_LOCAL
                                           : VTYPE_SPECIAL;
    eus_set_slot(ctx, cell, EUS_SYMBOL_VTYPE, eus_fixnum(vtype));
    if (flags & EUS_ASSUMED)
        eus_note_change(ctx, symbol);
}

void eus_clear_symbol_flags(eus_context *ctx, eus_value symbol, unsigned flags)
{
    mem_word *slot = &mem_referent(eus_symbol_cell(ctx, symbol))->words[EUS_SYMBOL_FLAGS];
    __atomic_fetch_and(slot, ~eus_fixnum(flags), __ATOMIC_ACQ_REL);
}

static eus_value define(eus_context *ctx, const char *name, eus_value value, unsigned flags)
{
    eus_value symbol = eus_intern_spelled(ctx, name, true);
    eus_set_slot(ctx, symbol, EUS_SYMBOL_VALUE, value);
    eus_declare_symbol(ctx, symbol, flags);
    return symbol;
}

eus_value eus_define_variable(eus_context *ctx, const char *name, eus_value value)
{
    return define(ctx, name, value, EUS_SPECIAL);
}

eus_value eus_define_constant(eus_context *ctx, const char *name, eus_value value)
{
    return define(ctx, name, value, EUS_CONSTANT);
}

const char *eus_why_missing(eus_context *ctx, eus_value symbol)
{
    eus_value package = eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_PACKAGE);
    eus_value reason = eus_has_kind(package, EUS_KIND_PACKAGE)
                           ? eus_get_property(ctx, package, EUS_KNOWN(ctx, ":lacks"), EUS_NIL)
                           : EUS_NIL;
    return eus_has_kind(reason, EUS_KIND_STRING) ? eus_bytes(reason) : "";
}

eus_value eus_variable(eus_context *ctx, eus_value symbol)
{
    eus_value value = eus_symbol_value(ctx, symbol);
    if (value == EUS_UNBOUND && eus_autoload(ctx, symbol))
        value = eus_symbol_value(ctx, symbol);
    if (value != EUS_UNBOUND)
        return value;
    /* The condition classes answer to their names without taking those variables. */
    value = eus_slot(eus_symbol_cell(ctx, symbol), EUS_SYMBOL_LIBRARY_CLASS);
    if (value == EUS_NIL)
        eus_error(ctx, EUS_ERROR_UNBOUND_VARIABLE, "unbound variable %v%s", symbol,
                  eus_why_missing(ctx, symbol));
    return value;
}

/* The place of the symbol's value in this thread. */
static eus_value *binding_of(eus_context *ctx, eus_value cell)
{
    mem_word *slot = &mem_referent(cell)->words[EUS_SYMBOL_BINDING];
    eus_value index = mem_load(slot);
    if (unlikely(!index)) {
        eus_value fresh =
            eus_fixnum(__atomic_add_fetch(&ctx->runtime->binding_count, 1, __ATOMIC_RELAXED));
        if (__atomic_compare_exchange_n(slot, &index, fresh, false, __ATOMIC_ACQ_REL,
                                        __ATOMIC_ACQUIRE))
            index = fresh;
    }
    size_t position = index >> 2;
    if (unlikely(position >= ctx->binding_capacity)) {
        size_t capacity = 2 * position + 32;
        mem_before_moving_roots(&ctx->mutator);
        eus_value *bindings = realloc(ctx->bindings, capacity * sizeof *bindings);
        if (!bindings)
            eus_heap_exhausted(ctx, capacity);
        for (size_t i = ctx->binding_capacity; i < capacity; i++)
            bindings[i] = EUS_ABSENT;
        ctx->bindings = bindings;
        ctx->binding_capacity = (uint32_t)capacity;
    }
    return &ctx->bindings[position];
}

void eus_set_symbol_value(eus_context *ctx, eus_value symbol, eus_value value)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    size_t index = eus_slot(cell, EUS_SYMBOL_BINDING) >> 2;
    eus_value *bound = index && index < ctx->binding_capacity ? &ctx->bindings[index] : NULL;
    if (unlikely(eus_symbol_is(ctx, cell, EUS_CONSTANT | EUS_THREAD_LOCAL | EUS_PRISTINE)) &&
        !(bound && *bound != EUS_ABSENT)) {
        if (eus_symbol_is(ctx, cell, EUS_CONSTANT))
            eus_error(ctx, EUS_ERROR_CONSTANT, "cannot assign to the constant %v", symbol);
        eus_touch(ctx, cell);
        if (eus_symbol_is(ctx, cell, EUS_THREAD_LOCAL))
            *(bound = binding_of(ctx, cell)) = value;
    }
    if (bound && *bound != EUS_ABSENT)
        *bound = value;
    else
        eus_set_slot(ctx, cell, EUS_SYMBOL_VALUE, value);
}

void eus_bind(eus_context *ctx, eus_value symbol, eus_value value)
{
    if (unlikely(ctx->saved_count == ctx->saved_capacity)) {
        size_t capacity = 2 * ctx->saved_capacity + 32;
        mem_before_moving_roots(&ctx->mutator);
        eus_saved_binding *saved = realloc(ctx->saved, capacity * sizeof *saved);
        if (!saved)
            eus_heap_exhausted(ctx, 2 * capacity);
        ctx->saved = saved;
        ctx->saved_capacity = capacity;
    }
    eus_value cell = eus_symbol_cell(ctx, symbol);
    eus_value *binding = binding_of(ctx, cell);
    ctx->saved[ctx->saved_count++] = (eus_saved_binding){cell, *binding};
    *binding = value;
}

void eus_unbind(eus_context *ctx, size_t depth)
{
    while (ctx->saved_count > depth) {
        const eus_saved_binding *saved = &ctx->saved[--ctx->saved_count];
        ctx->bindings[eus_slot(saved->symbol, EUS_SYMBOL_BINDING) >> 2] = saved->value;
    }
}

static eus_value find_property(eus_context *ctx, eus_value cell, eus_value key)
{
    for (eus_value rest = eus_slot(cell, EUS_SLOT_PLIST); eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) && eus_eq(eus_car(entry), key))
            return entry;
        eus_safepoint(ctx);
    }
    return EUS_NIL;
}

eus_value eus_get_property(eus_context *ctx, eus_value object, eus_value key, eus_value otherwise)
{
    eus_value entry = find_property(ctx, eus_symbol_cell(ctx, object), key);
    return entry == EUS_NIL ? otherwise : eus_cdr(entry);
}

void eus_put_property(eus_context *ctx, eus_value object, eus_value key, eus_value value)
{
    eus_value cell = eus_symbol_cell(ctx, object);
    eus_value entry = find_property(ctx, cell, key);
    eus_touch(ctx, cell);
    if (entry != EUS_NIL) {
        eus_set_cdr(ctx, entry, value);
        return;
    }
    eus_value link = eus_cons(ctx, eus_cons(ctx, key, value), EUS_NIL);
    eus_set_cdr(ctx, link, eus_slot(cell, EUS_SLOT_PLIST));
    eus_set_slot(ctx, cell, EUS_SLOT_PLIST, link);
}
