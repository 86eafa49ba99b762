#include "eus/builtin/match.h"

#define IS_LIBRARY_FUNCTION(ctx, function, name)                                                   \
    ((function) == eus_slot(EUS_KNOWN(ctx, name), EUS_SYMBOL_LIBRARY_FUNCTION))

eus_test_kind eus_test_kind_of(eus_context *ctx, eus_value function)
{
    if (IS_LIBRARY_FUNCTION(ctx, function, "eq"))
        return EUS_TEST_EQ;
    if (IS_LIBRARY_FUNCTION(ctx, function, "eql"))
        return EUS_TEST_EQL;
    return IS_LIBRARY_FUNCTION(ctx, function, "equal") ? EUS_TEST_EQUAL : EUS_TEST_FUNCTION;
}

eus_value eus_arg_key(eus_context *ctx, eus_args args, size_t index)
{
    if (!eus_arg_is_true(args, index))
        return EUS_NIL;
    eus_value key = eus_arg_function(ctx, args, index);
    return IS_LIBRARY_FUNCTION(ctx, key, "identity") ? EUS_NIL : key;
}

eus_matcher eus_arg_matcher(eus_context *ctx, eus_args args, eus_variant variant,
                            size_t predicate_index, size_t key_index)
{
    eus_value key = eus_arg_key(ctx, args, key_index);
    if (variant != EUS_BY_ITEM)
        return (eus_matcher){EUS_TEST_PREDICATE, variant == EUS_IF_NOT,
                             eus_arg_function(ctx, args, predicate_index), key};
    bool negated = eus_arg_is_true(args, key_index + 2);
    if (!negated && !eus_arg_is_true(args, key_index + 1))
        return (eus_matcher){EUS_TEST_EQ, false, EUS_NIL, key};
    eus_value test = eus_arg_function(ctx, args, key_index + 1 + negated);
    return (eus_matcher){eus_test_kind_of(ctx, test), negated, test, key};
}
