/* Instances and their slots. */
#include "eus/core/boot.h"
#include "eus/core/control.h"
#include "eus/core/frame.h"
#include "eus/core/layout.h"

eus_value eus_class_of(eus_context *ctx, eus_value value)
{
    uint32_t index = eus_class_index_of(value);
    return index == EUS_NO_CLASS ? EUS_NIL : eus_class_at(ctx, index)->object;
}

eus_value eus_instantiate(eus_context *ctx, uint32_t class_index, size_t length)
{
    const eus_class_info *info = eus_class_at(ctx, class_index);
    if (info->kind < EUS_KIND_VECTOR)
        return eus_make_instance(ctx, class_index);
    if (info->kind <= EUS_KIND_STRING)
        return eus_make_vector(ctx, class_index, length);
    eus_error(ctx, EUS_ERROR_TYPE, "class %v cannot be instantiated",
              eus_slot(info->object, EUS_CLASS_NAME));
}

ptrdiff_t eus_find_slot(eus_context *ctx, uint32_t class_index, eus_value name)
{
    eus_value object = eus_class_at(ctx, class_index)->object;
    eus_value layout = eus_slot(object, EUS_CLASS_LAYOUT),
              visible = eus_slot(object, EUS_CLASS_VISIBLE);
    for (size_t i = 0; i < eus_vector_length(visible); i++) {
        ptrdiff_t position = eus_fixnum_value(eus_element(visible, i));
        if (eus_element(layout, (size_t)position) == name)
            return position;
    }
    return -1;
}

/* A subclass that comes from an older image has the types of its day, so the ancestors are asked.
 */
bool eus_is_deferred_slot(eus_context *ctx, uint32_t class_index, eus_value name)
{
    for (; class_index != EUS_CLASS_OBJECT; class_index = eus_class_at(ctx, class_index)->parent) {
        eus_value object = eus_class_at(ctx, class_index)->object;
        eus_value types = eus_slot(object, EUS_CLASS_TYPES);
        eus_value visible = eus_slot(object, EUS_CLASS_VISIBLE);
        size_t count = eus_has_kind(types, EUS_KIND_VECTOR) ? eus_vector_length(types) : 0;
        for (size_t i = 0; i < count && i < eus_vector_length(visible); i++)
            if (eus_element(types, i) == EUS_KNOWN(ctx, "lisp::deferred") &&
                eus_element(eus_slot(object, EUS_CLASS_LAYOUT), eus_element(visible, i) >> 2) ==
                    name)
                return true;
    }
    return false;
}

/* The position of a slot, or its complement if it is deferred, which the quick paths refuse. */
static ptrdiff_t coded_position(eus_context *ctx, eus_value object, eus_value name)
{
    uint32_t class_index = eus_class_index_of(object);
    eus_value key = eus_slot_key(name), cached;
    if (class_index != EUS_NO_CLASS && eus_cached_method_for(ctx, class_index, key, &cached))
        return eus_fixnum_value(cached);
    ptrdiff_t position = class_index == EUS_NO_CLASS ? -1 : eus_find_slot(ctx, class_index, name);
    if (position < 0)
        eus_error(ctx, EUS_ERROR_NO_SLOT, "%v has no slot %v%s", object, name,
                  eus_is_symbol(name) ? eus_why_missing(ctx, name) : "");
    eus_kind kind = eus_class_at(ctx, class_index)->kind;
    if (kind == EUS_KIND_INSTANCE && eus_is_deferred_slot(ctx, class_index, name))
        position = ~position;
    if (kind == EUS_KIND_INSTANCE || kind == EUS_KIND_ARRAY)
        *eus_cache_entry(ctx, class_index, key) =
            (eus_cached_method){key, eus_cache_stamp(ctx, class_index), eus_fixnum(position)};
    return position;
}

static bool is_stand_in(eus_context *ctx, eus_value value)
{
    if (!eus_has_kind(value, EUS_KIND_INSTANCE))
        return false;
    eus_value method =
        eus_method_for(ctx, value, eus_cell_class_index(value), EUS_KNOWN(ctx, ":supply"));
    return eus_has_kind(method, EUS_KIND_CLOSURE);
}

static eus_value deferred_value(eus_context *ctx, eus_value object, size_t position, eus_value name)
{
    eus_value value = eus_slot(object, position);
    if (likely(!is_stand_in(ctx, value)))
        return value;
    eus_value given = EUS_SEND(ctx, value, EUS_KNOWN(ctx, ":supply"), object, name);
    value = eus_slot(object, position);
    return is_stand_in(ctx, value) ? given : value;
}

eus_value eus_named_slot(eus_context *ctx, eus_value object, eus_value name)
{
    ptrdiff_t position = coded_position(ctx, object, name);
    if (position < 0)
        return deferred_value(ctx, object, ~position, name);
    eus_value value = eus_slot(eus_symbol_cell(ctx, object), position);
    if (eus_is_symbol(object) && position == EUS_SYMBOL_FUNCTION && eus_is_fixnum(value))
        return object; /* A special form has no other representation in Lisp. */
    return value == EUS_UNBOUND ? EUS_KNOWN(ctx, "*unbound*") : value;
}

void eus_set_named_slot(eus_context *ctx, eus_value object, eus_value name, eus_value value)
{
    ptrdiff_t position = coded_position(ctx, object, name);
    if (position < 0) {
        position = ~position;
        deferred_value(ctx, object, position, EUS_NIL);
    }
    eus_value cell = eus_symbol_cell(ctx, object);
    if (eus_is_vector(cell))
        eus_error(ctx, EUS_ERROR_CONSTANT, "cannot change the length of the vector %v", object);
    eus_touch(ctx, cell);
    bool unbinding = value == EUS_KNOWN(ctx, "*unbound*");
    if (eus_is_symbol(object) && position == EUS_SYMBOL_FUNCTION) {
        if (eus_is_fixnum(value))
            eus_type_error(ctx, "a definition", "a function or a macro", value);
        eus_set_function(ctx, object, unbinding ? EUS_UNBOUND : value);
        return;
    }
    if (eus_is_symbol(object) && position == EUS_SYMBOL_VALUE && unbinding)
        value = EUS_UNBOUND;
    eus_set_slot(ctx, cell, position, value);
    if (eus_has_kind(cell, EUS_KIND_CLASS) && position == EUS_CLASS_METHODS)
        eus_forget_cached_methods(ctx);
}
