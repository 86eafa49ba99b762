/* Nested lists. These recurse into cars, so a tree too deep for the stack gives an error. */
#include "eus/builtin/match.h"
#include "eus/data/list.h"

typedef struct substitution {
    eus_value new, old; /* `old` is EUS_ABSENT for a mere copy */
    eus_matcher matcher;
    bool in_place;
} substitution;

static bool is_old(eus_context *ctx, const substitution *change, eus_value tree)
{
    return change->old != EUS_ABSENT && eus_matches(ctx, &change->matcher, change->old, tree);
}

static eus_value rewrite(eus_context *ctx, const substitution *change, eus_value tree)
{
    if (is_old(ctx, change, tree))
        return change->new;
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    eus_list_builder result = {tree, EUS_NIL};
    EUS_FOR_CONSES (ctx, rest, tree) {
        eus_value element = rewrite(ctx, change, eus_car(rest)), tail = eus_cdr(rest);
        if (change->in_place) {
            eus_set_car(ctx, rest, element);
            result.last = rest;
        } else {
            eus_append(ctx, &result, element);
        }
        if (is_old(ctx, change, tail))
            return eus_finish_list(ctx, result, change->new);
        if (!eus_is_cons(tail))
            return eus_finish_list(ctx, result, tail);
    }
    return result.head;
}

static eus_value substitute(eus_context *ctx, eus_args args, bool in_place)
{
    substitution change = {args.values[0], args.values[1],
                           eus_arg_matcher(ctx, args, EUS_BY_ITEM, 0, 3), in_place};
    if (!in_place && change.matcher.test == EUS_NIL)
        change.matcher.kind = EUS_TEST_EQUAL;
    return rewrite(ctx, &change, args.values[2]);
}

EUS_DEFUN(subst, "subst", "(new old tree &key key test test-not)",
          "A copy of a tree with one part replaced wherever it occurs. The default test is equal.")
{
    return substitute(ctx, args, false);
}

EUS_DEFUN(nsubst, "nsubst", "(new old tree &key key test test-not)",
          "Like subst, but changes the tree itself, and the default test is eq.")
{
    return substitute(ctx, args, true);
}

EUS_DEFUN(copy_tree, "copy-tree", "(tree)", "A copy of all the conses of a tree.")
{
    return rewrite(ctx, &(substitution){.old = EUS_ABSENT}, args.values[0]);
}

static void collect_leaves(eus_context *ctx, eus_list_builder *leaves, eus_value tree)
{
    eus_check_stack(ctx);
    eus_safepoint(ctx);
    eus_value tail = tree;
    EUS_FOR_CONSES (ctx, rest, tree) {
        collect_leaves(ctx, leaves, eus_car(rest));
        tail = eus_cdr(rest);
    }
    if (!eus_is_list(tail))
        eus_append(ctx, leaves, tail);
}

EUS_DEFUN(flatten, "flatten", "(tree &optional tail)",
          "A list of the atoms of a tree, but for nil, followed by TAIL.")
{
    eus_list_builder leaves = EUS_EMPTY_BUILDER;
    collect_leaves(ctx, &leaves, args.values[0]);
    return eus_finish_list(ctx, leaves, eus_arg_or(args, 1, EUS_NIL));
}
