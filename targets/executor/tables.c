/* A machine's atoms, roots and functions. */
#include "targets/executor/machine.h"

#include "eus/core/package.h"
#include "eus/syntax/syntax.h"

#include <stdlib.h>

static void *checked(exec_machine *machine, void *memory)
{
    if (!memory)
        exec_fail(machine, EUS_ERROR_HEAP, "the system has no memory for the machine's tables");
    return memory;
}

void *exec_grow(exec_machine *machine, void *array, size_t count, size_t *capacity, size_t size)
{
    if (count < *capacity)
        return array;
    size_t larger = count ? 2 * count : 32;
    array = checked(machine, reallocarray(array, larger, size));
    *capacity = larger;
    return array;
}

static eus_value keep_for_good(exec_machine *machine, eus_value value)
{
    eus_set_cdr(machine->ctx, machine->anchor,
                eus_cons(machine->ctx, value, eus_cdr(machine->anchor)));
    return value;
}

/* Atoms */

static void enlarge_atoms(exec_machine *machine)
{
    size_t count = machine->atom_count, capacity = count;
    machine->atoms = exec_grow(machine, machine->atoms, count, &capacity, sizeof(exec_atom));
    machine->spellings =
        checked(machine, reallocarray(machine->spellings, capacity, sizeof(exec_spelling)));
    if (!base_map_reserve(&machine->atom_index, capacity - count))
        checked(machine, NULL);
    machine->atom_capacity = capacity;
}

static exec_spelling spell(exec_machine *machine, eus_value symbol)
{
    eus_value escaped = eus_print_to_string(machine->ctx, symbol, true);
    eus_value plain = eus_print_to_string(machine->ctx, symbol, false);
    size_t first = eus_vector_length(escaped) + 1, second = eus_vector_length(plain) + 1;
    char *both = checked(machine, malloc(first + second));
    memcpy(both, eus_bytes(escaped), first);
    memcpy(both + first, eus_bytes(plain), second);
    return (exec_spelling){both, both + first};
}

exec_word exec_intern(exec_machine *machine, eus_value symbol)
{
    if (machine->atom_count == machine->atom_capacity)
        enlarge_atoms(machine);
    uint64_t number = base_map_get(&machine->atom_index, symbol);
    if (!number) {
        machine->atoms[machine->atom_count] = (exec_atom){.symbol = keep_for_good(machine, symbol)};
        machine->spellings[machine->atom_count] = spell(machine, symbol);
        number = ++machine->atom_count;
        base_map_enter(&machine->atom_index, symbol)->value = number;
    }
    return EXEC_WORD(eus_is_symbol(symbol) ? EXEC_ATOM : EXEC_STRING, number - 1);
}

/* Roots */

void exec_set_root(exec_machine *machine, uint32_t *index)
{
    size_t *spare = &machine->free_root_count;
    size_t root = *index ? *index : *spare ? machine->free_roots[*spare - 1] : machine->root_count;
    if (root == EXEC_ROOT_LIMIT)
        exec_fail(machine, EUS_ERROR_HEAP,
                  "the %s machine has no room for more than %d global variables, functions and "
                  "quoted lists",
                  machine->store->type->name, EXEC_ROOT_LIMIT - 1);
    if (!machine->store->type->set_root(machine->store, root))
        exec_memory_full(machine);
    if (!*index && *spare)
        --*spare;
    else if (!*index)
        machine->root_count++;
    *index = root;
}

/* Functions */

exec_function *exec_add_function(exec_machine *machine, eus_value template)
{
    exec_function *function = machine->retired;
    if (function) {
        machine->retired = function->successor;
    } else {
        eus_value keeper = keep_for_good(machine, eus_cons(machine->ctx, EUS_NIL, EUS_NIL));
        machine->functions = exec_grow(machine, machine->functions, machine->function_count,
                                       &machine->function_capacity, sizeof function);
        function = checked(machine, calloc(1, sizeof *function));
        function->number = machine->function_count;
        function->keeper = keeper;
        machine->functions[machine->function_count++] = function;
    }
    function->successor = NULL;
    function->once = false;
    function->template = exec_keep(machine, function, template);
    function->name = template == EUS_NIL ? EUS_NIL : eus_slot(template, EUS_TEMPLATE_NAME);
    return function;
}

eus_value exec_keep(exec_machine *machine, exec_function *function, eus_value value)
{
    eus_set_car(machine->ctx, function->keeper,
                eus_cons(machine->ctx, value, eus_car(function->keeper)));
    return value;
}

void exec_drop_code(exec_machine *machine, exec_function *function)
{
    exec_store *store = machine->store;
    store->stack[store->top++] = EXEC_NIL;
    for (size_t i = 0; i < function->length; i++) {
        uint32_t root = function->code[i].operand;
        if (function->code[i].opcode == EXEC_PUSH_ROOT && root) {
            store->type->set_root(store, root);
            machine->free_roots[machine->free_root_count++] = root;
        }
    }
    store->top--;
    function->length = function->frame_words = 0;
}

void exec_retire(exec_machine *machine, exec_function *function)
{
    exec_drop_code(machine, function);
    eus_set_car(machine->ctx, function->keeper, EUS_NIL);
    function->once = false;
    function->successor = machine->retired;
    machine->retired = function;
}

static exec_function *find_primitive(exec_machine *machine, const exec_primitive *row,
                                     eus_value name)
{
    for (; row && row->name; row++) {
        if (eus_intern_spelled(machine->ctx, row->name, false) == name) {
            exec_function *function = exec_add_function(machine, EUS_NIL);
            function->name = name;
            function->primitive = row;
            return function;
        }
    }
    return NULL;
}

static exec_function *find_in_library(exec_machine *machine, eus_value name)
{
    for (eus_value rest = machine->library; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value definition = eus_rest(eus_car(rest));
        eus_safepoint(machine->ctx);
        if (eus_first(definition) == name)
            return exec_add_function(
                machine, eus_make_template(machine->ctx, name, eus_rest(definition), EUS_NIL,
                                           EUS_NIL, EUS_TEMPLATE_BLOCK | EUS_TEMPLATE_LIBRARY));
    }
    return NULL;
}

exec_word exec_built_in(exec_machine *machine, exec_word word)
{
    exec_atom *atom = exec_atom_of(machine, word);
    if (!atom->built_in)
        atom->built_in = find_in_library(machine, atom->symbol);
    if (!atom->built_in)
        atom->built_in = find_primitive(machine, exec_primitives, atom->symbol);
    if (!atom->built_in)
        atom->built_in = find_primitive(machine, machine->personality->primitives, atom->symbol);
    return atom->built_in ? exec_function_word(atom->built_in) : EXEC_UNBOUND;
}

exec_word exec_definition(exec_machine *machine, exec_word atom)
{
    exec_word own = exec_root(machine, exec_atom_of(machine, atom)->definition, EXEC_UNBOUND);
    return own != EXEC_UNBOUND ? own : exec_built_in(machine, atom);
}

void exec_free_tables(exec_machine *machine)
{
    for (size_t i = 0; i < machine->atom_count; i++)
        free(machine->spellings[i].escaped);
    for (size_t i = 0; i < machine->function_count; i++) {
        free(machine->functions[i]->code);
        free(machine->functions[i]);
    }
    free(machine->atoms);
    free(machine->spellings);
    base_map_free(&machine->atom_index);
    free(machine->functions);
}
