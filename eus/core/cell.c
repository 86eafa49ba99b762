#include "eus/core/cell.h"

#include "eus/core/class.h"
#include "eus/core/error.h"

void eus_heap_exhausted(eus_context *ctx, size_t words)
{
    eus_error(ctx, EUS_ERROR_HEAP, "the heap is exhausted: no room for %zu more bytes",
              words * sizeof(mem_word));
}

eus_value eus_annotated_cons(eus_context *ctx, eus_value car, eus_value cdr, eus_value note)
{
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_CONS, EUS_CLASS_CONS, 3, 0);
    cell->words[0] = car;
    cell->words[1] = cdr;
    cell->words[2] = note;
    return (eus_value)cell + EUS_TAG_CONS;
}

eus_value eus_annotation(eus_value value)
{
    bool annotated = eus_is_cons(value) && mem_load(&mem_referent(value)->header) ==
                                               eus_header(EUS_KIND_CONS, EUS_CLASS_CONS, 3);
    return annotated ? eus_slot(value, 2) : EUS_NIL;
}

eus_value eus_box_float(eus_context *ctx, double number)
{
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_BOXED_FLOAT, EUS_CLASS_OBJECT, 0, 1);
    memcpy(cell->words, &number, sizeof number);
    return (eus_value)cell + EUS_TAG_BOXED_FLOAT;
}

static void check_length(eus_context *ctx, size_t length)
{
    if (unlikely(length > EUS_VECTOR_LIMIT))
        eus_error(ctx, EUS_ERROR_VALUE, "a vector has at most %zu elements, not %zu",
                  EUS_VECTOR_LIMIT, length);
}

static size_t element_words(eus_kind kind, size_t length)
{
    if (kind == EUS_KIND_STRING)
        return length / 8 + 1;
    return kind == EUS_KIND_BIT_VECTOR ? (length + 63) / 64 : length;
}

eus_value eus_make_vector(eus_context *ctx, uint32_t class_index, size_t length)
{
    check_length(ctx, length);
    eus_kind kind = eus_class_at(ctx, class_index)->kind;
    if (unlikely(kind < EUS_KIND_VECTOR || kind > EUS_KIND_STRING))
        eus_error(ctx, EUS_ERROR_TYPE, "cannot make a vector of class %v",
                  eus_slot(eus_class_at(ctx, class_index)->object, EUS_CLASS_NAME));
    size_t words = element_words(kind, length);
    mem_cell *cell;
    if (kind == EUS_KIND_VECTOR) {
        cell = eus_allocate(ctx, kind, class_index, 1 + words, 0);
        for (size_t i = 1; i <= words; i++)
            cell->words[i] = EUS_NIL;
    } else {
        cell = eus_allocate(ctx, kind, class_index, 0, 1 + words);
        memset(cell->words + 1, 0, words * sizeof(mem_word));
    }
    cell->words[0] = eus_fixnum((int64_t)length);
    return eus_object(cell);
}

eus_value eus_make_instance(eus_context *ctx, uint32_t class_index)
{
    const eus_class_info *info = eus_class_at(ctx, class_index);
    size_t count = info->slot_count;
    mem_cell *cell = eus_allocate(ctx, info->kind, class_index, count, 0);
    for (size_t i = 0; i < count; i++)
        cell->words[i] = EUS_NIL;
    if (info->kind == EUS_KIND_SYMBOL) {
        cell->words[EUS_SYMBOL_VALUE] = cell->words[EUS_SYMBOL_FUNCTION] = EUS_UNBOUND;
        cell->words[EUS_SYMBOL_LIBRARY_FUNCTION] = EUS_UNBOUND;
        cell->words[EUS_SYMBOL_VTYPE] = eus_fixnum(1);
        cell->words[EUS_SYMBOL_BINDING] = cell->words[EUS_SYMBOL_FLAGS] = eus_fixnum(0);
        cell->words[EUS_SYMBOL_CHANGED] = eus_fixnum(0);
    }
    return (eus_value)cell + (info->kind == EUS_KIND_CONS ? EUS_TAG_CONS : EUS_TAG_OBJECT);
}

eus_value eus_make_string(eus_context *ctx, const char *bytes, size_t length)
{
    check_length(ctx, length);
    size_t words = element_words(EUS_KIND_STRING, length);
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_STRING, EUS_CLASS_STRING, 0, 1 + words);
    cell->words[0] = eus_fixnum((int64_t)length);
    cell->words[words] = 0;
    if (length)
        memcpy(cell->words + 1, bytes, length);
    return eus_object(cell);
}

eus_value eus_c_string(eus_context *ctx, const char *text)
{
    return eus_make_string(ctx, text, strlen(text));
}

eus_value eus_make_foreign_string(eus_context *ctx, void *address, size_t length)
{
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_FOREIGN_STRING, EUS_CLASS_FOREIGN_STRING, 0, 2);
    cell->words[0] = eus_fixnum((int64_t)length);
    cell->words[1] = (mem_word)address;
    return eus_object(cell);
}

eus_value eus_list_from(eus_context *ctx, const eus_value *values, size_t count, eus_value tail)
{
    while (count && !eus_quick_list(ctx, values, count, &tail))
        tail = eus_cons(ctx, values[--count], tail);
    return tail;
}

void *eus_scratch(eus_context *ctx, size_t bytes)
{
    return eus_allocate(ctx, EUS_KIND_INTERNAL, EUS_CLASS_OBJECT, 0, bytes / 8 + 1)->words;
}

typedef struct handle {
    mem_word header;
    const eus_handle_type *type;
    void *data;
} handle;

eus_value eus_make_handle(eus_context *ctx, const eus_handle_type *type, void *data)
{
    size_t words = sizeof(handle) / sizeof(mem_word);
    handle *cell = (handle *)mem_allocate(&ctx->mutator, words);
    if (cell)
        *cell = (handle){eus_header(EUS_KIND_HANDLE, EUS_CLASS_HANDLE, 0), type, data};
    if (cell &&
        (!type->release || mem_add_finalizer(&ctx->mutator, (mem_cell *)cell, type->release, data)))
        return eus_object(cell);
    if (type->release)
        type->release(data);
    eus_heap_exhausted(ctx, words);
}

const eus_handle_type *eus_handle_type_of(eus_value value)
{
    return ((const handle *)mem_referent(value))->type;
}

void *eus_handle_data(eus_value value, const eus_handle_type *type)
{
    if (!eus_has_kind(value, EUS_KIND_HANDLE) || eus_handle_type_of(value) != type)
        return NULL;
    return ((const handle *)mem_referent(value))->data;
}
