/* libFuzzer's way into the reader, format, the compiler and the ROS client. $FUZZ_TARGET says
 * which.
 *
 * Any Lisp error is a good outcome. No input is evaluated: #. is off, the compiler's code is not
 * run, and forms that would have the compiler run their own macros are left out. */
#include "eus/compile/compile.h"
#include "eus/core/function.h"
#include "eus/core/package.h"
#include "eus/data/list.h"
#include "eus/syntax/encoding.h"
#include "eus/syntax/reader.h"
#include "eus/syntax/syntax.h"
#include "test/fuzz/ros.h"

#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerInitialize(int *count, char ***arguments);
int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length);

typedef void fuzz_target(eus_context *ctx, eus_source_text text);

static eus_context *context;
static fuzz_target *target;

static eus_value read_all(eus_context *ctx, eus_source_text text)
{
    eus_reader r;
    eus_reader_open_text(&r, ctx, "input", text.bytes, text.length);
    eus_list_builder forms = EUS_EMPTY_BUILDER;
    for (eus_value form; (form = eus_finish_labels(&r, eus_read_next(&r))) != EUS_ABSENT;)
        eus_append(ctx, &forms, form);
    return forms.head;
}

static eus_source_text text_of(eus_value string)
{
    return (eus_source_text){eus_bytes(string), eus_vector_length(string)};
}

static void read_and_print_again(eus_context *ctx, void *data)
{
    eus_value *text = data;
    *text = eus_print_to_string(ctx, eus_first(read_all(ctx, text_of(*text))), true);
}

/* What is read can be printed so that it reads back as something that prints the same. */
static void fuzz_reader(eus_context *ctx, eus_source_text text)
{
    eus_value forms = read_all(ctx, eus_decode_source(ctx, "input", text));
    eus_print_briefly(ctx, forms);
    eus_bind(ctx, EUS_KNOWN(ctx, "*print-circle*"), EUS_T);
    eus_bind(ctx, EUS_KNOWN(ctx, "*print-structure*"), EUS_T);
    eus_bind(ctx, EUS_KNOWN(ctx, "*print-exact-floats*"), EUS_T);
    eus_value first = eus_print_to_string(ctx, forms, true);
    if (strstr(eus_bytes(first), "#.") || strstr(eus_bytes(first), "#<"))
        return;
    eus_value second = first;
    bool failed = eus_try(ctx, read_and_print_again, &second) != EUS_RETURNED;
    if (failed &&
        eus_fixnum_value(eus_slot(ctx->condition, EUS_CONDITION_CAUSE)) >= EUS_ERROR_STACK)
        return;
    if (failed || eus_vector_length(first) != eus_vector_length(second) ||
        memcmp(eus_bytes(first), eus_bytes(second), eus_vector_length(first)) != 0) {
        fprintf(stderr, "printed: %s\nand then: %s\n", eus_bytes(first),
                eus_bytes(failed ? eus_describe_condition(ctx, ctx->condition) : second));
        abort();
    }
}

/* The first line is the control string, and the rest holds the arguments. */
static void fuzz_format(eus_context *ctx, eus_source_text text)
{
    const char *newline = memchr(text.bytes, '\n', text.length);
    size_t length = newline ? (size_t)(newline - text.bytes) : text.length;
    eus_value control = eus_make_string(ctx, text.bytes, length);
    eus_value arguments =
        read_all(ctx, (eus_source_text){text.bytes + length, text.length - length});
    EUS_FUNCALL(ctx, EUS_KNOWN(ctx, "apply"), EUS_KNOWN(ctx, "format"), EUS_NIL, control,
                arguments);
}

typedef struct search {
    eus_table seen;
    bool unsafe;
} search;

static eus_value look_for_macros(eus_context *ctx, void *data, eus_value value, bool *enter)
{
    search *s = data;
    s->unsafe |= value == EUS_KNOWN(ctx, "macrolet") || value == EUS_KNOWN(ctx, "macro");
    *enter = eus_table_put(ctx, &s->seen, value, EUS_T) == EUS_ABSENT;
    return value;
}

static void fuzz_compiler(eus_context *ctx, eus_source_text text)
{
    eus_value forms = read_all(ctx, text);
    search s = {0};
    eus_walk_graph(ctx, forms, look_for_macros, &s);
    if (s.unsafe)
        return;
    EUS_FOR_CONSES (ctx, rest, forms) {
        /* A definition's body is compiled only when it is called, so take it out. */
        eus_value form = eus_car(rest);
        eus_value source = eus_first(form) == EUS_KNOWN(ctx, "defun")
                               ? eus_rest(eus_rest(form))
                               : EUS_LIST(ctx, EUS_NIL, form);
        eus_refresh_code(ctx, eus_function_from_source(ctx, EUS_NIL, source, EUS_NIL, 0));
    }
}

static void run_input(eus_context *ctx, void *data)
{
    size_t depth = eus_binding_depth(ctx);
    eus_bind(ctx, EUS_KNOWN(ctx, "*read-eval*"), EUS_NIL);
    eus_bind(ctx, EUS_KNOWN(ctx, "*package*"), eus_ensure_package(ctx, "USER"));
    target(ctx, *(eus_source_text *)data);
    eus_unbind(ctx, depth);
}

static const struct {
    const char *name;
    fuzz_target *function;
} targets[] = {{"reader", fuzz_reader},           {"format", fuzz_format},
               {"compiler", fuzz_compiler},       {"ros-definition", fuzz_ros_definition},
               {"ros-decoder", fuzz_ros_decoder}, {"ros-header", fuzz_ros_header},
               {"ros-xmlrpc", fuzz_ros_xmlrpc}};

static void load_ros_types(eus_context *ctx, void *data)
{
    (void)data;
    EUS_FUNCALL(ctx, EUS_KNOWN(ctx, "load"), eus_c_string(ctx, "../test/fuzz/ros-types.l"));
}

int LLVMFuzzerInitialize(__attribute__((unused)) int *count,
                         __attribute__((unused)) char ***arguments)
{
    const char *name = getenv("FUZZ_TARGET");
    for (size_t i = 0; name && i < sizeof targets / sizeof *targets; i++)
        if (!strcmp(name, targets[i].name))
            target = targets[i].function;
    if (!target) {
        fputs("set FUZZ_TARGET to one of the targets that test/fuzz/run names\n", stderr);
        exit(2);
    }
    eus_runtime *runtime = eus_runtime_open(&(mem_options){.limit = (size_t)24 << 20});
    context = runtime ? eus_context_open(runtime) : NULL;
    if (!context ||
        (target == fuzz_ros_decoder && eus_enter(context, load_ros_types, NULL) != EUS_RETURNED))
        exit(1);
    return 0;
}

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t length)
{
    eus_enter(context, run_input, &(eus_source_text){(const char *)bytes, length});
    return 0;
}
