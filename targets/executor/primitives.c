/* The built-in functions that library.l cannot write. */
#include "targets/executor/machine.h"

#include "eus/syntax/stream.h"
#include "eus/syntax/syntax.h"

static exec_atom *atom_argument(exec_machine *machine, const exec_word *arguments)
{
    if (exec_tag_of(arguments[0]) != EXEC_ATOM)
        exec_wrong_type(
            machine, exec_show_value(machine, machine->functions[exec_number(arguments[-1])]->name),
            "a symbol", arguments[0]);
    return exec_atom_of(machine, arguments[0]);
}

/* Types and numbers */

EXEC_PRIMITIVE(numberp)
{
    return exec_is_fixnum(arguments[0]) ? EXEC_T : EXEC_NIL;
}

EXEC_PRIMITIVE(symbolp)
{
    return exec_tag_of(arguments[0]) == EXEC_ATOM ? EXEC_T : EXEC_NIL;
}

EXEC_PRIMITIVE(stringp)
{
    return exec_tag_of(arguments[0]) == EXEC_STRING ? EXEC_T : EXEC_NIL;
}

static const char *text_of(const exec_machine *machine, exec_word word)
{
    return machine->spellings[exec_number(word)].plain;
}

EXEC_PRIMITIVE(same_text)
{
    bool same = exec_tag_of(arguments[0]) == EXEC_STRING &&
                exec_tag_of(arguments[1]) == EXEC_STRING &&
                strcmp(text_of(machine, arguments[0]), text_of(machine, arguments[1])) == 0;
    return same ? EXEC_T : EXEC_NIL;
}

/* A list with more is circular. */
EXEC_PRIMITIVE(most_conses)
{
    return exec_fixnum((int64_t)machine->store->cell_limit);
}

EXEC_PRIMITIVE(logand)
{
    int64_t bits = -1;
    while (count--)
        bits &= exec_integer(machine, arguments[count], "logand");
    return exec_fixnum(bits);
}

/* Symbols */

EXEC_PRIMITIVE(gensym)
{
    eus_context *ctx = machine->ctx;
    eus_value maker = eus_library_function(ctx, EUS_KNOWN(ctx, "gensym"));
    return exec_intern(machine, eus_apply(ctx, maker, NULL, 0));
}

EXEC_PRIMITIVE(has_function)
{
    atom_argument(machine, arguments);
    return exec_definition(machine, arguments[0]) == EXEC_UNBOUND ? EXEC_NIL : EXEC_T;
}

EXEC_PRIMITIVE(has_value)
{
    exec_word value = exec_root(machine, atom_argument(machine, arguments)->value, EXEC_UNBOUND);
    return value == EXEC_UNBOUND ? EXEC_NIL : EXEC_T;
}

EXEC_PRIMITIVE(fboundp)
{
    eus_context *ctx = machine->ctx;
    eus_value on_core = eus_definition(ctx, atom_argument(machine, arguments)->symbol, false);
    bool is_syntax = eus_is_fixnum(on_core) || eus_is_macro(ctx, on_core);
    return is_syntax ? EXEC_T : has_function(machine, arguments, count);
}

EXEC_PRIMITIVE(boundp)
{
    eus_value symbol = atom_argument(machine, arguments)->symbol;
    bool constant =
        eus_symbol_is(machine->ctx, symbol, EUS_CONSTANT) || eus_is_keyword(machine->ctx, symbol);
    return constant ? EXEC_T : has_value(machine, arguments, count);
}

EXEC_PRIMITIVE(assign_variable)
{
    atom_argument(machine, arguments);
    exec_assign(machine, arguments[0]);
    return arguments[1];
}

EXEC_PRIMITIVE(properties)
{
    return exec_root(machine, atom_argument(machine, arguments)->properties, EXEC_NIL);
}

EXEC_PRIMITIVE(set_properties)
{
    exec_set_root(machine, &atom_argument(machine, arguments)->properties);
    return arguments[1];
}

/* Definitions. The core learns of them too, because it resolves the forms that follow. */

EXEC_PRIMITIVE(declare_variable)
{
    eus_declare_symbol(machine->ctx, atom_argument(machine, arguments)->symbol, EUS_SPECIAL);
    return arguments[0];
}

EXEC_PRIMITIVE(define_global)
{
    exec_atom *atom = atom_argument(machine, arguments);
    if (count > 2 && arguments[2] != EXEC_NIL)
        eus_declare_symbol(machine->ctx, atom->symbol, EUS_CONSTANT);
    machine->store->top -= count - 2;
    exec_set_root(machine, &atom->value);
    return arguments[0];
}

static const exec_function *function_argument(exec_machine *machine, exec_word word)
{
    exec_word code =
        exec_tag_of(word) == EXEC_CLOSURE ? exec_read(machine->store, word, EXEC_CAR) : word;
    if (exec_tag_of(code) != EXEC_FUNCTION || machine->functions[exec_number(code)]->primitive)
        exec_wrong_type(machine, "a definition", "a closure", word);
    return machine->functions[exec_number(code)];
}

/* Macros run on the core, and may call the program's functions there. One that has captured
 * variables could not run there, so it only takes the name from a macro or from the library. */
EXEC_PRIMITIVE(define_function)
{
    eus_context *ctx = machine->ctx;
    exec_atom *atom = atom_argument(machine, arguments);
    eus_value template = function_argument(machine, arguments[1])->template;
    unsigned flags = eus_template_flags(template);
    if (flags & EUS_TEMPLATE_MACRO)
        arguments[1] = EXEC_UNBOUND;
    exec_set_root(machine, &atom->definition);
    eus_value old = eus_definition(ctx, atom->symbol, false);
    if (exec_tag_of(arguments[1]) == EXEC_CLOSURE && !eus_is_macro(ctx, old) &&
        old != eus_slot(eus_symbol_cell(ctx, atom->symbol), EUS_SYMBOL_LIBRARY_FUNCTION))
        return arguments[0];
    eus_value source = eus_slot(template, EUS_TEMPLATE_SOURCE);
    eus_define_function(ctx, atom->symbol,
                        eus_function_from_source(ctx, atom->symbol, source, EUS_NIL, flags));
    return arguments[0];
}

/* Evaluation */

/* The progn is for functions that only the machine has: as a whole form, a call of one would be
 * resolved to the error that the core has for it. */
exec_word exec_form_function(exec_machine *machine, eus_value form, eus_value scope)
{
    eus_context *ctx = machine->ctx;
    eus_value source = EUS_LIST(ctx, EUS_KNOWN(ctx, "progn"), form);
    exec_function *function = exec_add_function(
        machine, eus_make_template(ctx, EUS_NIL, source, scope, EUS_NIL, EUS_TEMPLATE_FORM));
    function->once = true;
    return exec_function_word(function);
}

/* The second argument is a closure that has captured the variables in sight. */
EXEC_PRIMITIVE(eval_within)
{
    eus_value template = function_argument(machine, arguments[1])->template;
    arguments[-1] = exec_form_function(machine, exec_export(machine, arguments[0]),
                                       eus_slot(template, EUS_TEMPLATE_SCOPE));
    machine->store->top -= 2;
    if (exec_tag_of(arguments[1]) == EXEC_CLOSURE) {
        exec_push(machine, exec_read(machine->store, arguments[1], EXEC_CDR));
        exec_make(machine, EXEC_CLOSURE, true);
    }
    return EXEC_CALL_AGAIN;
}

EXEC_PRIMITIVE(eval)
{
    arguments[-1] = exec_form_function(machine, exec_export(machine, arguments[0]), EUS_NIL);
    machine->store->top--;
    return EXEC_CALL_AGAIN;
}

EXEC_PRIMITIVE(apply)
{
    exec_store *store = machine->store;
    exec_word list = arguments[count - 1], rest = list;
    memmove(arguments - 1, arguments, (count - 1) * sizeof *arguments);
    store->top -= 2;
    for (; exec_tag_of(rest) == EXEC_CONS; rest = exec_read(store, rest, EXEC_CDR))
        exec_push(machine, exec_read(store, rest, EXEC_CAR));
    if (rest != EXEC_NIL)
        exec_wrong_type(machine, "apply", "a list as its last argument", list);
    return EXEC_CALL_AGAIN;
}

/* Errors */

/* The core's format makes the text, of copies of the arguments. */
static eus_value formatted(exec_machine *machine, const exec_word *arguments, size_t count)
{
    eus_context *ctx = machine->ctx;
    eus_value copies = EUS_NIL;
    while (count--)
        copies = eus_cons(ctx, exec_export(machine, arguments[count]), copies);
    return EUS_FUNCALL(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "apply")),
                       eus_library_function(ctx, EUS_KNOWN(ctx, "format")), EUS_NIL, copies);
}

EXEC_PRIMITIVE(signal_error)
{
    eus_value text =
        exec_tag_of(arguments[0]) == EXEC_STRING
            ? formatted(machine, arguments, count)
            : eus_print_to_string(machine->ctx, exec_export(machine, arguments[0]), false);
    exec_fail(machine, EUS_ERROR_USER, "%s", eus_bytes(text));
}

/* The arguments are a function's name, what it wanted as a string, and what it got. */
EXEC_PRIMITIVE(wrong_type)
{
    if (!exec_is_spelled(arguments[0]) || !exec_is_spelled(arguments[1]))
        exec_wrong_type(machine, "wrong-type", "a name and a string", arguments[0]);
    exec_wrong_type(machine, text_of(machine, arguments[0]), text_of(machine, arguments[1]),
                    arguments[2]);
}

/* The message is a symbol's name, in which each ~ stands for one of the other arguments. */
EXEC_PRIMITIVE(fail)
{
    eus_context *ctx = machine->ctx;
    eus_value message = eus_make_string_output(ctx, 80);
    const char *text = eus_bytes(eus_symbol_name(ctx, atom_argument(machine, arguments)->symbol));
    for (size_t next = 1; *text; text++) {
        const char *part =
            *text == '~' && next < count ? exec_show(machine, arguments[next++]) : text;
        eus_write(ctx, message, part, part == text ? 1 : strlen(part));
    }
    exec_fail(machine, EUS_ERROR_VALUE, "%s", eus_bytes(eus_stream_contents(ctx, message)));
}

/* Input and output */

void exec_print(exec_machine *machine, eus_value stream, bool escape, const char *ending)
{
    exec_printer *printer = &machine->printer;
    exec_word word = *exec_operand(machine->store, 0);
    exec_start_printing(printer, machine->store, machine->spellings, word, escape);
    if (machine->personality->print)
        machine->personality->print(machine);
    while (printer->state == EXEC_PRINTING && exec_print_step(printer))
        eus_safepoint(machine->ctx);
    if (printer->state == EXEC_PRINT_CIRCULAR)
        exec_fail(machine, EUS_ERROR_VALUE, "cannot print a circular list");
    if (printer->state == EXEC_PRINT_NO_MEMORY)
        exec_fail(machine, EUS_ERROR_HEAP, "the system has no memory for the printed text");
    eus_write(machine->ctx, stream, printer->text, printer->length);
    eus_write(machine->ctx, stream, ending, strlen(ending));
}

static eus_value designator_of(exec_machine *machine, exec_word stream)
{
    if (stream != EXEC_T && stream != EXEC_NIL)
        exec_wrong_type(machine, "the machine", "t or nil for a stream", stream);
    return eus_boolean(stream == EXEC_T);
}

/* Takes the last argument off the stack, if it was given. */
static eus_value take_output(exec_machine *machine, bool given)
{
    exec_word stream = given ? machine->store->stack[--machine->store->top] : EXEC_NIL;
    return eus_output_stream(machine->ctx, designator_of(machine, stream));
}

EXEC_PRIMITIVE(print)
{
    exec_print(machine, take_output(machine, count > 1), true, "\n");
    return arguments[0];
}

EXEC_PRIMITIVE(prin1)
{
    exec_print(machine, take_output(machine, count > 1), true, "");
    return arguments[0];
}

EXEC_PRIMITIVE(princ)
{
    exec_print(machine, take_output(machine, count > 1), false, "");
    return arguments[0];
}

EXEC_PRIMITIVE(terpri)
{
    eus_write(machine->ctx, take_output(machine, count > 0), "\n", 1);
    return EXEC_NIL;
}

EXEC_PRIMITIVE(format)
{
    eus_context *ctx = machine->ctx;
    eus_value designator = designator_of(machine, arguments[0]);
    if (exec_tag_of(arguments[1]) != EXEC_STRING)
        exec_wrong_type(machine, "format", "a string as argument 2", arguments[1]);
    eus_value text = formatted(machine, arguments + 1, count - 1);
    if (designator == EUS_NIL)
        exec_import(machine, text);
    else
        eus_write(ctx, eus_output_stream(ctx, EUS_NIL), eus_bytes(text), eus_vector_length(text));
    eus_keep_alive(text);
    return designator == EUS_NIL ? *exec_operand(machine->store, 0) : EXEC_NIL;
}

static bool read_on_core(exec_machine *machine, eus_value stream)
{
    eus_context *ctx = machine->ctx;
    eus_value reader = eus_library_function(ctx, EUS_KNOWN(ctx, "read"));
    eus_value datum = EUS_FUNCALL(ctx, reader, stream, EUS_NIL, stream);
    if (datum != stream)
        exec_import(machine, datum);
    return datum != stream;
}

EXEC_PRIMITIVE(read_datum)
{
    eus_value stream =
        eus_input_stream(machine->ctx, designator_of(machine, count ? arguments[0] : EXEC_NIL));
    if ((machine->personality->read ? machine->personality->read : read_on_core)(machine, stream))
        return *exec_operand(machine->store, 0);
    if (count < 2 || arguments[1] != EXEC_NIL)
        exec_fail(machine, EUS_ERROR_END_OF_FILE, "read has reached the end of the input");
    return count > 2 ? arguments[2] : EXEC_NIL;
}

const exec_primitive exec_primitives[] = {
    {"numberp", 1, 1, numberp},
    {"symbolp", 1, 1, symbolp},
    {"stringp", 1, 1, stringp},
    {"lisp::same-text", 2, 2, same_text},
    {"lisp::most-conses", 0, 0, most_conses},
    {"logand", 0, UINT32_MAX, logand},
    {"gensym", 0, 0, gensym},
    {"boundp", 1, 1, boundp},
    {"fboundp", 1, 1, fboundp},
    {"lisp::has-function", 1, 1, has_function},
    {"lisp::has-value", 1, 1, has_value},
    {"lisp::assign-variable", 2, 2, assign_variable},
    {"lisp::properties", 1, 1, properties},
    {"lisp::set-properties", 2, 2, set_properties},
    {"lisp::declare-variable", 1, 3, declare_variable},
    {"lisp::define-global", 2, 4, define_global},
    {"lisp::define-function", 2, 2, define_function},
    {"lisp::eval-within", 2, 2, eval_within},
    {"eval", 1, 1, eval},
    {"apply", 2, UINT32_MAX, apply},
    {"lisp::fail", 1, UINT32_MAX, fail},
    {"lisp::wrong-type", 3, 3, wrong_type},
    {"error", 1, UINT32_MAX, signal_error},
    {"format", 2, UINT32_MAX, format},
    {"print", 1, 2, print},
    {"prin1", 1, 2, prin1},
    {"princ", 1, 2, princ},
    {"terpri", 0, 1, terpri},
    {"read", 0, 3, read_datum},
    {NULL, 0, 0, NULL},
};
