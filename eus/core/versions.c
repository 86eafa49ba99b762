#include "eus/core/versions.h"

#include "eus/core/control.h"
#include "eus/core/layout.h"

#define VERSIONS(ctx) EUS_KNOWN(ctx, "lisp::class-versions")

/* The newest first. A program may have put anything there. */
static eus_value versions_of(eus_context *ctx, eus_value class_object)
{
    return eus_slot(class_object, EUS_SLOT_PLIST) == EUS_NIL
               ? EUS_NIL
               : eus_get_property(ctx, class_object, VERSIONS(ctx), EUS_NIL);
}

void eus_supersede_class(eus_context *ctx, eus_value older, eus_value newer)
{
    for (eus_value rest = eus_slot(older, EUS_CLASS_METHODS); eus_is_cons(rest);
         rest = eus_cdr(rest))
        eus_add_method(ctx, newer, eus_car(rest), eus_annotation(eus_car(rest)));
    eus_value versions = versions_of(ctx, older);
    versions = eus_cons(ctx, newer, versions == EUS_NIL ? EUS_LIST(ctx, older) : versions);
    eus_put_property(ctx, older, VERSIONS(ctx), versions);
    eus_set_slot(ctx, newer, EUS_SLOT_PLIST, eus_slot(older, EUS_SLOT_PLIST));
    eus_forget_cached_methods(ctx);
}

eus_value eus_newest_version(eus_context *ctx, eus_value class_object)
{
    eus_value newest = eus_first(versions_of(ctx, class_object));
    return eus_is_class(newest) ? newest : class_object;
}

uint32_t eus_inherited_version(eus_context *ctx, uint32_t index, uint32_t ancestor)
{
    if (index == EUS_NO_CLASS)
        return EUS_NO_CLASS;
    if (eus_is_subclass(ctx, index, ancestor))
        return ancestor;
    eus_value rest = versions_of(ctx, eus_class_at(ctx, ancestor)->object);
    for (; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value version = eus_car(rest);
        if (eus_is_class(version) && eus_is_subclass(ctx, index, eus_class_index(version)))
            return eus_class_index(version);
        eus_safepoint(ctx);
    }
    return EUS_NO_CLASS;
}
