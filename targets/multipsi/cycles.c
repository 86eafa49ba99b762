/* The global collection, for cycles that cross PEs.
 *
 * Each PE traces from its own roots, and then from each entry that another PE has marked. An import
 * that was never reached is garbage. The sweep only returns the weights of those, so entries are
 * still freed in the one usual way and the sums hold throughout. */
#include "targets/multipsi/internal.h"

static void send_mark(psi_node *node, psi_reference entry)
{
    entry.weight = 0;
    psi_post(node, &(psi_letter){PSI_MARK, entry.pe, .subject = entry, .ticket = node->collection});
}

void psi_reach(psi_node *node, psi_cell *cell)
{
    if (psi_is_import(cell) && !cell->marked)
        send_mark(node, psi_name_of(cell));
    cell->marked = true;
}

static void end_marking(psi_node *node)
{
    node->marking = false;
    node->host->end_tracing(node);
    for (uint32_t i = 0; i < node->number_limit; i++)
        if (node->cells[i])
            node->cells[i]->marked = false;
}

void psi_mark_roots(psi_node *node, uint32_t collection)
{
    if (node->marking && node->collection == collection)
        return;
    end_marking(node);
    node->marking = true;
    node->collection = collection;
    node->host->trace_roots(node);
    for (const psi_goal *goal = node->running; goal; goal = goal->next)
        if (goal->result.weight)
            send_mark(node, goal->result);
}

/* A mark has no weight, so it may find the entry freed. It may also overtake the first message. */
void psi_mark_entry(psi_node *node, uint32_t collection, uint32_t number)
{
    psi_mark_roots(node, collection);
    const psi_cell *entry = psi_cell_numbered(node, number);
    if (entry && entry->entry_weight)
        node->host->trace(node, entry->object);
}

void psi_sweep_imports(psi_node *node)
{
    for (uint32_t i = 0; i < node->number_limit; i++) {
        psi_cell *cell = node->cells[i];
        if (cell && psi_is_import(cell) && !cell->marked) {
            cell->severed = true;
            psi_drop_import(node, cell);
        }
    }
    end_marking(node);
}

static void broadcast(psi_node *node, psi_kind kind, uint32_t collection)
{
    for (unsigned pe = 0; pe < node->pe_count; pe++)
        psi_post(node, &(psi_letter){kind, pe, .ticket = collection});
}

void psi_begin_marking(psi_node *node)
{
    broadcast(node, PSI_BEGIN_MARK, node->collection + 1);
}

void psi_sweep(psi_node *node)
{
    broadcast(node, PSI_SWEEP, node->collection);
}
