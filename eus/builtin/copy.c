#include "eus/builtin/copy.h"

#include "eus/builtin/sequence.h"
#include "eus/data/equal.h"
#include "eus/data/table.h"

static bool is_copied(eus_value value)
{
    eus_kind kind = eus_kind_of(value);
    return kind == EUS_KIND_INSTANCE || kind == EUS_KIND_CONS ||
           (kind >= EUS_KIND_ARRAY && kind < EUS_KIND_FOREIGN_STRING);
}

/* By position, as far as both have parts. */
static void copy_parts(eus_context *ctx, eus_value to, eus_value from)
{
    if (eus_is_vector(to)) {
        eus_bounds common = {0, eus_vector_length(to)};
        eus_copy_span(ctx, to, 0, eus_narrow_span(eus_whole_vector(from), common));
        return;
    }
    eus_parts targets, sources;
    eus_parts_of(ctx, to, &targets);
    eus_parts_of(ctx, from, &sources);
    for (size_t i = 0; i < targets.count && i < sources.count; i++)
        eus_set_slot(ctx, to, eus_part_slot(&targets, i),
                     eus_slot(from, eus_part_slot(&sources, i)));
}

static eus_value shallow_copy(eus_context *ctx, eus_value object)
{
    uint32_t class_index = eus_cell_class_index(object);
    if (class_index == EUS_CLASS_CONS)
        return eus_cons(ctx, eus_car(object), eus_cdr(object));
    eus_value copy = eus_is_vector(object)
                         ? eus_make_vector(ctx, class_index, eus_vector_length(object))
                         : eus_make_instance(ctx, class_index);
    copy_parts(ctx, copy, object);
    return copy;
}

eus_value eus_copy_object(eus_context *ctx, eus_value object)
{
    if (!is_copied(object))
        return object;
    eus_value root = shallow_copy(ctx, object);
    eus_parts parts;
    if (!eus_parts_of(ctx, root, &parts))
        return root;
    eus_table copies = {0};
    eus_table_put(ctx, &copies, object, root);
    /* The pending copies still hold the parts of their originals. */
    for (eus_value pending = EUS_LIST(ctx, root); pending != EUS_NIL;) {
        eus_value holder = eus_car(pending);
        pending = eus_cdr(pending);
        if (!eus_parts_of(ctx, holder, &parts))
            continue;
        for (size_t i = 0; i < parts.count; i++) {
            size_t slot = eus_part_slot(&parts, i);
            eus_value part = eus_slot(holder, slot);
            if (!is_copied(part))
                continue;
            eus_value copy = eus_table_get(ctx, &copies, part);
            if (copy == EUS_ABSENT) {
                copy = shallow_copy(ctx, part);
                eus_table_put(ctx, &copies, part, copy);
                pending = eus_cons(ctx, copy, pending);
            }
            eus_set_slot(ctx, holder, slot, copy);
            eus_safepoint(ctx);
        }
    }
    return root;
}

EUS_DEFUN(copy_object, "copy-object", "(object)",
          "A copy of an object and all that it reaches, with the same sharing and cycles. "
          "Symbols, packages, classes and functions are not copied.")
{
    return eus_copy_object(ctx, args.values[0]);
}

EUS_DEFUN(clone, "clone", "(object)", "A new object of the same class that shares the contents.")
{
    return is_copied(args.values[0]) ? shallow_copy(ctx, args.values[0]) : args.values[0];
}

EUS_DEFUN(replace_object, "replace-object", "(target source)",
          "Copies the slots or the elements of one object into another, as far as both have them.")
{
    eus_value target = eus_arg_checked(ctx, args, 0, is_copied, "an instance or a vector");
    eus_value source = eus_arg_checked(ctx, args, 1, is_copied, "an instance or a vector");
    if (eus_is_vector(target) != eus_is_vector(source))
        eus_wrong_arg(ctx, args, 1, eus_is_vector(target) ? "a vector" : "an instance");
    copy_parts(ctx, target, source);
    return target;
}
