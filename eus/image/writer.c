/* Writing a graph. A world is written with the other threads stopped. The walk of a message passes
 * safepoints, so it keeps alive all that it has numbered, which another thread might drop. */
#include "base/map.h"
#include "eus/core/function.h"
#include "eus/core/layout.h"
#include "eus/core/package.h"
#include "eus/core/source.h"
#include "eus/data/bignum.h"
#include "eus/image/format.h"
#include "eus/image/graph.h"
#include "eus/system/locks.h"

#include <setjmp.h>
#include <stdlib.h>

typedef struct entry {
    eus_value object;
    size_t number;
} entry;

enum { BATCH = 256, LARGE_MAP = 1 << 14 };

typedef struct writer {
    eus_context *ctx;
    eus_graph_mode mode;
    eus_value root, known, transient;
    eus_buffer shells, contents;
    eus_buffer objects;    /* of entries: each object in its order, with its kind of shell */
    eus_buffer *externals; /* or NULL */
    uint32_t external_class;
    base_map numbers; /* of the objects, by address */
    jmp_buf out_of_memory;
    bool failed, finished;
    /* The objects of a message: the latest here on the stack, the others in a list of vectors. */
    eus_value batch[BATCH], batches;
} writer;

static uint8_t *extend(writer *w, eus_buffer *buffer, size_t count)
{
    if (buffer->capacity - buffer->length < count) {
        size_t capacity = (buffer->length + count) / 2 * 3 + 256;
        uint8_t *bytes = realloc(buffer->bytes, capacity);
        if (!bytes)
            _longjmp(w->out_of_memory, 1);
        buffer->bytes = bytes;
        buffer->capacity = capacity;
    }
    buffer->length += count;
    return buffer->bytes + buffer->length - count;
}

static void put_bytes(writer *w, eus_buffer *buffer, const void *bytes, size_t count)
{
    if (count)
        memcpy(extend(w, buffer, count), bytes, count);
}

static void put_number(writer *w, eus_buffer *buffer, uint64_t number)
{
    for (; number >= 0x80; number >>= 7)
        *extend(w, buffer, 1) = (uint8_t)(number | 0x80);
    *extend(w, buffer, 1) = (uint8_t)number;
}

/* A name that a program has replaced by something else is written as empty. */
static void put_text(writer *w, eus_value string)
{
    size_t length = eus_has_kind(string, EUS_KIND_STRING) ? eus_vector_length(string) : 0;
    put_number(w, &w->shells, length);
    put_bytes(w, &w->shells, length ? eus_bytes(string) : NULL, length);
}

/* Numbering objects */

static void grow_numbers(void *data)
{
    writer *w = data;
    w->failed = !base_map_reserve(&w->numbers, BATCH);
}

static void keep_and_pause(writer *w, eus_value object)
{
    w->batch[w->numbers.count % BATCH] = object;
    if (w->numbers.count % BATCH != BATCH - 1)
        return;
    eus_context *ctx = w->ctx;
    eus_value kept = eus_make_vector(ctx, EUS_CLASS_VECTOR, BATCH);
    for (size_t i = 0; i < BATCH; i++)
        eus_set_element(ctx, kept, i, w->batch[i]);
    w->batches = eus_cons(ctx, kept, w->batches);
    eus_safepoint(ctx);
    if (w->numbers.count > LARGE_MAP && !base_map_has_room(&w->numbers, BATCH))
        eus_blocking(ctx, grow_numbers, w);
    if (w->failed)
        _longjmp(w->out_of_memory, 1);
}

/* Starts a shell. The objects that it refers to have their numbers already. */
static void open_shell(writer *w, eus_value object, eus_shell shell)
{
    if (w->mode == EUS_GRAPH_MESSAGE)
        keep_and_pause(w, object);
    if (!base_map_put(&w->numbers, object, w->numbers.count))
        _longjmp(w->out_of_memory, 1);
    put_bytes(w, &w->objects, &(entry){object, shell}, sizeof(entry));
    put_number(w, &w->shells, shell);
}

static void write_shell(writer *w, eus_value object);

static bool is_dropped(eus_value value)
{
    eus_kind kind = eus_kind_of(value);
    return kind == EUS_KIND_HANDLE || kind == EUS_KIND_FOREIGN_STRING ||
           (kind == EUS_KIND_CLASS && !eus_is_class(value));
}

static bool has_shell(eus_value value)
{
    return mem_is_reference(value) && !eus_is_float(value) && !is_dropped(value);
}

static eus_value need(writer *w, eus_value value)
{
    if (has_shell(value) && !base_map_probe(&w->numbers, value)->key)
        write_shell(w, value);
    return value;
}

/* In a shell, `value` must have been needed before the shell was opened. */
static void put_value(writer *w, eus_buffer *buffer, eus_value value)
{
    if (has_shell(value)) {
        need(w, value);
        put_number(w, buffer, EUS_WIRE_FIRST_OBJECT + base_map_probe(&w->numbers, value)->value);
    } else if (eus_is_fixnum(value)) {
        int64_t number = eus_fixnum_value(value);
        put_number(w, buffer, EUS_WIRE_FIXNUM);
        put_number(w, buffer, (uint64_t)number << 1 ^ (uint64_t)(number >> 63));
    } else if (eus_is_float(value)) {
        double number = eus_float_value(value);
        put_number(w, buffer, EUS_WIRE_FLOAT);
        put_bytes(w, buffer, &number, sizeof number);
    } else {
        put_number(w, buffer,
                   value == EUS_T         ? EUS_WIRE_T
                   : value == EUS_UNBOUND ? EUS_WIRE_UNBOUND
                                          : EUS_WIRE_NIL);
    }
}

static void write_shell_of(writer *w, eus_value object, eus_shell shell, eus_value part)
{
    need(w, part);
    open_shell(w, object, shell);
    put_value(w, &w->shells, part);
}

/* Shells */

static eus_value as_name(eus_value value)
{
    return eus_is_symbol(value) ? value : EUS_NIL;
}

static bool write_known(writer *w, eus_value object)
{
    for (eus_value rest = w->known; eus_is_cons(rest); rest = eus_cdr(rest)) {
        if (eus_rest(eus_car(rest)) == object) {
            open_shell(w, object, EUS_SHELL_KNOWN);
            put_text(w, eus_first(eus_car(rest)));
            return true;
        }
    }
    return false;
}

static eus_value name_of_function(eus_value function)
{
    return as_name(eus_has_kind(function, EUS_KIND_PRIMITIVE)
                       ? eus_primitive_of(function)->name
                       : eus_slot(eus_slot(function, EUS_CLOSURE_TEMPLATE), EUS_TEMPLATE_NAME));
}

/* `definition` is the function, or the macro whose expander it is. */
static bool write_library_function(writer *w, eus_value definition, eus_value function)
{
    eus_value name = name_of_function(function);
    if (eus_slot(eus_symbol_cell(w->ctx, name), EUS_SYMBOL_LIBRARY_FUNCTION) != definition)
        return false;
    write_shell_of(w, definition, EUS_SHELL_LIBRARY_FUNCTION, name);
    return true;
}

static void write_cons(writer *w, eus_value cons)
{
    eus_value note = eus_annotation(cons);
    eus_value file = eus_is_fixnum(note) ? eus_file_of_place(w->ctx, note) : EUS_NIL;
    if (file != EUS_NIL) {
        write_shell_of(w, cons, EUS_SHELL_PLACED_CONS, file);
        put_number(w, &w->shells, (uint32_t)eus_fixnum_value(note));
    } else if (!eus_is_callable(note) || !write_library_function(w, cons, note)) {
        open_shell(w, cons, eus_is_callable(note) ? EUS_SHELL_NOTED_CONS : EUS_SHELL_CONS);
    }
}

static void write_symbol(writer *w, eus_value symbol)
{
    eus_value package = eus_slot(symbol, EUS_SYMBOL_PACKAGE);
    if (!eus_has_kind(package, EUS_KIND_PACKAGE))
        package = EUS_NIL;
    write_shell_of(w, symbol, EUS_SHELL_SYMBOL, package);
    put_text(w, eus_slot(symbol, EUS_SYMBOL_NAME));
    eus_value shadows = package == EUS_NIL ? EUS_NIL : eus_slot(package, EUS_PACKAGE_SHADOWS);
    for (int left = 1 << 20; left && eus_is_cons(shadows) && eus_car(shadows) != symbol; left--)
        shadows = eus_cdr(shadows);
    put_number(w, &w->shells, eus_first(shadows) == symbol);
}

static bool is_library_class(const writer *w, eus_value class_object)
{
    eus_value name = as_name(eus_slot(class_object, EUS_CLASS_NAME));
    return eus_slot(eus_symbol_cell(w->ctx, name), EUS_SYMBOL_LIBRARY_CLASS) == class_object;
}

static eus_value slot_name(eus_value class_object, size_t index)
{
    return eus_element(eus_slot(class_object, EUS_CLASS_LAYOUT),
                       eus_element(eus_slot(class_object, EUS_CLASS_VISIBLE), index) >> 2);
}

static size_t slot_count(eus_value class_object)
{
    return eus_vector_length(eus_slot(class_object, EUS_CLASS_VISIBLE));
}

static void write_class(writer *w, eus_value class_object)
{
    const eus_class_info *info = eus_class_at(w->ctx, eus_class_index(class_object));
    const eus_class_info *parent = eus_class_at(w->ctx, info->parent);
    bool library = is_library_class(w, class_object) || info == parent;
    eus_value name = as_name(eus_slot(class_object, EUS_CLASS_NAME)),
              metaclass = eus_class_of(w->ctx, class_object);
    for (size_t i = 0; i < slot_count(class_object); i++)
        need(w, slot_name(class_object, i));
    if (!library) {
        need(w, parent->object);
        need(w, metaclass);
    }
    write_shell_of(w, class_object, library ? EUS_SHELL_LIBRARY_CLASS : EUS_SHELL_CLASS, name);
    put_number(w, &w->shells, slot_count(class_object));
    for (size_t i = 0; i < slot_count(class_object); i++)
        put_value(w, &w->shells, slot_name(class_object, i));
    if (library)
        return;
    put_number(w, &w->shells, slot_count(parent->object));
    put_value(w, &w->shells, parent->object);
    put_value(w, &w->shells, metaclass);
    put_number(w, &w->shells,
               info->kind == parent->kind ? EUS_WIRE_INHERITED
                                          : info->kind - EUS_KIND_FLOAT_VECTOR + EUS_WIRE_FLOATS);
}

static void write_vector(writer *w, eus_value vector)
{
    eus_kind kind = eus_kind_of(vector);
    size_t length = eus_vector_length(vector);
    write_shell_of(w, vector, kind == EUS_KIND_VECTOR ? EUS_SHELL_VECTOR : EUS_SHELL_DATA,
                   eus_class_of(w->ctx, vector));
    put_number(w, &w->shells, length);
    if (kind == EUS_KIND_VECTOR)
        return;
    size_t bytes = eus_data_bytes(kind, length);
    put_bytes(w, &w->shells, eus_vector_data(vector), bytes);
    if (w->mode == EUS_GRAPH_WORLD && kind == EUS_KIND_INTEGER_VECTOR)
        eus_unlock_copy(w->ctx, vector, w->shells.bytes + w->shells.length - bytes);
}

static void write_function(writer *w, eus_value function)
{
    if (write_library_function(w, function, function))
        return;
    if (eus_has_kind(function, EUS_KIND_CLOSURE)) {
        write_shell_of(w, function, EUS_SHELL_CLOSURE, eus_slot(function, EUS_CLOSURE_TEMPLATE));
        put_number(w, &w->shells, mem_traced_words(mem_referent(function)) - EUS_CLOSURE_CAPTURES);
    } else if (eus_accessor_slot(function) != EUS_NIL) {
        need(w, eus_accessor_slot(function));
        write_shell_of(w, function, EUS_SHELL_ACCESSOR, name_of_function(function));
        put_value(w, &w->shells, eus_accessor_slot(function));
    } else if (!write_known(w, function)) {
        write_shell_of(w, function, EUS_SHELL_LOST_FUNCTION, name_of_function(function));
    }
}

static void write_internal(writer *w, eus_value object)
{
    if (mem_traced_words(mem_referent(object)) != EUS_TEMPLATE_SLOTS) {
        open_shell(w, object, EUS_SHELL_BOX);
        return;
    }
    eus_value class_object = need(w, eus_slot(object, EUS_TEMPLATE_CLASS));
    write_shell_of(w, object, EUS_SHELL_TEMPLATE, as_name(eus_slot(object, EUS_TEMPLATE_NAME)));
    put_value(w, &w->shells, class_object);
    put_number(w, &w->shells, eus_template_flags(object));
}

static void write_bignum(writer *w, eus_value bignum)
{
    eus_limbs limbs = eus_limbs_of(bignum);
    open_shell(w, bignum, EUS_SHELL_BIGNUM);
    put_number(w, &w->shells, 2 * limbs.count + limbs.negative);
    put_bytes(w, &w->shells, limbs.words, limbs.count * sizeof *limbs.words);
}

static void write_shell(writer *w, eus_value object)
{
    eus_kind kind = eus_kind_of(object);
    if (eus_cell_class_index(object) == EUS_CLASS_CONS) {
        write_cons(w, object);
    } else if (kind == EUS_KIND_SYMBOL) {
        write_symbol(w, object);
    } else if (kind == EUS_KIND_PACKAGE) {
        open_shell(w, object, EUS_SHELL_PACKAGE);
        put_text(w, eus_first(eus_slot(object, EUS_PACKAGE_NAMES)));
    } else if (kind == EUS_KIND_CLASS) {
        write_class(w, object);
    } else if (eus_is_vector(object)) {
        write_vector(w, object);
    } else if (kind == EUS_KIND_BIGNUM) {
        write_bignum(w, object);
    } else if (eus_is_callable(object)) {
        write_function(w, object);
    } else if (kind == EUS_KIND_INTERNAL) {
        write_internal(w, object);
    } else if (w->externals && eus_is_instance(w->ctx, object, w->external_class)) {
        open_shell(w, object, EUS_SHELL_EXTERNAL);
        put_number(w, &w->shells, w->externals->length / sizeof object);
        put_bytes(w, w->externals, &object, sizeof object);
    } else if (!write_known(w, object)) {
        write_shell_of(w, object, EUS_SHELL_INSTANCE, eus_class_of(w->ctx, object));
    }
}

/* Contents */

static void put_slots(writer *w, eus_value object, size_t first, size_t end)
{
    for (size_t i = first; i < end; i++)
        put_value(w, &w->contents, eus_slot(object, i));
}

static void put_visible_slots(writer *w, eus_value object)
{
    eus_value visible = eus_slot(eus_class_of(w->ctx, object), EUS_CLASS_VISIBLE);
    for (size_t i = 0; i < eus_vector_length(visible); i++)
        put_value(w, &w->contents, eus_slot(object, eus_element(visible, i) >> 2));
}

/* lib/image/image.l says which of the library's variables are not saved. */
static bool is_transient(const writer *w, eus_value symbol)
{
    if (!eus_symbol_is(w->ctx, symbol, EUS_LIBRARY_VARIABLE))
        return false;
    eus_value rest = w->transient;
    while (eus_is_cons(rest) && eus_car(rest) != symbol)
        rest = eus_cdr(rest);
    return eus_is_cons(rest);
}

static void put_symbol_state(writer *w, eus_value symbol)
{
    eus_context *ctx = w->ctx;
    bool changed = !eus_symbol_is(ctx, symbol, EUS_PRISTINE),
         local = eus_symbol_is(ctx, symbol, EUS_THREAD_LOCAL);
    eus_value value = local ? eus_symbol_value(ctx, symbol) : eus_slot(symbol, EUS_SYMBOL_VALUE);
    eus_value function = eus_slot(symbol, EUS_SYMBOL_FUNCTION);
    unsigned state = 0;
    if (changed && value != symbol && !is_transient(w, symbol)) {
        state |= value != EUS_UNBOUND ? EUS_WIRE_VALUE : 0;
        state |= eus_symbol_is(ctx, symbol, EUS_SPECIAL) ? EUS_WIRE_SPECIAL : 0;
        state |= eus_symbol_is(ctx, symbol, EUS_CONSTANT) ? EUS_WIRE_CONSTANT : 0;
        state |= local ? EUS_WIRE_THREAD_LOCAL : 0;
    } else if (changed && value == symbol && !eus_symbol_is(ctx, symbol, EUS_CONSTANT)) {
        state |= EUS_WIRE_VALUE | (eus_symbol_is(ctx, symbol, EUS_SPECIAL) ? EUS_WIRE_SPECIAL : 0);
    }
    if (function != eus_slot(symbol, EUS_SYMBOL_LIBRARY_FUNCTION) && !eus_is_fixnum(function))
        state |= EUS_WIRE_FUNCTION;
    put_number(w, &w->contents, state);
    put_value(w, &w->contents, changed ? eus_slot(symbol, EUS_SLOT_PLIST) : EUS_NIL);
    if (state & EUS_WIRE_VALUE)
        put_value(w, &w->contents, value);
    if (state & EUS_WIRE_FUNCTION)
        put_value(w, &w->contents, function);
}

static void put_added_methods(writer *w, eus_value class_object)
{
    eus_value rest = eus_slot(class_object, EUS_CLASS_METHODS);
    for (int left = 1 << 20; left && eus_is_cons(rest); left--, rest = eus_cdr(rest))
        if (eus_is_added_method(eus_car(rest)))
            put_value(w, &w->contents, eus_car(rest));
    put_value(w, &w->contents, EUS_NIL);
    put_value(w, &w->contents, eus_slot(class_object, EUS_SLOT_PLIST));
}

static void write_contents(writer *w, eus_value object, eus_shell shell)
{
    bool world = w->mode == EUS_GRAPH_WORLD;
    size_t words = mem_traced_words(mem_referent(object));
    if (shell <= EUS_SHELL_NOTED_CONS)
        put_slots(w, object, 0, shell == EUS_SHELL_NOTED_CONS ? 3 : 2);
    else if (shell == EUS_SHELL_INSTANCE || (shell == EUS_SHELL_CLASS && world))
        put_visible_slots(w, object);
    else if (shell == EUS_SHELL_VECTOR)
        put_slots(w, object, 1, words);
    else if (shell == EUS_SHELL_BOX)
        put_value(w, &w->contents, words == 1 ? eus_slot(object, 0) : EUS_NIL);
    else if (shell == EUS_SHELL_TEMPLATE)
        put_slots(w, object, EUS_TEMPLATE_SOURCE, EUS_TEMPLATE_SCOPE + 1);
    else if (shell == EUS_SHELL_CLOSURE)
        put_slots(w, object, EUS_CLOSURE_CAPTURES, words);
    else if (shell == EUS_SHELL_SYMBOL && world)
        put_symbol_state(w, object);
    else if (shell == EUS_SHELL_LIBRARY_CLASS && world)
        put_added_methods(w, object);
}

enum { COUNT_BYTES = 8, FIRST_OBJECTS = 128 };

static void write_all(void *data)
{
    writer *w = data;
    size_t margin = w->shells.length;
    w->shells.length = 0;
    if (_setjmp(w->out_of_memory)) {
        w->failed = true;
        return;
    }
    extend(w, &w->shells, margin + COUNT_BYTES);
    if (!base_map_reserve(&w->numbers, FIRST_OBJECTS))
        _longjmp(w->out_of_memory, 1);
    put_value(w, &w->contents, w->root);
    for (size_t i = 0; i < w->numbers.count; i++) {
        entry next = ((const entry *)w->objects.bytes)[i];
        write_contents(w, next.object, (eus_shell)next.number);
    }
    memcpy(w->shells.bytes + margin, &w->numbers.count, COUNT_BYTES);
    put_bytes(w, &w->shells, w->contents.bytes, w->contents.length);
}

eus_value eus_known_objects(eus_context *ctx)
{
    return eus_apply(ctx, eus_library_function(ctx, EUS_KNOWN(ctx, "known-objects")), NULL, 0);
}

static void walk(eus_context *ctx, void *data)
{
    writer *w = data;
    if (w->mode == EUS_GRAPH_WORLD)
        mem_exclusive(&ctx->mutator, write_all, w);
    else
        write_all(w);
    if (w->failed)
        eus_error(ctx, EUS_ERROR_HEAP, "there is no memory to write out %zu objects",
                  w->numbers.count);
    w->finished = true;
}

static void free_buffers(void *data)
{
    writer *w = data;
    free(w->contents.bytes);
    free(w->objects.bytes);
    base_map_free(&w->numbers);
    if (w->finished)
        return;
    free(w->shells.bytes);
    if (w->externals) {
        free(w->externals->bytes);
        *w->externals = (eus_buffer){0};
    }
}

static void end_walk(eus_context *ctx, void *data)
{
    if (((writer *)data)->numbers.count > LARGE_MAP)
        eus_blocking(ctx, free_buffers, data);
    else
        free_buffers(data);
}

static eus_buffer write_out(eus_context *ctx, writer *w)
{
    w->ctx = ctx;
    w->numbers.by_page = true;
    w->batches = EUS_NIL;
    w->known = eus_known_objects(ctx);
    w->transient = eus_symbol_value(ctx, EUS_KNOWN(ctx, "*transient-variables*"));
    eus_protect(ctx, walk, end_walk, w);
    return w->shells;
}

eus_buffer eus_write_graph(eus_context *ctx, eus_value root, eus_graph_mode mode, size_t margin)
{
    return write_out(ctx, &(writer){.mode = mode, .root = root, .shells.length = margin});
}

eus_buffer eus_write_message(eus_context *ctx, eus_value root, uint32_t external_class,
                             eus_buffer *externals)
{
    *externals = (eus_buffer){0};
    return write_out(ctx, &(writer){.mode = EUS_GRAPH_MESSAGE,
                                    .root = root,
                                    .externals = externals,
                                    .external_class = external_class});
}
