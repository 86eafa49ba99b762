#include "eus/core/condition.h"

#include "eus/core/boot.h"
#include "eus/core/frame.h"
#include "eus/core/layout.h"
#include "eus/core/package.h"
#include "eus/core/source.h"
#include "eus/core/unwind.h"

typedef enum {
    CONDITION,
    ERROR,
    ARGUMENT_ERROR,
    PROGRAM_ERROR,
    NAME_ERROR,
    TYPE_ERROR,
    VALUE_ERROR,
    INDEX_ERROR,
    IO_ERROR,
    STORAGE_ERROR,
    INTERRUPT,
    CONDITION_CLASSES
} condition_class;

/* An interrupt is no error, so that a loop which ignores errors can still be stopped. */
static const char *const class_names[CONDITION_CLASSES] = {
    "condition",   "error",       "argument-error", "program-error", "name-error", "type-error",
    "value-error", "index-error", "io-error",       "storage-error", "interrupt"};

/* The numbers and texts are those that EusLisp passes to its handlers. */
static const struct cause {
    condition_class class;
    int number;
    const char *text;
    bool has_detail;
} causes[] = {
    [EUS_ERROR_USER] = {ERROR, 76, "", false},
    [EUS_ERROR_ARGUMENT_COUNT] = {ARGUMENT_ERROR, 14, "mismatch argument", false},
    [EUS_ERROR_KEYWORD] = {ARGUMENT_ERROR, 70, "no such keyword", true},
    [EUS_ERROR_SYNTAX] = {PROGRAM_ERROR, 76, "", false},
    [EUS_ERROR_CONTROL] = {PROGRAM_ERROR, 24, "no catcher found", true},
    [EUS_ERROR_CONSTANT] = {PROGRAM_ERROR, 11, "attempt to set to constant", false},
    [EUS_ERROR_UNBOUND_VARIABLE] = {NAME_ERROR, 12, "unbound variable", true},
    [EUS_ERROR_UNDEFINED_FUNCTION] = {NAME_ERROR, 13, "undefined function", true},
    [EUS_ERROR_NO_FUNCTION] = {TYPE_ERROR, 15, "illegal function", false},
    [EUS_ERROR_NO_METHOD] = {NAME_ERROR, 40, "cannot find method", true},
    [EUS_ERROR_NO_SLOT] = {NAME_ERROR, 48, "no such object variable", true},
    [EUS_ERROR_PACKAGE] = {NAME_ERROR, 76, "", false},
    [EUS_ERROR_TYPE] = {TYPE_ERROR, 57, "type mismatch", false},
    [EUS_ERROR_VALUE] = {VALUE_ERROR, 76, "", false},
    [EUS_ERROR_DIMENSION] = {VALUE_ERROR, 55, "vector dimension mismatch", false},
    [EUS_ERROR_INDEX] = {INDEX_ERROR, 39, "array index out of range", false},
    [EUS_ERROR_IO] = {IO_ERROR, 76, "", false},
    [EUS_ERROR_END_OF_FILE] = {IO_ERROR, 31, "EOF hit", false},
    [EUS_ERROR_READ] = {IO_ERROR, 76, "", false},
    [EUS_ERROR_LIST_INDEX] = {INDEX_ERROR, 72, "sequence index out of range", false},
    [EUS_ERROR_STACK] = {STORAGE_ERROR, 76, "", false},
    [EUS_ERROR_HEAP] = {STORAGE_ERROR, 76, "", false},
    [EUS_ERROR_INTERRUPT] = {INTERRUPT, 76, "", false},
};

/* EusLisp has a cause for each type that can be expected, and our messages say which it was. */
static const struct expectation {
    const char *phrase;
    int number;
    const char *text;
} expectations[] = {
    {" wants a symbol", 20, "symbol expected"},     {" wants a list", 21, "list expected"},
    {" wants a cons", 21, "list expected"},         {" wants a stream", 26, "stream expected"},
    {" wants an integer", 28, "integer expected"},  {" wants a string", 29, "string expected"},
    {" wants a number", 32, "number expected"},     {" wants a class", 34, "class expected"},
    {" wants a sequence", 49, "sequence expected"}, {" wants an object", 56, "object expected"},
    {" wants an array", 67, "array expected"},
};

typedef struct condition_state {
    eus_value no_heap, no_stack;
    uint32_t classes[CONDITION_CLASSES];
} condition_state;

EUS_STATE(conditions, .size = sizeof(condition_state), .roots = 2);

static condition_state *state_of(eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, conditions);
}

bool eus_is_condition(eus_context *ctx, eus_value value)
{
    return eus_is_instance(ctx, value, state_of(ctx)->classes[CONDITION]);
}

eus_value eus_make_condition(eus_context *ctx, eus_error_cause cause, eus_value message,
                             eus_value detail)
{
    eus_value condition = eus_make_instance(ctx, state_of(ctx)->classes[causes[cause].class]);
    eus_set_slot(ctx, condition, EUS_CONDITION_MESSAGE, message);
    eus_set_slot(ctx, condition, EUS_CONDITION_CAUSE, eus_fixnum(cause));
    eus_set_slot(ctx, condition, EUS_CONDITION_DETAIL, detail);
    return condition;
}

eus_value eus_last_resort(eus_context *ctx, eus_error_cause cause)
{
    return cause == EUS_ERROR_STACK ? state_of(ctx)->no_stack : state_of(ctx)->no_heap;
}

void eus_open_conditions(eus_context *ctx)
{
    condition_state *state = state_of(ctx);
    for (condition_class class = CONDITION; class < CONDITION_CLASSES; class ++) {
        eus_class_plan plan = {
            .name = eus_intern_spelled(ctx, class_names[class], true),
            .super = state->classes[class == ERROR || class == INTERRUPT ? CONDITION : ERROR],
            .metaclass = EUS_CLASS_METACLASS,
            .slots = EUS_NIL,
            .hidden = EUS_NIL};
        if (class == CONDITION) {
            plan.super = EUS_CLASS_PROPERTIED_OBJECT;
            plan.slots = EUS_LIST(ctx, eus_intern_spelled(ctx, "lisp::message", true));
            plan.hidden = EUS_LIST(ctx, EUS_NIL, EUS_NIL, EUS_KNOWN(ctx, "form"),
                                   EUS_KNOWN(ctx, "place"), EUS_KNOWN(ctx, "backtrace"));
        }
        /* Only the library's view of the name is set: old programs use these as variables. */
        eus_value object = eus_make_class(ctx, &plan);
        eus_set_slot(ctx, plan.name, EUS_SYMBOL_LIBRARY_CLASS, object);
        state->classes[class] = eus_class_index(object);
    }
    state->no_heap = eus_make_condition(ctx, EUS_ERROR_HEAP,
                                        eus_c_string(ctx, "the heap is exhausted"), EUS_NIL);
    state->no_stack = eus_make_condition(
        ctx, EUS_ERROR_STACK, eus_c_string(ctx, "stack overflow while handling a stack overflow"),
        EUS_NIL);
    eus_define_variable(ctx, "*error-handler*", EUS_NIL);
    eus_define_variable(ctx, "lisp::*keep-frame-variables*", EUS_NIL);
    eus_declare_symbol(ctx, eus_define_variable(ctx, "lisp::*installed-error-handler*", EUS_NIL),
                       EUS_THREAD_LOCAL);
}

void eus_locate_condition(eus_context *ctx, eus_value condition)
{
    if (eus_slot(condition, EUS_CONDITION_BACKTRACE) != EUS_NIL)
        return;
    /* What has filled the heap must not stay alive in the condition. */
    bool variables = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*keep-frame-variables*")) != EUS_NIL &&
                     eus_slot(condition, EUS_CONDITION_CAUSE) != eus_fixnum(EUS_ERROR_HEAP);
    eus_value backtrace = variables ? eus_backtrace_with_variables(ctx) : eus_backtrace(ctx, ctx);
    eus_value place = EUS_NIL;
    for (eus_value rest = backtrace; rest != EUS_NIL && place == EUS_NIL; rest = eus_cdr(rest))
        if (eus_second(eus_car(rest)) != EUS_NIL)
            place = EUS_LIST(ctx, eus_second(eus_car(rest)), eus_third(eus_car(rest)));
    if (place == EUS_NIL)
        place = eus_form_place(ctx, ctx->loading);
    if (eus_slot(condition, EUS_CONDITION_PLACE) == EUS_NIL)
        eus_set_slot(ctx, condition, EUS_CONDITION_PLACE, place);
    eus_set_slot(ctx, condition, EUS_CONDITION_FORM, eus_current_form(ctx));
    eus_set_slot(ctx, condition, EUS_CONDITION_BACKTRACE, backtrace);
}

/* Handlers */

static eus_value old_handler(eus_context *ctx, bool installed)
{
    eus_value handler =
        eus_symbol_value(ctx, installed ? EUS_KNOWN(ctx, "*installed-error-handler*")
                                        : EUS_KNOWN(ctx, "*error-handler*"));
    return handler == EUS_UNBOUND ? EUS_NIL : handler;
}

/* The tag remembers EusLisp's kind of handlers, so that one set later, inside, goes first. */
eus_value eus_make_handlers(eus_context *ctx, eus_value handlers)
{
    eus_value old = eus_cons(ctx, old_handler(ctx, false), old_handler(ctx, true));
    return eus_annotated_cons(ctx, handlers, old, EUS_KNOWN(ctx, ":handlers"));
}

static bool is_running(const eus_context *ctx, eus_value handler)
{
    for (size_t i = 0; i < ctx->exit_count; i++)
        if (ctx->exits[i].kind == EUS_EXIT_HANDLING && ctx->exits[i].tag == handler)
            return true;
    return false;
}

static void call_old_handler(eus_context *ctx, eus_value handler, eus_value condition)
{
    if (handler == EUS_NIL || is_running(ctx, handler))
        return;
    eus_value number = eus_slot(condition, EUS_CONDITION_CAUSE);
    struct cause cause = causes[number == EUS_NIL ? EUS_ERROR_USER : eus_fixnum_value(number)];
    eus_value message = eus_slot(condition, EUS_CONDITION_MESSAGE);
    for (size_t i = 0; i < sizeof expectations / sizeof *expectations; i++) {
        if (number == eus_fixnum(EUS_ERROR_TYPE) && eus_has_kind(message, EUS_KIND_STRING) &&
            strstr(eus_bytes(message), expectations[i].phrase)) {
            cause.number = expectations[i].number;
            cause.text = expectations[i].text;
            break;
        }
    }
    eus_value arguments[] = {eus_fixnum(cause.number), eus_c_string(ctx, cause.text),
                             eus_slot(condition, EUS_CONDITION_FORM),
                             cause.has_detail ? eus_slot(condition, EUS_CONDITION_DETAIL)
                                              : message};
    eus_push_exit(ctx, EUS_EXIT_HANDLING, handler, NULL);
    eus_apply(ctx, handler, arguments, cause.has_detail || !cause.text[0] ? 4 : 3);
    eus_pop_exit(ctx);
}

static void call_handlers(eus_context *ctx, size_t index, eus_value condition)
{
    for (eus_value rest = eus_car(ctx->exits[index].tag); eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value handler = eus_car(rest), class_object = eus_first(handler);
        if (!eus_is_class(class_object) ||
            !eus_is_instance(ctx, condition, eus_class_index(class_object)))
            continue;
        eus_push_exit(ctx, EUS_EXIT_HANDLING, eus_fixnum((int64_t)index), NULL);
        EUS_FUNCALL(ctx, eus_cdr(handler), condition);
        eus_pop_exit(ctx);
    }
}

void eus_signal(eus_context *ctx, eus_value condition, bool fatal)
{
    fatal = fatal && !eus_is_instance(ctx, condition, state_of(ctx)->classes[INTERRUPT]);
    eus_value old[] = {fatal ? old_handler(ctx, false) : EUS_NIL,
                       fatal ? old_handler(ctx, true) : EUS_NIL};
    size_t index = ctx->exit_count - 1;
    for (; ctx->exits[index].kind != EUS_EXIT_ENTRY; index--) {
        eus_value tag = ctx->exits[index].tag;
        if (ctx->exits[index].kind == EUS_EXIT_TRY)
            return;
        if (ctx->exits[index].kind == EUS_EXIT_HANDLING && eus_is_fixnum(tag)) {
            index = (size_t)eus_fixnum_value(tag);
        } else if (eus_annotation(tag) == EUS_KNOWN(ctx, ":handlers")) {
            eus_value outer[] = {eus_first(eus_cdr(tag)), eus_rest(eus_cdr(tag))};
            for (size_t i = 0; i < 2; i++) {
                if (old[i] != outer[i]) {
                    call_old_handler(ctx, old[i], condition);
                    old[i] = EUS_NIL;
                }
            }
            call_handlers(ctx, index, condition);
        }
    }
    call_old_handler(ctx, old[0], condition);
    if (old[1] != old[0])
        call_old_handler(ctx, old[1], condition);
}

void eus_raise(eus_context *ctx, eus_value condition)
{
    eus_release_locks(ctx);
    eus_locate_condition(ctx, condition);
    eus_signal(ctx, condition, true);
    eus_abandon(ctx, EUS_FAILED, condition);
}
