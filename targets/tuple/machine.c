/* The machine's memory, and allocation in it. */
#include "targets/tuple/machine.h"

#include "eus/core/source.h"
#include "eus/syntax/syntax.h"
#include "targets/tuple/code.h"
#include "targets/tuple/collector.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>

enum { CACHE_LINE = 64 };

static void *carve(tuple_machine *m, size_t count, size_t size)
{
    void *piece = (void *)((uintptr_t)m->memory + m->memory_bytes);
    m->memory_bytes += (count * size + CACHE_LINE - 1) / CACHE_LINE * CACHE_LINE;
    return piece;
}

/* Before there is memory, this only measures. */
static void lay_out(tuple_machine *m)
{
    size_t row = m->stride * sizeof(tuple_word), set = m->blocks * sizeof(tuple_lanes);
    size_t half_row = m->stride * sizeof(uint32_t), stack_rows = m->shape.stack_words + 1;
    m->memory_bytes = 0;
    m->everyone = carve(m, 1, set);
    m->active = carve(m, 1, set);
    m->numbers = carve(m, 1, row);
    m->spare = carve(m, 1, row);
    m->free_lists = carve(m, 1, row);
    m->frontiers = carve(m, 1, half_row);
    m->free_counts = carve(m, 1, half_row);
    m->pushed = carve(m, stack_rows, sizeof *m->pushed);
    m->uniform = carve(m, stack_rows, sizeof *m->uniform);
    m->short_rows = carve(m, stack_rows, TUPLE_BLOCK * sizeof *m->short_rows);
    m->written = carve(m, stack_rows, set);
    m->globals = carve(m, TUPLE_GLOBAL_WORDS, row);
    m->stack = carve(m, stack_rows, row);
    m->cars = carve(m, m->shape.cells, row);
    m->cdrs = carve(m, m->shape.cells, row);
    m->marks = carve(m, m->bitmap_words, half_row);
    m->requests = carve(m, m->bitmap_words, half_row);
}

/* The mesh is as nearly square as the count allows. */
static size_t columns_for(size_t pes)
{
    size_t columns = 1;
    while (columns * columns < pes || pes % columns)
        columns++;
    return columns;
}

tuple_machine *tuple_open(tuple_shape shape)
{
    tuple_machine *m = calloc(1, sizeof *m);
    if (!m)
        return NULL;
    m->shape = shape;
    m->blocks = (shape.pes + TUPLE_BLOCK - 1) / TUPLE_BLOCK;
    /* The padding keeps one PE's words out of each other's way in the host's cache. */
    m->stride = m->blocks * TUPLE_BLOCK + CACHE_LINE / sizeof(tuple_word);
    m->bitmap_words = (shape.cells + TUPLE_BITMAP_WORD - 1) / TUPLE_BITMAP_WORD;
    m->columns = columns_for(shape.pes);
    while ((size_t)1 << m->doublings < shape.pes)
        m->doublings++;
    m->kernels = tuple_usable_kernels(0);
    m->top = TUPLE_SINK + 1;
    lay_out(m);
    m->memory = mmap(NULL, m->memory_bytes, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (m->memory == MAP_FAILED) {
        free(m);
        return NULL;
    }
    lay_out(m);
    for (size_t pe = 0; pe < shape.pes; pe++) {
        tuple_add_pe(m->everyone, pe);
        m->numbers[pe] = eus_fixnum((int64_t)pe);
        m->free_lists[pe] = EUS_NIL;
        m->free_counts[pe] = (uint32_t)shape.cells;
    }
    for (size_t i = TUPLE_ACU_CELLS; i--;)
        tuple_free_acu(m, &m->acu[i]);
    tuple_set_link_limit(m);
    return m;
}

void tuple_close(tuple_machine *m)
{
    if (!m)
        return;
    for (size_t i = 0; i < TUPLE_ACU_CELLS; i++)
        tuple_free_acu(m, &m->acu[i]);
    base_map_free(&m->links);
    base_map_free(&m->references);
    base_map_free(&m->exported);
    munmap(m->memory, m->memory_bytes);
    free(m);
}

const char *tuple_whereabouts(tuple_machine *m)
{
    eus_context *ctx = m->ctx;
    eus_value name = m->frame ? m->frame->function->pointers[TUPLE_NAME] : EUS_NIL;
    eus_value place = EUS_NIL;
    if (m->place)
        place =
            eus_form_place(ctx, eus_annotated_cons(ctx, EUS_NIL, EUS_NIL, eus_fixnum(m->place)));
    char *end = m->whereabouts;
    *end = '\0';
    if (name != EUS_NIL)
        end += sprintf(end, ", in the PE function %.100s", eus_bytes(eus_print_briefly(ctx, name)));
    if (place != EUS_NIL)
        sprintf(end, " (%.300s:%ld)", eus_bytes(eus_first(place)),
                (long)eus_fixnum_value(eus_second(place)));
    return m->whereabouts;
}

/* An error that all active PEs share is told of the first. */
static size_t spokesman(const tuple_machine *m)
{
    return tuple_is_empty(m, m->active) ? 0 : tuple_first_active(m);
}

tuple_word *tuple_stack_row(tuple_machine *m, size_t row)
{
    tuple_word *words = m->stack + row * m->stride;
    if (m->uniform[row])
        m->kernels->move(&(tuple_task){m->blocks, tuple_written(m, row),
                                       .a = tuple_operand_at(m, row), .out = words});
    m->uniform[row] = false;
    return words;
}

size_t tuple_push(tuple_machine *m)
{
    if (m->stack_bottom + m->top > m->shape.stack_words)
        TUPLE_ERROR(m, spokesman(m), EUS_ERROR_STACK, "stack overflow: all %zu words are in use",
                    m->top - 1);
    tuple_clear_set(m, tuple_written(m, m->top));
    m->uniform[m->top] = false;
    m->pushed[m->top] = ++m->clock;
    return m->top++;
}

static bool has_globals(const tuple_machine *m, size_t length)
{
    size_t end = m->global_count + length;
    return end <= TUPLE_GLOBAL_WORDS && end + m->top - 1 <= m->shape.stack_words;
}

void tuple_reserve_globals(tuple_machine *m, size_t length)
{
    if (!has_globals(m, length))
        tuple_collect(m, TUPLE_PAPER_COLLECTOR);
    if (!has_globals(m, length))
        TUPLE_ERROR(m, spokesman(m), EUS_ERROR_HEAP,
                    "the global area is full: %zu words are in use, and %zu more are wanted",
                    m->global_count, length);
}

void tuple_claim_globals(tuple_machine *m, tuple_acu_cell *owner, size_t length)
{
    owner->address = (uint32_t)m->global_count;
    owner->length = (uint32_t)length;
    for (; length--; m->global_count++) {
        m->owners[m->global_count] = owner;
        tuple_word *row = tuple_global_row(m, m->global_count);
        for (size_t pe = 0; pe < m->shape.pes; pe++)
            row[pe] = EUS_NIL;
        m->time += TUPLE_COST_PE_INSTRUCTION;
    }
    if (m->stack_bottom < m->global_count)
        m->stack_bottom = m->global_count;
}

static size_t first_short_of(const tuple_machine *m, size_t conses)
{
    TUPLE_EACH_PE (pe, m, m->active)
        if (m->free_counts[pe] < conses)
            return pe;
    return SIZE_MAX;
}

void tuple_reserve_conses(tuple_machine *m, size_t count)
{
    if (first_short_of(m, count) == SIZE_MAX)
        return;
    tuple_collect(m, TUPLE_PAPER_COLLECTOR);
    size_t pe = first_short_of(m, count);
    if (pe != SIZE_MAX)
        TUPLE_ERROR(m, pe, EUS_ERROR_HEAP, "the heap is full: %zu of its %zu cons cells are in use",
                    m->shape.cells - m->free_counts[pe], m->shape.cells);
}

tuple_word tuple_cons(tuple_machine *m, size_t pe, tuple_word car, tuple_word cdr)
{
    tuple_word cons = m->free_lists[pe];
    if (cons == EUS_NIL)
        cons = tuple_cons_word(pe, m->frontiers[pe]++);
    else
        m->free_lists[pe] = *tuple_field(m, cons, true);
    m->free_counts[pe]--;
    *tuple_field(m, cons, false) = car;
    *tuple_field(m, cons, true) = cdr;
    return cons;
}

void tuple_reserve_acu(tuple_machine *m, size_t count)
{
    if (m->acu_free_count < count)
        tuple_collect(m, TUPLE_PAPER_COLLECTOR);
    if (m->acu_free_count < count)
        eus_error(m->ctx, EUS_ERROR_HEAP, "ACU: the heap is full: it has %d cells%s",
                  TUPLE_ACU_CELLS, tuple_whereabouts(m));
}

tuple_acu_cell *tuple_make_acu(tuple_machine *m, tuple_acu_kind kind)
{
    tuple_acu_cell *cell = m->acu_free_list;
    m->acu_free_list = cell->next_free;
    m->acu_free_count--;
    m->time += TUPLE_COST_ACU_STEP;
    *cell = (tuple_acu_cell){.kind = kind, .pointers = {EUS_NIL, EUS_NIL, EUS_NIL}};
    return cell;
}

void tuple_free_acu(tuple_machine *m, tuple_acu_cell *cell)
{
    if (cell->kind == TUPLE_ACU_FUNCTION)
        tuple_free_code(cell->code);
    *cell = (tuple_acu_cell){.kind = TUPLE_ACU_FREE, .next_free = m->acu_free_list};
    m->acu_free_list = cell;
    m->acu_free_count++;
}
