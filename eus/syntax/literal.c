/* Vectors, arrays and instances, made from the lists that follow their # prefixes. */
#include "eus/data/vector.h"
#include "eus/syntax/reader.h"

#include <math.h>

static size_t count_elements(eus_reader *r, eus_value list)
{
    size_t count = 0;
    eus_value rest = list;
    if (eus_is_finite_list(list)) {
        for (; eus_is_cons(rest); rest = eus_cdr(rest))
            count++;
    }
    if (rest != EUS_NIL)
        eus_read_error(r, "a vector, array or structure wants a list of elements, not ", list, "");
    return count;
}

/* Numbers, and the words that the printer has for floats that are not finite. */
static double float_element(eus_reader *r, eus_value item)
{
    if (likely(eus_is_float(item)))
        return eus_float_value(item);
    if (eus_is_number(item))
        return eus_to_double(r->ctx, item);
    const char *name = eus_is_symbol(item) ? eus_bytes(eus_symbol_name(r->ctx, item)) : "";
    double sign = *name == '-' ? -1 : 1;
    name += *name == '-';
    if (strcmp(name, "INF") != 0 && strcmp(name, "NAN") != 0)
        eus_read_error(r, "a float-vector holds numbers, not ", item, "");
    return copysign(*name == 'I' ? INFINITY : NAN, sign);
}

static void store(eus_reader *r, eus_value vector, size_t index, eus_value item)
{
    eus_kind kind = eus_kind_of(vector);
    if (kind == EUS_KIND_VECTOR)
        eus_set_element(r->ctx, vector, index, item);
    else if (kind == EUS_KIND_FLOAT_VECTOR)
        eus_floats(vector)[index] = float_element(r, item);
    else if (!eus_is_number(item))
        eus_read_error(r, "this vector holds integers, not ", item, "");
    else
        eus_packed_set(r->ctx, vector, index, item);
}

/* With a size, the last element is repeated to reach it. */
static eus_value make_vector(eus_reader *r, uint32_t class_index, eus_value items, int64_t size)
{
    size_t count = count_elements(r, items);
    if (size != EUS_NO_ARGUMENT && count > (size_t)size)
        eus_read_error(r, "too many elements for a vector of ", eus_fixnum(size), "");
    size_t length = size == EUS_NO_ARGUMENT ? count : (size_t)size;
    eus_value vector = eus_make_vector(r->ctx, class_index, length);
    for (size_t i = 0; i < length && count > 0; i++) {
        store(r, vector, i, eus_first(items));
        if (i + 1 < count)
            items = eus_rest(items);
    }
    return vector;
}

/* A row that is too short leaves zeros or nil, as in EusLisp. */
static void fill_array(eus_reader *r, eus_value entity, const eus_shape *shape, size_t axis,
                       size_t index, eus_value contents)
{
    if (axis == shape->rank) {
        store(r, entity, index, contents);
        return;
    }
    size_t count = count_elements(r, contents);
    if (count > shape->dimensions[axis])
        eus_read_error(r, "the array's row ", contents, " is longer than its first");
    for (size_t i = 0; i < count; i++, contents = eus_rest(contents))
        fill_array(r, entity, shape, axis + 1, index * shape->dimensions[axis] + i,
                   eus_first(contents));
}

/* Where the elements are numbers, or no rank is given, the nesting tells the rank. */
static size_t rank_of(uint32_t class_index, eus_value contents, int64_t given)
{
    if (class_index == EUS_CLASS_VECTOR && given > 0)
        return given;
    size_t depth = 0;
    for (; eus_is_cons(contents) && depth <= EUS_ARRAY_RANK_LIMIT; contents = eus_car(contents))
        depth++;
    if (contents == EUS_NIL && given > (int64_t)depth)
        return given;
    return depth ? depth : 1;
}

static eus_value make_array(eus_reader *r, uint32_t class_index, eus_value contents, int64_t given)
{
    eus_context *ctx = r->ctx;
    eus_shape shape = {.rank = rank_of(class_index, contents, given)};
    if (shape.rank > EUS_ARRAY_RANK_LIMIT)
        eus_read_error(r, "an array's rank is at most ", eus_fixnum(EUS_ARRAY_RANK_LIMIT), "");
    size_t total = 1;
    eus_value row = contents;
    for (size_t axis = 0; axis < shape.rank; axis++, row = eus_first(row)) {
        shape.dimensions[axis] = count_elements(r, row);
        if (__builtin_mul_overflow(total, shape.dimensions[axis], &total) ||
            total > EUS_VECTOR_LIMIT)
            eus_read_error(r, "the array is too large", EUS_ABSENT, "");
    }
    eus_value array = eus_make_array(ctx, class_index, shape.dimensions, shape.rank);
    fill_array(r, eus_slot(array, EUS_ARRAY_ENTITY), &shape, 0, 0, contents);
    return array;
}

eus_value eus_read_bits(eus_reader *r, int64_t size)
{
    eus_list_builder bits = EUS_EMPTY_BUILDER;
    eus_scan_token(r);
    if (r->skipping)
        return EUS_NIL;
    for (size_t i = 0; i < r->token.length; i++) {
        int bit = r->token.bytes[i] - '0';
        if (bit != 0 && bit != 1)
            eus_read_error(r, "#* wants only 0 and 1, not ", eus_text_string(r->ctx, &r->token),
                           "");
        eus_append(r->ctx, &bits, eus_fixnum(bit));
    }
    return make_vector(r, EUS_CLASS_BIT_VECTOR, bits.head, size);
}

static uint32_t class_named(eus_reader *r, eus_value name, bool of_vectors)
{
    eus_context *ctx = r->ctx;
    /* The global value, because programs bind the names of classes as variables. */
    eus_value class_object =
        eus_is_symbol(name) ? eus_slot(eus_symbol_cell(ctx, name), EUS_SYMBOL_VALUE) : name;
    if (!eus_is_class(class_object) && eus_has_kind(name, EUS_KIND_SYMBOL))
        class_object = eus_class_at(ctx, eus_library_class(ctx, name))->object;
    if (!eus_is_class(class_object))
        eus_read_error(r, "no class is named ", name, "");
    uint32_t index = eus_class_index(class_object);
    eus_kind kind = eus_class_at(ctx, index)->kind;
    bool fits = of_vectors
                    ? kind >= EUS_KIND_VECTOR && kind <= EUS_KIND_STRING
                    : kind == EUS_KIND_INSTANCE || kind == EUS_KIND_CONS || kind == EUS_KIND_ARRAY;
    if (!fits)
        eus_read_error(r, "an instance of ", name, " cannot be read in this way");
    return index;
}

/* A slot is found by its name alone if the reader's package is not the class's. */
static size_t slot_named(eus_reader *r, eus_value instance, eus_value name)
{
    eus_context *ctx = r->ctx;
    if (!eus_is_symbol(name))
        eus_read_error(r, "#s wants the name of a slot, not ", name, "");
    ptrdiff_t position = eus_find_slot(ctx, eus_cell_class_index(instance), name);
    if (position >= 0)
        return position;
    eus_value layout = eus_slot(eus_class_of(ctx, instance), EUS_CLASS_LAYOUT);
    eus_value visible = eus_visible_slots(ctx, instance);
    for (size_t i = 0; i < eus_vector_length(visible); i++) {
        position = eus_fixnum_value(eus_element(visible, i));
        if (strcmp(eus_bytes(eus_symbol_name(ctx, eus_element(layout, position))),
                   eus_bytes(eus_symbol_name(ctx, name))) == 0)
            return position;
    }
    eus_read_error(r, "the class in #s has no slot ", name, "");
}

static eus_value make_structure(eus_reader *r, eus_value items)
{
    size_t count = count_elements(r, items);
    eus_value instance = eus_instantiate(r->ctx, class_named(r, eus_first(items), false), 0);
    if (count % 2 == 0)
        eus_read_error(r, "#s wants a value for each slot of ", eus_first(items), "");
    for (items = eus_rest(items); eus_is_cons(items); items = eus_rest(eus_cdr(items)))
        eus_set_slot(r->ctx, instance, slot_named(r, instance, eus_car(items)), eus_second(items));
    return instance;
}

static eus_value make_object(eus_reader *r, eus_value items)
{
    size_t count = count_elements(r, items);
    eus_value instance = eus_instantiate(r->ctx, class_named(r, eus_first(items), false), 0);
    eus_value visible = eus_visible_slots(r->ctx, instance);
    if (count - 1 > eus_vector_length(visible))
        eus_read_error(r, "#j has more values than ", eus_first(items), " has slots");
    for (size_t i = 0; i < count - 1; i++) {
        items = eus_rest(items);
        eus_set_slot(r->ctx, instance, eus_fixnum_value(eus_element(visible, i)), eus_first(items));
    }
    return instance;
}

static eus_value make_vector_of_class(eus_reader *r, eus_value items)
{
    uint32_t class_index = class_named(r, eus_first(items), true);
    eus_value size = eus_second(items);
    if (!eus_is_fixnum(size) || eus_fixnum_value(size) < 0)
        eus_read_error(r, "#v wants a length after the class, not ", size, "");
    return make_vector(r, class_index, eus_rest(eus_rest(items)), eus_fixnum_value(size));
}

eus_value eus_make_literal(eus_reader *r, int character, int64_t argument, eus_value items)
{
    if (r->skipping)
        return EUS_NIL;
    switch (character) {
    case '(':
        return make_vector(r, EUS_CLASS_VECTOR, items, argument);
    case 'A':
        return make_array(r, EUS_CLASS_VECTOR, items, argument);
    case 'S':
        return make_structure(r, items);
    case 'J':
        return make_object(r, items);
    case 'V':
        return make_vector_of_class(r, items);
    default: {
        uint32_t class_index = character == 'F' ? EUS_CLASS_FLOAT_VECTOR : EUS_CLASS_INTEGER_VECTOR;
        /* Such as #FF000000, where the x of a hexadecimal number is missing. */
        if (r->name && eus_has_kind(items, EUS_KIND_SYMBOL)) {
            eus_read_warning(r, r->line, "a vector wants a list, and is left empty for ",
                             eus_bytes(eus_symbol_name(r->ctx, items)));
            items = EUS_NIL;
        }
        return argument > 0 ? make_array(r, class_index, items, argument)
                            : make_vector(r, class_index, items, EUS_NO_ARGUMENT);
    }
    }
}
