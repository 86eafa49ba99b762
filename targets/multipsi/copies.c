/* What copies.l is built on: objects as bytes, and a function's variables and bindings. */
#define EUS_MODULE "multipsi"

#include "eus/core/function.h"
#include "eus/core/symbol.h"
#include "eus/core/unwind.h"
#include "eus/data/list.h"
#include "eus/image/graph.h"
#include "targets/multipsi/machine.h"

#include <stdlib.h>

typedef struct packing {
    eus_buffer graph, externals;
    eus_value packed;
} packing;

static void move_into_heap(eus_context *ctx, void *data)
{
    packing *job = data;
    size_t count = job->externals.length / sizeof(eus_value);
    eus_value references = eus_list_from(ctx, (eus_value *)job->externals.bytes, count, EUS_NIL);
    eus_value bytes = eus_make_string(ctx, (const char *)job->graph.bytes, job->graph.length);
    job->packed = eus_cons(ctx, bytes, references);
}

static void free_buffers(eus_context *ctx, void *data)
{
    (void)ctx;
    free(((packing *)data)->graph.bytes);
    free(((packing *)data)->externals.bytes);
}

EUS_DEFUN(write_copy, "psi::write-copy", "(object)",
          "A list of the object's bytes, as in a message, and then the references in it.")
{
    packing job = {0};
    job.graph = eus_write_message(ctx, args.values[0], EUS_KNOWN_CLASS(ctx, "psi::reference"),
                                  &job.externals);
    eus_protect(ctx, move_into_heap, free_buffers, &job);
    return job.packed;
}

EUS_DEFUN(read_copy, "psi::read-copy", "(bytes references)",
          "A new object from what write-copy gave, with the references in a vector.")
{
    eus_value bytes = eus_arg_string(ctx, args, 0);
    eus_value references = eus_arg_of_kind(ctx, args, 1, EUS_KIND_VECTOR, "a vector");
    return eus_read_message(ctx, (const uint8_t *)eus_bytes(bytes), eus_vector_length(bytes),
                            references, "a copy for pmap");
}

/* Variables */

static size_t end_of_captures(eus_value function)
{
    return eus_has_kind(function, EUS_KIND_CLOSURE) ? mem_traced_words(mem_referent(function)) : 0;
}

static bool is_box(eus_value capture)
{
    return eus_has_kind(capture, EUS_KIND_INTERNAL) && mem_traced_words(mem_referent(capture)) == 1;
}

EUS_DEFUN(captured_values, "psi::captured-values", "(function)",
          "The values of the variables that a function has captured.")
{
    eus_value function = args.values[0];
    eus_list_builder values = EUS_EMPTY_BUILDER;
    for (size_t i = EUS_CLOSURE_CAPTURES; i < end_of_captures(function); i++) {
        eus_value capture = eus_slot(function, i);
        eus_append(ctx, &values, is_box(capture) ? eus_slot(capture, 0) : capture);
    }
    return values.head;
}

EUS_DEFUN(set_captured_values, "psi::set-captured-values", "(function values)",
          "Undoes the assignments since captured-values gave those.")
{
    eus_value function = args.values[0], rest = args.values[1];
    for (size_t i = EUS_CLOSURE_CAPTURES; i < end_of_captures(function); i++) {
        if (is_box(eus_slot(function, i)))
            eus_set_slot(ctx, eus_slot(function, i), 0, eus_first(rest));
        rest = eus_rest(rest);
    }
    return EUS_NIL;
}

/* Dynamic bindings */

/* The library's streams, packages and tables belong to one runtime, but its settings do not. */
static bool is_portable(eus_context *ctx, eus_value symbol)
{
    eus_value value = eus_symbol_value(ctx, symbol);
    if (!eus_symbol_is(ctx, symbol, EUS_LIBRARY_VARIABLE))
        return value != EUS_UNBOUND;
    return eus_symbol_is(ctx, symbol, EUS_EXTERNAL) &&
           (eus_is_fixnum(value) || eus_is_float(value) || eus_is_symbol(value));
}

EUS_DEFUN(portable_bindings, "psi::portable-bindings", "()",
          "The special variables that the caller has bound and that mean something on another PE, "
          "as an association list.")
{
    eus_value symbols = EUS_NIL, bindings = EUS_NIL;
    for (size_t i = 0; i < ctx->saved_count; i++) {
        eus_value symbol = ctx->saved[i].symbol;
        if (!is_portable(ctx, symbol) || eus_memq(ctx, symbol, symbols) != EUS_NIL)
            continue;
        symbols = eus_cons(ctx, symbol, symbols);
        bindings = eus_cons(ctx, eus_cons(ctx, symbol, eus_symbol_value(ctx, symbol)), bindings);
    }
    return bindings;
}

EUS_DEFUN(call_with_bindings, "psi::call-with-bindings", "(bindings function &rest arguments)",
          "Calls the function with each (symbol value) bound. With no value it is unbound.")
{
    size_t depth = eus_binding_depth(ctx);
    EUS_FOR_CONSES (ctx, rest, args.values[0]) {
        eus_value symbol = eus_first(eus_car(rest)), values = eus_rest(eus_car(rest));
        if (!eus_has_kind(symbol, EUS_KIND_SYMBOL))
            eus_wrong_arg(ctx, args, 0, "a list of bindings");
        eus_bind(ctx, symbol, eus_is_cons(values) ? eus_car(values) : EUS_UNBOUND);
    }
    eus_value result = eus_apply(ctx, args.values[1], args.values + 2, args.count - 2);
    eus_unbind(ctx, depth);
    return result;
}
