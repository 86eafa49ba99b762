/* Compiling a function, and all that it may call, before its first call.
 *
 * Code names what it calls among its constants and its assumptions. A send names only a selector,
 * so every method of that name is compiled. */
#include "base/map.h"
#include "eus/core/class.h"
#include "eus/core/function.h"
#include "eus/core/hooks.h"
#include "eus/core/layout.h"
#include "eus/system/interrupt.h"

typedef struct tour {
    base_map seen;
    eus_list_builder stops; /* keeps alive what `seen` names */
    eus_value current;
} tour;

static void add_stop(eus_context *ctx, tour *all, eus_value value)
{
    if (!eus_is_object(value) || base_map_get(&all->seen, value))
        return;
    if (!base_map_reserve(&all->seen, 1))
        eus_heap_exhausted(ctx, 1);
    eus_append(ctx, &all->stops, value);
    base_map_enter(&all->seen, value)->value = true;
}

static void add_stops(eus_context *ctx, tour *all, eus_value list)
{
    for (; eus_is_cons(list); list = eus_cdr(list))
        add_stop(ctx, all, eus_car(list));
}

static void visit_code(eus_context *ctx, tour *all, const eus_code *code)
{
    add_stops(ctx, all, code->constants);
    add_stops(ctx, all, code->assumed);
}

static void visit_closure(eus_context *ctx, tour *all, eus_value closure)
{
    visit_code(ctx, all, eus_refresh_code(ctx, closure));
    for (size_t i = EUS_CLOSURE_CAPTURES; i < mem_traced_words(mem_referent(closure)); i++)
        if (eus_is_callable(eus_slot(closure, i)))
            add_stop(ctx, all, eus_slot(closure, i));
}

static void visit_selector(eus_context *ctx, tour *all, eus_value selector)
{
    for (uint32_t index = 0; index < ctx->runtime->class_count; index++)
        if (eus_own_method(ctx, eus_class_at(ctx, index)->object, selector) != EUS_NIL)
            add_stop(ctx, all, eus_find_method(ctx, index, selector));
}

static void visit_name(eus_context *ctx, tour *all, eus_value symbol)
{
    add_stop(ctx, all, eus_definition(ctx, symbol, true));
    if (eus_is_function(ctx, symbol))
        add_stop(ctx, all, eus_resolve_function(ctx, symbol));
}

static bool is_internal(eus_value value, size_t traced_words)
{
    return eus_has_kind(value, EUS_KIND_INTERNAL) &&
           mem_traced_words(mem_referent(value)) == traced_words;
}

/* An inner lambda is a template among the constants, and was compiled with the code around it. */
static void visit_if_template(eus_context *ctx, tour *all, eus_value value)
{
    eus_value code =
        is_internal(value, EUS_TEMPLATE_SLOTS) ? eus_slot(value, EUS_TEMPLATE_CODE) : EUS_NIL;
    if (is_internal(code, EUS_CODE_TRACED_WORDS))
        visit_code(ctx, all, eus_code_of(code));
}

static void visit(eus_context *ctx, void *data)
{
    tour *all = data;
    eus_value value = all->current;
    if (eus_has_kind(value, EUS_KIND_CLOSURE))
        visit_closure(ctx, all, value);
    else if (eus_is_keyword(ctx, value))
        visit_selector(ctx, all, value);
    else if (eus_has_kind(value, EUS_KIND_SYMBOL))
        visit_name(ctx, all, value);
    else
        visit_if_template(ctx, all, value);
}

/* Much of what is reached will never run, so only the first function's errors are raised. */
static void make_tour(eus_context *ctx, void *data)
{
    tour *all = data;
    add_stop(ctx, all, all->current);
    visit(ctx, all);
    for (eus_value rest = eus_rest(all->stops.head); rest != EUS_NIL; rest = eus_cdr(rest)) {
        all->current = eus_car(rest);
        eus_try_aside(ctx, visit, all);
        eus_safepoint(ctx);
    }
}

static void end_tour(eus_context *ctx, void *data)
{
    (void)ctx;
    base_map_free(&((tour *)data)->seen);
}

EUS_DEFUN(
    precompile, "sys:precompile", "(function)",
    "Compiles FUNCTION now, with the functions that it names and the methods that it may "
    "send, so that its first call does not. Given a selector, compiles those methods. Gives t.")
{
    eus_value subject = args.values[0];
    tour all = {.stops = EUS_EMPTY_BUILDER,
                .current = eus_is_keyword(ctx, subject) ? subject : eus_arg_function(ctx, args, 0)};
    eus_protect(ctx, make_tour, end_tour, &all);
    return EUS_T;
}
