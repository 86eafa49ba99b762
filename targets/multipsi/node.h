/* One PE's side of the weighted-export-count protocol. It knows no Lisp and no transport.
 *
 * A cell stands for one object of the host's heap: a variable, an exported object, or a reference
 * to either on another PE. The cells that have an entry weight are the export table, and a cell's
 * number is its entry's. Those that have a reference weight are the import table.
 *
 * - An entry's weight is the sum of the weights in import cells, messages and unfinished goals.
 * - A PE has one import cell for each entry that it refers to.
 * - Variables are ordered by PE and entry, and one is only ever bound to a lower one, by its owner.
 *   That leaves no loop of references as long as each has one name, so a variable is never exported
 *   indirectly.
 *
 * Messages may overtake each other, but none is lost or repeated. One thread at a time uses a node,
 * and its caller keeps the terms and cells that it passes alive. */
#ifndef TARGETS_MULTIPSI_NODE_H
#define TARGETS_MULTIPSI_NODE_H

#include "targets/multipsi/message.h"

/* A value of the host's heap, which does not move. */
typedef uint64_t psi_term;
typedef struct psi_node psi_node;

enum { PSI_FIRST_WEIGHT = 1 << 24 };

/* The last two are what the paper compares its scheme with. */
typedef enum {
    PSI_WEIGHTED,
    PSI_ACKNOWLEDGED, /* each reference weighs 1, so a split waits for an acknowledged increment */
    PSI_UNCOLLECTED   /* an entry stays for ever */
} psi_counting;

typedef struct psi_cell {
    psi_term object;
    psi_term watch; /* these three are the host's to use */
    void *waiters, *dealer;

    uint32_t number;
    uint16_t owner;
    bool variable, bound;
    uint64_t key;          /* of an import, the entry; of an exported object, that object */
    uint64_t entry_weight; /* not 0 while other PEs refer to it */
    uint32_t weight;       /* not 0 while it is an import */
    uint32_t pins;         /* uses by the protocol that keep its object alive */

    bool keyed;     /* it can be found by its owner and key */
    bool awaited;   /* a read will be answered into it */
    bool requested; /* more weight is on its way */
    bool marked;    /* by the global collection under way */
    bool severed;   /* an import that a global collection found dead */
    struct psi_cell *next_keyed;
    struct psi_reader *readers; /* other PEs that wait for its value */
    struct psi_outgoing *held;  /* messages that wait for its weight */
} psi_cell;

/* A term as bytes, which name the cells in it by their positions. Both arrays are from malloc. */
typedef struct psi_parcel {
    uint8_t *bytes;
    size_t length;
    psi_cell **cells;
    size_t count;
} psi_parcel;

typedef struct psi_goal {
    struct psi_goal *next, **link;
    psi_term term;
    psi_reference result; /* of weight 0 if nobody wants one */
    bool uncounted;
    uint8_t depth;
} psi_goal;

/* Any of these may collect the host's heap, which frees no cell until psi_forget_dead. */
typedef struct psi_host {
    /* Sets the cell's object. */
    void (*make_object)(psi_node *node, psi_cell *cell);
    bool (*is_dead)(psi_node *node, const psi_cell *cell);
    /* Comes before an object that may be garbage, and is not dead yet, is used again. */
    void (*revive)(psi_node *node, const psi_cell *cell);
    /* NULL for a term that is no cell's object. */
    psi_cell *(*cell_of)(psi_node *node, psi_term term);

    /* An object holds one term, which it keeps alive. Setting it wakes the cell's waiters. */
    psi_term (*content)(psi_node *node, const psi_cell *cell);
    void (*set_content)(psi_node *node, psi_cell *cell, psi_term term);

    psi_parcel (*encode)(psi_node *node, psi_term term);
    /* Gives a term that stands for the failure if the bytes are none. */
    psi_term (*decode)(psi_node *node, const psi_parcel *parcel, unsigned from);
    /* A goal that unifies the parts of two terms, neither of which is a variable. */
    psi_term (*match)(psi_node *node, psi_term a, psi_term b);

    /* Tracing for a global collection: from the host's roots but not the export table, and later
     * from single terms. Both call psi_reach for each cell that they come to. */
    void (*trace_roots)(psi_node *node);
    void (*trace)(psi_node *node, psi_term term);
    void (*end_tracing)(psi_node *node);

    /* Takes the packet. */
    void (*send)(psi_node *node, psi_packet *packet);
    /* Does not return. Weights may be lost, but no entry is freed early. */
    void (*exhausted)(psi_node *node, const char *problem);
    /* A local collection, which another PE has asked for. */
    void (*collect)(psi_node *node, bool whole);
} psi_host;

typedef struct psi_counts {
    uint64_t sent[PSI_KINDS]; /* to other PEs */
    uint64_t bytes, splits, indirect_exports, overflows, refused;
    uint64_t exports, imports; /* how many there are now */
} psi_counts;

struct psi_node {
    const psi_host *host;
    unsigned self, pe_count;
    psi_counting counting;
    uint32_t first_weight;
    psi_counts counts;

    psi_cell **cells; /* by number; NULL where free */
    uint32_t *free_numbers;
    psi_cell **keyed; /* a hash table */
    uint32_t cell_count, number_limit, capacity;

    psi_goal *queued, **last_queued, *running;
    uint8_t depth; /* for the goals that it throws; the host sets it */
    bool marking;
    uint32_t collection;      /* the number of the last global one */
    uint32_t collections_due; /* local ones that it has asked other PEs for */
};

void psi_open_node(psi_node *node, const psi_host *host, unsigned self, unsigned pe_count);
void psi_close_node(psi_node *node);

psi_cell *psi_make_variable(psi_node *node);
/* The one cell by which other PEs refer to a term that is no cell's object. */
psi_cell *psi_export(psi_node *node, psi_term term);

/* Follows bound variables. */
psi_term psi_resolve(psi_node *node, psi_term term);
void psi_unify(psi_node *node, psi_term a, psi_term b);
/* Gives the variable that gets the value of an import: itself, or a new one for an object. That
 * value may be another reference, to be read in turn. */
psi_cell *psi_read(psi_node *node, psi_cell *import);

/* `result` is a variable, or NULL. */
void psi_throw_goal(psi_node *node, unsigned to, psi_term goal, psi_cell *result, bool uncounted);
/* The oldest goal that has arrived, or NULL. */
psi_goal *psi_take_goal(psi_node *node);
/* Puts the deepest of the goals that have arrived lately in the place of the oldest. */
void psi_promote_deepest_goal(psi_node *node);
/* Frees the goal. */
void psi_finish_goal(psi_node *node, psi_goal *goal, psi_term result);

/* Acts on a packet, which stays the caller's, and gives NULL. Or it gives why it refuses it. */
const char *psi_receive(psi_node *node, psi_packet *packet);

/* The terms that a local collection must keep. */
void psi_visit_roots(const psi_node *node, bool with_exports,
                     void (*visit)(psi_term term, void *data), void *data);
/* After a local collection: frees the cells of dead objects, and returns their weights. */
void psi_forget_dead(psi_node *node);
/* Has all other PEs do both. See `collections_due`. */
void psi_request_collections(psi_node *node, bool whole);

/* A global collection is these two steps on one PE, each at a time when no message is under way
 * and no goal can run. One that is left unfinished does no harm. */
void psi_begin_marking(psi_node *node);
void psi_sweep(psi_node *node);
void psi_reach(psi_node *node, psi_cell *cell);

static inline bool psi_is_import(const psi_cell *cell)
{
    return cell->weight != 0;
}

#endif
