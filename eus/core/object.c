/* Instances and their slots. */
#include "eus/core/boot.h"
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

static size_t position_of(eus_context *ctx, eus_value object, eus_value name)
{
    uint32_t class_index = eus_class_index_of(object);
    ptrdiff_t position = class_index == EUS_NO_CLASS ? -1 : eus_find_slot(ctx, class_index, name);
    if (position < 0)
        eus_error(ctx, EUS_ERROR_NO_SLOT, "%v has no slot %v%s", object, name,
                  eus_is_symbol(name) ? eus_why_missing(ctx, name) : "");
    eus_kind kind = eus_class_at(ctx, class_index)->kind;
    if (kind == EUS_KIND_INSTANCE || kind == EUS_KIND_ARRAY) {
        eus_value key = eus_slot_key(name);
        *eus_cache_entry(ctx, class_index, key) =
            (eus_cached_method){key, eus_cache_stamp(ctx, class_index), eus_fixnum(position)};
    }
    return (size_t)position;
}

eus_value eus_named_slot(eus_context *ctx, eus_value object, eus_value name)
{
    size_t position = position_of(ctx, object, name);
    eus_value value = eus_slot(eus_symbol_cell(ctx, object), position);
    if (eus_is_symbol(object) && position == EUS_SYMBOL_FUNCTION && eus_is_fixnum(value))
        return object; /* A special form has no other representation in Lisp. */
    return value == EUS_UNBOUND ? EUS_KNOWN(ctx, "*unbound*") : value;
}

void eus_set_named_slot(eus_context *ctx, eus_value object, eus_value name, eus_value value)
{
    size_t position = position_of(ctx, object, name);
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
