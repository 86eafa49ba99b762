/* Finding and counting elements and subsequences. */
#include "eus/builtin/match.h"
#include "eus/builtin/sequence.h"

enum { ITEM, SEQUENCE, START, END, COUNT, FROM_END, KEY };

#define PARAMETERS "sequence &key start end count from-end key"

typedef struct tally {
    size_t matches;
    eus_value position, element; /* of the last match, or nil */
} tally;

/* Stops at match number `wanted`. */
static tally scan(eus_context *ctx, eus_args args, eus_variant variant, size_t wanted)
{
    eus_matcher matcher = eus_arg_matcher(ctx, args, variant, ITEM, KEY);
    eus_bounds bounds = eus_arg_bounds(ctx, args, START);
    eus_cursor cursor = eus_open_cursor_within(ctx, args.values[SEQUENCE], bounds);
    tally found = {0, EUS_NIL, EUS_NIL};
    eus_value element;
    for (size_t i = bounds.start; found.matches < wanted && eus_next(ctx, &cursor, &element); i++) {
        if (eus_matches(ctx, &matcher, args.values[ITEM], element))
            found = (tally){found.matches + 1, eus_fixnum((int64_t)i), element};
    }
    return found;
}

static tally nth_match(eus_context *ctx, eus_args args, eus_variant variant)
{
    size_t wanted = eus_arg_is_true(args, COUNT) ? eus_arg_size(ctx, args, COUNT) : 1;
    if (eus_arg_is_true(args, FROM_END)) {
        tally all = scan(ctx, args, variant, SIZE_MAX);
        if (wanted == 1)
            return all;
        wanted = wanted <= all.matches ? all.matches + 1 - wanted : 0;
    }
    tally found = scan(ctx, args, variant, wanted);
    return found.matches == wanted ? found : (tally){0, EUS_NIL, EUS_NIL};
}

static eus_value find(eus_context *ctx, eus_args args, eus_variant variant)
{
    return nth_match(ctx, args, variant).element;
}

static eus_value position(eus_context *ctx, eus_args args, eus_variant variant)
{
    return nth_match(ctx, args, variant).position;
}

static eus_value count(eus_context *ctx, eus_args args, eus_variant variant)
{
    size_t limit = eus_arg_is_true(args, COUNT) ? eus_arg_size(ctx, args, COUNT) : SIZE_MAX;
    return eus_fixnum((int64_t)scan(ctx, args, variant, limit).matches);
}

EUS_DEFUN_FAMILY(find, "find", "", PARAMETERS,
                 "The first element that matches the item, or nil. With :count n, the nth.")
EUS_DEFUN_FAMILY(position, "position", "", PARAMETERS,
                 "The index of the first element that matches the item, or nil. "
                 "With :count n, of the nth.")
EUS_DEFUN_FAMILY(count, "count", "", PARAMETERS, "How many elements match the item.")

#define PAIR_PARAMETERS "&key start1 end1 start2 end2 from-end key test test-not)"

/* Two ranges, each in a vector. */
typedef struct range_pair {
    eus_span spans[2];
    size_t starts[2]; /* as Lisp counts them */
    bool from_end;
    eus_matcher matcher;
} range_pair;

static range_pair arg_ranges(eus_context *ctx, eus_args args)
{
    range_pair pair = {.from_end = eus_arg_is_true(args, 6),
                       .matcher = eus_arg_matcher(ctx, args, EUS_BY_ITEM, 0, 7)};
    for (size_t i = 0; i < 2; i++) {
        eus_value sequence = args.values[i];
        if (eus_is_list(sequence))
            sequence = eus_coerce(ctx, sequence, EUS_CLASS_VECTOR);
        eus_span whole = eus_span_of(ctx, sequence);
        pair.spans[i] = eus_narrow_span(whole, eus_arg_bounds(ctx, args, 2 + 2 * i));
        pair.starts[i] = pair.spans[i].start - whole.start;
    }
    return pair;
}

static bool agree(eus_context *ctx, const range_pair *pair, size_t first, size_t second)
{
    eus_value a = eus_vector_ref(ctx, pair->spans[0].vector, pair->spans[0].start + first);
    eus_value b = eus_vector_ref(ctx, pair->spans[1].vector, pair->spans[1].start + second);
    eus_safepoint(ctx);
    return eus_matches(ctx, &pair->matcher, eus_apply_key(ctx, pair->matcher.key, a), b);
}

EUS_DEFUN(search, "search", "(part sequence " PAIR_PARAMETERS,
          "The index at which one sequence first occurs in another, or nil.")
{
    range_pair pair = arg_ranges(ctx, args);
    eus_span part = pair.spans[0], whole = pair.spans[1];
    if (part.length > whole.length)
        return EUS_NIL;
    if (part.length && eus_is_string(part.vector) && eus_is_string(whole.vector) &&
        pair.matcher.test == EUS_NIL && pair.matcher.key == EUS_NIL && !pair.from_end) {
        const char *text = eus_bytes(whole.vector) + whole.start;
        const char *at =
            memmem(text, whole.length, eus_bytes(part.vector) + part.start, part.length);
        return at ? eus_fixnum((int64_t)pair.starts[1] + (at - text)) : EUS_NIL;
    }
    size_t last = whole.length - part.length;
    for (size_t step = 0; step <= last; step++) {
        size_t at = pair.from_end ? last - step : step, agreed = 0;
        while (agreed < part.length && agree(ctx, &pair, agreed, at + agreed))
            agreed++;
        if (agreed == part.length)
            return eus_fixnum((int64_t)(pair.starts[1] + at));
    }
    return EUS_NIL;
}

EUS_DEFUN(mismatch, "mismatch", "(a b " PAIR_PARAMETERS,
          "The index in the first sequence at which the two begin to differ, or nil.")
{
    range_pair pair = arg_ranges(ctx, args);
    size_t first = pair.spans[0].length, second = pair.spans[1].length, agreed = 0;
    while (agreed < first && agreed < second &&
           (pair.from_end ? agree(ctx, &pair, first - 1 - agreed, second - 1 - agreed)
                          : agree(ctx, &pair, agreed, agreed)))
        agreed++;
    if (agreed == first && agreed == second)
        return EUS_NIL;
    return eus_fixnum((int64_t)(pair.starts[0] + (pair.from_end ? first - agreed : agreed)));
}
