/* Finding and measuring objects, for debugging. */
#include "eus/builtin/memory.h"
#include "eus/data/equal.h"
#include "eus/data/table.h"

/* The value that Lisp knows a cell by, or EUS_ABSENT if it is not for Lisp to see. */
static eus_value value_of(const eus_context *ctx, mem_cell *cell)
{
    eus_value object = eus_object(cell);
    eus_kind kind = eus_kind_of(object);
    if (kind == EUS_KIND_INTERNAL || kind == EUS_KIND_BOXED_FLOAT)
        return EUS_ABSENT;
    if (object == ctx->runtime->nil_symbol || object == ctx->runtime->t_symbol)
        return object == ctx->runtime->nil_symbol ? EUS_NIL : EUS_T;
    return kind == EUS_KIND_CONS ? (eus_value)cell + EUS_TAG_CONS : object;
}

typedef struct search {
    eus_context *ctx;
    bool (*matches)(const struct search *wanted, mem_cell *cell);
    eus_value subject;
    bool subclasses;
    eus_value found; /* a vector with room for those that the first pass counted */
    size_t count;
} search;

static void consider(mem_cell *cell, size_t words, void *data)
{
    (void)words;
    search *wanted = data;
    eus_value value = value_of(wanted->ctx, cell);
    if (value == EUS_ABSENT || value == wanted->found || !wanted->matches(wanted, cell))
        return;
    if (wanted->found == EUS_ABSENT)
        wanted->count++;
    else if (wanted->count < eus_vector_length(wanted->found))
        eus_set_element(wanted->ctx, wanted->found, wanted->count++, value);
}

static eus_value search_heap(search wanted)
{
    eus_context *ctx = wanted.ctx;
    wanted.found = EUS_ABSENT;
    mem_visit_cells(&ctx->mutator, consider, &wanted);
    wanted.found = eus_make_vector(ctx, EUS_CLASS_VECTOR, wanted.count);
    wanted.count = 0;
    mem_visit_cells(&ctx->mutator, consider, &wanted);
    return eus_list_from(ctx, eus_vector_data(wanted.found), wanted.count, EUS_NIL);
}

static bool is_instance(const search *wanted, mem_cell *cell)
{
    uint32_t index = eus_cell_class_index(eus_object(cell));
    uint32_t sought = eus_class_index(wanted->subject);
    return wanted->subclasses ? eus_is_subclass(wanted->ctx, index, sought) : index == sought;
}

EUS_DEFUN(list_all_instances, "sys:list-all-instances", "(class &optional subclasses)",
          "A list of the live instances of CLASS, and of its subclasses if asked.")
{
    eus_arg_class(ctx, args, 0);
    return search_heap(
        (search){ctx, is_instance, args.values[0], .subclasses = eus_arg_is_true(args, 1)});
}

static bool refers(const search *wanted, mem_cell *cell)
{
    for (size_t i = 0; i < mem_traced_words(cell); i++)
        if (cell->words[i] == wanted->subject)
            return true;
    return false;
}

EUS_DEFUN(list_all_references, "sys:list-all-references", "(object)",
          "A list of the live objects that hold OBJECT in a slot or an element.")
{
    return search_heap((search){ctx, refers, .subject = args.values[0]});
}

typedef struct tally {
    size_t cells, words;
} tally;

typedef struct census {
    const eus_context *ctx;
    tally *by_class;
    uint32_t classes;
} census;

static void count_cell(mem_cell *cell, size_t words, void *data)
{
    const census *counts = data;
    uint32_t index = eus_cell_class_index(eus_object(cell));
    if (value_of(counts->ctx, cell) == EUS_ABSENT || index >= counts->classes)
        index = counts->classes;
    counts->by_class[index].cells++;
    counts->by_class[index].words += words;
}

EUS_DEFUN(census, "sys::census", "()",
          "A list of (class cells words) for the live data. The class nil has the runtime's own.")
{
    uint32_t classes = __atomic_load_n(&ctx->runtime->class_count, __ATOMIC_ACQUIRE);
    census counts = {ctx, eus_scratch(ctx, (classes + 1) * sizeof(tally)), classes};
    memset(counts.by_class, 0, (classes + 1) * sizeof(tally));
    mem_visit_cells(&ctx->mutator, count_cell, &counts);

    eus_list_builder rows = EUS_EMPTY_BUILDER;
    for (uint32_t i = 0; i <= classes; i++) {
        tally row = counts.by_class[i];
        if (row.cells)
            eus_append(ctx, &rows,
                       EUS_LIST(ctx, i < classes ? eus_class_at(ctx, i)->object : EUS_NIL,
                                eus_fixnum(row.cells), eus_fixnum(row.words)));
    }
    return rows.head;
}

/* Without the header. A vector's length counts, and so does a string's final NUL. */
static size_t payload_words(eus_value object)
{
    switch (eus_kind_of(object)) {
    case EUS_KIND_FLOAT_VECTOR:
    case EUS_KIND_INTEGER_VECTOR:
        return 1 + eus_vector_length(object);
    case EUS_KIND_BIT_VECTOR:
        return 1 + (eus_vector_length(object) + 63) / 64;
    case EUS_KIND_STRING:
        return 2 + eus_vector_length(object) / sizeof(mem_word);
    case EUS_KIND_FOREIGN_STRING:
        return 2;
    default:
        return mem_traced_words(mem_referent(object));
    }
}

static size_t buddy_words(size_t words)
{
    unsigned size = 0;
    while (mem_stats_size_words(size) < words)
        size++;
    return mem_stats_size_words(size);
}

EUS_DEFUN(object_size, "sys:object-size", "(object &optional ignored)",
          "The cells that OBJECT reaches short of symbols and classes, the words that they hold, "
          "and the words of the buddy sizes that they take.")
{
    eus_table seen = {0};
    size_t cells = 0, logical = 0, physical = 0;
    for (eus_value pending = EUS_LIST(ctx, args.values[0]); pending != EUS_NIL;
         eus_safepoint(ctx)) {
        eus_value object = eus_car(pending);
        pending = eus_cdr(pending);
        bool counts = eus_is_cons(object) ||
                      (eus_is_object(object) && !eus_is_symbol(object) && !eus_is_class(object));
        if (!counts || eus_table_put(ctx, &seen, object, EUS_T) != EUS_ABSENT)
            continue;
        cells++;
        logical += payload_words(object);
        physical += buddy_words(1 + payload_words(object));
        eus_parts parts;
        if (eus_parts_of(ctx, object, &parts))
            for (size_t i = 0; i < parts.count; i++)
                pending = eus_cons(ctx, eus_slot(object, eus_part_slot(&parts, i)), pending);
    }
    return EUS_LIST(ctx, eus_fixnum(cells), eus_fixnum(logical), eus_fixnum(physical));
}

EUS_DEFUN(reclaim, "sys:reclaim", "(object)",
          "Gives the words that OBJECT holds. The collector frees it once nothing refers to it.")
{
    return eus_fixnum(mem_is_reference(args.values[0]) ? payload_words(args.values[0]) : 0);
}
