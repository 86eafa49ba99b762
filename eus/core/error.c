/* The text of errors. */
#include "eus/core/condition.h"
#include "eus/core/hooks.h"
#include "eus/core/unwind.h"

#include <stdarg.h>
#include <stdio.h>

/* A program can make a backtrace circular. */
enum { FRAME_LIMIT = 1000 };

typedef struct text {
    char *bytes;
    size_t length, capacity;
} text;

static void add_bytes(eus_context *ctx, text *out, const char *bytes, size_t length)
{
    if (out->length + length >= out->capacity) {
        out->capacity = 2 * (out->length + length) + 128;
        char *larger = eus_scratch(ctx, out->capacity);
        if (out->length)
            memcpy(larger, out->bytes, out->length);
        out->bytes = larger;
    }
    memcpy(out->bytes + out->length, bytes, length);
    out->length += length;
}

static void add_text(eus_context *ctx, text *out, const char *words)
{
    add_bytes(ctx, out, words, strlen(words));
}

static void add_value(eus_context *ctx, text *out, eus_value value)
{
    eus_value printed = eus_print_briefly(ctx, value);
    add_bytes(ctx, out, eus_bytes(printed), eus_vector_length(printed));
}

/* A string as it is, and anything else as it prints. */
static void add_plainly(eus_context *ctx, text *out, eus_value value)
{
    if (eus_is_string(value))
        add_bytes(ctx, out, eus_bytes(value), eus_vector_length(value));
    else
        add_value(ctx, out, value);
}

static void add_running_name(eus_context *ctx, text *out)
{
    eus_value name = ctx->frame ? eus_function_name(ctx, ctx->frame[EUS_FRAME_FUNCTION]) : EUS_NIL;
    if (name == EUS_NIL)
        add_text(ctx, out, "the function");
    else
        add_value(ctx, out, name);
}

/* Gives the first value that %v printed. */
static eus_value add_formatted(eus_context *ctx, text *out, const char *format, va_list *arguments)
{
    eus_value detail = EUS_ABSENT;
    for (; *format; format++) {
        if (*format != '%') {
            add_bytes(ctx, out, format, 1);
            continue;
        }
        char digits[40] = "";
        switch (*++format) {
        case 'v':
        case 'S': {
            eus_value value = va_arg(*arguments, eus_value);
            if (*format == 'v' && detail == EUS_ABSENT)
                detail = value;
            add_value(ctx, out, value);
            break;
        }
        case 'N':
            add_running_name(ctx, out);
            break;
        case 's':
            add_text(ctx, out, va_arg(*arguments, const char *));
            break;
        case '.': {
            int length = va_arg(*arguments, int);
            add_bytes(ctx, out, va_arg(*arguments, const char *), (size_t)length);
            format += 2;
            break;
        }
        case 'c':
            digits[0] = (char)va_arg(*arguments, int);
            break;
        case 'd':
            snprintf(digits, sizeof digits, "%d", va_arg(*arguments, int));
            break;
        case 'l':
            snprintf(digits, sizeof digits, "%ld", va_arg(*arguments, long));
            format++;
            break;
        case 'z':
            snprintf(digits, sizeof digits, "%zu", va_arg(*arguments, size_t));
            format++;
            break;
        case 'g':
            snprintf(digits, sizeof digits, "%g", va_arg(*arguments, double));
            if (strchr(digits, ','))
                *strchr(digits, ',') = '.'; /* a host may have set a locale */
            break;
        default:
            digits[0] = '%';
        }
        add_text(ctx, out, digits);
    }
    return detail == EUS_ABSENT ? EUS_NIL : detail;
}

void eus_error(eus_context *ctx, eus_error_cause cause, const char *format, ...)
{
    eus_release_locks(ctx);
    if (ctx->reporting) {
        ctx->reporting = false;
        eus_abandon(ctx, EUS_FAILED, eus_last_resort(ctx, cause));
    }
    ctx->reporting = true;
    text message = {0};
    va_list arguments;
    va_start(arguments, format);
    eus_value detail = add_formatted(ctx, &message, format, &arguments);
    va_end(arguments);
    eus_value condition =
        eus_make_condition(ctx, cause, eus_make_string(ctx, message.bytes, message.length), detail);
    eus_locate_condition(ctx, condition);
    ctx->reporting = false;
    eus_raise(ctx, condition);
}

void eus_type_error(eus_context *ctx, const char *who, const char *wanted, eus_value got)
{
    eus_error(ctx, EUS_ERROR_TYPE, "%s wants %s, got %v", who, wanted, got);
}

void eus_stack_exhausted(eus_context *ctx)
{
    if (ctx->overflowed) {
        ctx->reporting = false;
        eus_abandon(ctx, EUS_FAILED, eus_last_resort(ctx, EUS_ERROR_STACK));
    }
    eus_set_stack_limits(ctx, true);
    bool was_reporting = ctx->reporting;
    ctx->reporting = false;
    eus_error(ctx, EUS_ERROR_STACK, "stack overflow%s: the recursion or the nesting is too deep",
              was_reporting ? " in the report of another error" : "");
}

static void add_place(eus_context *ctx, text *out, eus_value place)
{
    add_plainly(ctx, out, eus_first(place));
    add_text(ctx, out, ":");
    add_value(ctx, out, eus_second(place));
}

static void add_frame(eus_context *ctx, text *out, eus_value frame, bool innermost)
{
    if (!eus_is_cons(frame)) {
        add_text(ctx, out, "\n  ... ");
        add_value(ctx, out, frame);
        add_text(ctx, out, frame == eus_fixnum(1) ? " more call" : " more calls");
        return;
    }
    add_text(ctx, out, innermost ? "\n  in " : "\n  called from ");
    if (eus_car(frame) == EUS_NIL)
        add_text(ctx, out, "the top level");
    else
        add_value(ctx, out, eus_car(frame));
    if (eus_second(frame) != EUS_NIL) {
        add_text(ctx, out, " (");
        add_place(ctx, out, eus_cdr(frame));
        add_text(ctx, out, ")");
    }
}

static bool is_same_call(eus_value a, eus_value b)
{
    eus_value name = eus_first(a), other = eus_first(b);
    bool same_name = eus_is_cons(name) ? eus_second(name) == eus_second(other) : name == other;
    return eus_is_cons(b) && same_name && eus_second(a) == eus_second(b) &&
           eus_third(a) == eus_third(b);
}

/* A run of frames that would print the same is counted. */
static void add_frames(eus_context *ctx, text *out, eus_value frames, eus_value end)
{
    eus_value depth = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*max-callstack-depth*"));
    int64_t lines = eus_is_fixnum(depth) ? eus_fixnum_value(depth) : FRAME_LIMIT;
    for (int count = 0; eus_is_cons(frames) && frames != end && count < FRAME_LIMIT && lines-- > 0;
         count++) {
        eus_value frame = eus_car(frames);
        add_frame(ctx, out, frame, count == 0);
        int64_t repeats = 0;
        for (frames = eus_cdr(frames); eus_is_cons(frames) && count < FRAME_LIMIT;
             frames = eus_cdr(frames), count++) {
            eus_value next = eus_car(frames);
            if (!eus_is_fixnum(next) && !is_same_call(frame, next))
                break;
            repeats += eus_is_fixnum(next) ? eus_fixnum_value(next) : 1;
        }
        if (repeats)
            add_frame(ctx, out, eus_fixnum(repeats), false);
    }
}

eus_value eus_describe_condition(eus_context *ctx, eus_value condition)
{
    if (!eus_is_condition(ctx, condition))
        return eus_print_briefly(ctx, condition);
    text out = {0};
    eus_value place = eus_slot(condition, EUS_CONDITION_PLACE);
    if (place != EUS_NIL) {
        add_place(ctx, &out, place);
        add_text(ctx, &out, ": ");
    }
    add_value(ctx, &out, eus_slot(eus_class_of(ctx, condition), EUS_CLASS_NAME));
    if (eus_slot(condition, EUS_CONDITION_MESSAGE) != EUS_NIL) {
        add_text(ctx, &out, ": ");
        add_plainly(ctx, &out, eus_slot(condition, EUS_CONDITION_MESSAGE));
    }
    eus_value backtrace = eus_slot(condition, EUS_CONDITION_BACKTRACE);
    eus_value last_placed = EUS_NIL;
    int count = 0;
    for (eus_value rest = backtrace; eus_is_cons(rest) && count++ < FRAME_LIMIT;
         rest = eus_cdr(rest))
        if (eus_second(eus_car(rest)) != EUS_NIL)
            last_placed = rest;
    /* The top level alone says no more than the place does. */
    if ((last_placed == backtrace || eus_rest(backtrace) == EUS_NIL) &&
        eus_first(eus_first(backtrace)) == EUS_NIL)
        backtrace = EUS_NIL;
    /* What lies beyond the program's outermost frame only started it. */
    add_frames(ctx, &out, backtrace, last_placed == EUS_NIL ? EUS_NIL : eus_rest(last_placed));
    return eus_make_string(ctx, out.bytes, out.length);
}
