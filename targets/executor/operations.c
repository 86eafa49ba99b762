/* The operations that the compiler's tree has in line. */
#include "targets/executor/machine.h"

static const char *const names[] = {
    [EUS_OP_CAR] = "car",        [EUS_OP_CDR] = "cdr",        [EUS_OP_CONS] = "cons",
    [EUS_OP_SET_CAR] = "rplaca", [EUS_OP_SET_CDR] = "rplacd", [EUS_OP_ADD] = "+",
    [EUS_OP_SUBTRACT] = "-",     [EUS_OP_MULTIPLY] = "*",     [EUS_OP_DIVIDE] = "/",
    [EUS_OP_MODULO] = "mod",     [EUS_OP_NOT] = "not",        [EUS_OP_CONSP] = "consp",
    [EUS_OP_EQ] = "eq",          [EUS_OP_SUPPLIED] = "",      [EUS_OP_LESS] = "<",
    [EUS_OP_GREATER] = ">",      [EUS_OP_AT_MOST] = "<=",     [EUS_OP_AT_LEAST] = ">=",
    [EUS_OP_EQUAL] = "="};

bool exec_has_operation(eus_operation operation)
{
    return operation < sizeof names / sizeof *names && names[operation];
}

void exec_make(exec_machine *machine, exec_tag tag, bool transient)
{
    if (!machine->store->type->make(machine->store, tag, transient))
        exec_memory_full(machine);
}

int64_t exec_integer(exec_machine *machine, exec_word word, const char *who)
{
    if (!exec_is_fixnum(word))
        exec_wrong_type(machine, who, "a number", word);
    return exec_fixnum_value(word);
}

static exec_word truth(bool holds)
{
    return holds ? EXEC_T : EXEC_NIL;
}

/* A closure that has moved has references to both of its addresses. */
static bool is_same(const exec_store *store, exec_word a, exec_word b)
{
    return a == b || (exec_tag_of(a) == EXEC_CLOSURE && exec_tag_of(b) == EXEC_CLOSURE &&
                      exec_address(store, a) == exec_address(store, b));
}

static exec_word calculate(exec_machine *machine, eus_operation operation, int64_t a, int64_t b)
{
    __int128 result;
    switch (operation) {
    case EUS_OP_LESS:
        return truth(a < b);
    case EUS_OP_GREATER:
        return truth(a > b);
    case EUS_OP_AT_MOST:
        return truth(a <= b);
    case EUS_OP_AT_LEAST:
        return truth(a >= b);
    case EUS_OP_EQUAL:
        return truth(a == b);
    case EUS_OP_ADD:
        result = a + b;
        break;
    case EUS_OP_SUBTRACT:
        result = a - b;
        break;
    case EUS_OP_MULTIPLY:
        result = (__int128)a * b;
        break;
    default:
        if (b == 0)
            exec_fail(machine, EUS_ERROR_VALUE, "division of %ld by zero", a);
        result = operation == EUS_OP_DIVIDE ? a / b : a % b;
    }
    if (result < EUS_FIXNUM_MIN || result > EUS_FIXNUM_MAX)
        exec_fail(machine, EUS_ERROR_VALUE,
                  "(%s %ld %ld) is no fixnum, and so outside the subset that the %s machine runs",
                  names[operation], a, b, machine->store->type->name);
    return exec_fixnum((int64_t)result);
}

void exec_operate(exec_machine *machine, eus_operation operation)
{
    exec_store *store = machine->store;
    exec_word *top = exec_operand(store, 0);
    const char *name = names[operation];
    switch (operation) {
    case EUS_OP_CAR:
    case EUS_OP_CDR:
        if (exec_tag_of(*top) == EXEC_CONS)
            *top = exec_read(store, *top, operation == EUS_OP_CAR ? EXEC_CAR : EXEC_CDR);
        else if (*top != EXEC_NIL)
            exec_wrong_type(machine, name, "a list", *top);
        return;
    case EUS_OP_NOT:
        *top = truth(*top == EXEC_NIL);
        return;
    case EUS_OP_CONSP:
        *top = truth(exec_tag_of(*top) == EXEC_CONS);
        return;
    case EUS_OP_SUPPLIED:
        *top = truth(*top != EXEC_ABSENT);
        return;
    case EUS_OP_CONS:
        exec_make(machine, EXEC_CONS, false);
        return;
    case EUS_OP_SET_CAR:
    case EUS_OP_SET_CDR:
        if (exec_tag_of(top[-1]) != EXEC_CONS)
            exec_wrong_type(machine, name, "a cons", top[-1]);
        if (!store->type->write(store, operation == EUS_OP_SET_CAR ? EXEC_CAR : EXEC_CDR))
            exec_memory_full(machine);
        top[-1] = *top;
        break;
    case EUS_OP_EQ:
        top[-1] = truth(is_same(store, top[-1], *top));
        break;
    default: {
        int64_t first = exec_integer(machine, top[-1], name);
        top[-1] = calculate(machine, operation, first, exec_integer(machine, *top, name));
    }
    }
    store->top--;
}
