/* Making cells and storing into them.
 *
 * Every maker may collect and may raise a storage error, but none runs Lisp code. Values in C
 * variables are safe across them; values in malloc'd memory are not, so use eus_scratch or a
 * general vector for those. Every store of a value into an existing cell goes through eus_store. */
#ifndef EUS_CORE_CELL_H
#define EUS_CORE_CELL_H

#include "eus/core/context.h"

/* The classes that every runtime has under the same index. */
typedef enum {
    EUS_CLASS_OBJECT,
    EUS_CLASS_PROPERTIED_OBJECT,
    EUS_CLASS_CONS,
    EUS_CLASS_SYMBOL,
    EUS_CLASS_PACKAGE,
    EUS_CLASS_METACLASS,
    EUS_CLASS_VECTORCLASS,
    EUS_CLASS_ARRAY,
    EUS_CLASS_VECTOR,
    EUS_CLASS_FLOAT_VECTOR,
    EUS_CLASS_INTEGER_VECTOR,
    EUS_CLASS_BIT_VECTOR,
    EUS_CLASS_STRING,
    EUS_CLASS_FOREIGN_STRING,
    EUS_CLASS_EXTENDED_NUMBER,
    EUS_CLASS_RATIO,
    EUS_CLASS_BIGNUM,
    EUS_CLASS_COMPILED_CODE,
    EUS_CLASS_CLOSURE,
    EUS_CLASS_HANDLE,
    EUS_BUILT_IN_CLASSES
} eus_built_in_class;

/* The most elements that a vector may have: with its length, as many words as a header can count.
 */
#define EUS_VECTOR_LIMIT (((size_t)1 << 32) - 2)

static inline void eus_store(eus_context *ctx, mem_cell *cell, mem_word *slot, eus_value value)
{
    expect((size_t)(slot - cell->words) < mem_traced_words(cell));
    mem_store(&ctx->mutator, cell, slot, value);
}

static inline void eus_set_slot(eus_context *ctx, eus_value cell, size_t index, eus_value value)
{
    eus_store(ctx, mem_referent(cell), &mem_referent(cell)->words[index], value);
}

static inline void eus_set_car(eus_context *ctx, eus_value cons, eus_value value)
{
    expect(eus_is_cons(cons));
    mem_cell *cell = (mem_cell *)(cons - EUS_TAG_CONS);
    eus_store(ctx, cell, &cell->words[0], value);
}

static inline void eus_set_cdr(eus_context *ctx, eus_value cons, eus_value value)
{
    expect(eus_is_cons(cons));
    mem_cell *cell = (mem_cell *)(cons - EUS_TAG_CONS);
    eus_store(ctx, cell, &cell->words[1], value);
}

static inline void eus_set_element(eus_context *ctx, eus_value vector, size_t index,
                                   eus_value value)
{
    eus_set_slot(ctx, vector, index + 1, value);
}

_Noreturn void eus_heap_exhausted(eus_context *ctx, size_t words);

/* The caller fills the traced words, with plain stores, before it allocates again. */
static inline mem_cell *eus_allocate(eus_context *ctx, eus_kind kind, uint32_t class_index,
                                     size_t traced_words, size_t raw_words)
{
    mem_cell *cell = mem_allocate(&ctx->mutator, 1 + traced_words + raw_words);
    if (unlikely(!cell))
        eus_heap_exhausted(ctx, 1 + traced_words + raw_words);
    cell->header = eus_header(kind, class_index, traced_words);
    return cell;
}

static inline eus_value eus_object(const void *cell)
{
    return (eus_value)cell + EUS_TAG_OBJECT;
}

static inline eus_value eus_cons(eus_context *ctx, eus_value car, eus_value cdr)
{
    mem_cell *cell = eus_allocate(ctx, EUS_KIND_CONS, EUS_CLASS_CONS, 2, 0);
    cell->words[0] = car;
    cell->words[1] = cdr;
    return (eus_value)cell + EUS_TAG_CONS;
}

/* A plain cons to Lisp, with a hidden third word. The reader notes there where a list of a loaded
 * file began (eus/core/source.h); a method's or a function's source notes its function. */
eus_value eus_annotated_cons(eus_context *ctx, eus_value car, eus_value cdr, eus_value note);
/* nil for any other value. */
eus_value eus_annotation(eus_value value);

eus_value eus_box_float(eus_context *ctx, double number);

static inline eus_value eus_float(eus_context *ctx, double number)
{
    eus_value value = eus_encode_float(number);
    return likely(eus_is_immediate_float(value)) ? value : eus_box_float(ctx, number);
}

/* The elements are not cleared. */
static inline eus_value eus_new_floats(eus_context *ctx, size_t length)
{
    mem_cell *cell =
        eus_allocate(ctx, EUS_KIND_FLOAT_VECTOR, EUS_CLASS_FLOAT_VECTOR, 0, 1 + length);
    cell->words[0] = eus_fixnum((int64_t)length);
    return eus_object(cell);
}

/* A vector of any vector class but foreign-string, filled with nil or zeros. */
eus_value eus_make_vector(eus_context *ctx, uint32_t class_index, size_t length);
/* An instance of a class with slots, all nil. */
eus_value eus_make_instance(eus_context *ctx, uint32_t class_index);
eus_value eus_make_string(eus_context *ctx, const char *bytes, size_t length);
eus_value eus_c_string(eus_context *ctx, const char *text);
eus_value eus_make_foreign_string(eus_context *ctx, void *address, size_t length);

/* Takes all the conses from the thread's stock at once, or gives false if that has too few. */
static inline __attribute__((always_inline)) bool
eus_quick_list(eus_context *ctx, const eus_value *values, size_t count, eus_value *tail)
{
    mem_run *run = &ctx->mutator.runs[mem_inline_size(3)];
    mem_word *cell = run->next;
    if (unlikely((size_t)(run->end - cell) < 3 * count))
        return false;
    run->next = cell + 3 * count;
    eus_value list = *tail;
#pragma GCC unroll 4
    for (size_t i = count; i; i--) {
        cell[3 * i - 3] = eus_header(EUS_KIND_CONS, EUS_CLASS_CONS, 2);
        cell[3 * i - 2] = values[i - 1];
        cell[3 * i - 1] = list;
        list = (eus_value)&cell[3 * i - 3] + EUS_TAG_CONS;
    }
    *tail = list;
    return true;
}

eus_value eus_list_from(eus_context *ctx, const eus_value *values, size_t count, eus_value tail);
#define EUS_COUNT_VALUES(...) (sizeof((eus_value[]){__VA_ARGS__}) / sizeof(eus_value))
#define EUS_LIST(ctx, ...)                                                                         \
    eus_list_from(ctx, (eus_value[]){__VA_ARGS__}, EUS_COUNT_VALUES(__VA_ARGS__), EUS_NIL)

/* Builds a list from its front. Start from EUS_EMPTY_BUILDER; the result is `head`. */
typedef struct eus_list_builder {
    eus_value head, last;
} eus_list_builder;

#define EUS_EMPTY_BUILDER ((eus_list_builder){EUS_NIL, EUS_NIL})

static inline void eus_append(eus_context *ctx, eus_list_builder *list, eus_value item)
{
    eus_value cons = eus_cons(ctx, item, EUS_NIL);
    if (list->last == EUS_NIL)
        list->head = cons;
    else
        eus_set_cdr(ctx, list->last, cons);
    list->last = cons;
}

/* Untraced memory, not cleared, that lives while a C variable points into it. An error that
 * unwinds past its user leaks nothing. */
void *eus_scratch(eus_context *ctx, size_t bytes);

/* A handle gives C data the lifetime of a cell. */
typedef struct eus_handle_type {
    const char *name;
    void (*release)(void *data); /* once, on any thread; must not touch the heap; may be NULL */
} eus_handle_type;

/* Releases `data` if it fails. */
eus_value eus_make_handle(eus_context *ctx, const eus_handle_type *type, void *data);
/* NULL unless `value` is a handle of this type. */
void *eus_handle_data(eus_value value, const eus_handle_type *type);
const eus_handle_type *eus_handle_type_of(eus_value handle);

/* Marks the last point up to which `value` must stay alive though only its C data is used. */
static inline void eus_keep_alive(eus_value value)
{
    __asm__ volatile("" : : "r"(value) : "memory");
}

#endif
