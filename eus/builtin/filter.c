/* Removing and replacing the elements of a sequence that match. */
#include "eus/builtin/match.h"
#include "eus/builtin/sequence.h"

#define PARAMETERS "sequence &key start end count from-end key"

/* Counted from the item, which substitute has as its second argument. */
enum { ITEM, SEQUENCE, START, END, COUNT, FROM_END, KEY };

/* Decides for each element of a sequence in turn, from its very first, whether it is affected. */
typedef struct selection {
    eus_value item;
    eus_matcher matcher;
    eus_bounds bounds;
    size_t position;
    size_t spared; /* matches still to pass over, for :from-end */
    size_t wanted; /* matches still to take after those */
} selection;

static selection arg_selection(eus_context *ctx, eus_args args, eus_variant variant, size_t base)
{
    selection chosen = {.item = args.values[base + ITEM],
                        .matcher = eus_arg_matcher(ctx, args, variant, base + ITEM, base + KEY),
                        .bounds = eus_arg_bounds(ctx, args, base + START),
                        .wanted = SIZE_MAX};
    if (!eus_arg_is_true(args, base + COUNT))
        return chosen;
    int64_t count = eus_arg_fixnum(ctx, args, base + COUNT);
    chosen.wanted = count < 0 ? 0 : (size_t)count;
    if (eus_arg_is_true(args, base + FROM_END)) {
        size_t matches = 0;
        eus_cursor cursor =
            eus_open_cursor_within(ctx, args.values[base + SEQUENCE], chosen.bounds);
        for (eus_value element; eus_next(ctx, &cursor, &element);)
            matches += eus_matches(ctx, &chosen.matcher, chosen.item, element);
        chosen.spared = matches > chosen.wanted ? matches - chosen.wanted : 0;
    }
    return chosen;
}

static bool is_finished(const selection *chosen)
{
    return chosen->wanted == 0 || chosen->position >= chosen->bounds.end;
}

static inline bool selects(eus_context *ctx, selection *chosen, eus_value element)
{
    if (is_finished(chosen) || chosen->position++ < chosen->bounds.start ||
        !eus_matches(ctx, &chosen->matcher, chosen->item, element))
        return false;
    if (chosen->spared) {
        chosen->spared--;
        return false;
    }
    chosen->wanted--;
    return true;
}

static eus_value remove_matches(eus_context *ctx, eus_args args, eus_variant variant)
{
    selection chosen = arg_selection(ctx, args, variant, 0);
    eus_cursor cursor = eus_open_cursor(ctx, args.values[SEQUENCE]);
    eus_list_builder kept = EUS_EMPTY_BUILDER;
    for (eus_value element; eus_next(ctx, &cursor, &element);) {
        if (!selects(ctx, &chosen, element))
            eus_append(ctx, &kept, element);
    }
    return eus_list_as(ctx, kept.head, eus_sequence_class(ctx, args.values[SEQUENCE]));
}

static eus_value delete_matches(eus_context *ctx, eus_args args, eus_variant variant)
{
    if (!eus_is_list(args.values[SEQUENCE]))
        return remove_matches(ctx, args, variant);
    selection chosen = arg_selection(ctx, args, variant, 0);
    eus_list_builder kept = {args.values[SEQUENCE], EUS_NIL};
    EUS_FOR_CONSES (ctx, rest, args.values[SEQUENCE]) {
        if (selects(ctx, &chosen, eus_car(rest)))
            kept.head = eus_finish_list(ctx, kept, eus_cdr(rest));
        else
            kept.last = rest;
        if (is_finished(&chosen))
            break;
    }
    return kept.head;
}

static eus_value substitute_in(eus_context *ctx, eus_args args, eus_variant variant,
                               eus_value sequence)
{
    selection chosen = arg_selection(ctx, args, variant, 1);
    eus_cursor cursor = eus_open_cursor(ctx, sequence);
    for (eus_value element; !is_finished(&chosen) && eus_next(ctx, &cursor, &element);) {
        if (selects(ctx, &chosen, element))
            eus_replace_current(ctx, &cursor, args.values[0]);
    }
    return sequence;
}

static eus_value substitute(eus_context *ctx, eus_args args, eus_variant variant)
{
    return substitute_in(ctx, args, variant,
                         eus_subsequence(ctx, args.values[1 + SEQUENCE], EUS_UNBOUNDED));
}

static eus_value nsubstitute(eus_context *ctx, eus_args args, eus_variant variant)
{
    return substitute_in(ctx, args, variant, args.values[1 + SEQUENCE]);
}

EUS_DEFUN_FAMILY(remove_matches, "remove", "", PARAMETERS,
                 "A copy of a sequence without the elements that match the item.")
EUS_DEFUN_FAMILY(delete_matches, "delete", "", PARAMETERS,
                 "Like remove, but takes the conses out of a list itself. Use the value.")
EUS_DEFUN_FAMILY(substitute, "substitute", "new ", PARAMETERS,
                 "A copy of a sequence with a new element for each that matches the item.")
EUS_DEFUN_FAMILY(nsubstitute, "nsubstitute", "new ", PARAMETERS,
                 "Like substitute, but changes the sequence itself.")

EUS_DEFUN(sequence_like, "lisp::sequence-like", "(sequence list)",
          "A sequence of the first one's class, with the elements of the list.")
{
    return eus_coerce(ctx, eus_arg_list(ctx, args, 1), eus_sequence_class(ctx, args.values[0]));
}
