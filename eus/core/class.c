/* The class table, and how classes are laid out and named. */
#include "eus/core/boot.h"
#include "eus/core/function.h"
#include "eus/core/layout.h"
#include "eus/core/package.h"
#include "eus/core/versions.h"

static const struct built_in_class {
    const char *name;
    eus_built_in_class super;
    eus_kind kind;
    uint32_t slot_count;
    const char *slots;
} built_in[EUS_BUILT_IN_CLASSES] = {
    {"object", EUS_CLASS_OBJECT, EUS_KIND_INSTANCE, 0, ""},
    {"propertied-object", EUS_CLASS_OBJECT, EUS_KIND_INSTANCE, 1, "plist"},
    {"cons", EUS_CLASS_OBJECT, EUS_KIND_CONS, 2, "car cdr"},
    {"symbol", EUS_CLASS_PROPERTIED_OBJECT, EUS_KIND_SYMBOL, EUS_SYMBOL_SLOTS,
     "value vtype function pname homepkg"},
    {"package", EUS_CLASS_PROPERTIED_OBJECT, EUS_KIND_PACKAGE, EUS_PACKAGE_SLOTS,
     "names use symvector symcount intsymvector intsymcount shadows used-by"},
    {"metaclass", EUS_CLASS_PROPERTIED_OBJECT, EUS_KIND_CLASS, EUS_CLASS_SLOTS,
     "name super cix vars types forwards methods"},
    {"vectorclass", EUS_CLASS_METACLASS, EUS_KIND_CLASS, EUS_CLASS_SIZE + 1, "element-type size"},
    {"array", EUS_CLASS_PROPERTIED_OBJECT, EUS_KIND_ARRAY, EUS_ARRAY_SLOTS,
     "entity rank fill-pointer displaced-index-offset dim0 dim1 dim2 dim3 dim4 dim5 dim6"},
    {"vector", EUS_CLASS_OBJECT, EUS_KIND_VECTOR, 1, "length"},
    {"float-vector", EUS_CLASS_VECTOR, EUS_KIND_FLOAT_VECTOR, 1, ""},
    {"integer-vector", EUS_CLASS_VECTOR, EUS_KIND_INTEGER_VECTOR, 1, ""},
    {"bit-vector", EUS_CLASS_VECTOR, EUS_KIND_BIT_VECTOR, 1, ""},
    {"string", EUS_CLASS_VECTOR, EUS_KIND_STRING, 1, ""},
    {"foreign-string", EUS_CLASS_VECTOR, EUS_KIND_FOREIGN_STRING, 1, ""},
    {"extended-number", EUS_CLASS_OBJECT, EUS_KIND_INSTANCE, 0, ""},
    {"ratio", EUS_CLASS_EXTENDED_NUMBER, EUS_KIND_RATIO, 2, "numerator denominator"},
    {"bignum", EUS_CLASS_EXTENDED_NUMBER, EUS_KIND_BIGNUM, 0, ""},
    {"compiled-code", EUS_CLASS_OBJECT, EUS_KIND_PRIMITIVE, 0, ""},
    {"closure", EUS_CLASS_COMPILED_CODE, EUS_KIND_CLOSURE, 0, ""},
    {"lisp::native-handle", EUS_CLASS_OBJECT, EUS_KIND_HANDLE, 0, ""},
};

static bool is_vector_kind(eus_kind kind)
{
    return kind >= EUS_KIND_VECTOR && kind <= EUS_KIND_FOREIGN_STRING;
}

/* The newcomer takes the number after its parent's last, and all later numbers move up. */
static uint32_t append_class(eus_runtime *runtime, eus_class_info info)
{
    const eus_class_info parent = runtime->classes[info.parent];
    info.first = info.last = runtime->class_count ? parent.last + 1 : 0;
    for (uint32_t i = 0; i < runtime->class_count; i++) {
        eus_class_info *other = &runtime->classes[i];
        if (other->first >= info.first) {
            other->first++;
            other->last++;
        } else if (other->first <= parent.first && other->last >= parent.last) {
            other->last++;
        }
    }
    runtime->classes[runtime->class_count] = info;
    return runtime->class_count++;
}

void eus_open_class_table(eus_runtime *runtime)
{
    for (const struct built_in_class *row = built_in; row < built_in + EUS_BUILT_IN_CLASSES; row++)
        append_class(runtime,
                     (eus_class_info){EUS_NIL, 0, 0, row->super, row->slot_count, row->kind});
}

typedef struct class_entry {
    eus_context *ctx;
    eus_class_info info;
    uint32_t index;
} class_entry;

static void enter_class(void *data)
{
    class_entry *entry = data;
    expect(mem_has_closed_fence(&entry->ctx->mutator));
    eus_runtime *runtime = entry->ctx->runtime;
    bool full = runtime->class_count == EUS_CLASS_LIMIT;
    entry->index = full ? EUS_NO_CLASS : append_class(runtime, entry->info);
}

static size_t list_length(eus_context *ctx, eus_value list)
{
    size_t length = 0;
    for (; eus_is_cons(list); list = eus_cdr(list))
        if (++length > UINT16_MAX)
            eus_error(ctx, EUS_ERROR_VALUE, "a class adds at most %d slots", UINT16_MAX);
    return length;
}

/* A longer copy of one of the parent's vectors, which a program may have replaced by anything. */
static eus_value extend(eus_context *ctx, eus_value parent, size_t slot, size_t kept, size_t added)
{
    eus_value vector = eus_make_vector(ctx, EUS_CLASS_VECTOR, kept + added);
    eus_value old = parent == EUS_NIL ? EUS_NIL : eus_slot(parent, slot);
    for (size_t i = 0; eus_has_kind(old, EUS_KIND_VECTOR) && i < kept && i < eus_vector_length(old);
         i++)
        eus_set_element(ctx, vector, i, eus_element(old, i));
    return vector;
}

static size_t inherited(eus_value parent, size_t slot)
{
    return parent == EUS_NIL ? 0 : eus_vector_length(eus_slot(parent, slot));
}

static eus_value slot_option(eus_value slot, eus_value option, eus_value otherwise)
{
    eus_value rest = eus_rest(slot);
    for (int pair = 0; pair < 8 && eus_is_cons(rest); pair++, rest = eus_rest(eus_cdr(rest)))
        if (eus_car(rest) == option)
            return eus_second(rest);
    return otherwise;
}

static int element_type_number(eus_kind kind)
{
    static const int numbers[] = {7, 5, 4, 1, 2, 6};
    return numbers[kind - EUS_KIND_VECTOR];
}

/* A class object with all but its index. */
static eus_value lay_out(eus_context *ctx, const eus_class_plan *plan, eus_value parent,
                         eus_kind kind)
{
    size_t old_words = inherited(parent, EUS_CLASS_LAYOUT),
           old = inherited(parent, EUS_CLASS_VISIBLE);
    size_t added = list_length(ctx, plan->slots), hidden = list_length(ctx, plan->hidden);
    eus_value layout = extend(ctx, parent, EUS_CLASS_LAYOUT, old_words, added + hidden);
    eus_value visible = extend(ctx, parent, EUS_CLASS_VISIBLE, old, added);
    eus_value types = extend(ctx, parent, EUS_CLASS_TYPES, old, added);
    eus_value forwards = extend(ctx, parent, EUS_CLASS_FORWARDS, old, added);
    eus_value names = eus_make_vector(ctx, EUS_CLASS_VECTOR, old + added);
    for (size_t i = 0; i < old; i++)
        eus_set_element(ctx, names, i, eus_element(layout, eus_element(visible, i) >> 2));

    eus_value rest = plan->slots;
    for (size_t i = 0; i < added; i++, rest = eus_rest(rest)) {
        eus_value slot = eus_first(rest), name = eus_is_cons(slot) ? eus_car(slot) : slot;
        if (!eus_has_kind(name, EUS_KIND_SYMBOL))
            eus_type_error(ctx, "defclass", "a symbol as the name of a slot", name);
        for (size_t other = 0; other < old + i; other++)
            if (eus_element(names, other) == name)
                eus_error(ctx, EUS_ERROR_SYNTAX, "class %S has the slot %v twice", plan->name,
                          name);
        eus_set_element(ctx, names, old + i, name);
        eus_set_element(ctx, layout, old_words + i, name);
        eus_set_element(ctx, visible, old + i, eus_fixnum((int64_t)(old_words + i)));
        eus_set_element(ctx, types, old + i, slot_option(slot, EUS_KNOWN(ctx, ":type"), EUS_T));
        eus_set_element(ctx, forwards, old + i,
                        slot_option(slot, EUS_KNOWN(ctx, ":forward"), EUS_NIL));
    }
    rest = plan->hidden;
    for (size_t i = 0; i < hidden; i++, rest = eus_rest(rest))
        eus_set_element(ctx, layout, old_words + added + i, eus_first(rest));

    eus_value object = eus_make_instance(ctx, plan->metaclass);
    eus_set_slot(ctx, object, EUS_CLASS_NAME, plan->name);
    eus_set_slot(ctx, object, EUS_CLASS_SUPER, parent);
    eus_set_slot(ctx, object, EUS_CLASS_VARS, names);
    eus_set_slot(ctx, object, EUS_CLASS_TYPES, types);
    eus_set_slot(ctx, object, EUS_CLASS_FORWARDS, forwards);
    eus_set_slot(ctx, object, EUS_CLASS_LAYOUT, layout);
    eus_set_slot(ctx, object, EUS_CLASS_VISIBLE, visible);
    if (is_vector_kind(kind)) {
        eus_set_slot(ctx, object, EUS_CLASS_ELEMENT_TYPE, eus_fixnum(element_type_number(kind)));
        eus_set_slot(ctx, object, EUS_CLASS_SIZE, eus_fixnum(plan->size));
    }
    return object;
}

static void set_index(eus_context *ctx, eus_value object, uint32_t index)
{
    eus_set_slot(ctx, object, EUS_CLASS_CIX, eus_fixnum(index));
    eus_set_slot(ctx, object, EUS_CLASS_INDEX, eus_fixnum(index));
}

static eus_kind planned_kind(eus_context *ctx, const eus_class_plan *plan)
{
    eus_kind kind = eus_class_at(ctx, plan->super)->kind;
    if (plan->kind && plan->kind != kind && plan->super != EUS_CLASS_VECTOR)
        eus_error(ctx, EUS_ERROR_VALUE, "class %v can choose its element type only under vector",
                  plan->name);
    return plan->kind ? plan->kind : kind;
}

static eus_value plan_class(eus_context *ctx, const eus_class_plan *given)
{
    eus_class_plan plan = *given;
    eus_kind kind = planned_kind(ctx, &plan);
    if (kind >= EUS_KIND_VECTOR && (plan.slots != EUS_NIL || plan.hidden != EUS_NIL))
        eus_error(ctx, EUS_ERROR_VALUE, "class %v cannot add slots to a vector or a function",
                  plan.name);
    if (is_vector_kind(kind) && plan.metaclass == EUS_CLASS_METACLASS)
        plan.metaclass = EUS_CLASS_VECTORCLASS;
    if (!eus_is_subclass(ctx, plan.metaclass,
                         is_vector_kind(kind) ? EUS_CLASS_VECTORCLASS : EUS_CLASS_METACLASS))
        eus_error(ctx, EUS_ERROR_TYPE, "%v cannot be the metaclass of %v",
                  eus_class_at(ctx, plan.metaclass)->object, plan.name);
    return lay_out(ctx, &plan, eus_class_at(ctx, plan.super)->object, kind);
}

static eus_value enter_planned(eus_context *ctx, const eus_class_plan *plan, eus_value object)
{
    uint32_t slot_count = (uint32_t)eus_vector_length(eus_slot(object, EUS_CLASS_LAYOUT));
    class_entry entry = {ctx, {object, 0, 0, plan->super, slot_count, planned_kind(ctx, plan)}, 0};
    mem_exclusive(&ctx->mutator, enter_class, &entry);
    if (entry.index == EUS_NO_CLASS)
        eus_error(ctx, EUS_ERROR_HEAP, "a runtime has at most %zu classes", EUS_CLASS_LIMIT);
    set_index(ctx, object, entry.index);
    /* An inherited method may have taken the name of a new slot for a global variable. */
    eus_value layout = eus_slot(object, EUS_CLASS_LAYOUT);
    for (size_t i = eus_class_at(ctx, plan->super)->slot_count; i < slot_count; i++)
        if (!ctx->in_library && eus_symbol_is(ctx, eus_element(layout, i), EUS_ASSUMED))
            eus_note_change(ctx, eus_element(layout, i));
    return object;
}

eus_value eus_make_class(eus_context *ctx, const eus_class_plan *plan)
{
    return enter_planned(ctx, plan, plan_class(ctx, plan));
}

/* Naming */

static eus_value expand_accessor(eus_context *ctx, eus_args args)
{
    return eus_cons(ctx, args.values[0], eus_primitive_data(args));
}

static const eus_primitive_type accessor = {
    .signature = "(object)", .help = "Reads a slot; a place for setf.", .body = expand_accessor};

eus_value eus_make_accessor(eus_context *ctx, eus_value name, eus_value slot)
{
    return eus_make_primitive(ctx, name, &accessor, slot);
}

eus_value eus_accessor_slot(eus_value primitive)
{
    return eus_primitive_of(primitive)->type == &accessor ? eus_primitive_of(primitive)->data
                                                          : EUS_NIL;
}

static void define_accessors(eus_context *ctx, eus_value object, eus_value name)
{
    eus_value package =
        ctx->in_library ? eus_slot(name, EUS_SYMBOL_PACKAGE) : eus_current_package(ctx);
    if (!eus_has_kind(package, EUS_KIND_PACKAGE))
        return;
    eus_value prefix = eus_symbol_name(ctx, name);
    eus_value layout = eus_slot(object, EUS_CLASS_LAYOUT),
              visible = eus_slot(object, EUS_CLASS_VISIBLE);
    for (size_t i = 0; i < eus_vector_length(visible); i++) {
        eus_value slot = eus_element(layout, eus_element(visible, i) >> 2);
        eus_value suffix = eus_symbol_name(ctx, slot);
        size_t split = eus_vector_length(prefix), length = split + 1 + eus_vector_length(suffix);
        char *text = eus_scratch(ctx, length);
        memcpy(text, eus_bytes(prefix), split);
        text[split] = '-';
        memcpy(text + split + 1, eus_bytes(suffix), length - split - 1);
        eus_value symbol = eus_intern(ctx, package, text, length);
        if (ctx->in_library && eus_slot(symbol, EUS_SYMBOL_LIBRARY_FUNCTION) != EUS_UNBOUND)
            continue;
        eus_set_function(ctx, symbol, eus_make_macro(ctx, eus_make_accessor(ctx, symbol, slot)));
        if (ctx->in_library && eus_symbol_is(ctx, name, EUS_EXTERNAL))
            eus_export(ctx, package, symbol);
    }
}

static void name_class(eus_context *ctx, eus_value object, eus_value name)
{
    eus_value value = eus_slot(name, EUS_SYMBOL_VALUE);
    /* A file of the library that loads late leaves a program's own variables alone. */
    bool taken = ctx->in_library && value != EUS_UNBOUND &&
                 value != eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS);
    if (ctx->in_library)
        eus_set_slot(ctx, name, EUS_SYMBOL_LIBRARY_CLASS, object);
    if (!taken) {
        eus_set_slot(ctx, name, EUS_SYMBOL_VALUE, object);
        eus_declare_symbol(ctx, name, EUS_SPECIAL | EUS_CLASS_VARIABLE);
    }
    define_accessors(ctx, object, name);
}

eus_value eus_class_named(eus_context *ctx, eus_value name)
{
    if (!eus_has_kind(name, EUS_KIND_SYMBOL))
        return EUS_NIL;
    if (eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS) == EUS_NIL &&
        !eus_is_class(eus_symbol_value(ctx, name)))
        eus_autoload(ctx, name);
    eus_value library = eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS);
    if (ctx->in_library && library != EUS_NIL)
        return library;
    eus_value value = eus_symbol_value(ctx, name), global = eus_slot(name, EUS_SYMBOL_VALUE);
    return eus_is_class(value) ? value : eus_is_class(global) ? global : library;
}

uint32_t eus_library_class(eus_context *ctx, eus_value name)
{
    if (unlikely(eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS) == EUS_NIL))
        eus_autoload(ctx, name);
    eus_value object = eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS);
    if (unlikely(object == EUS_NIL))
        eus_error(ctx, EUS_ERROR_UNBOUND_VARIABLE, "the library has no class %v", name);
    return eus_class_index(object);
}

static bool same_elements(eus_value a, eus_value b)
{
    return eus_vector_length(a) == eus_vector_length(b) &&
           memcmp(eus_vector_data(a), eus_vector_data(b), eus_vector_length(a) * sizeof a) == 0;
}

static bool same_layout(eus_context *ctx, const eus_class_plan *plan, eus_value old,
                        eus_value object)
{
    const eus_class_info *info = eus_class_at(ctx, eus_class_index(old));
    return eus_class_index(old) != EUS_CLASS_OBJECT && info->parent == plan->super &&
           info->kind == planned_kind(ctx, plan) &&
           eus_cell_class_index(old) == eus_cell_class_index(object) &&
           same_elements(eus_slot(old, EUS_CLASS_LAYOUT), eus_slot(object, EUS_CLASS_LAYOUT));
}

eus_value eus_declare_class(eus_context *ctx, const eus_class_plan *plan)
{
    eus_value name = plan->name;
    if (!eus_has_kind(name, EUS_KIND_SYMBOL) || eus_symbol_is(ctx, name, EUS_CONSTANT))
        eus_type_error(ctx, "defclass", "a symbol that is no constant as the name", name);
    eus_value library = eus_slot(name, EUS_SYMBOL_LIBRARY_CLASS);
    eus_value old = ctx->in_library ? library : eus_slot(name, EUS_SYMBOL_VALUE);
    if (!eus_is_class(old) || eus_slot(old, EUS_CLASS_NAME) != name)
        old = EUS_NIL;
    eus_value object = plan_class(ctx, plan);
    if (old != EUS_NIL && same_layout(ctx, plan, old, object)) {
        eus_set_slot(ctx, old, EUS_CLASS_TYPES, eus_slot(object, EUS_CLASS_TYPES));
        eus_set_slot(ctx, old, EUS_CLASS_FORWARDS, eus_slot(object, EUS_CLASS_FORWARDS));
        if (is_vector_kind(planned_kind(ctx, plan)))
            eus_set_slot(ctx, old, EUS_CLASS_SIZE, eus_fixnum(plan->size));
        object = old;
    } else {
        enter_planned(ctx, plan, object);
        /* The library keeps its class, whose methods would not fit a stranger's slots. */
        if (old != EUS_NIL && old != library)
            eus_supersede_class(ctx, old, object);
    }
    name_class(ctx, object, name);
    return object;
}

/* Classes that C defines */

static eus_value intern_words(eus_context *ctx, const char *words, bool defining)
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    while (words && *(words += strspn(words, " "))) {
        size_t length = strcspn(words, " ");
        eus_value word = eus_make_string(ctx, words, length);
        eus_append(ctx, &list, eus_intern_spelled(ctx, eus_bytes(word), defining));
        words += length;
    }
    return list.head;
}

static eus_class_plan spelled_plan(eus_context *ctx, const char *name, uint32_t super,
                                   const char *slots, const char *hidden)
{
    return (eus_class_plan){.name = eus_intern_spelled(ctx, name, true),
                            .super = super,
                            .metaclass = EUS_CLASS_METACLASS,
                            .slots = intern_words(ctx, slots, true),
                            .hidden = intern_words(ctx, hidden, false),
                            .size = -1};
}

uint32_t eus_define_class(eus_context *ctx, const char *name, uint32_t super, const char *slots,
                          const char *hidden_slots)
{
    eus_class_plan plan = spelled_plan(ctx, name, super, slots, hidden_slots);
    return eus_class_index(eus_declare_class(ctx, &plan));
}

void eus_open_classes(eus_context *ctx)
{
    eus_class_info *classes = ctx->runtime->classes;
    for (uint32_t index = 0; index < EUS_BUILT_IN_CLASSES; index++) {
        const struct built_in_class *row = &built_in[index];
        eus_class_plan plan = spelled_plan(ctx, row->name, row->super, row->slots, "");
        eus_value parent = index ? classes[row->super].object : EUS_NIL;
        if (is_vector_kind(row->kind))
            plan.metaclass = EUS_CLASS_VECTORCLASS;
        /* Their hidden slots have no names, so not even the library's methods reach them. */
        size_t count = inherited(parent, EUS_CLASS_LAYOUT) + list_length(ctx, plan.slots);
        for (; count < row->slot_count; count++)
            plan.hidden = eus_cons(ctx, EUS_NIL, plan.hidden);
        classes[index].object = lay_out(ctx, &plan, parent, row->kind);
        set_index(ctx, classes[index].object, index);
        name_class(ctx, classes[index].object, plan.name);
    }
}
