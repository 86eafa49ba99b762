/* Making classes, and changing their methods. */
#ifndef EUS_CORE_LAYOUT_H
#define EUS_CORE_LAYOUT_H

#include "eus/core/class.h"

typedef struct eus_class_plan {
    eus_value name;
    uint32_t super, metaclass;
    eus_value slots;  /* a list of names, or of (name :type type :forward selectors) */
    eus_value hidden; /* a list of names */
    eus_kind kind;    /* of a vector class with its own element type, or else 0 */
    int64_t size;     /* of a vector class's instances, or negative */
} eus_class_plan;

/* A class that no name stands for yet. */
eus_value eus_make_class(eus_context *ctx, const eus_class_plan *plan);
/* As defclass: gives the class that the name has already if the plan is the same. Binds the name
 * and defines the accessor macros. */
eus_value eus_declare_class(eus_context *ctx, const eus_class_plan *plan);

/* The class that a symbol stands for even while it is bound to something else, or nil. */
eus_value eus_class_named(eus_context *ctx, eus_value name);

/* `source` is (selector lambda-list . body). `function` is nil, or its function. */
void eus_add_method(eus_context *ctx, eus_value class_object, eus_value source, eus_value function);
/* The entry of a class's own method list, or nil. */
eus_value eus_own_method(eus_context *ctx, eus_value class_object, eus_value selector);
void eus_forget_cached_methods(eus_context *ctx);

/* A slot that is declared with the :type lisp::deferred may hold a stand-in for its value, an
 * object that answers :supply. Lisp never sees that. Before such a slot is read the stand-in is
 * sent :supply with the owner and the slot's name, and before it is set, with the owner and nil. It
 * either fills the slot, or gives the value for this one time. */
bool eus_is_deferred_slot(eus_context *ctx, uint32_t class_index, eus_value name);

/* Whether an entry of a library class's method list is a program's doing. */
bool eus_is_added_method(eus_value entry);

/* The expander of a macro that reads a slot, and the slot of such an expander, or else nil. */
eus_value eus_make_accessor(eus_context *ctx, eus_value name, eus_value slot);
eus_value eus_accessor_slot(eus_value primitive);

#endif
