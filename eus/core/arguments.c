#include "eus/core/arguments.h"

/* The table has a byte for each hash: 0 if no keyword has it, or else a position counted from 1. */
enum { KEY_HASHES = 256, SEVERAL_KEYS = 255 };

static inline size_t hash_key(eus_value key)
{
    return key * 0x9e3779b97f4a7c15 >> 56;
}

static inline uint8_t *table_of(eus_value keywords)
{
    return (uint8_t *)((eus_value *)eus_vector_data(keywords) + eus_vector_length(keywords));
}

eus_value eus_make_keywords(eus_context *ctx, eus_value list)
{
    size_t count = 0;
    for (eus_value rest = list; rest != EUS_NIL; rest = eus_cdr(rest))
        count++;
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_VECTOR, EUS_CLASS_VECTOR, 1 + count,
                                  KEY_HASHES / sizeof(mem_word));
    cell->words[0] = eus_fixnum((int64_t)count);
    uint8_t *table = memset(table_of(eus_object(cell)), 0, KEY_HASHES);
    for (size_t i = 1; i <= count; i++, list = eus_cdr(list)) {
        cell->words[i] = eus_car(list);
        uint8_t *entry = &table[hash_key(cell->words[i])];
        *entry = *entry || i > SEVERAL_KEYS ? SEVERAL_KEYS : (uint8_t)i;
    }
    return eus_object(cell);
}

/* Counted from 1; 0 if the key is none of them. */
static inline size_t key_position(eus_value keywords, const uint8_t *table, eus_value key)
{
    const eus_value *names = (const eus_value *)eus_vector_data(keywords) - 1;
    size_t position = table[hash_key(key)];
    if (likely(position != SEVERAL_KEYS))
        return names[position] == key ? position : 0;
    for (position = 1; position <= eus_vector_length(keywords); position++)
        if (names[position] == key)
            return position;
    return 0;
}

static _Noreturn void refuse_count(eus_context *ctx, const eus_arity *arity, size_t count)
{
    /* A method's receiver and selector are not what its callers think of as arguments. */
    eus_value name = eus_function_name(ctx, ctx->frame[EUS_FRAME_FUNCTION]);
    size_t implied = eus_is_cons(name) && arity->required >= 2 ? 2 : 0;
    size_t least = arity->required - implied, most = arity->positional - implied;
    bool open = arity->rest || arity->keyed;
    if (!open && least != most)
        eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants %zu to %zu arguments, got %zu", least,
                  most, count - implied);
    eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants %s%zu argument%s, got %zu",
              open ? "at least " : "", least, least == 1 ? "" : "s", count - implied);
}

static bool allows_other_keys(eus_context *ctx, const eus_value *pairs, size_t count)
{
    for (size_t i = 0; i < count; i += 2)
        if (pairs[i] == EUS_KNOWN(ctx, ":allow-other-keys"))
            return pairs[i + 1] != EUS_NIL;
    return false;
}

static void refuse_other_keys(eus_context *ctx, eus_value keywords, const eus_value *pairs,
                              size_t count)
{
    if (allows_other_keys(ctx, pairs, count))
        return;
    for (size_t i = 0; i < count; i += 2)
        if (!key_position(keywords, table_of(keywords), pairs[i]) &&
            pairs[i] != EUS_KNOWN(ctx, ":allow-other-keys"))
            eus_error(ctx, EUS_ERROR_KEYWORD, "%N has no keyword %v; it takes %v", pairs[i],
                      eus_list_from(ctx, eus_vector_data(keywords), eus_vector_length(keywords),
                                    EUS_NIL));
}

/* Goes backwards, so that the first of two values for a keyword wins. Those of unknown keywords go
 * to values[-1], which spares a branch that is hard to predict. */
static inline void match_keywords(eus_context *ctx, const eus_arity *arity, eus_value keywords,
                                  const eus_value *pairs, size_t count, eus_value *values)
{
    if (unlikely(count % 2))
        eus_error(ctx, EUS_ERROR_KEYWORD,
                  "%N wants keywords and values in pairs, but %v stands alone", pairs[count - 1]);
    eus_value *slots = values - 1, below = slots[0];
    for (size_t i = eus_vector_length(keywords) + 1; i--;)
        slots[i] = EUS_ABSENT;
    const uint8_t *table = table_of(keywords);
    for (const eus_value *pair = pairs + count; pair != pairs; pair -= 2)
        slots[key_position(keywords, table, pair[-2])] = pair[-1];
    bool has_others = slots[0] != EUS_ABSENT;
    slots[0] = below;
    if (unlikely(has_others && !arity->other_keys))
        refuse_other_keys(ctx, keywords, pairs, count);
}

/* How many arguments follow the positional ones. */
static inline size_t count_extra(eus_context *ctx, const eus_arity *arity, size_t count)
{
    size_t extra = count > arity->positional ? count - arity->positional : 0;
    if (unlikely(count < arity->required || (extra && !arity->rest && !arity->keyed)))
        refuse_count(ctx, arity, count);
    return extra;
}

void eus_sort_arguments(eus_context *ctx, const eus_arity *arity, eus_value keywords, size_t count)
{
    size_t positional = arity->positional, extra = count_extra(ctx, arity, count);
    size_t keys = arity->keyed ? eus_vector_length(keywords) : 0;
    eus_resize_frame(ctx, positional + extra + keys + 1);
    eus_value *frame = ctx->frame, *more = frame + positional;
    for (; count < positional; count++)
        frame[count] = EUS_ABSENT;
    eus_value rest = arity->rest ? eus_list_from(ctx, more, extra, EUS_NIL) : EUS_NIL;
    if (arity->keyed) {
        match_keywords(ctx, arity, keywords, more, extra, more + extra + 1);
        for (size_t i = 0; i < keys; i++)
            more[arity->rest + i] = mem_load(&more[extra + 1 + i]);
    }
    if (arity->rest)
        more[0] = rest;
    ctx->top = more + arity->rest + keys;
}

/* From the arguments of ctx->frame to the parameters of another frame. */
static inline __attribute__((always_inline)) void
place_parameters(eus_context *ctx, const eus_code *code, size_t count, eus_value *to)
{
    const eus_arity *arity = &code->arity;
    size_t positional = arity->positional, extra = count_extra(ctx, arity, count);
    eus_value *from = ctx->frame;
    for (size_t i = 0; i < positional; i++)
        *to++ = i < count ? mem_load(&from[i]) : EUS_ABSENT;
    from += count - extra;
    from[extra] = EUS_ABSENT;
    if (arity->rest)
        *to++ = !extra            ? EUS_NIL
                : arity->forwards ? (eus_value)from
                                  : eus_list_from(ctx, from, extra, EUS_NIL);
    if (arity->keyed)
        match_keywords(ctx, arity, code->keywords, from, extra, to);
}

eus_value *eus_arrange_frame(eus_context *ctx, const eus_code *code, size_t count)
{
    eus_value *frame = ctx->frame, *moved = frame + count + 1 + EUS_FRAME_HEADER;
    if (!code->arity.forwards || count <= code->arity.positional) {
        eus_sort_arguments(ctx, &code->arity, code->keywords, count);
        return frame;
    }
    eus_resize_frame(ctx, (size_t)(moved - frame) + code->parameter_count);
    place_parameters(ctx, code, count, moved);
    moved[EUS_FRAME_RETURN] = (eus_value)EUS_MOVED_PC;
    moved[EUS_FRAME_CALLER] = (eus_value)frame;
    moved[EUS_FRAME_FUNCTION] = frame[EUS_FRAME_FUNCTION];
    frame[EUS_FRAME_CODE] = (eus_value)moved;
    return moved;
}

eus_value eus_enter_native(eus_context *ctx, eus_value *frame, const eus_code *code, size_t count)
{
    eus_value words[1 + EUS_FRAME_HEADER + EUS_MOST_NATIVE_PARAMETERS];
    eus_value *moved = words + 1 + EUS_FRAME_HEADER;
    eus_copy_header(moved, frame, code);
    ctx->frame = frame;
    ctx->pc = NULL;
    place_parameters(ctx, code, count, moved);
    return code->native(ctx, moved);
}

eus_value eus_list_forwarded(eus_context *ctx, eus_value rest)
{
    const eus_value *values = (const eus_value *)rest;
    size_t count = 0;
    while (rest != EUS_NIL && values[count] != EUS_ABSENT)
        count++;
    return eus_list_from(ctx, values, count, EUS_NIL);
}
