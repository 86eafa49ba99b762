#include "eus/core/function.h"

#include "eus/core/boot.h"
#include "eus/core/hooks.h"
#include "eus/core/sealed.h"

eus_code *eus_make_code(eus_context *ctx, size_t length)
{
    size_t words = (sizeof(eus_code) + length * sizeof(int32_t)) / sizeof(mem_word);
    eus_code *code = (eus_code *)eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT,
                                              EUS_CODE_TRACED_WORDS, words - EUS_CODE_TRACED_WORDS);
    code->constants = code->assumed = code->keywords = code->forms = code->variables = EUS_NIL;
    code->bytecode = EUS_NIL;
    code->signature = code->compiled_at = code->checked_at = code->frame_size = 0;
    code->answer = EUS_ABSENT;
    code->seen = NULL;
    code->parameter_count = 0;
    code->native = NULL;
    code->length = (uint32_t)length;
    code->watched = code->outdated = code->unasked = false;
    code->arity = (eus_arity){0};
    return code;
}

eus_code *eus_copy_code(eus_context *ctx, const eus_code *code)
{
    eus_code *copy = eus_make_code(ctx, code->length);
    /* The fields that tell whether it is still valid may be changing, so they are not copied. */
    memcpy(&copy->constants, &code->constants, EUS_CODE_TRACED_WORDS * sizeof(eus_value));
    copy->signature = mem_load(&code->signature);
    copy->compiled_at = code->compiled_at;
    copy->unasked = code->unasked;
    memcpy(&copy->answer, &code->answer, offsetof(eus_code, watched) - offsetof(eus_code, answer));
    memcpy(copy->instructions, code->instructions, code->length * sizeof *code->instructions);
    return copy;
}

eus_value eus_make_template(eus_context *ctx, eus_value name, eus_value source, eus_value scope,
                            eus_value class_object, unsigned flags)
{
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, EUS_TEMPLATE_SLOTS, 0);
    cell->words[EUS_TEMPLATE_NAME] = name;
    cell->words[EUS_TEMPLATE_SOURCE] = source;
    cell->words[EUS_TEMPLATE_SCOPE] = scope;
    cell->words[EUS_TEMPLATE_CLASS] = class_object;
    cell->words[EUS_TEMPLATE_FLAGS] = eus_fixnum(flags);
    cell->words[EUS_TEMPLATE_CODE] = ctx->runtime->uncompiled;
    return eus_object(cell);
}

eus_value eus_make_closure(eus_context *ctx, eus_value template, const eus_value *captures,
                           size_t count)
{
    bool library = eus_template_flags(template) & EUS_TEMPLATE_LIBRARY;
    mem_cell *cell =
        eus_allocate(ctx, EUS_KIND_CLOSURE, library ? EUS_CLASS_COMPILED_CODE : EUS_CLASS_CLOSURE,
                     EUS_CLOSURE_CAPTURES + count, 0);
    cell->words[EUS_CLOSURE_CODE] = eus_slot(template, EUS_TEMPLATE_CODE);
    cell->words[EUS_CLOSURE_TEMPLATE] = template;
    for (size_t i = 0; i < count; i++)
        cell->words[EUS_CLOSURE_CAPTURES + i] = captures[i];
    return eus_object(cell);
}

eus_value eus_close_over_same(eus_context *ctx, eus_value template, eus_value closure)
{
    const mem_cell *cell = mem_referent(closure);
    return eus_make_closure(ctx, template, cell->words + EUS_CLOSURE_CAPTURES,
                            mem_traced_words(cell) - EUS_CLOSURE_CAPTURES);
}

eus_value eus_function_from_source(eus_context *ctx, eus_value name, eus_value source,
                                   eus_value class_object, unsigned flags)
{
    if (ctx->in_library)
        flags |= EUS_TEMPLATE_LIBRARY;
    eus_value template = eus_make_template(ctx, name, source, EUS_NIL, class_object, flags);
    return eus_make_closure(ctx, template, NULL, 0);
}

eus_value eus_function_name(eus_context *ctx, eus_value function)
{
    if (eus_has_kind(function, EUS_KIND_PRIMITIVE))
        return eus_primitive_of(function)->name;
    return eus_template_name(ctx, eus_slot(function, EUS_CLOSURE_TEMPLATE));
}

eus_value eus_template_name(eus_context *ctx, eus_value template)
{
    eus_value name = eus_slot(template, EUS_TEMPLATE_NAME);
    eus_value class_object = eus_slot(template, EUS_TEMPLATE_CLASS);
    return class_object == EUS_NIL ? name
                                   : EUS_LIST(ctx, eus_slot(class_object, EUS_CLASS_NAME), name);
}

eus_value eus_function_source(eus_value function)
{
    if (!eus_has_kind(function, EUS_KIND_CLOSURE))
        return EUS_NIL;
    return eus_slot(eus_slot(function, EUS_CLOSURE_TEMPLATE), EUS_TEMPLATE_SOURCE);
}

/* Lists as functions */

static bool is_lambda_list(eus_context *ctx, eus_value value)
{
    return eus_is_cons(value) && (eus_car(value) == EUS_KNOWN(ctx, "lambda") ||
                                  eus_car(value) == EUS_KNOWN(ctx, "lambda-closure"));
}

/* A list is compiled once for as long as it stays in the thread's cache. */
static eus_value function_of_list(eus_context *ctx, eus_value list, unsigned flags)
{
    if (eus_is_callable(eus_annotation(list)))
        return eus_annotation(list);
    eus_value *entry = ctx->lambdas[(list >> 3) % EUS_LAMBDA_CACHE_SIZE];
    if (entry[0] == list)
        return entry[1];
    eus_value name = EUS_NIL, source = eus_cdr(list);
    if (eus_car(list) == EUS_KNOWN(ctx, "lambda-closure")) {
        name = eus_is_symbol(eus_first(source)) ? eus_first(source) : EUS_NIL;
        source = eus_rest(eus_rest(eus_rest(source)));
    }
    if (name != EUS_NIL)
        flags |= EUS_TEMPLATE_BLOCK;
    entry[1] = eus_function_from_source(ctx, name, source, EUS_NIL, flags);
    entry[0] = list;
    return entry[1];
}

bool eus_is_macro(eus_context *ctx, eus_value definition)
{
    return eus_is_cons(definition) && eus_car(definition) == EUS_KNOWN(ctx, "macro");
}

eus_value eus_make_macro(eus_context *ctx, eus_value expander)
{
    return eus_annotated_cons(ctx, EUS_KNOWN(ctx, "macro"), eus_function_source(expander),
                              expander);
}

eus_value eus_macro_expander(eus_context *ctx, eus_value macro)
{
    return function_of_list(ctx, macro, EUS_TEMPLATE_MACRO);
}

/* nil if the definition is no function. */
static eus_value callable_of(eus_context *ctx, eus_value definition)
{
    if (eus_is_callable(definition))
        return definition;
    return is_lambda_list(ctx, definition) ? function_of_list(ctx, definition, 0) : EUS_NIL;
}

/* Symbols as functions */

eus_value eus_definition(eus_context *ctx, eus_value symbol, bool library)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    size_t slot = library ? EUS_SYMBOL_LIBRARY_FUNCTION : EUS_SYMBOL_FUNCTION;
    if (eus_slot(cell, slot) == EUS_UNBOUND)
        eus_autoload(ctx, symbol);
    eus_value definition = eus_slot(cell, slot);
    return definition == EUS_UNBOUND ? eus_slot(cell, EUS_SYMBOL_FUNCTION) : definition;
}

static eus_value function_of_symbol(eus_context *ctx, eus_value symbol, bool library)
{
    eus_value definition = eus_definition(ctx, symbol, library);
    eus_value function = callable_of(ctx, definition);
    if (function != EUS_NIL)
        return function;
    if (definition == EUS_UNBOUND)
        eus_error(ctx, EUS_ERROR_UNDEFINED_FUNCTION, "undefined function %v%s", symbol,
                  eus_why_missing(ctx, symbol));
    eus_error(ctx, EUS_ERROR_NO_FUNCTION, "%v is a %s, which cannot be called as a function",
              symbol, eus_is_fixnum(definition) ? "special form" : "macro");
}

eus_value eus_library_function(eus_context *ctx, eus_value symbol)
{
    return function_of_symbol(ctx, symbol, true);
}

eus_value eus_resolve_function(eus_context *ctx, eus_value designator)
{
    if (eus_is_symbol(designator))
        return function_of_symbol(ctx, designator, false);
    eus_value function = callable_of(ctx, designator);
    if (function == EUS_NIL)
        eus_error(ctx, EUS_ERROR_NO_FUNCTION, "%v is not a function", designator);
    return function;
}

bool eus_is_function(eus_context *ctx, eus_value value)
{
    if (eus_is_symbol(value))
        value = eus_definition(ctx, value, false);
    return eus_is_callable(value) || is_lambda_list(ctx, value);
}

static eus_value call_undefined(eus_context *ctx, eus_args args)
{
    return eus_tail_call(ctx, function_of_symbol(ctx, eus_primitive_data(args), false), args.count);
}

static eus_value make_stand_in(eus_context *ctx, eus_value symbol)
{
    static const eus_primitive_type type = {.signature = "(&rest args)", .body = call_undefined};
    return eus_make_primitive(ctx, EUS_NIL, &type, symbol);
}

void eus_prepare_call(eus_context *ctx, eus_value symbol)
{
    eus_value cell = eus_symbol_cell(ctx, symbol);
    if (eus_slot(cell, EUS_SYMBOL_CALLABLE) != EUS_NIL)
        return;
    eus_lock(ctx, &ctx->runtime->definition_lock);
    if (eus_slot(cell, EUS_SYMBOL_CALLABLE) == EUS_NIL)
        eus_set_slot(ctx, cell, EUS_SYMBOL_CALLABLE, make_stand_in(ctx, symbol));
    eus_unlock(ctx, &ctx->runtime->definition_lock);
}

void eus_set_function(eus_context *ctx, eus_value symbol, eus_value definition)
{
    if (eus_is_symbol(definition))
        definition = eus_definition(ctx, definition, false);
    eus_value callable = callable_of(ctx, definition);
    if (callable == EUS_NIL && definition != EUS_UNBOUND && !eus_is_fixnum(definition) &&
        !eus_is_macro(ctx, definition))
        eus_type_error(ctx, "a definition", "a function or a macro", definition);

    eus_touch(ctx, symbol);
    eus_seal_definition(ctx, symbol, definition);
    bool replaceable = callable != EUS_NIL && !ctx->in_library;
    eus_value cell = eus_symbol_cell(ctx, symbol);
    eus_lock(ctx, &ctx->runtime->definition_lock);
    eus_value old = eus_slot(cell, EUS_SYMBOL_FUNCTION);
    eus_value library = eus_slot(cell, EUS_SYMBOL_LIBRARY_FUNCTION);
    if (ctx->in_library)
        eus_set_slot(ctx, cell, EUS_SYMBOL_LIBRARY_FUNCTION, definition);
    /* A file of the library that loads late leaves a program's own definitions alone. */
    if (!ctx->in_library || old == library) {
        if (callable == EUS_NIL && eus_slot(cell, EUS_SYMBOL_CALLABLE) != EUS_NIL)
            callable = make_stand_in(ctx, symbol);
        eus_set_slot(ctx, cell, EUS_SYMBOL_CALLABLE, callable);
        eus_set_slot(ctx, cell, EUS_SYMBOL_FUNCTION, definition);
    }
    eus_unlock(ctx, &ctx->runtime->definition_lock);
    /* Calls go through the symbol, so one plain function can replace another unnoticed. */
    bool unnoticed = replaceable && !eus_inline_number(ctx, cell) && old != EUS_UNBOUND &&
                     !eus_is_fixnum(old) && !eus_is_macro(ctx, old) &&
                     !eus_has_sealed_definition(ctx, symbol);
    if (eus_symbol_is(ctx, cell, EUS_INLINED)) {
        eus_clear_symbol_flags(ctx, cell, EUS_INLINED);
        unnoticed = false;
    }
    if (!unnoticed && eus_symbol_is(ctx, cell, EUS_ASSUMED))
        eus_note_change(ctx, symbol);
}

void eus_define_function(eus_context *ctx, eus_value symbol, eus_value function)
{
    eus_value definition = function;
    if (eus_has_kind(function, EUS_KIND_CLOSURE)) {
        unsigned flags = eus_template_flags(eus_slot(function, EUS_CLOSURE_TEMPLATE));
        if (flags & EUS_TEMPLATE_MACRO)
            definition = eus_make_macro(ctx, function);
        else if (!(flags & EUS_TEMPLATE_LIBRARY))
            definition = eus_annotated_cons(ctx, EUS_KNOWN(ctx, "lambda"),
                                            eus_function_source(function), function);
    }
    eus_set_function(ctx, symbol, definition);
    eus_note_definition(ctx, function);
}

eus_value eus_tail_call(eus_context *ctx, eus_value function, size_t count)
{
    ctx->frame[-1] = function;
    ctx->top = ctx->frame + count;
    return EUS_TAIL_CALL;
}
