/* Reading a graph. Nothing in the bytes is trusted to be in range or of the right kind. Symbols and
 * the library's classes are changed only after all of it has been read. */
#include "eus/compile/scope.h"
#include "eus/core/layout.h"
#include "eus/core/package.h"
#include "eus/core/source.h"
#include "eus/data/bignum.h"
#include "eus/image/format.h"
#include "eus/image/graph.h"

typedef struct reader {
    eus_context *ctx;
    eus_graph_mode mode;
    const char *what;
    const uint8_t *start, *next, *end;
    eus_value objects; /* a vector */
    uint8_t *shells;
    size_t count;        /* of the objects made so far */
    eus_value positions; /* for each class, (class . where each saved slot is now, or nil) */
    eus_value externals; /* a vector, or nil */
    eus_value known, changes, last_file;
    uint32_t last_file_number;
} reader;

static _Noreturn void refuse(const reader *r, const char *problem)
{
    eus_error(r->ctx, EUS_ERROR_IO, "%s is malformed at byte %zu: %s", r->what,
              (size_t)(r->next - r->start), problem);
}

static const uint8_t *take_bytes(reader *r, size_t count)
{
    if (count > (size_t)(r->end - r->next))
        refuse(r, "it ends too early");
    r->next += count;
    return r->next - count;
}

static uint64_t take_number(reader *r)
{
    uint64_t number = 0;
    for (int shift = 0; shift < 64; shift += 7) {
        uint8_t byte = *take_bytes(r, 1);
        number |= (uint64_t)(byte & 0x7f) << shift;
        if (byte < 0x80)
            return number;
    }
    refuse(r, "a number is too long");
}

/* Of things that each take at least a bit of what is left. */
static size_t take_count(reader *r)
{
    uint64_t count = take_number(r);
    if (count / 8 > (size_t)(r->end - r->next))
        refuse(r, "a length is larger than the rest");
    return count;
}

static eus_value take_text(reader *r)
{
    size_t length = take_count(r);
    return eus_make_string(r->ctx, (const char *)take_bytes(r, length), length);
}

/* May be unbound, a box or a template. */
static eus_value take_anything(reader *r)
{
    uint64_t code = take_number(r);
    if (code >= EUS_WIRE_FIRST_OBJECT && code - EUS_WIRE_FIRST_OBJECT < r->count)
        return eus_element(r->objects, code - EUS_WIRE_FIRST_OBJECT);
    if (code == EUS_WIRE_FIXNUM) {
        uint64_t folded = take_number(r);
        return eus_fixnum((int64_t)(folded >> 1 ^ -(folded & 1)));
    }
    if (code == EUS_WIRE_FLOAT) {
        double number;
        memcpy(&number, take_bytes(r, sizeof number), sizeof number);
        return eus_float(r->ctx, number);
    }
    if (code > EUS_WIRE_UNBOUND)
        refuse(r, "it refers to an object that it does not have");
    return code == EUS_WIRE_T ? EUS_T : code == EUS_WIRE_UNBOUND ? EUS_UNBOUND : EUS_NIL;
}

static bool is_ordinary(eus_value value)
{
    return value != EUS_UNBOUND && !eus_has_kind(value, EUS_KIND_INTERNAL);
}

static eus_value take_such(reader *r, bool (*test)(eus_value))
{
    eus_value value = take_anything(r);
    if (!test(value))
        refuse(r, "an object is of the wrong kind for its place");
    return value;
}

static eus_value take_value(reader *r)
{
    return take_such(r, is_ordinary);
}

static bool is_template(eus_value value)
{
    return eus_has_kind(value, EUS_KIND_INTERNAL) &&
           mem_traced_words(mem_referent(value)) == EUS_TEMPLATE_SLOTS;
}

static bool is_class_or_nil(eus_value value)
{
    return value == EUS_NIL || eus_is_class(value);
}

/* Shells */

static eus_value call_library(reader *r, eus_value name, const eus_value *arguments, size_t count)
{
    return eus_apply(r->ctx, eus_library_function(r->ctx, name), arguments, count);
}

/* A package that an image brings uses nothing until its symbols are in it. */
static eus_value read_package(reader *r)
{
    eus_context *ctx = r->ctx;
    eus_value name = take_text(r),
              package = eus_find_package(ctx, eus_bytes(name), eus_vector_length(name));
    if (package != EUS_NIL)
        return package;
    eus_value arguments[] = {name, EUS_KNOWN(ctx, ":use"), EUS_NIL};
    return call_library(r, EUS_KNOWN(ctx, "make-package"), arguments,
                        r->mode == EUS_GRAPH_WORLD ? 3 : 1);
}

static eus_value read_symbol(reader *r)
{
    eus_value package = take_value(r), name = take_text(r);
    bool shadowing = take_number(r);
    if (!eus_has_kind(package, EUS_KIND_PACKAGE))
        return eus_make_symbol(r->ctx, name);
    if (shadowing)
        call_library(r, EUS_KNOWN(r->ctx, "shadow"), (eus_value[]){name, package}, 2);
    return eus_intern(r->ctx, package, eus_bytes(name), eus_vector_length(name));
}

static eus_value make_class(reader *r, eus_value name, eus_value slots)
{
    eus_context *ctx = r->ctx;
    for (size_t inherited = take_count(r); inherited && slots != EUS_NIL; inherited--)
        slots = eus_cdr(slots);
    eus_class_plan plan = {.name = name, .slots = slots, .hidden = EUS_NIL, .size = -1};
    plan.super = eus_class_index(take_such(r, eus_is_class));
    plan.metaclass = eus_class_index(take_such(r, eus_is_class));
    uint64_t elements = take_number(r);
    if (elements > EUS_WIRE_BYTES)
        refuse(r, "a class has an unknown type of elements");
    plan.kind = elements ? (eus_kind)(EUS_KIND_FLOAT_VECTOR + elements - EUS_WIRE_FLOATS) : 0;
    if (r->mode == EUS_GRAPH_WORLD)
        return eus_make_class(ctx, &plan);
    eus_value class_object = eus_class_named(ctx, name);
    if (class_object == EUS_NIL)
        eus_error(ctx, EUS_ERROR_UNBOUND_VARIABLE,
                  "%s needs the class %v, which is not defined here", r->what, name);
    return class_object;
}

static eus_value read_class(reader *r, bool library)
{
    eus_context *ctx = r->ctx;
    eus_value name = take_such(r, eus_is_symbol);
    size_t count = take_count(r);
    eus_list_builder slots = EUS_EMPTY_BUILDER;
    for (size_t i = 0; i < count; i++)
        eus_append(ctx, &slots, take_such(r, eus_is_symbol));
    eus_value class_object =
        library ? eus_class_at(ctx, eus_library_class(ctx, eus_symbol_cell(ctx, name)))->object
                : make_class(r, name, slots.head);
    eus_value positions = eus_make_vector(ctx, EUS_CLASS_VECTOR, count);
    for (size_t i = 0; i < count; i++, slots.head = eus_cdr(slots.head)) {
        ptrdiff_t position = eus_find_slot(ctx, eus_class_index(class_object), eus_car(slots.head));
        if (position < 0)
            eus_error(ctx, EUS_ERROR_NO_SLOT,
                      "%s needs the slot %v, which the class %S has not here", r->what,
                      eus_car(slots.head), name);
        eus_set_element(ctx, positions, i, eus_fixnum(position));
    }
    r->positions = eus_cons(ctx, eus_cons(ctx, class_object, positions), r->positions);
    return class_object;
}

static eus_value read_instance(reader *r)
{
    uint32_t class_index = eus_class_index(take_such(r, eus_is_class));
    eus_kind kind = eus_class_at(r->ctx, class_index)->kind;
    if (kind != EUS_KIND_INSTANCE && kind != EUS_KIND_CONS && kind != EUS_KIND_ARRAY &&
        kind != EUS_KIND_RATIO)
        refuse(r, "an instance is of a class that has none");
    return eus_make_instance(r->ctx, class_index);
}

static eus_value read_vector(reader *r, bool general)
{
    uint32_t class_index = eus_class_index(take_such(r, eus_is_class));
    eus_kind kind = eus_class_at(r->ctx, class_index)->kind;
    size_t length = take_count(r);
    if (general ? kind != EUS_KIND_VECTOR : kind <= EUS_KIND_VECTOR || kind > EUS_KIND_STRING)
        refuse(r, "a vector is of a class with other elements");
    const uint8_t *data = general ? NULL : take_bytes(r, eus_data_bytes(kind, length));
    eus_value vector = eus_make_vector(r->ctx, class_index, length);
    if (data)
        memcpy(eus_vector_data(vector), data, eus_data_bytes(kind, length));
    return vector;
}

static eus_value read_bignum(reader *r)
{
    size_t size = take_count(r), bytes = size / 2 * sizeof(uint64_t);
    const uint8_t *data = take_bytes(r, bytes);
    const uint64_t *words = memcpy(eus_scratch(r->ctx, bytes), data, bytes);
    if (!bytes || !words[size / 2 - 1] || bytes > EUS_INTEGER_BIT_LIMIT / 8)
        refuse(r, "an integer has a wrong length");
    return eus_integer_from_limbs(r->ctx, (eus_limbs){words, size / 2, size % 2});
}

static eus_value read_placed_cons(reader *r)
{
    eus_value file = take_such(r, eus_is_string);
    if (file != r->last_file)
        r->last_file_number = eus_register_file(r->ctx, eus_bytes(r->last_file = file));
    return eus_annotated_cons(r->ctx, EUS_NIL, EUS_NIL,
                              eus_place(r->last_file_number, (uint32_t)take_number(r)));
}

static eus_value read_template(reader *r)
{
    eus_value name = take_such(r, eus_is_symbol), class_object = take_such(r, is_class_or_nil);
    return eus_make_template(r->ctx, name, EUS_NIL, EUS_NIL, class_object, take_number(r) & 0xf);
}

static eus_value read_closure(reader *r)
{
    eus_value template = take_such(r, is_template);
    eus_value captures = eus_make_vector(r->ctx, EUS_CLASS_VECTOR, take_count(r));
    return eus_make_closure(r->ctx, template, eus_vector_data(captures),
                            eus_vector_length(captures));
}

static eus_value call_lost(eus_context *ctx, eus_args args)
{
    (void)args;
    eus_error(ctx, EUS_ERROR_UNDEFINED_FUNCTION,
              "%N was C code of another process, and has to be defined again in this one");
}

static eus_value lost_function(reader *r, eus_value name)
{
    static const eus_primitive_type lost = {.signature = "(&rest args)", .body = call_lost};
    return eus_make_primitive(r->ctx, name, &lost, EUS_NIL);
}

static eus_value read_library_function(reader *r)
{
    eus_value name = take_such(r, eus_is_symbol), definition = eus_definition(r->ctx, name, true);
    return mem_is_reference(definition) ? definition : lost_function(r, name);
}

static eus_value read_known(reader *r)
{
    eus_value name = take_text(r);
    for (eus_value rest = r->known; eus_is_cons(rest); rest = eus_cdr(rest)) {
        eus_value key = eus_first(eus_car(rest));
        if (eus_has_kind(key, EUS_KIND_STRING) && strcmp(eus_bytes(key), eus_bytes(name)) == 0)
            return eus_rest(eus_car(rest));
    }
    return EUS_NIL;
}

static eus_value read_external(reader *r)
{
    uint64_t number = take_number(r);
    if (r->externals == EUS_NIL || number >= eus_vector_length(r->externals))
        refuse(r, "it refers to an external object that did not come with it");
    return eus_element(r->externals, number);
}

static eus_value read_shell(reader *r, uint64_t shell)
{
    eus_context *ctx = r->ctx;
    switch (shell) {
    case EUS_SHELL_CONS:
        return eus_cons(ctx, EUS_NIL, EUS_NIL);
    case EUS_SHELL_PLACED_CONS:
        return read_placed_cons(r);
    case EUS_SHELL_NOTED_CONS:
        return eus_annotated_cons(ctx, EUS_NIL, EUS_NIL, EUS_NIL);
    case EUS_SHELL_INSTANCE:
        return read_instance(r);
    case EUS_SHELL_VECTOR:
    case EUS_SHELL_DATA:
        return read_vector(r, shell == EUS_SHELL_VECTOR);
    case EUS_SHELL_BIGNUM:
        return read_bignum(r);
    case EUS_SHELL_PACKAGE:
        return read_package(r);
    case EUS_SHELL_SYMBOL:
        return read_symbol(r);
    case EUS_SHELL_LIBRARY_CLASS:
    case EUS_SHELL_CLASS:
        return read_class(r, shell == EUS_SHELL_LIBRARY_CLASS);
    case EUS_SHELL_BOX:
        return eus_make_box(ctx, EUS_NIL);
    case EUS_SHELL_TEMPLATE:
        return read_template(r);
    case EUS_SHELL_CLOSURE:
        return read_closure(r);
    case EUS_SHELL_LIBRARY_FUNCTION:
        return read_library_function(r);
    case EUS_SHELL_ACCESSOR: {
        eus_value name = take_such(r, eus_is_symbol);
        return eus_make_accessor(ctx, name, take_such(r, eus_is_symbol));
    }
    case EUS_SHELL_LOST_FUNCTION:
        return lost_function(r, take_such(r, eus_is_symbol));
    case EUS_SHELL_KNOWN:
        return read_known(r);
    case EUS_SHELL_EXTERNAL:
        return read_external(r);
    default:
        refuse(r, "an object is of an unknown kind");
    }
}

/* Contents */

static void read_slots(reader *r, eus_value object, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        eus_set_slot(r->ctx, object, i, take_value(r));
}

static void read_visible_slots(reader *r, eus_value object)
{
    eus_value class_object = eus_class_of(r->ctx, object), rest = r->positions;
    while (rest != EUS_NIL && eus_car(eus_car(rest)) != class_object)
        rest = eus_cdr(rest);
    if (rest == EUS_NIL)
        refuse(r, "an instance's class is not described");
    eus_value positions = eus_cdr(eus_car(rest));
    for (size_t i = 0; i < eus_vector_length(positions); i++) {
        size_t position = eus_element(positions, i) >> 2;
        eus_value value = take_value(r);
        if (!eus_is_class(object) || (position != EUS_CLASS_CIX && position != EUS_CLASS_VARS))
            eus_set_slot(r->ctx, object, position, value);
    }
}

static void note_change(reader *r, eus_value change)
{
    r->changes = eus_cons(r->ctx, change, r->changes);
}

static void read_symbol_state(reader *r, eus_value symbol)
{
    uint64_t state = take_number(r) & 0xff;
    eus_value properties = take_value(r), value = state & EUS_WIRE_VALUE ? take_value(r) : EUS_NIL;
    eus_value function = state & EUS_WIRE_FUNCTION ? take_anything(r) : EUS_NIL;
    if (eus_is_fixnum(function))
        refuse(r, "a definition is a number");
    if (state || properties != EUS_NIL)
        note_change(
            r, EUS_LIST(r->ctx, symbol, properties, eus_fixnum((int64_t)state), value, function));
}

static void read_added_methods(reader *r, eus_value class_object)
{
    eus_list_builder methods = EUS_EMPTY_BUILDER;
    for (eus_value method; (method = take_such(r, eus_is_list)) != EUS_NIL;)
        eus_append(r->ctx, &methods, method);
    note_change(r, EUS_LIST(r->ctx, class_object, take_value(r), methods.head));
}

static void read_contents(reader *r, eus_value object, eus_shell shell)
{
    bool world = r->mode == EUS_GRAPH_WORLD;
    if (shell <= EUS_SHELL_NOTED_CONS)
        read_slots(r, object, 0, 2);
    if (shell == EUS_SHELL_NOTED_CONS)
        eus_set_slot(r->ctx, object, 2, take_such(r, eus_is_callable));
    else if (shell == EUS_SHELL_INSTANCE || (shell == EUS_SHELL_CLASS && world))
        read_visible_slots(r, object);
    else if (shell == EUS_SHELL_VECTOR)
        read_slots(r, object, 1, 1 + eus_vector_length(object));
    else if (shell == EUS_SHELL_BOX)
        read_slots(r, object, 0, 1);
    else if (shell == EUS_SHELL_TEMPLATE)
        read_slots(r, object, EUS_TEMPLATE_SOURCE, EUS_TEMPLATE_SCOPE + 1);
    else if (shell == EUS_SHELL_SYMBOL && world)
        read_symbol_state(r, object);
    else if (shell == EUS_SHELL_LIBRARY_CLASS && world)
        read_added_methods(r, object);
    for (size_t i = EUS_CLOSURE_CAPTURES;
         shell == EUS_SHELL_CLOSURE && i < mem_traced_words(mem_referent(object)); i++)
        eus_set_slot(r->ctx, object, i, take_anything(r));
}

/* Changing the world */

/* What the library of this release has put there stays, unless the saved value is a program's. */
static void restore_properties(eus_context *ctx, eus_value object, eus_value properties)
{
    if (eus_slot(eus_symbol_cell(ctx, object), EUS_SLOT_PLIST) == EUS_NIL) {
        eus_set_named_slot(ctx, object, EUS_KNOWN(ctx, "plist"), properties);
        return;
    }
    for (; eus_is_cons(properties); properties = eus_cdr(properties)) {
        eus_value key = eus_first(eus_car(properties)), value = eus_rest(eus_car(properties));
        if (!eus_is_callable(value) || eus_cell_class_index(value) == EUS_CLASS_CLOSURE)
            eus_put_property(ctx, object, key, value);
        eus_safepoint(ctx);
    }
}

static void restore_symbol(eus_context *ctx, eus_value symbol, eus_value details)
{
    unsigned state = (unsigned)eus_fixnum_value(eus_car(details));
    unsigned flags = (state & EUS_WIRE_SPECIAL ? EUS_SPECIAL : 0) |
                     (state & EUS_WIRE_CONSTANT ? EUS_CONSTANT : 0) |
                     (state & EUS_WIRE_THREAD_LOCAL ? EUS_THREAD_LOCAL : 0);
    if (!eus_has_kind(symbol, EUS_KIND_SYMBOL))
        return;
    if (state & EUS_WIRE_VALUE)
        eus_set_slot(ctx, symbol, EUS_SYMBOL_VALUE, eus_second(details));
    eus_declare_symbol(ctx, symbol, flags);
    eus_touch(ctx, symbol);
    if (state & EUS_WIRE_FUNCTION)
        eus_set_function(ctx, symbol, eus_third(details));
    if (eus_symbol_is(ctx, symbol, EUS_ASSUMED))
        eus_note_change(ctx, symbol);
}

static void apply_changes(reader *r)
{
    eus_context *ctx = r->ctx;
    for (eus_value rest = r->changes; rest != EUS_NIL; rest = eus_cdr(rest)) {
        eus_value object = eus_car(eus_car(rest)), details = eus_cdr(eus_car(rest));
        restore_properties(ctx, object, eus_car(details));
        if (eus_is_symbol(object))
            restore_symbol(ctx, object, eus_cdr(details));
        else
            for (eus_value methods = eus_second(details); methods != EUS_NIL;
                 methods = eus_cdr(methods))
                eus_add_method(ctx, object, eus_car(methods), eus_annotation(eus_car(methods)));
    }
    if (r->mode == EUS_GRAPH_WORLD)
        eus_forget_cached_methods(ctx);
}

/* Lets objects that stood for something outside the heap put themselves in order. */
static void wake_instances(reader *r)
{
    eus_context *ctx = r->ctx;
    eus_value selector = EUS_KNOWN(ctx, ":restored");
    for (eus_value rest = r->positions; rest != EUS_NIL; rest = eus_cdr(rest)) {
        uint32_t class_index = eus_class_index(eus_car(eus_car(rest)));
        size_t count = eus_find_method(ctx, class_index, selector) == EUS_NIL ? 0 : r->count;
        for (size_t i = 0; i < count; i++)
            if (r->shells[i] == EUS_SHELL_INSTANCE &&
                eus_cell_class_index(eus_element(r->objects, i)) == class_index)
                EUS_SEND(ctx, eus_element(r->objects, i), selector);
    }
}

/* Half a world would be of no use, so only the reading of a message can be interrupted. */
static void pause_reading(const reader *r)
{
    if (r->mode == EUS_GRAPH_MESSAGE)
        eus_safepoint(r->ctx);
    else
        mem_safepoint(&r->ctx->mutator);
}

static eus_value read_in(eus_context *ctx, const uint8_t *bytes, size_t length, eus_graph_mode mode,
                         eus_value externals, const char *what)
{
    reader r = {.ctx = ctx,
                .mode = mode,
                .what = what,
                .start = bytes,
                .next = bytes,
                .end = bytes + length,
                .positions = EUS_NIL,
                .externals = externals,
                .known = eus_known_objects(ctx),
                .changes = EUS_NIL};
    uint64_t count;
    memcpy(&count, take_bytes(&r, sizeof count), sizeof count);
    if (count > length)
        refuse(&r, "it counts more objects than it has bytes");
    r.objects = eus_make_vector(ctx, EUS_CLASS_VECTOR, count);
    r.shells = eus_scratch(ctx, count);
    for (; r.count < count; r.count++) {
        uint64_t shell = take_number(&r);
        eus_set_element(ctx, r.objects, r.count, read_shell(&r, shell));
        r.shells[r.count] = (uint8_t)shell;
        pause_reading(&r);
    }
    eus_value root = take_value(&r);
    for (size_t i = 0; i < count; i++) {
        read_contents(&r, eus_element(r.objects, i), r.shells[i]);
        pause_reading(&r);
    }
    if (r.next != r.end)
        refuse(&r, "bytes are left over");
    for (size_t i = 0; i < count; i++)
        if (r.shells[i] == EUS_SHELL_CLOSURE && !eus_fits_its_scope(ctx, eus_element(r.objects, i)))
            refuse(&r, "a closure does not fit its scope");
    apply_changes(&r);
    wake_instances(&r);
    return root;
}

eus_value eus_read_graph(eus_context *ctx, const uint8_t *bytes, size_t length, eus_graph_mode mode,
                         const char *what)
{
    return read_in(ctx, bytes, length, mode, EUS_NIL, what);
}

eus_value eus_read_message(eus_context *ctx, const uint8_t *bytes, size_t length,
                           eus_value externals, const char *what)
{
    return read_in(ctx, bytes, length, EUS_GRAPH_MESSAGE, externals, what);
}
