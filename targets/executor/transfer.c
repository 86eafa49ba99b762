/* Copying data between the core's heap and a machine's store. */
#include "targets/executor/machine.h"

#include "eus/data/list.h"
#include "eus/data/table.h"

/* A spelling ends at its first zero. */
static bool can_be_spelled(eus_value value)
{
    return eus_is_symbol(value) ||
           (eus_is_string(value) && !memchr(eus_bytes(value), 0, eus_vector_length(value)));
}

eus_value exec_foreign_part(eus_context *ctx, eus_value value)
{
    eus_check_stack(ctx);
    eus_value tail = value;
    EUS_FOR_CONSES (ctx, rest, value) {
        eus_value part = exec_foreign_part(ctx, eus_car(rest));
        if (part != EUS_ABSENT)
            return part;
        tail = eus_cdr(rest);
    }
    return eus_is_fixnum(tail) || can_be_spelled(tail) ? EUS_ABSENT : tail;
}

void exec_import(exec_machine *machine, eus_value value)
{
    eus_check_stack(machine->ctx);
    size_t count = 0;
    for (; eus_is_cons(value); value = eus_cdr(value), count++)
        exec_import(machine, eus_car(value));
    if (eus_is_fixnum(value))
        exec_push(machine, exec_fixnum(eus_fixnum_value(value)));
    else if (can_be_spelled(value))
        exec_push(machine, exec_intern(machine, value));
    else
        exec_fail(machine, EUS_ERROR_SYNTAX, "%s",
                  eus_bytes(exec_refusal(machine, "value", value)));
    exec_make_list(machine, count);
}

typedef struct copier {
    exec_machine *machine;
    eus_table copies;     /* by address */
    eus_value unfinished; /* copies whose car is still the address of the original */
} copier;

static eus_value copy_of(copier *self, exec_word word)
{
    static const eus_handle_type function_type = {"machine-function", NULL};
    eus_context *ctx = self->machine->ctx;
    if (exec_is_fixnum(word))
        return eus_fixnum(exec_fixnum_value(word));
    if (exec_is_spelled(word))
        return exec_atom_of(self->machine, word)->symbol;
    if (exec_tag_of(word) != EXEC_CONS)
        return eus_make_handle(ctx, &function_type, NULL);
    eus_value address = eus_fixnum((int64_t)exec_number(word));
    eus_value copy = eus_table_get(ctx, &self->copies, address);
    if (copy == EUS_ABSENT) {
        copy = eus_cons(ctx, address, EUS_NIL);
        eus_table_put(ctx, &self->copies, address, copy);
        self->unfinished = eus_cons(ctx, copy, self->unfinished);
    }
    return copy;
}

eus_value exec_export(exec_machine *machine, exec_word word)
{
    eus_context *ctx = machine->ctx;
    copier self = {.machine = machine, .unfinished = EUS_NIL};
    eus_value whole = copy_of(&self, word);
    while (self.unfinished != EUS_NIL) {
        eus_value copy = eus_car(self.unfinished);
        self.unfinished = eus_cdr(self.unfinished);
        const exec_word *cell = &machine->store->memory[eus_fixnum_value(eus_car(copy))];
        eus_set_car(ctx, copy, copy_of(&self, cell[EXEC_CAR]));
        eus_set_cdr(ctx, copy, copy_of(&self, cell[EXEC_CDR]));
    }
    return whole;
}
