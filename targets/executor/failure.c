/* Errors, placed by the machine's frames rather than the core's. */
#include "targets/executor/machine.h"

#include "eus/core/condition.h"
#include "eus/core/source.h"
#include "eus/syntax/syntax.h"

#include <stdarg.h>
#include <stdio.h>

enum { MESSAGE_BYTES = 512, FRAMES_SHOWN = 20 };

/* As eus_backtrace gives it. Of a deep stack it lists the two ends. */
static eus_value backtrace_of(exec_machine *machine, eus_value *place)
{
    eus_context *ctx = machine->ctx;
    const exec_word *stack = machine->store->stack;
    eus_list_builder frames = EUS_EMPTY_BUILDER;
    const exec_function *function = machine->function;
    size_t frame = machine->store->frame, position = machine->position;
    for (int64_t depth = 0; function; depth++) {
        const exec_word *link = &stack[frame + 1 + function->parameter_count];
        bool outermost = link[EXEC_LINK_FRAME] == EXEC_NIL;
        if (depth < FRAMES_SHOWN || outermost) {
            eus_value at = eus_form_place(ctx, function->code[position ? position - 1 : 0].located);
            *place = *place == EUS_NIL ? at : *place;
            if (depth > FRAMES_SHOWN)
                eus_append(ctx, &frames, eus_fixnum(depth - FRAMES_SHOWN));
            eus_append(ctx, &frames, EUS_LIST(ctx, function->name, eus_first(at), eus_second(at)));
        }
        if (outermost)
            break;
        frame = exec_fixnum_value(link[EXEC_LINK_FRAME]);
        position = exec_fixnum_value(link[EXEC_LINK_POSITION]);
        function = machine->functions[exec_number(stack[frame])];
    }
    if (frames.head == EUS_NIL)
        eus_append(ctx, &frames, EUS_LIST(ctx, EUS_NIL, EUS_NIL, EUS_NIL));
    return frames.head;
}

void exec_fail(exec_machine *machine, eus_error_cause cause, const char *format, ...)
{
    eus_context *ctx = machine->ctx;
    char message[MESSAGE_BYTES];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    eus_value condition = eus_make_condition(ctx, cause, eus_c_string(ctx, message), EUS_NIL);
    eus_value place = EUS_NIL;
    eus_set_slot(ctx, condition, EUS_CONDITION_BACKTRACE, backtrace_of(machine, &place));
    if (place == EUS_NIL)
        place = eus_form_place(ctx, exec_top_level_form(machine));
    if (place == EUS_NIL)
        place = eus_form_place(ctx, ctx->loading);
    eus_set_slot(ctx, condition, EUS_CONDITION_PLACE, place);
    eus_raise(ctx, condition);
}

const char *exec_show_value(exec_machine *machine, eus_value value)
{
    return eus_bytes(eus_print_briefly(machine->ctx, value));
}

const char *exec_show(exec_machine *machine, exec_word word)
{
    if (exec_tag_of(word) == EXEC_FUNCTION || exec_tag_of(word) == EXEC_CLOSURE)
        return "a function";
    return exec_show_value(machine, exec_export(machine, word));
}

void exec_wrong_type(exec_machine *machine, const char *who, const char *wanted, exec_word got)
{
    exec_fail(machine, EUS_ERROR_TYPE, "%s wants %s, got %s", who, wanted, exec_show(machine, got));
}

void exec_memory_full(exec_machine *machine)
{
    exec_fail(machine, EUS_ERROR_HEAP,
              "the %s machine's memory is full: live data fills its %zu words (see --words)",
              machine->store->type->name, machine->store->cell_limit * EXEC_CELL_WORDS);
}

eus_value exec_refusal(exec_machine *machine, const char *kind, eus_value culprit)
{
    char message[MESSAGE_BYTES];
    snprintf(message, sizeof message, "the %s %s is outside the subset that the %s machine runs",
             kind, exec_show_value(machine, culprit), machine->store->type->name);
    return eus_c_string(machine->ctx, message);
}

void exec_undefined(exec_machine *machine, exec_word atom)
{
    eus_value name = exec_atom_of(machine, atom)->symbol;
    if (eus_is_callable(eus_definition(machine->ctx, name, false))) {
        /* An internal name comes from a macro, and the program knows only the macro's call. */
        eus_value form = machine->function && !eus_symbol_is(machine->ctx, name, EUS_EXTERNAL)
                             ? machine->function->code[machine->position - 1].located
                             : EUS_NIL;
        eus_value message = form != EUS_NIL ? exec_refusal(machine, "form", form)
                                            : exec_refusal(machine, "function", name);
        exec_fail(machine, EUS_ERROR_SYNTAX, "%s", eus_bytes(message));
    }
    exec_fail(machine, EUS_ERROR_UNDEFINED_FUNCTION, "undefined function %s",
              exec_show_value(machine, name));
}
