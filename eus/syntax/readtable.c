/* Readtables, and the variables that steer the reader. */
#include "eus/syntax/reader.h"

enum { SYNTAX = 1, MACROS, DISPATCH, LETTER_CASE };
enum { CHARACTERS = 256 };

typedef struct readtables {
    eus_value for_library;
    eus_readtable standard;
    uint32_t class_index;
} readtables;

static void open_readtables(eus_context *ctx, void *state);

EUS_STATE(readtable_state, .size = sizeof(readtables), .roots = 4, .open = open_readtables);

static readtables *readtables_of(eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, readtable_state);
}

const eus_readtable *eus_standard_readtable(eus_context *ctx)
{
    return &readtables_of(ctx)->standard;
}

static bool is_table(eus_value value, eus_kind kind)
{
    return eus_has_kind(value, kind) && eus_vector_length(value) >= CHARACTERS;
}

static eus_value case_name(eus_context *ctx, eus_letter_case letter_case)
{
    switch (letter_case) {
    case EUS_DOWNCASE:
        return EUS_KNOWN(ctx, ":downcase");
    case EUS_PRESERVE:
        return EUS_KNOWN(ctx, ":preserve");
    case EUS_INVERT:
        return EUS_KNOWN(ctx, ":invert");
    default:
        return EUS_KNOWN(ctx, ":upcase");
    }
}

static bool take_apart(eus_context *ctx, eus_value object, eus_readtable *table)
{
    if (!eus_is_instance(ctx, object, readtables_of(ctx)->class_index))
        return false;
    *table = (eus_readtable){eus_slot(object, SYNTAX), eus_slot(object, MACROS),
                             eus_slot(object, DISPATCH), EUS_UPCASE};
    for (eus_letter_case c = EUS_UPCASE; c <= EUS_INVERT; c++) {
        if (eus_slot(object, LETTER_CASE) == case_name(ctx, c)) {
            table->letter_case = c;
            break;
        }
    }
    return is_table(table->syntax, EUS_KIND_STRING) && is_table(table->macros, EUS_KIND_VECTOR) &&
           is_table(table->dispatch, EUS_KIND_VECTOR);
}

static eus_value copy_into(eus_context *ctx, eus_value object, const eus_readtable *from)
{
    eus_value macros = eus_make_vector(ctx, EUS_CLASS_VECTOR, CHARACTERS);
    eus_value dispatch = eus_make_vector(ctx, EUS_CLASS_VECTOR, CHARACTERS);
    for (size_t i = 0; i < CHARACTERS; i++) {
        eus_set_element(ctx, macros, i, eus_element(from->macros, i));
        eus_set_element(ctx, dispatch, i, eus_element(from->dispatch, i));
    }
    eus_set_slot(ctx, object, SYNTAX, eus_make_string(ctx, eus_bytes(from->syntax), CHARACTERS));
    eus_set_slot(ctx, object, MACROS, macros);
    eus_set_slot(ctx, object, DISPATCH, dispatch);
    eus_set_slot(ctx, object, LETTER_CASE, case_name(ctx, from->letter_case));
    return object;
}

static eus_value copy(eus_context *ctx, const eus_readtable *from)
{
    return copy_into(ctx, eus_make_instance(ctx, readtables_of(ctx)->class_index), from);
}

eus_value eus_library_readtable(eus_context *ctx)
{
    return readtables_of(ctx)->for_library;
}

eus_readtable eus_current_readtable(eus_context *ctx)
{
    eus_value variable = EUS_KNOWN(ctx, "*readtable*");
    eus_value object = eus_symbol_value(ctx, variable);
    eus_readtable table;
    if (unlikely(!take_apart(ctx, object, &table))) {
        /* Otherwise a listener could never read the form that mends it. */
        eus_set_symbol_value(ctx, variable, copy(ctx, eus_standard_readtable(ctx)));
        eus_error(ctx, EUS_ERROR_TYPE, "*readtable* held %v, and is now the standard readtable",
                  object == EUS_UNBOUND ? EUS_NIL : object);
    }
    return table;
}

int eus_standard_character(eus_value functions, eus_value function)
{
    for (int i = 0; i < CHARACTERS && eus_has_kind(function, EUS_KIND_PRIMITIVE); i++) {
        if (eus_element(functions, i) == function)
            return i;
    }
    return -1;
}

int eus_base_variable(eus_context *ctx, eus_value symbol)
{
    eus_value base = eus_symbol_value(ctx, symbol);
    bool valid = eus_is_fixnum(base) && base >= eus_fixnum(2) && base <= eus_fixnum(36);
    return valid ? (int)eus_fixnum_value(base) : 10;
}

static eus_value standard_functions(eus_context *ctx, const char *characters,
                                    const eus_primitive_type *type, eus_value name)
{
    eus_value functions = eus_make_vector(ctx, EUS_CLASS_VECTOR, CHARACTERS);
    for (; *characters; characters++)
        eus_set_element(ctx, functions, *characters,
                        eus_make_primitive(ctx, name, type, eus_fixnum(*characters)));
    return functions;
}

static void open_readtables(eus_context *ctx, void *state)
{
    static const eus_primitive_type macro = {
        "lisp::read-macro",      "(stream char)", "Reads what a standard macro character starts.",
        eus_call_standard_macro, EUS_MODULE,      __FILE__};
    static const eus_primitive_type dispatch = {"lisp::read-dispatch",
                                                "(stream char &optional number)",
                                                "Reads what a standard # prefix starts.",
                                                eus_call_standard_dispatch,
                                                EUS_MODULE,
                                                __FILE__};
    static const char macro_characters[] = "\"#%'(),;[]`";
    readtables *tables = state;
    tables->class_index = eus_define_class(ctx, "readtable", EUS_CLASS_PROPERTIED_OBJECT,
                                           "syntax macro dispatch-macro case", "");
    eus_readtable *standard = &tables->standard;
    standard->macros =
        standard_functions(ctx, macro_characters, &macro, EUS_KNOWN(ctx, "lisp::read-macro"));
    standard->dispatch = standard_functions(ctx, "!#'(*+,-.:<=ABDFIJOPRSVX\\|", &dispatch,
                                            EUS_KNOWN(ctx, "lisp::read-dispatch"));
    standard->syntax = eus_make_vector(ctx, EUS_CLASS_STRING, CHARACTERS);
    char *syntax = eus_bytes(standard->syntax);
    memset(&syntax[' '], EUS_SYNTAX_CONSTITUENT, CHARACTERS - ' ');
    for (const char *c = " \t\n\v\f\r"; *c; c++)
        syntax[(int)*c] = EUS_SYNTAX_BLANK;
    for (const char *c = macro_characters; *c; c++)
        syntax[(int)*c] = EUS_SYNTAX_MACRO;
    syntax['\b'] = EUS_SYNTAX_CONSTITUENT;
    syntax['#'] = EUS_SYNTAX_INNER_MACRO;
    syntax['\\'] = EUS_SYNTAX_ESCAPE;
    syntax['|'] = EUS_SYNTAX_BARS;

    tables->for_library = copy(ctx, standard);
    eus_define_variable(ctx, "*readtable*", copy(ctx, standard));
    eus_define_variable(ctx, "*default-readtable*", copy(ctx, standard));
    eus_define_variable(ctx, "*read-base*", eus_fixnum(10));
    eus_define_variable(ctx, "*read-eval*", EUS_T);
}

/* The current readtable if the argument is missing. */
static eus_readtable readtable_arg(eus_context *ctx, eus_args args, size_t index)
{
    eus_readtable table;
    if (!eus_has_arg(args, index))
        return eus_current_readtable(ctx);
    if (!take_apart(ctx, args.values[index], &table))
        eus_wrong_arg(ctx, args, index, "a readtable");
    return table;
}

/* The same for one that is only looked at, where nil means the standard readtable. */
static eus_readtable source_arg(eus_context *ctx, eus_args args, size_t index)
{
    if (eus_arg_or(args, index, EUS_T) == EUS_NIL)
        return *eus_standard_readtable(ctx);
    return readtable_arg(ctx, args, index);
}

EUS_DEFUN(readtablep, "readtablep", "(object)", "Whether it is a readtable.")
{
    return eus_boolean(eus_is_instance(ctx, args.values[0], readtables_of(ctx)->class_index));
}

EUS_DEFUN(copy_readtable, "copy-readtable", "(&optional (from *readtable*) to)",
          "Copies a readtable, or with nil the standard one, into another or into a new one.")
{
    eus_readtable from = source_arg(ctx, args, 0);
    if (!eus_arg_is_true(args, 1))
        return copy(ctx, &from);
    uint32_t class_index = readtables_of(ctx)->class_index;
    return copy_into(ctx, eus_arg_instance(ctx, args, 1, class_index, "a readtable"), &from);
}

EUS_DEFUN(set_syntax_from_char, "set-syntax-from-char",
          "(to-char from-char &optional (to *readtable*) from)",
          "Gives a character the syntax that another has, by default in the standard readtable.")
{
    int to_char = eus_arg_character(ctx, args, 0);
    int from_char = eus_arg_character(ctx, args, 1);
    eus_readtable to = readtable_arg(ctx, args, 2);
    eus_readtable from =
        eus_has_arg(args, 3) ? source_arg(ctx, args, 3) : *eus_standard_readtable(ctx);
    eus_set_element(ctx, to.macros, to_char, eus_element(from.macros, from_char));
    eus_bytes(to.syntax)[to_char] = eus_bytes(from.syntax)[from_char];
    return eus_fixnum(eus_bytes(to.syntax)[to_char]);
}

EUS_DEFUN(set_macro_character, "set-macro-character",
          "(char function &optional non-terminating-p (readtable *readtable*))",
          "Has the reader call a function with its stream and the character. nil undoes that.")
{
    int character = eus_arg_character(ctx, args, 0);
    eus_readtable table = readtable_arg(ctx, args, 3);
    eus_character_syntax syntax = EUS_SYNTAX_CONSTITUENT;
    if (args.values[1] != EUS_NIL)
        syntax = eus_arg_is_true(args, 2) ? EUS_SYNTAX_INNER_MACRO : EUS_SYNTAX_MACRO;
    eus_set_element(ctx, table.macros, character, args.values[1]);
    eus_bytes(table.syntax)[character] = (char)syntax;
    return EUS_T;
}

EUS_DEFUN(get_macro_character, "get-macro-character", "(char &optional (readtable *readtable*))",
          "The function of a macro character, or nil.")
{
    return eus_element(source_arg(ctx, args, 1).macros, eus_arg_character(ctx, args, 0));
}

/* A readtable has one dispatch table, whichever character leads to it. */
static int dispatch_index(eus_context *ctx, eus_args args)
{
    eus_arg_character(ctx, args, 0);
    return eus_ascii_upcase(eus_arg_character(ctx, args, 1));
}

EUS_DEFUN(set_dispatch_macro_character, "set-dispatch-macro-character",
          "(dispatch-char char function &optional (readtable *readtable*))",
          "Has the reader, after # and a number, call a function with its stream, the character "
          "and the number.")
{
    int index = dispatch_index(ctx, args);
    eus_set_element(ctx, readtable_arg(ctx, args, 3).dispatch, index, args.values[2]);
    return EUS_T;
}

EUS_DEFUN(get_dispatch_macro_character, "get-dispatch-macro-character",
          "(dispatch-char char &optional (readtable *readtable*))",
          "The function of a character after #, or nil.")
{
    return eus_element(source_arg(ctx, args, 2).dispatch, dispatch_index(ctx, args));
}
