#include "eus/core/arguments.h"
#include "eus/core/boot.h"
#include "eus/core/hooks.h"
#include "eus/core/package.h"

extern const eus_primitive_type *const __start_eus_primitives[] EUS_HIDDEN;
extern const eus_primitive_type *const __stop_eus_primitives[] EUS_HIDDEN;

enum { NAME_LIMIT = 96 };

typedef struct span {
    const char *text;
    size_t length;
} span;

static inline bool spells(span word, const char *text)
{
    return word.length == strlen(text) && memcmp(word.text, text, word.length) == 0;
}

/* The first word of the signature's next element; empty at its end. */
static span next_parameter(const char **cursor)
{
    const char *text = *cursor;
    while (*text == ' ' || *text == '\n')
        text++;
    int depth = 0;
    for (; *text == '('; text++)
        depth++;
    span word = {text, 0};
    while (*text && *text != ' ' && *text != ')' && *text != '\n')
        text++;
    word.length = (size_t)(text - word.text);
    for (; depth && *text; text++)
        depth += (*text == '(') - (*text == ')');
    *cursor = text;
    return word;
}

static eus_arity parse_arity(const char *signature)
{
    eus_arity arity = {0};
    bool optional = false;
    const char *cursor = signature + 1;
    for (span word = next_parameter(&cursor); word.length; word = next_parameter(&cursor)) {
        if (word.text[0] != '&') {
            arity.positional++;
            arity.required += !optional;
        } else if (spells(word, "&optional")) {
            optional = true;
        } else {
            arity.keyed = spells(word, "&key");
            arity.rest = !arity.keyed;
            arity.other_keys = arity.keyed && strstr(cursor, "&allow-other-keys");
            break;
        }
    }
    return arity;
}

static eus_value intern_word(eus_context *ctx, const char *prefix, span word, bool defining)
{
    char spelling[NAME_LIMIT];
    size_t length = strlen(prefix);
    if (length + word.length >= sizeof spelling)
        eus_error(ctx, EUS_ERROR_VALUE, "the name %.*s is too long", (int)word.length, word.text);
    memcpy(spelling, prefix, length);
    memcpy(spelling + length, word.text, word.length);
    spelling[length + word.length] = '\0';
    return eus_intern_spelled(ctx, spelling, defining);
}

static eus_value parse_keywords(eus_context *ctx, const char *signature)
{
    const char *cursor = strstr(signature, "&key") + strlen("&key");
    eus_list_builder keywords = EUS_EMPTY_BUILDER;
    for (span word = next_parameter(&cursor); word.length && word.text[0] != '&';
         word = next_parameter(&cursor))
        eus_append(ctx, &keywords, intern_word(ctx, word.text[0] == ':' ? "" : ":", word, false));
    return eus_make_keywords(ctx, keywords.head);
}

eus_value eus_primitive_keywords(eus_context *ctx, eus_primitive *primitive)
{
    eus_value keywords = mem_load(&primitive->keywords);
    if (primitive->arity.keyed && keywords == EUS_NIL) {
        keywords = parse_keywords(ctx, primitive->type->signature);
        eus_store(ctx, (mem_cell *)primitive, &primitive->keywords, keywords);
    }
    return keywords;
}

size_t eus_sort_primitive_arguments(eus_context *ctx, eus_primitive *primitive, size_t count)
{
    eus_sort_arguments(ctx, &primitive->arity, eus_primitive_keywords(ctx, primitive), count);
    return (size_t)(ctx->top - ctx->frame);
}

eus_value eus_make_primitive(eus_context *ctx, eus_value name, const eus_primitive_type *type,
                             eus_value data)
{
    size_t words = sizeof(eus_primitive) / sizeof(mem_word) - 1;
    eus_primitive *primitive = (eus_primitive *)eus_allocate(
        ctx, EUS_KIND_PRIMITIVE, EUS_CLASS_COMPILED_CODE, EUS_PRIMITIVE_TRACED_WORDS,
        words - EUS_PRIMITIVE_TRACED_WORDS);
    primitive->code = ctx->runtime->uncompiled;
    primitive->name = name;
    primitive->data = data;
    primitive->keywords = EUS_NIL;
    primitive->type = type;
    eus_choose_body(ctx, primitive);
    eus_arity arity = parse_arity(type->signature);
    primitive->arity = arity;
    primitive->spare = arity.rest ? INT32_MAX : arity.positional - arity.required;
    return eus_object(primitive);
}

void eus_install_primitives(eus_context *ctx, const char *module)
{
    for (const eus_primitive_type *const *record = __start_eus_primitives;
         record < __stop_eus_primitives; record++) {
        if (strcmp((*record)->module, module) != 0)
            continue;
        const char *cursor = (*record)->name;
        for (span word = next_parameter(&cursor); word.length; word = next_parameter(&cursor)) {
            eus_value symbol = intern_word(ctx, "", word, true);
            eus_set_function(ctx, symbol, eus_make_primitive(ctx, symbol, *record, EUS_NIL));
        }
    }
}

eus_value eus_primitive_data(eus_args args)
{
    return eus_primitive_of(args.values[EUS_FRAME_FUNCTION])->data;
}

const eus_primitive_type *eus_primitive_type_of(eus_value primitive)
{
    return eus_primitive_of(primitive)->type;
}

void eus_wrong_arg(eus_context *ctx, eus_args args, size_t index, const char *wanted)
{
    eus_value got = eus_arg_or(args, index, EUS_NIL);
    eus_value function = ctx->frame ? ctx->frame[EUS_FRAME_FUNCTION] : EUS_NIL;
    if (args.values == ctx->frame && eus_has_kind(function, EUS_KIND_PRIMITIVE)) {
        const eus_primitive *primitive = eus_primitive_of(function);
        eus_value keywords = mem_load(&primitive->keywords);
        if (keywords != EUS_NIL && index >= primitive->arity.positional) {
            eus_value keyword = eus_element(keywords, index - primitive->arity.positional);
            eus_error(ctx, EUS_ERROR_TYPE, "%N wants %s as %S, got %v", wanted, keyword, got);
        }
    }
    eus_error(ctx, EUS_ERROR_TYPE, "%N wants %s as argument %zu, got %v", wanted, index + 1, got);
}

eus_value eus_arg_name(eus_context *ctx, eus_args args, size_t index)
{
    if (eus_is_symbol(args.values[index]))
        return eus_symbol_name(ctx, args.values[index]);
    return eus_arg_checked(ctx, args, index, eus_is_string, "a string or a symbol");
}

const char *eus_arg_c_string(eus_context *ctx, eus_args args, size_t index)
{
    eus_value name = eus_arg_name(ctx, args, index);
    if (memchr(eus_bytes(name), '\0', eus_vector_length(name)))
        eus_wrong_arg(ctx, args, index, "a string with no NUL byte");
    if (!eus_has_kind(name, EUS_KIND_STRING))
        name = eus_make_string(ctx, eus_bytes(name), eus_vector_length(name));
    return eus_bytes(name);
}

eus_value eus_arg_function(eus_context *ctx, eus_args args, size_t index)
{
    eus_value value = args.values[index];
    if (likely(eus_is_callable(value)))
        return value;
    if (!eus_is_symbol(value) && !eus_is_function(ctx, value))
        eus_wrong_arg(ctx, args, index, "a function");
    return eus_resolve_function(ctx, value);
}
