/* Calling a function on the elements of one or more sequences in step. */
#include "eus/builtin/sequence.h"

typedef enum { DISCARD, COLLECT, JOIN } gathering;

static inline void gather(eus_context *ctx, gathering how, eus_list_builder *results,
                          eus_value result)
{
    if (how == COLLECT) {
        eus_append(ctx, results, result);
    } else if (how == JOIN && eus_is_cons(result)) {
        eus_value last = eus_last_cons(ctx, result);
        *results = (eus_list_builder){eus_finish_list(ctx, *results, result), last};
    }
}

enum { FEW = 8 };

/* Room that the collector sees: on the C stack for a few values, or else in a vector. */
typedef struct row {
    eus_value few[FEW];
    eus_value many;
} row;

static eus_value *open_row(eus_context *ctx, row *values, size_t count)
{
    values->many = count > FEW ? eus_make_vector(ctx, EUS_CLASS_VECTOR, count) : EUS_NIL;
    return count > FEW ? eus_vector_data(values->many) : values->few;
}

static void set_in_row(eus_context *ctx, row *values, size_t index, eus_value value)
{
    if (values->many == EUS_NIL)
        values->few[index] = value;
    else
        eus_set_element(ctx, values->many, index, value);
}

/* Of several lists, all but one may be circular. */
static inline eus_value map_lists(eus_context *ctx, eus_args args, bool tails, gathering how)
{
    /* As in EusLisp, a function that is never called need not exist. */
    if (args.values[1] == EUS_NIL)
        return EUS_NIL;
    eus_value function = eus_arg_function(ctx, args, 0);
    eus_list_builder results = EUS_EMPTY_BUILDER;
    size_t count = args.count - 1;
    if (count == 1) {
        EUS_FOR_CONSES (ctx, rest, args.values[1])
            gather(ctx, how, &results, EUS_FUNCALL(ctx, function, tails ? rest : eus_car(rest)));
        return how == DISCARD ? args.values[1] : results.head;
    }
    row rest_row, argument_row;
    const eus_value *rests = open_row(ctx, &rest_row, count);
    const eus_value *arguments = open_row(ctx, &argument_row, count);
    for (size_t i = 0; i < count; i++)
        set_in_row(ctx, &rest_row, i, args.values[1 + i]);
    for (;; eus_safepoint(ctx)) {
        for (size_t i = 0; i < count; i++) {
            if (!eus_is_cons(rests[i]))
                return how == DISCARD ? args.values[1] : results.head;
            set_in_row(ctx, &argument_row, i, tails ? rests[i] : eus_car(rests[i]));
            set_in_row(ctx, &rest_row, i, eus_cdr(rests[i]));
        }
        gather(ctx, how, &results, eus_apply(ctx, function, arguments, count));
    }
}

#define LIST_MAPPER(name, tails, how, help)                                                        \
    EUS_DEFUN(name, #name, "(function list &rest lists)", help)                                    \
    {                                                                                              \
        return map_lists(ctx, args, tails, how);                                                   \
    }

LIST_MAPPER(mapcar, false, COLLECT,
            "A list of a function's values for the elements of lists, until the shortest ends.")
LIST_MAPPER(mapc, false, DISCARD, "Like mapcar, but for effect. Gives the first list.")
LIST_MAPPER(mapcan, false, JOIN, "Like mapcar, but joins the values with nconc.")
LIST_MAPPER(maplist, true, COLLECT, "Like mapcar, but the function gets the tails of the lists.")
LIST_MAPPER(mapl, true, DISCARD, "Like maplist, but for effect. Gives the first list.")
LIST_MAPPER(mapcon, true, JOIN, "Like maplist, but joins the values with nconc.")

/* Calls of a function on the elements of the sequences that follow it among the arguments. */
typedef struct traversal {
    eus_value function;
    eus_args sequences;
    size_t position;
    const eus_value *rests, *arguments;
    row rest_row, argument_row;
    eus_value mark; /* for eus_pace, when there is one list */
    uint64_t steps;
} traversal;

static void open_traversal(eus_context *ctx, traversal *calls, eus_args args, size_t index)
{
    size_t count = args.count - index - 1;
    calls->function = eus_arg_function(ctx, args, index);
    calls->sequences = (eus_args){args.values + index + 1, count};
    calls->position = calls->mark = calls->steps = 0;
    calls->rests = open_row(ctx, &calls->rest_row, count);
    calls->arguments = open_row(ctx, &calls->argument_row, count);
    for (size_t i = 0; i < count; i++) {
        if (!eus_is_list(calls->sequences.values[i]))
            eus_span_of(ctx, calls->sequences.values[i]);
        set_in_row(ctx, &calls->rest_row, i, calls->sequences.values[i]);
    }
}

/* EUS_ABSENT once a sequence has ended. */
static eus_value next_result(eus_context *ctx, traversal *calls)
{
    for (size_t i = 0; i < calls->sequences.count; i++) {
        eus_value rest = calls->rests[i], element;
        if (eus_is_cons(rest)) {
            if (calls->sequences.count == 1)
                eus_pace(ctx, rest, &calls->mark, &calls->steps);
            element = eus_car(rest);
            set_in_row(ctx, &calls->rest_row, i, eus_cdr(rest));
        } else if (eus_is_list(calls->sequences.values[i])) {
            return EUS_ABSENT;
        } else {
            eus_span span = eus_span_of(ctx, rest);
            if (calls->position >= span.length)
                return EUS_ABSENT;
            element = eus_vector_ref(ctx, span.vector, span.start + calls->position);
        }
        set_in_row(ctx, &calls->argument_row, i, element);
    }
    calls->position++;
    eus_safepoint(ctx);
    return eus_apply(ctx, calls->function, calls->arguments, calls->sequences.count);
}

EUS_DEFUN(map, "map", "(class function sequence &rest sequences)",
          "Like mapcar for any sequences. Gives a sequence of the class, or nothing for nil.")
{
    bool keeps = args.values[0] != EUS_NIL;
    uint32_t class_index = keeps ? eus_arg_sequence_class(ctx, args, 0) : EUS_CLASS_CONS;
    eus_list_builder results = EUS_EMPTY_BUILDER;
    traversal calls;
    open_traversal(ctx, &calls, args, 1);
    for (eus_value result; (result = next_result(ctx, &calls)) != EUS_ABSENT;)
        gather(ctx, keeps ? COLLECT : DISCARD, &results, result);
    return eus_list_as(ctx, results.head, class_index);
}

/* The first result with that truth value, or EUS_ABSENT. */
static eus_value first_result(eus_context *ctx, eus_args args, bool truth)
{
    traversal calls;
    open_traversal(ctx, &calls, args, 0);
    eus_value result;
    do {
        result = next_result(ctx, &calls);
    } while (result != EUS_ABSENT && (result != EUS_NIL) != truth);
    return result;
}

EUS_DEFUN(every, "every", "(predicate sequence &rest sequences)",
          "Whether a predicate holds for all the elements.")
{
    return eus_boolean(first_result(ctx, args, false) == EUS_ABSENT);
}

EUS_DEFUN(notevery, "notevery", "(predicate sequence &rest sequences)",
          "Whether a predicate fails for some element.")
{
    return eus_boolean(first_result(ctx, args, false) != EUS_ABSENT);
}

EUS_DEFUN(some, "some", "(predicate sequence &rest sequences)",
          "The first value of a predicate on the elements that is not nil.")
{
    eus_value result = first_result(ctx, args, true);
    return result == EUS_ABSENT ? EUS_NIL : result;
}

EUS_DEFUN(notany, "notany", "(predicate sequence &rest sequences)",
          "Whether a predicate fails for all the elements.")
{
    return eus_boolean(first_result(ctx, args, true) == EUS_ABSENT);
}

EUS_DEFUN(reduce, "reduce", "(function sequence &key start end from-end initial-value key)",
          "Combines the elements with a function of the result so far and the next element. "
          "From the end, too, the result so far is the first argument.")
{
    eus_value function = eus_arg_function(ctx, args, 0);
    eus_value key = eus_arg_is_true(args, 6) ? eus_arg_function(ctx, args, 6) : EUS_NIL;
    eus_cursor cursor = eus_open_cursor_within(ctx, args.values[1], eus_arg_bounds(ctx, args, 2));
    eus_value result = eus_arg_or(args, 5, EUS_ABSENT), element;
    if (eus_arg_is_true(args, 4)) {
        eus_value reversed = EUS_NIL;
        while (eus_next(ctx, &cursor, &element))
            reversed = eus_cons(ctx, element, reversed);
        cursor = eus_open_cursor(ctx, reversed);
    }
    while (eus_next(ctx, &cursor, &element)) {
        if (key != EUS_NIL)
            element = EUS_FUNCALL(ctx, key, element);
        result = result == EUS_ABSENT ? element : EUS_FUNCALL(ctx, function, result, element);
    }
    return result == EUS_ABSENT ? eus_apply(ctx, function, &function, 0) : result;
}
