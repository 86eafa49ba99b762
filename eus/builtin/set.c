/* Lists as sets. With eq or equal as the test, the work grows with the sum of the lengths and not
 * with their product. */
#include "eus/builtin/match.h"
#include "eus/builtin/sequence.h"
#include "eus/data/table.h"

/* The keys of some elements: in a list, and past a few in a table if the test allows it. */
typedef struct key_set {
    const eus_matcher *matcher;
    eus_list_builder keys;
    size_t count;
    eus_table table;
} key_set;

enum { LONGEST_SCAN = 24 };

static key_set empty_set(const eus_matcher *matcher)
{
    return (key_set){matcher, EUS_EMPTY_BUILDER, 0, {.by_equal = matcher->kind == EUS_TEST_EQUAL}};
}

static void add_key(eus_context *ctx, key_set *set, eus_value key)
{
    if (set->table.count) {
        eus_table_put(ctx, &set->table, key, EUS_T);
        return;
    }
    eus_append(ctx, &set->keys, key);
    if (++set->count > LONGEST_SCAN && set->matcher->kind <= EUS_TEST_EQUAL &&
        !set->matcher->negated) {
        EUS_FOR_CONSES (ctx, rest, set->keys.head)
            eus_table_put(ctx, &set->table, eus_car(rest), EUS_T);
    }
}

static bool has_key(eus_context *ctx, const key_set *set, eus_value key)
{
    if (set->table.count)
        return eus_table_get(ctx, &set->table, key) != EUS_ABSENT;
    EUS_FOR_CONSES (ctx, rest, set->keys.head) {
        if (eus_passes(ctx, set->matcher, key, eus_car(rest)))
            return true;
    }
    return false;
}

#define TWO_LISTS "(a b &key key test test-not)"

/* The elements of argument `index` that the other list has, or else that it lacks. */
static eus_value sift(eus_context *ctx, eus_args args, size_t index, bool shared)
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, EUS_BY_ITEM, 0, 2);
    key_set other = empty_set(&matcher);
    EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, 1 - index))
        add_key(ctx, &other, eus_apply_key(ctx, matcher.key, eus_car(rest)));
    eus_list_builder kept = EUS_EMPTY_BUILDER;
    EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, index)) {
        if (has_key(ctx, &other, eus_apply_key(ctx, matcher.key, eus_car(rest))) == shared)
            eus_append(ctx, &kept, eus_car(rest));
    }
    return kept.head;
}

EUS_DEFUN(set_difference, "set-difference", TWO_LISTS,
          "The elements of the first list that the second lacks, in order.")
{
    return sift(ctx, args, 0, false);
}

EUS_DEFUN(intersection, "intersection", TWO_LISTS,
          "The elements of the first list that the second has too, in reverse order.")
{
    return eus_reverse_list(ctx, sift(ctx, args, 0, true), EUS_NIL);
}

EUS_DEFUN(set_exclusive_or, "set-exclusive-or", TWO_LISTS,
          "The elements that are in just one of two lists.")
{
    eus_value first = sift(ctx, args, 0, false), second = sift(ctx, args, 1, false);
    return eus_reverse_list(ctx, first, eus_reverse_list(ctx, second, EUS_NIL));
}

EUS_DEFUN(subsetp, "subsetp", TWO_LISTS, "Whether the second list has every element of the first.")
{
    return eus_boolean(sift(ctx, args, 0, false) == EUS_NIL);
}

EUS_DEFUN(set_union, "union", TWO_LISTS,
          "The elements of both lists, each once, in the order that they first occur.")
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, EUS_BY_ITEM, 0, 2);
    key_set seen = empty_set(&matcher);
    eus_list_builder kept = EUS_EMPTY_BUILDER;
    for (size_t index = 0; index < 2; index++) {
        EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, index)) {
            eus_value key = eus_apply_key(ctx, matcher.key, eus_car(rest));
            if (!has_key(ctx, &seen, key)) {
                add_key(ctx, &seen, key);
                eus_append(ctx, &kept, eus_car(rest));
            }
        }
    }
    return kept.head;
}

EUS_DEFUN(remove_duplicates, "remove-duplicates delete-duplicates",
          "(sequence &key start end count from-end key test test-not)",
          "A copy of a sequence without the elements that occur again later, or with :from-end "
          "earlier.")
{
    eus_bounds bounds = eus_arg_bounds(ctx, args, 1);
    size_t removals = eus_arg_is_true(args, 3) ? eus_arg_size(ctx, args, 3) : SIZE_MAX;
    bool keeps_first = eus_arg_is_true(args, 4);
    eus_matcher matcher = eus_arg_matcher(ctx, args, EUS_BY_ITEM, 0, 5);
    eus_value elements = eus_coerce(ctx, args.values[0], EUS_CLASS_VECTOR);
    eus_span range = eus_narrow_span(eus_whole_vector(elements), bounds);

    char *repeats =
        memset(eus_scratch(ctx, eus_vector_length(elements) + 1), 0, eus_vector_length(elements));
    key_set seen = empty_set(&matcher);
    for (size_t step = 0; step < range.length; step++) {
        size_t i = range.start + (keeps_first ? step : range.length - 1 - step);
        eus_value key = eus_apply_key(ctx, matcher.key, eus_element(elements, i));
        repeats[i] = has_key(ctx, &seen, key);
        /* An unknown test need not be transitive, so every element stays a witness for it. */
        if (!repeats[i] || matcher.kind > EUS_TEST_EQUAL || matcher.negated)
            add_key(ctx, &seen, key);
        eus_safepoint(ctx);
    }
    eus_list_builder kept = EUS_EMPTY_BUILDER;
    for (size_t i = 0; i < eus_vector_length(elements); i++) {
        if (repeats[i] && removals)
            removals--;
        else
            eus_append(ctx, &kept, eus_element(elements, i));
    }
    return eus_list_as(ctx, kept.head, eus_sequence_class(ctx, args.values[0]));
}
