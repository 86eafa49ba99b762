/* The cells of a PE: by number for the export table, and by key for the import table.
 *
 * The keyed cells are chained, not in a base_map, because a key is a whole word and a PE besides,
 * and because a chain through the cells takes one in without needing memory. */
#include "targets/multipsi/internal.h"

#include <stdlib.h>
#include <string.h>

enum { FIRST_CAPACITY = 64 };

void *psi_allocate(psi_node *node, size_t bytes)
{
    void *memory = calloc(1, bytes);
    if (!memory)
        node->host->exhausted(node, "there is no memory for its tables");
    return memory;
}

void psi_open_node(psi_node *node, const psi_host *host, unsigned self, unsigned pe_count)
{
    *node = (psi_node){.host = host,
                       .self = self,
                       .pe_count = pe_count,
                       .first_weight = PSI_FIRST_WEIGHT,
                       .last_queued = &node->queued};
}

static psi_cell **bucket_of(const psi_node *node, unsigned owner, uint64_t key)
{
    return &node->keyed[((key * PSI_MOST_PES + owner) * 0x9e3779b97f4a7c15 >> 32) &
                        (node->capacity - 1)];
}

void psi_add_keyed(psi_node *node, psi_cell *cell, unsigned owner, uint64_t key)
{
    psi_cell **bucket = bucket_of(node, owner, key);
    cell->owner = owner;
    cell->key = key;
    cell->keyed = true;
    cell->next_keyed = *bucket;
    *bucket = cell;
}

static void remove_keyed(psi_node *node, psi_cell *cell)
{
    psi_cell **link = bucket_of(node, cell->owner, cell->key);
    while (*link != cell)
        link = &(*link)->next_keyed;
    *link = cell->next_keyed;
    cell->keyed = false;
}

/* The three arrays are one block. All numbers are in use, so none is free. */
static void grow(psi_node *node)
{
    if (node->capacity > UINT32_MAX / 2)
        node->host->exhausted(node, "its export table is full");
    size_t capacity = node->capacity ? 2 * node->capacity : FIRST_CAPACITY;
    psi_cell **cells = psi_allocate(node, capacity * (2 * sizeof(psi_cell *) + sizeof(uint32_t)));
    if (node->cells)
        memcpy(cells, node->cells, node->capacity * sizeof(psi_cell *));
    free(node->cells);
    node->cells = cells;
    node->keyed = cells + capacity;
    node->free_numbers = (uint32_t *)(node->keyed + capacity);
    node->capacity = capacity;
    for (uint32_t i = 0; i < node->number_limit; i++)
        if (cells[i]->keyed)
            psi_add_keyed(node, cells[i], cells[i]->owner, cells[i]->key);
}

psi_cell *psi_make_cell(psi_node *node, bool variable)
{
    if (node->cell_count == node->capacity)
        grow(node);
    psi_cell *cell = psi_allocate(node, sizeof *cell);
    uint32_t free_count = node->number_limit - node->cell_count++;
    cell->number = free_count ? node->free_numbers[free_count - 1] : node->number_limit++;
    cell->owner = node->self;
    cell->variable = variable;
    node->cells[cell->number] = cell;
    return cell;
}

psi_cell *psi_make_variable(psi_node *node)
{
    psi_cell *cell = psi_make_cell(node, true);
    node->host->make_object(node, cell);
    return cell;
}

psi_cell *psi_export(psi_node *node, psi_term term)
{
    psi_cell *cell = psi_find_keyed(node, node->self, term);
    if (cell)
        return cell;
    cell = psi_make_cell(node, false);
    node->host->make_object(node, cell);
    node->host->set_content(node, cell, term);
    cell->bound = true;
    psi_add_keyed(node, cell, node->self, term);
    return cell;
}

void psi_drop_import(psi_node *node, psi_cell *import)
{
    psi_letter letter = {PSI_RETURN_WEC, import->owner, .subject = psi_name_of(import),
                         .amount = import->weight};
    remove_keyed(node, import);
    import->weight = 0;
    import->owner = node->self;
    node->counts.imports--;
    if (node->counting != PSI_UNCOLLECTED)
        psi_post(node, &letter);
}

static void free_cell(psi_cell *cell)
{
    for (psi_reader *reader = cell->readers, *next; reader; reader = next) {
        next = reader->next;
        free(reader);
    }
    for (psi_outgoing *outgoing = cell->held, *next; outgoing; outgoing = next) {
        next = outgoing->next;
        free(outgoing->packet);
        free(outgoing);
    }
    free(cell);
}

static void forget(psi_node *node, psi_cell *cell)
{
    if (psi_is_import(cell))
        psi_drop_import(node, cell);
    else if (cell->keyed)
        remove_keyed(node, cell);
    node->cells[cell->number] = NULL;
    node->free_numbers[node->number_limit - node->cell_count--] = cell->number;
    free_cell(cell);
}

psi_cell *psi_find_keyed(psi_node *node, unsigned owner, uint64_t key)
{
    psi_cell *cell = node->capacity ? *bucket_of(node, owner, key) : NULL;
    while (cell && (cell->owner != owner || cell->key != key))
        cell = cell->next_keyed;
    if (cell && node->host->is_dead(node, cell)) {
        forget(node, cell);
        return NULL;
    }
    if (cell)
        node->host->revive(node, cell);
    return cell;
}

void psi_forget_dead(psi_node *node)
{
    for (uint32_t i = 0; i < node->number_limit; i++)
        if (node->cells[i] && node->host->is_dead(node, node->cells[i]))
            forget(node, node->cells[i]);
}

void psi_visit_roots(const psi_node *node, bool with_exports,
                     void (*visit)(psi_term term, void *data), void *data)
{
    for (uint32_t i = 0; i < node->number_limit; i++) {
        const psi_cell *cell = node->cells[i];
        if (cell && (cell->pins || cell->awaited || cell->requested ||
                     (with_exports && cell->entry_weight)))
            visit(cell->object, data);
    }
    for (const psi_goal *goal = node->queued; goal; goal = goal->next)
        visit(goal->term, data);
    for (const psi_goal *goal = node->running; goal; goal = goal->next)
        visit(goal->term, data);
}

static void free_goals(psi_goal *goal)
{
    for (psi_goal *next; goal; goal = next) {
        next = goal->next;
        free(goal);
    }
}

void psi_close_node(psi_node *node)
{
    if (node->marking)
        node->host->end_tracing(node);
    for (uint32_t i = 0; i < node->number_limit; i++)
        if (node->cells[i])
            free_cell(node->cells[i]);
    free(node->cells);
    free_goals(node->queued);
    free_goals(node->running);
    psi_open_node(node, node->host, node->self, node->pe_count);
}
