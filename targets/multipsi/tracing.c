/* Finding what a PE's own roots reach, and then what a marked entry reaches, with marks of its own.
 * The heap's collector cannot tell, because to it every exported object is a root. */
#include "mem/control.h"
#include "targets/multipsi/machine.h"

#include <stdlib.h>

/* No two cells begin within so many bytes. */
enum { GRAIN = 16 };

static bool grow_marks(psi_tracing *tracing, size_t byte)
{
    size_t bytes = 2 * byte + 4096;
    uint8_t *marks = realloc(tracing->marks, bytes);
    if (!marks)
        return false;
    memset(marks + tracing->mark_bytes, 0, bytes - tracing->mark_bytes);
    tracing->marks = marks;
    tracing->mark_bytes = bytes;
    return true;
}

static bool grow_stack(psi_tracing *tracing)
{
    size_t capacity = 2 * tracing->capacity + 4096;
    mem_cell **stack = realloc(tracing->stack, capacity * sizeof *stack);
    if (!stack)
        return false;
    tracing->stack = stack;
    tracing->capacity = capacity;
    return true;
}

static void push(mem_cell *cell, void *data)
{
    psi_tracing *tracing = data;
    size_t bit = (size_t)((const char *)cell - tracing->arena) / GRAIN;
    if ((bit / 8 >= tracing->mark_bytes && !grow_marks(tracing, bit / 8)) ||
        (tracing->depth == tracing->capacity && !grow_stack(tracing))) {
        tracing->failed = true;
    } else if (!(tracing->marks[bit / 8] >> bit % 8 & 1)) {
        tracing->marks[bit / 8] |= 1 << bit % 8;
        tracing->stack[tracing->depth++] = cell;
    }
}

static void drain(psi_node *node, psi_tracing *tracing)
{
    while (tracing->depth) {
        const mem_cell *cell = tracing->stack[--tracing->depth];
        eus_value object = eus_object(cell);
        psi_cell *reached =
            eus_has_kind(object, EUS_KIND_INSTANCE) ? psi_cell_of(node, object) : NULL;
        if (reached)
            psi_reach(node, reached);
        for (size_t i = mem_traced_words(cell); i--;) {
            mem_word word = mem_load(&cell->words[i]);
            if (mem_is_reference(word))
                push(mem_referent(word), tracing);
        }
    }
    if (tracing->failed)
        psi_lisp_host.exhausted(node, "there is no memory for a global collection");
}

void psi_trace_roots(psi_node *node)
{
    psi_tracing *tracing = &psi_pe_of_node(node)->tracing;
    mem_mutator *mutator = &psi_context_of(node)->mutator;
    mem_stats stats;
    mem_read_stats(mutator, &stats);
    tracing->arena = stats.arena;
    mem_visit_roots(mutator, push, tracing);
    drain(node, tracing);
}

void psi_trace(psi_node *node, psi_term term)
{
    psi_tracing *tracing = &psi_pe_of_node(node)->tracing;
    push(mem_referent(term), tracing);
    drain(node, tracing);
}

void psi_end_tracing(psi_node *node)
{
    psi_tracing *tracing = &psi_pe_of_node(node)->tracing;
    free(tracing->marks);
    free(tracing->stack);
    *tracing = (psi_tracing){0};
}
