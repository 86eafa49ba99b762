/* Comparing and hashing objects by their structure. */
#include "eus/data/equal.h"
#include "eus/core/primitive.h"

EUS_DEFUN(equal, "equal superequal", "(a b)",
          "Whether two objects are alike: of one class, with equal elements or slots. "
          "They may be circular.")
{
    return eus_boolean(eus_equal(ctx, args.values[0], args.values[1]));
}

EUS_DEFUN(sxhash, "sxhash", "(object)",
          "A fixnum from 0 up that is the same for equal objects, in every run.")
{
    eus_value value = args.values[0];
    uint64_t hash = eus_is_fixnum(value) ? value >> 2 : eus_equal_hash(ctx, value);
    return eus_fixnum((int64_t)(hash & EUS_FIXNUM_MAX));
}
