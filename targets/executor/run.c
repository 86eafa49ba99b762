/* Running code: calls, dynamic records and the loop. A Lisp call does not recurse in C. */
#include "targets/executor/machine.h"

#include "eus/compile/compile.h"

/* Words that stay free on the stack, for unbinding and retiring after it has overflowed. */
enum { STACK_RESERVE = 2 };

static void make_room(exec_machine *machine, size_t words)
{
    const exec_store *store = machine->store;
    if (store->top + words + STACK_RESERVE > store->stack_limit)
        exec_fail(machine, EUS_ERROR_STACK,
                  "stack overflow: the recursion is too deep for the %zu words of the %s machine's "
                  "stack",
                  store->stack_limit, store->type->name);
}

/* Unchecked: a frame has room for all that its code pushes. */
static void push(exec_store *store, exec_word word)
{
    store->stack[store->top++] = word;
}

void exec_push(exec_machine *machine, exec_word word)
{
    make_room(machine, 1);
    push(machine->store, word);
}

void exec_make_list(exec_machine *machine, size_t count)
{
    while (count--)
        exec_make(machine, EXEC_CONS, false);
}

/* Variables */

static exec_word variable_value(exec_machine *machine, exec_word word)
{
    const exec_atom *atom = exec_atom_of(machine, word);
    exec_word value = exec_root(machine, atom->value, EXEC_UNBOUND);
    if (value != EXEC_UNBOUND)
        return value;
    eus_value on_core = eus_symbol_value(machine->ctx, atom->symbol);
    if (eus_symbol_is(machine->ctx, atom->symbol, EUS_CONSTANT) && eus_is_fixnum(on_core))
        return exec_fixnum(eus_fixnum_value(on_core));
    if (on_core != EUS_UNBOUND)
        exec_fail(machine, EUS_ERROR_SYNTAX, "%s",
                  eus_bytes(exec_refusal(machine, "variable", atom->symbol)));
    exec_fail(machine, EUS_ERROR_UNBOUND_VARIABLE, "unbound variable %s", exec_show(machine, word));
}

void exec_assign(exec_machine *machine, exec_word word)
{
    exec_atom *atom = exec_atom_of(machine, word);
    if (word == EXEC_NIL || word == EXEC_T ||
        eus_symbol_is(machine->ctx, atom->symbol, EUS_CONSTANT))
        exec_fail(machine, EUS_ERROR_CONSTANT, "cannot assign to the constant %s",
                  exec_show(machine, word));
    exec_set_root(machine, &atom->value);
}

/* Dynamic records */

static void push_record(exec_machine *machine, exec_word detail)
{
    push(machine->store, detail);
    push(machine->store, exec_fixnum((int64_t)machine->record));
    machine->record = machine->store->top - EXEC_RECORD_WORDS;
}

static void bind(exec_machine *machine, exec_word word)
{
    exec_store *store = machine->store;
    exec_atom *atom = exec_atom_of(machine, word);
    exec_word value = *exec_operand(store, 0);
    *exec_operand(store, 0) = exec_root(machine, atom->value, EXEC_UNBOUND);
    exec_push(machine, value);
    exec_set_root(machine, &atom->value);
    store->top--;
    push_record(machine, word);
}

static void leave_record(exec_machine *machine)
{
    exec_store *store = machine->store;
    const exec_word *record = &store->stack[machine->record];
    if (!exec_is_fixnum(record[EXEC_RECORD_DETAIL])) {
        push(store, record[EXEC_RECORD_VALUE]);
        store->type->set_root(store, exec_atom_of(machine, record[EXEC_RECORD_DETAIL])->value);
        store->top--;
    }
    machine->record = exec_fixnum_value(record[EXEC_RECORD_OUTER]);
}

/* Frames */

/* Leaves the stack's top where it is. */
static void leave_frame(exec_machine *machine)
{
    exec_store *store = machine->store;
    exec_function *function = machine->function;
    const exec_word *link = &store->stack[store->frame + 1 + function->parameter_count];
    bool outermost = link[EXEC_LINK_FRAME] == EXEC_NIL;
    store->frame = outermost ? 0 : exec_fixnum_value(link[EXEC_LINK_FRAME]);
    machine->position = exec_fixnum_value(link[EXEC_LINK_POSITION]);
    machine->function =
        outermost ? NULL : machine->functions[exec_number(store->stack[store->frame])];
    if (function->once)
        exec_retire(machine, function);
}

static void throw(exec_machine * machine)
{
    exec_store *store = machine->store;
    exec_word tag = *exec_operand(store, 1), value = *exec_operand(store, 0);
    size_t found = machine->record;
    while (found && (store->stack[found + EXEC_RECORD_VALUE] != tag ||
                     !exec_is_fixnum(store->stack[found + EXEC_RECORD_DETAIL])))
        found = exec_fixnum_value(store->stack[found + EXEC_RECORD_OUTER]);
    if (!found && exec_tag_of(tag) == EXEC_MARKER)
        exec_fail(machine, EUS_ERROR_CONTROL, "the block or the tagbody has been left already");
    if (!found)
        exec_fail(machine, EUS_ERROR_CONTROL, "there is no catch for the tag %s",
                  exec_show(machine, tag));
    while (machine->record >= found)
        leave_record(machine);
    while (store->frame > found)
        leave_frame(machine);
    machine->position = exec_fixnum_value(store->stack[found + EXEC_RECORD_DETAIL]);
    store->top = found;
    push(store, value);
}

void exec_reset(exec_machine *machine)
{
    while (machine->record)
        leave_record(machine);
    while (machine->function)
        leave_frame(machine);
    machine->store->top = 0;
    if (machine->entering && machine->entering->once)
        exec_retire(machine, machine->entering);
    else if (machine->entering && !machine->entering->frame_words)
        exec_drop_code(machine, machine->entering);
    machine->entering = NULL;
}

/* Calls */

/* Frames that are running keep the code that they have, so new code is a new function. */
static exec_function *up_to_date(exec_machine *machine, exec_function *function)
{
    while (function->successor)
        function = function->successor;
    uint64_t epoch = __atomic_load_n(&machine->ctx->runtime->definition_epoch, __ATOMIC_ACQUIRE);
    if (function->frame_words && function->epoch != epoch &&
        !eus_still_holds(machine->ctx, function->assumed, function->epoch))
        function = function->successor = exec_add_function(machine, function->template);
    machine->entering = function;
    if (!function->frame_words)
        exec_compile(machine, function);
    function->epoch = epoch;
    return function;
}

static void check_count(exec_machine *machine, const exec_function *function, size_t least,
                        size_t most, size_t count)
{
    size_t bound = count < least ? least : most;
    if (count < least || count > most)
        exec_fail(machine, EUS_ERROR_ARGUMENT_COUNT, "%s wants %s%zu argument%s, got %zu",
                  exec_show_value(machine, function->name),
                  least == most   ? ""
                  : count < least ? "at least "
                                  : "at most ",
                  bound, bound == 1 ? "" : "s", count);
}

/* Pushes a value for each keyword, from the list that is on top. */
static void sort_keywords(exec_machine *machine, const exec_function *function)
{
    exec_store *store = machine->store;
    exec_word list = *exec_operand(store, 0);
    size_t count = eus_vector_length(function->keywords);
    store->top -= !function->arity.rest;
    exec_word *values = &store->stack[store->top];
    for (size_t i = 0; i < count; i++)
        push(store, EXEC_ABSENT);
    while (list != EXEC_NIL) {
        exec_word key = exec_read(store, list, EXEC_CAR), rest = exec_read(store, list, EXEC_CDR);
        size_t i = 0;
        while (i < count && exec_intern(machine, eus_element(function->keywords, i)) != key)
            i++;
        if (rest == EXEC_NIL || (i == count && !function->arity.other_keys))
            exec_fail(machine, EUS_ERROR_KEYWORD, "%s %s %s",
                      exec_show_value(machine, function->name),
                      rest == EXEC_NIL ? "got no value for" : "does not take the keyword",
                      exec_show(machine, key));
        if (i < count && values[i] == EXEC_ABSENT)
            values[i] = exec_read(store, rest, EXEC_CAR);
        list = exec_read(store, rest, EXEC_CDR);
    }
}

static void take_arguments(exec_machine *machine, const exec_function *function, size_t count)
{
    eus_arity arity = function->arity;
    bool open = arity.rest || arity.keyed;
    check_count(machine, function, arity.required, open ? SIZE_MAX : arity.positional, count);
    make_room(machine, function->frame_words);
    for (; count < arity.positional; count++)
        push(machine->store, EXEC_ABSENT);
    if (open) {
        push(machine->store, EXEC_NIL);
        exec_make_list(machine, count - arity.positional);
    }
    if (arity.keyed)
        sort_keywords(machine, function);
}

static void enter(exec_machine *machine, exec_function *function, size_t base)
{
    exec_store *store = machine->store;
    take_arguments(machine, function, store->top - base - 1);
    if (store->type->suspend)
        store->type->suspend(store);
    push(store, machine->function ? exec_fixnum((int64_t)store->frame) : EXEC_NIL);
    push(store, exec_fixnum((int64_t)machine->position));
    exec_word rest = store->stack[base];
    for (size_t i = 0; i < function->capture_count; i++) {
        rest = exec_read(store, rest, EXEC_CDR);
        push(store, exec_read(store, rest, EXEC_CAR));
    }
    store->stack[base] = exec_function_word(function);
    store->frame = base;
    machine->function = function;
    machine->entering = NULL;
    machine->position = 0;
}

static exec_word defined(exec_machine *machine, exec_word atom, exec_word definition)
{
    if (definition == EXEC_UNBOUND)
        exec_undefined(machine, atom);
    return definition;
}

static exec_function *function_at(exec_machine *machine, size_t base)
{
    exec_store *store = machine->store;
    exec_word *callee = &store->stack[base];
    if (exec_tag_of(*callee) == EXEC_CONS &&
        exec_read(store, *callee, EXEC_CAR) ==
            exec_intern(machine, EUS_KNOWN(machine->ctx, "lambda"))) {
        /* A lambda list becomes the first argument of the library's function for those. */
        exec_word name = exec_intern(machine, EUS_KNOWN(machine->ctx, "lisp::call-list"));
        exec_push(machine, EXEC_NIL);
        memmove(callee + 1, callee, (store->top - base - 1) * sizeof *callee);
        *callee = defined(machine, name, exec_built_in(machine, name));
    } else if (exec_tag_of(*callee) == EXEC_ATOM) {
        *callee = defined(machine, *callee, exec_definition(machine, *callee));
    }
    exec_word word =
        exec_tag_of(*callee) == EXEC_CLOSURE ? exec_read(store, *callee, EXEC_CAR) : *callee;
    if (exec_tag_of(word) != EXEC_FUNCTION)
        exec_fail(machine, EUS_ERROR_NO_FUNCTION, "%s is not a function", exec_show(machine, word));
    return machine->functions[exec_number(word)];
}

static void call(exec_machine *machine, size_t base)
{
    exec_store *store = machine->store;
    exec_word result = EXEC_CALL_AGAIN;
    while (result == EXEC_CALL_AGAIN) {
        eus_safepoint(machine->ctx);
        exec_function *function = function_at(machine, base);
        const exec_primitive *primitive = function->primitive;
        if (!primitive) {
            enter(machine, up_to_date(machine, function), base);
            return;
        }
        size_t count = store->top - base - 1;
        check_count(machine, function, primitive->least, primitive->most, count);
        result = primitive->body(machine, &store->stack[base + 1], count);
    }
    store->top = base;
    push(store, result);
}

static void slide(exec_store *store, size_t words)
{
    *exec_operand(store, words) = *exec_operand(store, 0);
    store->top -= words;
}

static void step(exec_machine *machine, exec_opcode opcode, uint64_t operand)
{
    exec_store *store = machine->store;
    switch (opcode) {
    case EXEC_PUSH:
        push(store, operand);
        break;
    case EXEC_PUSH_ROOT:
        push(store, exec_root(machine, operand, EXEC_NIL));
        break;
    case EXEC_PUSH_TOKEN:
        push(store, EXEC_WORD(EXEC_MARKER, EXEC_FIRST_TOKEN + machine->tokens++));
        break;
    case EXEC_GET_LOCAL:
        push(store, store->stack[store->frame + operand]);
        break;
    case EXEC_SET_LOCAL:
        store->stack[store->frame + operand] = *exec_operand(store, 0);
        break;
    case EXEC_GET_GLOBAL:
        push(store, variable_value(machine, operand));
        break;
    case EXEC_SET_GLOBAL:
        exec_assign(machine, operand);
        break;
    case EXEC_GET_FUNCTION:
        push(store, defined(machine, operand, exec_definition(machine, operand)));
        break;
    case EXEC_GET_BUILT_IN:
        push(store, defined(machine, operand, exec_built_in(machine, operand)));
        break;
    case EXEC_BIND:
        bind(machine, operand);
        break;
    case EXEC_CATCH:
        push_record(machine, exec_fixnum((int64_t)operand));
        break;
    case EXEC_LEAVE:
        while (operand--)
            leave_record(machine);
        break;
    case EXEC_THROW:
        throw(machine);
        break;
    case EXEC_DROP:
        store->top -= operand;
        break;
    case EXEC_SLIDE:
        slide(store, operand);
        break;
    case EXEC_JUMP:
        eus_safepoint(machine->ctx);
        machine->position = operand;
        break;
    case EXEC_JUMP_IF_NIL:
        if (store->stack[--store->top] == EXEC_NIL)
            machine->position = operand;
        break;
    case EXEC_JUMP_IF_TRUE:
        if (*exec_operand(store, 0) == EXEC_NIL)
            store->top--;
        else
            machine->position = operand;
        break;
    case EXEC_MAKE_TRANSIENT:
        exec_make(machine, (exec_tag)operand, true);
        break;
    case EXEC_OPERATE:
        exec_operate(machine, (eus_operation)operand);
        break;
    case EXEC_CALL:
        call(machine, store->top - 1 - operand);
        break;
    case EXEC_RETURN:
        slide(store, store->top - 1 - store->frame);
        leave_frame(machine);
        break;
    case EXEC_FAIL:
        exec_fail(machine, (eus_error_cause)eus_fixnum_value(eus_first(operand)), "%s",
                  eus_bytes(eus_second(operand)));
    }
}

void exec_call(exec_machine *machine, size_t count)
{
    call(machine, machine->store->top - 1 - count);
    while (machine->function) {
        const exec_instruction *next = &machine->function->code[machine->position++];
        machine->store->instructions++;
        step(machine, next->opcode, next->operand);
    }
}
