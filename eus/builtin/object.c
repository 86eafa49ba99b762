/* Classes, instances and messages. */
#include "eus/core/frame.h"
#include "eus/core/layout.h"
#include "eus/core/versions.h"
#include "eus/data/list.h"

static eus_kind kind_for_element_type(eus_context *ctx, eus_value type)
{
    if (type == EUS_NIL || type == EUS_T)
        return 0;
    if (type == EUS_KNOWN(ctx, ":float"))
        return EUS_KIND_FLOAT_VECTOR;
    if (type == EUS_KNOWN(ctx, ":integer"))
        return EUS_KIND_INTEGER_VECTOR;
    if (type == EUS_KNOWN(ctx, ":bit"))
        return EUS_KIND_BIT_VECTOR;
    if (type == EUS_KNOWN(ctx, ":character") || type == EUS_KNOWN(ctx, ":char") ||
        type == EUS_KNOWN(ctx, ":byte"))
        return EUS_KIND_STRING;
    eus_type_error(ctx, "defclass", ":float, :integer, :bit, :character or t as the element type",
                   type);
}

static uint32_t class_option(eus_context *ctx, eus_args args, size_t index, uint32_t otherwise,
                             const char *wanted)
{
    if (eus_arg_is_true(args, index) && !eus_is_class(args.values[index]))
        eus_type_error(ctx, "defclass", wanted, args.values[index]);
    return eus_arg_is_true(args, index) ? eus_class_index(args.values[index]) : otherwise;
}

static eus_class_plan arg_plan(eus_context *ctx, eus_args args)
{
    eus_class_plan plan = {.name = eus_arg_symbol(ctx, args, 0),
                           .super =
                               class_option(ctx, args, 1, EUS_CLASS_OBJECT, "a class as :super"),
                           .slots = eus_has_arg(args, 2) ? eus_arg_list(ctx, args, 2) : EUS_NIL,
                           .hidden = ctx->in_library ? eus_arg_or(args, 6, EUS_NIL) : EUS_NIL,
                           .size = eus_arg_is_true(args, 5) ? eus_arg_fixnum(ctx, args, 5) : -1};
    eus_value parent = eus_class_at(ctx, plan.super)->object;
    plan.metaclass =
        class_option(ctx, args, 3, eus_cell_class_index(parent), "a class as :metaclass");
    if (eus_is_subclass(ctx, plan.super, EUS_CLASS_VECTOR))
        plan.kind = kind_for_element_type(ctx, eus_arg_or(args, 4, EUS_NIL));
    return plan;
}

EUS_DEFUN(define_class, "lisp::define-class",
          "(name &key super slots metaclass element-type size hidden documentation)",
          "What defclass does.")
{
    eus_class_plan plan = arg_plan(ctx, args);
    eus_value class_object = eus_declare_class(ctx, &plan);
    if (eus_arg_is_true(args, 7))
        eus_put_property(ctx, class_object, EUS_KNOWN(ctx, ":documentation"), args.values[7]);
    return plan.name;
}

EUS_DEFUN(make_class, "make-class",
          "(name &key super slots metaclass element-type size &allow-other-keys)",
          "A new class that no variable names.")
{
    eus_class_plan plan = arg_plan(ctx, args);
    return eus_make_class(ctx, &plan);
}

EUS_DEFUN(find_class, "lisp::class-named", "(name)", "The class of that name, or a class itself.")
{
    eus_value found =
        eus_is_class(args.values[0]) ? args.values[0] : eus_class_named(ctx, args.values[0]);
    if (found == EUS_NIL)
        eus_error(ctx, EUS_ERROR_UNBOUND_VARIABLE, "there is no class named %v", args.values[0]);
    return found;
}

EUS_DEFUN(names_class, "lisp::names-class-p", "(name)", "True if a class has that name.")
{
    return eus_boolean(eus_class_named(ctx, args.values[0]) != EUS_NIL);
}

EUS_DEFUN(define_methods, "lisp::define-methods", "(class &rest functions)", "What defmethod does.")
{
    eus_value class_object = primitive_find_class(ctx, args);
    for (size_t i = 1; i < args.count; i++) {
        eus_value function = eus_arg_of_kind(ctx, args, i, EUS_KIND_CLOSURE, "a closure");
        eus_value selector = eus_slot(eus_slot(function, EUS_CLOSURE_TEMPLATE), EUS_TEMPLATE_NAME);
        eus_add_method(ctx, class_object, eus_cons(ctx, selector, eus_function_source(function)),
                       function);
    }
    return args.values[0];
}

EUS_DEFUN(
    method_cache, "sys::method-cache", "(&optional flag)",
    "Gives (0 misses) for this thread; hits are not counted. With an argument, empties the caches.")
{
    if (eus_has_arg(args, 0))
        eus_forget_cached_methods(ctx);
    return EUS_LIST(ctx, eus_fixnum(0), eus_fixnum((int64_t)ctx->method_misses));
}

EUS_DEFUN(list_all_classes, "sys:list-all-classes", "()", "Every class, the newest first.")
{
    eus_value classes = EUS_NIL;
    for (uint32_t index = 0; index < ctx->runtime->class_count; index++) {
        eus_value class_object = eus_class_at(ctx, index)->object;
        if (eus_is_class(class_object))
            classes = eus_cons(ctx, class_object, classes);
    }
    return classes;
}

EUS_DEFUN(class_of, "class", "(object)", "The object's class; nil for a fixnum or a float.")
{
    return eus_class_of(ctx, args.values[0]);
}

EUS_DEFUN(classp, "classp", "(object)", "True if the object is a class.")
{
    return eus_boolean(eus_is_class(args.values[0]));
}

EUS_DEFUN(vector_class_p, "vector-class-p", "(object)", "True if the object is a class of vectors.")
{
    eus_value object = args.values[0];
    return eus_boolean(eus_is_class(object) &&
                       eus_is_subclass(ctx, eus_class_index(object), EUS_CLASS_VECTOR));
}

EUS_DEFUN(subclassp, "subclassp", "(class super)",
          "True if the class is super or inherits from it.")
{
    uint32_t index = eus_arg_class(ctx, args, 0);
    return eus_boolean(eus_inherited_version(ctx, index, eus_arg_class(ctx, args, 1)) !=
                       EUS_NO_CLASS);
}

EUS_DEFUN(derivedp, "derivedp", "(object class)",
          "True if the object is an instance of the class or of a subclass.")
{
    uint32_t index = eus_class_index_of(args.values[0]);
    if (index == EUS_NO_CLASS)
        return EUS_NIL;
    uint32_t ancestor = eus_arg_class(ctx, args, 1);
    return eus_boolean(eus_is_subclass(ctx, index, ancestor) ||
                       eus_inherited_version(ctx, index, ancestor) != EUS_NO_CLASS);
}

/* The class that is the second argument, in the version of which the first is an instance. */
static uint32_t arg_class_of_object(eus_context *ctx, eus_args args)
{
    uint32_t index =
        eus_inherited_version(ctx, eus_class_index_of(args.values[0]), eus_arg_class(ctx, args, 1));
    if (index == EUS_NO_CLASS)
        eus_error(ctx, EUS_ERROR_TYPE, "%N wants an instance of %S, got %v",
                  eus_slot(args.values[1], EUS_CLASS_NAME), args.values[0]);
    return index;
}

/* Instances */

static eus_value instantiate(eus_context *ctx, eus_args args, size_t size_index)
{
    uint32_t index = eus_arg_class(ctx, args, 0);
    if (!eus_is_subclass(ctx, index, EUS_CLASS_VECTOR))
        return eus_instantiate(ctx, index, 0);
    eus_value size = eus_slot(args.values[0], EUS_CLASS_SIZE);
    if (size_index < args.count)
        return eus_instantiate(ctx, index, eus_arg_size(ctx, args, size_index));
    if (!eus_is_fixnum(size) || (int64_t)size < 0)
        eus_error(ctx, EUS_ERROR_ARGUMENT_COUNT, "%N wants a size for the vector class %v",
                  eus_slot(args.values[0], EUS_CLASS_NAME));
    return eus_instantiate(ctx, index, size >> 2);
}

EUS_DEFUN(instantiate, "instantiate", "(class &optional size)",
          "A new instance whose slots are nil, or a vector of zeros or nils.")
{
    return instantiate(ctx, args, 1);
}

/* The name of the visible slot that an index, a symbol of any package or a string stands for. */
static eus_value slot_named_by(eus_context *ctx, uint32_t class_index, eus_value key)
{
    if (eus_is_symbol(key) && eus_find_slot(ctx, class_index, key) >= 0)
        return key;
    eus_value class_object = eus_class_at(ctx, class_index)->object;
    eus_value visible = eus_slot(class_object, EUS_CLASS_VISIBLE);
    eus_value text = eus_is_symbol(key) ? eus_symbol_name(ctx, key) : key;
    for (size_t i = 0; i < eus_vector_length(visible); i++) {
        eus_value name =
            eus_element(eus_slot(class_object, EUS_CLASS_LAYOUT), eus_element(visible, i) >> 2);
        eus_value other = eus_symbol_name(ctx, name);
        if (key == eus_fixnum((int64_t)i) ||
            (eus_is_string(text) && eus_vector_length(text) == eus_vector_length(other) &&
             memcmp(eus_bytes(text), eus_bytes(other), eus_vector_length(other)) == 0))
            return name;
    }
    eus_error(ctx, EUS_ERROR_NO_SLOT, "class %S has no slot %v",
              eus_slot(class_object, EUS_CLASS_NAME), key);
}

EUS_DEFUN(make_instance, "make-instance", "(class &rest slots-and-values)",
          "A new instance, with the slots that the keywords name set.")
{
    eus_value object = instantiate(ctx, args, args.count);
    if (args.count % 2 == 0)
        eus_error(ctx, EUS_ERROR_KEYWORD, "%N wants slots and values in pairs, but %v stands alone",
                  args.values[args.count - 1]);
    for (size_t i = 1; i < args.count; i += 2)
        eus_set_named_slot(ctx, object,
                           slot_named_by(ctx, eus_cell_class_index(object), args.values[i]),
                           args.values[i + 1]);
    return object;
}

static eus_value arg_slot_name(eus_context *ctx, eus_args args)
{
    return slot_named_by(ctx, arg_class_of_object(ctx, args), args.values[2]);
}

EUS_DEFUN(slot, "slot", "(object class index-or-name)", "The value of a slot.")
{
    return eus_named_slot(ctx, args.values[0], arg_slot_name(ctx, args));
}

EUS_DEFUN(setslot, "setslot", "(object class index-or-name value)",
          "Sets a slot, and gives the value.")
{
    eus_set_named_slot(ctx, args.values[0], arg_slot_name(ctx, args), args.values[3]);
    return args.values[3];
}

EUS_DEFUN(
    become, "become", "(object class)",
    "Changes the class of a vector to one with the same type of elements, or of an instance to one with as many slots.")
{
    eus_value object = args.values[0];
    uint32_t index = eus_arg_class(ctx, args, 1);
    const eus_class_info *info = eus_class_at(ctx, index);
    eus_kind kind = eus_kind_of(object);
    /* A running method relies on the number of slots, and C on what hidden ones hold. */
    bool fits = kind == info->kind && eus_is_vector(object);
    if (kind == EUS_KIND_INSTANCE && info->kind == kind) {
        size_t count = mem_traced_words(mem_referent(object));
        fits = count == info->slot_count &&
               count == eus_vector_length(eus_slot(info->object, EUS_CLASS_VISIBLE)) &&
               count == eus_vector_length(eus_slot(eus_class_of(ctx, object), EUS_CLASS_VISIBLE));
    }
    if (!fits)
        eus_error(ctx, EUS_ERROR_TYPE, "%v cannot become a %v, which is laid out differently",
                  object, eus_slot(info->object, EUS_CLASS_NAME));
    mem_cell *cell = mem_referent(object);
    __atomic_store_n(&cell->header, eus_header(kind, index, mem_traced_words(cell)),
                     __ATOMIC_RELAXED);
    return object;
}

/* Messages */

EUS_DEFUN(send, "send send-msg", "(object selector &rest args)", "Sends a message to an object.")
{
    eus_value receiver = args.values[0];
    return eus_tail_call(
        ctx, eus_method_for(ctx, receiver, eus_class_index_of(receiver), args.values[1]),
        args.count);
}

EUS_DEFUN(send_message, "send-message", "(object class selector &rest args)",
          "Sends a message, and looks for its method from that class upwards.")
{
    eus_value receiver = args.values[0];
    uint32_t class_index =
        args.values[1] == EUS_NIL ? EUS_NO_CLASS : arg_class_of_object(ctx, args);
    eus_value method = eus_method_for(ctx, receiver, class_index, args.values[2]);
    for (size_t i = 2; i < args.count; i++)
        ctx->frame[i - 1] = ctx->frame[i];
    return eus_tail_call(ctx, method, args.count - 1);
}

EUS_DEFUN(send_all, "send-all", "(receivers selector &rest args)",
          "Sends a message to each of a list, and lists the answers.")
{
    eus_list_builder answers = EUS_EMPTY_BUILDER;
    EUS_FOR_CONSES (ctx, rest, eus_arg_list(ctx, args, 0)) {
        ctx->frame[0] = eus_car(rest);
        eus_append(ctx, &answers, eus_send_message(ctx, ctx->frame, args.count));
    }
    return answers.head;
}

EUS_DEFUN(find_method, "find-method", "(object selector)",
          "(class method) if the object has a method for the selector, or else nil.")
{
    uint32_t index = eus_class_index_of(args.values[0]);
    if (index == EUS_NO_CLASS)
        eus_wrong_arg(ctx, args, 0, "an object");
    for (;; index = eus_class_at(ctx, index)->parent) {
        eus_value class_object = eus_class_at(ctx, index)->object;
        eus_value entry = eus_own_method(ctx, class_object, args.values[1]);
        if (entry != EUS_NIL)
            return EUS_LIST(ctx, eus_newest_version(ctx, class_object), entry);
        if (index == EUS_CLASS_OBJECT)
            return EUS_NIL;
    }
}
