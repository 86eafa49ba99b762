/* The :test, :test-not and :key arguments of the functions that look for elements. */
#ifndef EUS_BUILTIN_MATCH_H
#define EUS_BUILTIN_MATCH_H

#include "eus/core/primitive.h"
#include "eus/data/equal.h"

/* The first three are done without calling Lisp. A predicate takes only the element. */
typedef enum {
    EUS_TEST_EQ,
    EUS_TEST_EQUAL,
    EUS_TEST_EQL,
    EUS_TEST_FUNCTION,
    EUS_TEST_PREDICATE
} eus_test_kind;

/* Whether one of the first three tests looks at more than the identity of this value. */
static inline bool eus_compares_contents(eus_test_kind kind, eus_value value)
{
    if (kind == EUS_TEST_EQUAL)
        return mem_is_reference(value) && !eus_has_kind(value, EUS_KIND_SYMBOL);
    return kind == EUS_TEST_EQL &&
           (eus_has_kind(value, EUS_KIND_BIGNUM) || eus_has_kind(value, EUS_KIND_RATIO));
}

typedef struct eus_matcher {
    eus_test_kind kind;
    bool negated;
    eus_value test;
    eus_value key; /* or nil */
} eus_matcher;

/* How a function of the family find, find-if, find-if-not takes its first argument. */
typedef enum { EUS_BY_ITEM, EUS_IF, EUS_IF_NOT } eus_variant;

/* `function` is resolved. */
eus_test_kind eus_test_kind_of(eus_context *ctx, eus_value function);

/* Nil, for no argument or the identity; or else resolved. */
eus_value eus_arg_key(eus_context *ctx, eus_args args, size_t index);

/* Reads key, test and test-not from `key_index` on; or the key and the predicate, which stands at
 * `predicate_index`. */
eus_matcher eus_arg_matcher(eus_context *ctx, eus_args args, eus_variant variant,
                            size_t predicate_index, size_t key_index);

static inline eus_value eus_apply_key(eus_context *ctx, eus_value key, eus_value element)
{
    return key == EUS_NIL ? element : EUS_FUNCALL(ctx, key, element);
}

/* The key has been applied already. */
static inline bool eus_passes(eus_context *ctx, const eus_matcher *matcher, eus_value item,
                              eus_value keyed)
{
    switch (matcher->kind) {
    case EUS_TEST_EQ:
        return eus_eq(item, keyed) != matcher->negated;
    case EUS_TEST_EQUAL:
    case EUS_TEST_EQL:
        return (eus_compares_contents(matcher->kind, item)
                    ? eus_equal(ctx, item, keyed)
                    : eus_eq(item, keyed)) != matcher->negated;
    case EUS_TEST_FUNCTION:
        return (EUS_FUNCALL(ctx, matcher->test, item, keyed) != EUS_NIL) != matcher->negated;
    default:
        return (EUS_FUNCALL(ctx, matcher->test, keyed) != EUS_NIL) != matcher->negated;
    }
}

static inline bool eus_matches(eus_context *ctx, const eus_matcher *matcher, eus_value item,
                               eus_value element)
{
    return eus_passes(ctx, matcher, item, eus_apply_key(ctx, matcher->key, element));
}

/* Declares name, name-if and name-if-not, which all call function(ctx, args, variant). `before`
 * and `after` are the parts of the signature around the item; `after` ends in "key". */
#define EUS_DEFUN_FAMILY(function, name, before, after, help)                                      \
    EUS_DEFUN(function, name, "(" before "item " after " test test-not)", help)                    \
    {                                                                                              \
        return function(ctx, args, EUS_BY_ITEM);                                                   \
    }                                                                                              \
    EUS_DEFUN(function##_if, name "-if", "(" before "predicate " after ")",                        \
              "Like " name ", for the elements that satisfy a predicate.")                         \
    {                                                                                              \
        return function(ctx, args, EUS_IF);                                                        \
    }                                                                                              \
    EUS_DEFUN(function##_if_not, name "-if-not", "(" before "predicate " after ")",                \
              "Like " name ", for the elements that fail a predicate.")                            \
    {                                                                                              \
        return function(ctx, args, EUS_IF_NOT);                                                    \
    }

#endif
