/* What the files of the protocol share. */
#ifndef TARGETS_MULTIPSI_INTERNAL_H
#define TARGETS_MULTIPSI_INTERNAL_H

#include "targets/multipsi/node.h"

typedef struct psi_reader {
    struct psi_reader *next;
    unsigned pe;
    uint32_t ticket;
} psi_reader;

/* A message whose references get their weights one by one. Until then their cells are pinned. */
typedef struct psi_outgoing {
    struct psi_outgoing *next;
    psi_packet *packet;
    uint32_t granted;
    bool direct;       /* none of them may be exported indirectly */
    psi_cell *cells[]; /* NULL for a subject that is complete as it is */
} psi_outgoing;

/* table.c */

/* Zeroed. */
void *psi_allocate(psi_node *node, size_t bytes);
psi_cell *psi_make_cell(psi_node *node, bool variable);
/* NULL if there is none, or none any more. */
psi_cell *psi_find_keyed(psi_node *node, unsigned owner, uint64_t key);
void psi_add_keyed(psi_node *node, psi_cell *cell, unsigned owner, uint64_t key);
/* Gives back all of an import's weight, after which it is no import. */
void psi_drop_import(psi_node *node, psi_cell *import);

static inline psi_cell *psi_cell_numbered(const psi_node *node, uint32_t number)
{
    return number < node->number_limit ? node->cells[number] : NULL;
}

/* With no weight. */
static inline psi_reference psi_name_of(const psi_cell *cell)
{
    return (psi_reference){cell->owner, cell->variable,
                           psi_is_import(cell) ? (uint32_t)cell->key : cell->number, 0};
}

/* weight.c */

typedef struct psi_letter {
    psi_kind kind;
    unsigned to;
    psi_cell *cell; /* the subject, which is to be given a weight; or NULL, and then: */
    psi_reference subject;
    uint32_t ticket;
    uint64_t amount;
    const psi_term *payload;
    bool direct, uncounted;
    uint8_t depth;
} psi_letter;

/* Sends it now, or once its references have been supplied with weight. */
void psi_post(psi_node *node, const psi_letter *letter);

/* Whether the entries of this PE can give up the weights that a message brings home. */
bool psi_entries_cover(psi_node *node, const psi_message *message);
/* The cell for a reference that has arrived, pinned. It has taken the weight. */
psi_cell *psi_accept(psi_node *node, psi_reference reference);
void psi_release_weight(psi_node *node, psi_cell *entry, uint64_t weight);
void psi_supply_weight(psi_node *node, psi_cell *entry, unsigned to);

/* cycles.c */

void psi_mark_roots(psi_node *node, uint32_t collection);
void psi_mark_entry(psi_node *node, uint32_t collection, uint32_t number);
void psi_sweep_imports(psi_node *node);

#endif
