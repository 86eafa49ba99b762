/* The PSI-III as a machine, with its three built-in predicates. */
#define EUS_MODULE "psi3"

#include "targets/executor/machine.h"
#include "targets/psi3/memory.h"

static psi3_process *process_of(const exec_machine *machine)
{
    return (psi3_process *)machine->store;
}

EXEC_PRIMITIVE(collect_stack_garbage)
{
    return exec_fixnum((int64_t)psi3_collect_stack_garbage(process_of(machine)));
}

EXEC_PRIMITIVE(collect_garbage)
{
    int64_t mode = count ? exec_integer(machine, arguments[0], "collect-garbage") : PSI3_WHOLE;
    if (mode < PSI3_WHOLE || mode > PSI3_NEW_AND_AGE)
        exec_wrong_type(machine, "collect-garbage", "the mode 1, 2 or 3", arguments[0]);
    return exec_fixnum((int64_t)psi3_collect_garbage(process_of(machine)->memory, (psi3_mode)mode));
}

EXEC_PRIMITIVE(collect_free_pages)
{
    return exec_fixnum((int64_t)psi3_collect_free_pages(process_of(machine)->memory));
}

EXEC_PRIMITIVE(cell_address)
{
    if (exec_tag_of(arguments[0]) != EXEC_CONS)
        exec_wrong_type(machine, "cell-address", "a cons", arguments[0]);
    size_t base = process_of(machine)->memory->heap.base;
    return exec_fixnum((int64_t)(exec_number(arguments[0]) - base));
}

static const exec_primitive primitives[] = {
    {"user::collect-stack-garbage", 0, 0, collect_stack_garbage},
    {"user::collect-garbage", 0, 1, collect_garbage},
    {"user::collect-free-pages", 0, 0, collect_free_pages},
    {"user::cell-address", 1, 1, cell_address},
    {NULL, 0, 0, NULL},
};

EUS_DEFUN(open_psi3, "lisp::open-psi3", "(words library)",
          "A PSI-III with a heap of so many words, whose built-in functions are a list of defuns.")
{
    static const exec_personality personality = {.primitives = primitives};
    psi3_memory *memory = psi3_open(exec_arg_words(ctx, args, 0), 1);
    return exec_open(ctx, memory ? &memory->processes[0].store : NULL, &personality,
                     args.values[1]);
}
