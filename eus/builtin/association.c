/* Looking things up in lists and association lists. */
#include "eus/builtin/match.h"
#include "eus/data/list.h"

EUS_DEFUN(memq, "memq", "(item list)", "The tail of a list that starts with the item, by eq.")
{
    return eus_memq(ctx, args.values[0], args.values[1]);
}

static eus_value member(eus_context *ctx, eus_args args, eus_variant variant)
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, variant, 0, 2);
    if (matcher.test == EUS_NIL && matcher.key == EUS_NIL)
        return eus_memq(ctx, args.values[0], args.values[1]);
    EUS_FOR_CONSES (ctx, rest, args.values[1]) {
        if (eus_matches(ctx, &matcher, args.values[0], eus_car(rest)))
            return rest;
    }
    return EUS_NIL;
}

EUS_DEFUN_FAMILY(member, "member", "", "list &key key",
                 "The tail of a list that starts with the item, or nil. The default test is eq.")

EUS_DEFUN(adjoin, "adjoin", "(item list &key key test test-not)",
          "A list with the item in front, unless it is a member already.")
{
    if (member(ctx, args, EUS_BY_ITEM) != EUS_NIL)
        return args.values[1];
    return eus_cons(ctx, args.values[0], args.values[1]);
}

static eus_value assq(eus_context *ctx, eus_value item, eus_value alist)
{
    EUS_FOR_CONSES (ctx, rest, alist) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) && eus_eq(item, eus_car(entry)))
            return entry;
    }
    return EUS_NIL;
}

EUS_DEFUN(assq, "assq", "(item alist)", "The first entry whose car is the item, by eq.")
{
    return assq(ctx, args.values[0], args.values[1]);
}

static eus_value assoc(eus_context *ctx, eus_args args, eus_variant variant)
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, variant, 0, 2);
    bool whole_entry = eus_arg_is_true(args, 2);
    if (matcher.test == EUS_NIL && !whole_entry)
        return assq(ctx, args.values[0], args.values[1]);
    EUS_FOR_CONSES (ctx, rest, args.values[1]) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) &&
            eus_matches(ctx, &matcher, args.values[0], whole_entry ? entry : eus_car(entry)))
            return entry;
    }
    return EUS_NIL;
}

EUS_DEFUN_FAMILY(assoc, "assoc", "", "alist &key key",
                 "The first entry whose car is the item, or nil. The default test is eq. "
                 "A key function gets the whole entry.")

static eus_value rassoc(eus_context *ctx, eus_args args, eus_variant variant)
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, variant, 0, 2);
    if (matcher.test == EUS_NIL)
        matcher.kind = EUS_TEST_EQUAL;
    EUS_FOR_CONSES (ctx, rest, args.values[1]) {
        eus_value entry = eus_car(rest);
        if (eus_is_cons(entry) && eus_matches(ctx, &matcher, args.values[0], eus_cdr(entry)))
            return entry;
    }
    return EUS_NIL;
}

EUS_DEFUN_FAMILY(rassoc, "rassoc", "", "alist &key key",
                 "The first entry whose cdr is the item, or nil. The default test is equal.")

EUS_DEFUN(getf, "getf", "(list indicator &optional default)",
          "The value that follows an indicator in a list of alternating indicators and values.")
{
    bool at_indicator = true;
    EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, 0)) {
        if (at_indicator && eus_eq(args.values[1], eus_car(rest)))
            return eus_second(rest);
        at_indicator = !at_indicator;
    }
    return eus_arg_or(args, 2, EUS_NIL);
}
