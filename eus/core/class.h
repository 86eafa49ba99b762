/* Classes, instances and sending.
 *
 * A class's layout never changes: defining it again with other slots makes a new class. Hidden
 * slots follow the visible ones that the same class adds. Only C and the library's methods see
 * them; copies, comparisons, dumps and images pass them over, so they suit handles and caches. */
#ifndef EUS_CORE_CLASS_H
#define EUS_CORE_CLASS_H

#include "eus/core/registry.h"
#include "eus/core/symbol.h"

enum {
    EUS_CLASS_NAME = 1,
    EUS_CLASS_SUPER,
    EUS_CLASS_CIX,
    EUS_CLASS_VARS,
    EUS_CLASS_TYPES,
    EUS_CLASS_FORWARDS,
    EUS_CLASS_METHODS,
    /* Hidden: */
    EUS_CLASS_INDEX,   /* a fixnum once the class is entered */
    EUS_CLASS_LAYOUT,  /* a vector of every slot's name, hidden ones included */
    EUS_CLASS_VISIBLE, /* a vector of the positions of the visible slots, as fixnums */
    EUS_CLASS_SLOTS,
    /* A vectorclass adds: */
    EUS_CLASS_ELEMENT_TYPE = EUS_CLASS_SLOTS,
    EUS_CLASS_SIZE /* the length of every instance, or negative */
};

/* What numbers have. */
#define EUS_NO_CLASS UINT32_MAX

static inline uint32_t eus_class_index_of(eus_value value)
{
    if (likely((value & 3) == 1)) /* the tags 001 and 101: every cell but a boxed float */
        return eus_cell_class_index(value);
    return eus_is_nil_or_t(value) ? EUS_CLASS_SYMBOL : EUS_NO_CLASS;
}

static inline const eus_class_info *eus_class_at(const eus_context *ctx, uint32_t index)
{
    return &ctx->runtime->classes[index];
}

static inline bool eus_is_subclass(const eus_context *ctx, uint32_t index, uint32_t ancestor)
{
    uint32_t number = eus_class_at(ctx, index)->first;
    return number >= eus_class_at(ctx, ancestor)->first &&
           number <= eus_class_at(ctx, ancestor)->last;
}

static inline bool eus_is_instance(const eus_context *ctx, eus_value value, uint32_t class_index)
{
    uint32_t index = eus_class_index_of(value);
    return index != EUS_NO_CLASS && eus_is_subclass(ctx, index, class_index);
}

static inline bool eus_is_class(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_CLASS) && eus_is_fixnum(eus_slot(value, EUS_CLASS_INDEX));
}

static inline uint32_t eus_class_index(eus_value class_object)
{
    return (uint32_t)eus_fixnum_value(eus_slot(class_object, EUS_CLASS_INDEX));
}

/* nil for a fixnum or a float. */
eus_value eus_class_of(eus_context *ctx, eus_value value);

/* The index of the class that the library defined under a name, or an error if it has none. */
uint32_t eus_library_class(eus_context *ctx, eus_value name);
#define EUS_KNOWN_CLASS(ctx, name) eus_library_class(ctx, EUS_KNOWN(ctx, name))

/* For open hooks. The names are spelled as eus/core/registry.h says, and parted by spaces.
 * Gives the index. The library does the same with (defclass c :slots (...) :hidden (...)). */
uint32_t eus_define_class(eus_context *ctx, const char *name, uint32_t super, const char *slots,
                          const char *hidden_slots);

/* As `instantiate`: `length` matters to vector classes only. */
eus_value eus_instantiate(eus_context *ctx, uint32_t class_index, size_t length);

/* The position of a visible slot, or -1. */
ptrdiff_t eus_find_slot(eus_context *ctx, uint32_t class_index, eus_value name);
/* (object . name), with its checks. */
eus_value eus_named_slot(eus_context *ctx, eus_value object, eus_value name);
void eus_set_named_slot(eus_context *ctx, eus_value object, eus_value name, eus_value value);

/* The function that the class or an ancestor has for a selector, or nil. It is called with the
 * receiver, the selector and then the arguments. */
eus_value eus_find_method(eus_context *ctx, uint32_t class_index, eus_value selector);

#endif
