#include "eus/data/equal.h"

#include "eus/data/bignum.h"
#include "eus/data/table.h"
#include "eus/data/vector.h"

static bool is_plain_cons(eus_value value)
{
    return eus_is_cons(value) && eus_cell_class_index(value) == EUS_CLASS_CONS;
}

bool eus_parts_of(eus_context *ctx, eus_value value, eus_parts *parts)
{
    if (is_plain_cons(value)) {
        *parts = (eus_parts){2, EUS_NIL, 0};
        return true;
    }
    switch (eus_kind_of(value)) {
    case EUS_KIND_VECTOR:
        *parts = (eus_parts){eus_vector_length(value), EUS_NIL, 1};
        return true;
    case EUS_KIND_CONS:
    case EUS_KIND_INSTANCE:
    case EUS_KIND_ARRAY:
    case EUS_KIND_RATIO: {
        eus_value visible = eus_slot(eus_class_of(ctx, value), EUS_CLASS_VISIBLE);
        *parts = (eus_parts){eus_vector_length(visible), visible, 0};
        return true;
    }
    default:
        return false;
    }
}

static const void *packed_data(eus_value vector)
{
    return eus_is_string(vector) ? eus_bytes(vector) : eus_vector_data(vector);
}

typedef enum { DIFFERENT, SAME, UNDECIDED } verdict;

/* UNDECIDED means that it depends on the parts, of which both have as many. */
static verdict compare_surface(eus_context *ctx, eus_value a, eus_value b, eus_parts *parts)
{
    if (eus_eq(a, b))
        return SAME;
    if (!mem_is_reference(a) || !mem_is_reference(b) || eus_kind_of(a) != eus_kind_of(b) ||
        eus_cell_class_index(a) != eus_cell_class_index(b))
        return DIFFERENT;
    if (eus_is_vector(a) && eus_vector_length(a) != eus_vector_length(b))
        return DIFFERENT;
    if (eus_parts_of(ctx, a, parts))
        return UNDECIDED;
    if (eus_is_vector(a))
        return eus_vector_length(a) == 0 ||
                       memcmp(packed_data(a), packed_data(b), eus_vector_bytes(a)) == 0
                   ? SAME
                   : DIFFERENT;
    return eus_is_integer(a) && eus_compare_integers(a, b) == 0 ? SAME : DIFFERENT;
}

enum { DEPTH_LIMIT = 200 };

/* The quick way, by recursion. It gives up on what is nested too deeply, as all cycles are but
 * those along cdrs, which Brent's test finds. */
static verdict compare_shallow(eus_context *ctx, eus_value a, eus_value b, unsigned depth)
{
    if (depth == DEPTH_LIMIT)
        return UNDECIDED;
    eus_check_stack(ctx);
    eus_value mark_a = 0, mark_b = 0;
    for (uint64_t steps = 1; a != b && is_plain_cons(a) && is_plain_cons(b); steps++) {
        if (a == mark_a && b == mark_b)
            return SAME;
        if ((steps & (steps - 1)) == 0) {
            mark_a = a;
            mark_b = b;
        }
        eus_value x = eus_car(a), y = eus_car(b);
        verdict result = x == y ? SAME : compare_shallow(ctx, x, y, depth + 1);
        if (result != SAME)
            return result;
        a = eus_cdr(a);
        b = eus_cdr(b);
        eus_safepoint(ctx);
    }
    eus_parts parts;
    verdict result = compare_surface(ctx, a, b, &parts);
    if (result != UNDECIDED)
        return result;
    for (size_t i = 0; i < parts.count; i++) {
        size_t slot = eus_part_slot(&parts, i);
        eus_value x = eus_slot(a, slot), y = eus_slot(b, slot);
        if (x != y && (result = compare_shallow(ctx, x, y, depth + 1)) != SAME)
            return result;
        eus_safepoint(ctx);
    }
    return SAME;
}

static eus_value representative(eus_context *ctx, eus_table *parents, eus_value cell)
{
    eus_value root = cell;
    for (eus_value parent; (parent = eus_table_get(ctx, parents, root)) != EUS_ABSENT;)
        root = parent;
    while (cell != root)
        cell = eus_table_put(ctx, parents, cell, root);
    return root;
}

/* Hopcroft and Karp's way: two cells count as equal from the moment that their comparison begins,
 * so each is taken apart once. The pairs still to compare are kept in the heap. */
static bool compare_graphs(eus_context *ctx, eus_value a, eus_value b)
{
    eus_table parents = {0};
    for (eus_value pending = EUS_LIST(ctx, a, b); pending != EUS_NIL; eus_safepoint(ctx)) {
        a = eus_car(pending);
        b = eus_second(pending);
        pending = eus_rest(eus_cdr(pending));
        eus_parts parts;
        verdict result = compare_surface(ctx, a, b, &parts);
        if (result == DIFFERENT)
            return false;
        if (result == SAME)
            continue;
        eus_value root_a = representative(ctx, &parents, a);
        eus_value root_b = representative(ctx, &parents, b);
        if (root_a == root_b)
            continue;
        eus_table_put(ctx, &parents, root_a, root_b);
        for (size_t i = parts.count; i-- > 0;) {
            size_t slot = eus_part_slot(&parts, i);
            eus_value x = eus_slot(a, slot), y = eus_slot(b, slot);
            if (x != y)
                pending = eus_cons(ctx, x, eus_cons(ctx, y, pending));
        }
    }
    return true;
}

bool eus_equal(eus_context *ctx, eus_value a, eus_value b)
{
    if (a == b || !mem_is_reference(a))
        return a == b;
    if (eus_has_kind(a, EUS_KIND_STRING) &&
        eus_has_kind(b, EUS_KIND_STRING)) /* as keys often are */
        return eus_vector_length(a) == eus_vector_length(b) &&
               eus_cell_class_index(a) == eus_cell_class_index(b) &&
               memcmp(eus_vector_data(a), eus_vector_data(b), eus_vector_length(a)) == 0;
    verdict result = compare_shallow(ctx, a, b, 0);
    return result == UNDECIDED ? compare_graphs(ctx, a, b) : result == SAME;
}

/* Hashing looks at the first few hundred values that it meets, which bounds its time and depth. */
typedef struct hasher {
    eus_context *ctx;
    int budget;
    bool loose;
} hasher;

enum { HASH_BUDGET = 512 };

static uint64_t hash_bytes(const char *bytes, size_t length, bool fold_case)
{
    uint64_t hash = length, folding = fold_case ? 0x2020202020202020 : 0, word;
    for (; length >= 8; bytes += 8, length -= 8) {
        memcpy(&word, bytes, 8);
        hash = eus_mix(hash ^ (word | folding));
    }
    for (word = 0; length--;)
        word = word << 8 | (uint8_t)bytes[length];
    return eus_mix(hash ^ (word | folding));
}

static uint64_t hash_atom(const hasher *state, eus_value value)
{
    if (eus_is_float(value) && state->loose) {
        double number = eus_float_value(value);
        if (number > -0x1p60 && number < 0x1p60 && number == (double)(int64_t)number)
            value = eus_fixnum((int64_t)number);
    }
    if (eus_is_fixnum(value) || eus_is_float(value))
        return eus_eq_hash(value);
    if (eus_is_symbol(value))
        value = eus_symbol_name(state->ctx, value);
    if (eus_is_vector(value))
        return hash_bytes(packed_data(value), eus_vector_bytes(value),
                          state->loose && eus_is_string(value));
    return eus_mix(eus_is_integer(value) ? eus_integer_hash(value) : eus_kind_of(value));
}

static uint64_t hash_value(hasher *state, eus_value value)
{
    uint64_t hash = 1;
    for (; is_plain_cons(value) && state->budget > 0; value = eus_cdr(value)) {
        state->budget--;
        hash = eus_mix(hash + hash_value(state, eus_car(value)));
    }
    eus_parts parts;
    if (value == EUS_NIL && !state->loose)
        return hash;
    if (eus_is_string(value) || !eus_parts_of(state->ctx, value, &parts))
        return hash + hash_atom(state, value);
    for (size_t i = 0; i < parts.count && state->budget-- > 0; i++)
        hash = eus_mix(hash + hash_value(state, eus_slot(value, eus_part_slot(&parts, i))));
    return hash;
}

uint64_t eus_equal_hash(eus_context *ctx, eus_value value)
{
    return hash_value(&(hasher){ctx, HASH_BUDGET, false}, value);
}

uint64_t eus_loose_hash(eus_context *ctx, eus_value value)
{
    return hash_value(&(hasher){ctx, HASH_BUDGET, true}, value);
}
