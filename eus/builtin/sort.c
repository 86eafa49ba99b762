/* Sorting and merging. The sort is a merge sort that makes EusLisp's comparisons in EusLisp's
 * order, so ties and inconsistent predicates give the same result. It works on a copy: a sequence
 * is untouched if the predicate leaves by an error or a throw. */
#include "eus/builtin/match.h"
#include "eus/builtin/sequence.h"

/* What is ordered is an element, or if there is a key function a cons of its key and it. */
typedef struct ordering {
    eus_context *ctx;
    eus_value predicate, key;
    unsigned accepted; /* the eus_order bits of a predicate like <, or 0 for any other */
    bool stable;       /* the later item goes first only if the predicate says so */
} ordering;

static ordering make_ordering(eus_context *ctx, eus_value predicate, eus_value key, bool stable)
{
    const eus_value names[] = {EUS_KNOWN(ctx, "<"), EUS_KNOWN(ctx, "<="), EUS_KNOWN(ctx, ">"),
                               EUS_KNOWN(ctx, ">=")};
    static const unsigned orders[] = {EUS_LESS, EUS_LESS | EUS_EQUAL, EUS_GREATER,
                                      EUS_GREATER | EUS_EQUAL};
    ordering order = {ctx, predicate, key, 0, stable};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++) {
        if (predicate == eus_library_function(ctx, names[i]))
            order.accepted = orders[i];
    }
    return order;
}

#define ORDER_OF(x, y)                                                                             \
    (((x) < (y)) * EUS_LESS | ((x) == (y)) * EUS_EQUAL | ((x) > (y)) * EUS_GREATER)

static inline bool holds(const ordering *order, eus_value a, eus_value b)
{
    if (order->key != EUS_NIL) {
        a = eus_car(a);
        b = eus_car(b);
    }
    if (order->accepted && eus_is_fixnum(a | b))
        return ORDER_OF((int64_t)a, (int64_t)b) & order->accepted;
    if (order->accepted && eus_is_immediate_float(a) && eus_is_immediate_float(b))
        return ORDER_OF(eus_immediate_float_value(a), eus_immediate_float_value(b)) &
               order->accepted;
    return EUS_FUNCALL(order->ctx, order->predicate, a, b) != EUS_NIL;
}

/* Merges the sorted items before `middle` with those from there on. */
static void merge(const ordering *shared, eus_value *items, size_t middle, size_t count,
                  eus_value *spare)
{
    const ordering order = *shared;
    memcpy(spare, items, middle * sizeof *items);
    size_t left = 0, right = middle;
    while (left < middle && right < count) {
        eus_value a = spare[left], b = items[right];
        bool takes_left = order.stable ? !holds(&order, b, a) : holds(&order, a, b);
        items[left + right - middle] = takes_left ? a : b;
        left += takes_left;
        right += !takes_left;
    }
    memcpy(items + left + right - middle, spare + left, (middle - left) * sizeof *items);
    eus_safepoint(order.ctx);
}

static void merge_sort(const ordering *order, eus_value *items, size_t count, eus_value *spare)
{
    if (count < 2)
        return;
    merge_sort(order, items, count / 2, spare);
    merge_sort(order, items + count / 2, count - count / 2, spare);
    merge(order, items, count / 2, count, spare);
}

/* Orders a vector that nothing else refers to, and writes the result over `target`. With a
 * `middle`, the two parts are sorted already. The vector keeps the items alive in the meantime. */
static eus_value arrange(const ordering *order, eus_value elements, size_t middle, eus_value target)
{
    eus_context *ctx = order->ctx;
    size_t count = eus_vector_length(elements);
    for (size_t i = 0; order->key != EUS_NIL && i < count; i++) {
        eus_value element = eus_element(elements, i);
        eus_set_element(ctx, elements, i,
                        eus_cons(ctx, EUS_FUNCALL(ctx, order->key, element), element));
    }
    size_t spare_count = middle == SIZE_MAX ? count / 2 : middle;
    eus_value *items = eus_scratch(ctx, (count + spare_count + 1) * sizeof *items);
    memcpy(items, eus_vector_data(elements), count * sizeof *items);
    if (middle == SIZE_MAX)
        merge_sort(order, items, count, items + count);
    else
        merge(order, items, middle, count, items + count);

    eus_cursor cursor = eus_open_cursor(ctx, target);
    eus_value old;
    for (size_t i = 0; i < count && eus_next(ctx, &cursor, &old); i++)
        eus_replace_current(ctx, &cursor, order->key == EUS_NIL ? items[i] : eus_cdr(items[i]));
    eus_keep_alive(elements);
    return target;
}

/* The key function comes third, as in EusLisp, or after :key, as in Common Lisp. */
static eus_value sort(eus_context *ctx, eus_args args, bool stable)
{
    bool named = eus_has_arg(args, 3);
    if (named && args.values[2] != EUS_KNOWN(ctx, ":key"))
        eus_wrong_arg(ctx, args, 2, ":key, as a fourth argument follows,");
    ordering order = make_ordering(ctx, eus_arg_function(ctx, args, 1),
                                   eus_arg_key(ctx, args, 2 + named), stable);
    return arrange(&order, eus_coerce(ctx, args.values[0], EUS_CLASS_VECTOR), SIZE_MAX,
                   args.values[0]);
}

EUS_DEFUN(sort, "sort", "(sequence predicate &optional key named-key)",
          "Sorts a sequence in place; a list keeps its conses. Ties keep their order under <= and "
          "are reversed under <. The key function may follow :key.")
{
    return sort(ctx, args, false);
}

EUS_DEFUN(stable_sort, "stable-sort", "(sequence predicate &optional key named-key)",
          "Like sort, but ties keep their order under a strict predicate such as <.")
{
    return sort(ctx, args, true);
}

EUS_DEFUN(merge, "merge", "(class a b predicate &key key)",
          "A sorted sequence of a class, with the elements of two sorted sequences. "
          "Ties go as in sort.")
{
    ordering order =
        make_ordering(ctx, eus_arg_function(ctx, args, 3), eus_arg_key(ctx, args, 4), false);
    size_t middle = eus_sequence_length(ctx, args.values[1]);
    eus_value elements = eus_concatenate(ctx, EUS_CLASS_VECTOR, args.values + 1, 2);
    size_t count = eus_vector_length(elements);
    return arrange(&order, elements, middle < count ? middle : count,
                   eus_coerce(ctx, elements, eus_arg_sequence_class(ctx, args, 0)));
}
