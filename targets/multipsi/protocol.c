/* Reading, unification and goals, and what a PE does with each message. */
#include "targets/multipsi/internal.h"

#include <stdlib.h>

enum { RECENT_GOALS = 128 };

static psi_cell *variable_of(psi_node *node, psi_term term)
{
    psi_cell *cell = node->host->cell_of(node, term);
    return cell && cell->variable ? cell : NULL;
}

psi_term psi_resolve(psi_node *node, psi_term term)
{
    for (psi_cell *cell; (cell = variable_of(node, term)) && cell->bound;)
        term = node->host->content(node, cell);
    return term;
}

static uint64_t rank_of(const psi_cell *variable)
{
    psi_reference name = psi_name_of(variable);
    return (uint64_t)name.pe << 32 | name.entry;
}

/* Reading */

psi_cell *psi_read(psi_node *node, psi_cell *import)
{
    psi_cell *reply = import;
    if (!import->variable) {
        reply = psi_make_variable(node);
        node->host->set_content(node, reply, import->object); /* alive until the answer */
    }
    if (reply->awaited || reply->bound)
        return reply;
    reply->awaited = true;
    psi_post(node, &(psi_letter){PSI_READ, import->owner, import, .ticket = reply->number});
    return reply;
}

/* An entry that only leads to another PE is answered with a direct reference. So an object that has
 * come home by way of an indirect export is found there, and is not copied. */
static void answer(psi_node *node, psi_cell *entry, unsigned to, uint32_t ticket)
{
    psi_term value = entry->variable || psi_is_import(entry) ? psi_resolve(node, entry->object)
                                                             : node->host->content(node, entry);
    psi_cell *unbound = variable_of(node, value);
    if (unbound && !psi_is_import(unbound)) {
        psi_reader *reader = psi_allocate(node, sizeof *reader);
        *reader = (psi_reader){unbound->readers, to, ticket};
        unbound->readers = reader;
        return;
    }
    psi_post(node, &(psi_letter){PSI_ANSWER, to, .ticket = ticket, .payload = &value,
                                 .direct = value == entry->object});
}

static void bind(psi_node *node, psi_cell *variable, psi_term value)
{
    variable->bound = true;
    node->host->set_content(node, variable, value);
    variable->pins++;
    while (variable->readers) {
        psi_reader reader = *variable->readers;
        free(variable->readers);
        variable->readers = reader.next;
        answer(node, variable, reader.pe, reader.ticket);
    }
    variable->pins--;
}

/* Goals */

static psi_goal *queue_goal(psi_node *node, psi_term term, psi_reference result, bool uncounted)
{
    psi_goal *goal = psi_allocate(node, sizeof *goal);
    *goal = (psi_goal){
        .link = node->last_queued, .term = term, .result = result, .uncounted = uncounted};
    *node->last_queued = goal;
    node->last_queued = &goal->next;
    return goal;
}

void psi_throw_goal(psi_node *node, unsigned to, psi_term goal, psi_cell *result, bool uncounted)
{
    psi_post(node, &(psi_letter){PSI_GOAL, to, result, .ticket = result != NULL, .payload = &goal,
                                 .uncounted = uncounted, .depth = node->depth});
}

static void unlink_goal(psi_node *node, psi_goal *goal)
{
    *goal->link = goal->next;
    if (goal->next)
        goal->next->link = goal->link;
    if (node->last_queued == &goal->next)
        node->last_queued = goal->link;
}

static void move_goal(psi_node *node, psi_goal *goal, psi_goal **front)
{
    unlink_goal(node, goal);
    goal->next = *front;
    goal->link = front;
    if (goal->next)
        goal->next->link = &goal->next;
    *front = goal;
}

psi_goal *psi_take_goal(psi_node *node)
{
    psi_goal *goal = node->queued;
    if (goal)
        move_goal(node, goal, &node->running);
    return goal;
}

void psi_promote_deepest_goal(psi_node *node)
{
    psi_goal *deepest = node->queued, **link = node->last_queued;
    for (int seen = 0; seen < RECENT_GOALS && link != &node->queued; seen++) {
        psi_goal *goal = (psi_goal *)link; /* `next` is its first member */
        if (goal->depth > deepest->depth)
            deepest = goal;
        link = goal->link;
    }
    if (deepest != node->queued)
        move_goal(node, deepest, &node->queued);
}

/* The result consumes the goal's reference, so all of that weight rides home on the %unify. */
void psi_finish_goal(psi_node *node, psi_goal *goal, psi_term result)
{
    if (goal->result.weight)
        psi_post(node, &(psi_letter){PSI_UNIFY, goal->result.pe, .subject = goal->result,
                                     .payload = &result, .uncounted = goal->uncounted});
    unlink_goal(node, goal);
    free(goal);
}

/* Unification */

void psi_unify(psi_node *node, psi_term a, psi_term b)
{
    a = psi_resolve(node, a);
    b = psi_resolve(node, b);
    if (a == b)
        return;
    psi_cell *variable = variable_of(node, a), *other = variable_of(node, b);
    if (other && (!variable || rank_of(other) > rank_of(variable))) {
        variable = other;
        b = a;
    }
    if (!variable)
        queue_goal(node, node->host->match(node, a, b), (psi_reference){0}, false);
    else if (psi_is_import(variable))
        psi_post(node, &(psi_letter){PSI_UNIFY, variable->owner, variable, .payload = &b});
    else
        bind(node, variable, b);
}

/* Local collections on request. An owner does not know who has its references, so it asks all. */

void psi_request_collections(psi_node *node, bool whole)
{
    for (unsigned pe = 0; pe < node->pe_count; pe++) {
        if (pe == node->self)
            continue;
        psi_post(node, &(psi_letter){PSI_REQUEST_GC, pe, .ticket = whole});
        node->collections_due++;
    }
}

static void collect_on_request(psi_node *node, unsigned from, bool whole)
{
    if (node->counts.imports) {
        node->host->collect(node, whole);
        psi_forget_dead(node);
    }
    psi_post(node, &(psi_letter){.kind = PSI_GC_DONE, .to = from});
}

/* Receiving */

static bool is_for_an_entry(psi_kind kind)
{
    return kind == PSI_READ || kind == PSI_UNIFY || kind == PSI_RETURN_WEC ||
           kind == PSI_REQUEST_WEC;
}

static const char *check_against_tables(psi_node *node, const psi_message *message)
{
    psi_reference subject = message->references[0];
    if (is_for_an_entry(message->kind)) {
        const psi_cell *entry = psi_cell_numbered(node, subject.entry);
        if (!entry || !entry->entry_weight || entry->variable != subject.variable)
            return "its subject is not in the export table";
        if (message->amount > entry->entry_weight)
            return "it returns more weight than the entry has";
    } else if (message->kind == PSI_ANSWER) {
        const psi_cell *reply = psi_cell_numbered(node, message->ticket);
        if (!reply || !reply->awaited)
            return "it answers no read";
    } else if (message->kind == PSI_SUPPLY_WEC) {
        const psi_cell *import =
            subject.pe == node->self ? NULL : psi_find_keyed(node, subject.pe, subject.entry);
        if (!import || !import->requested)
            return "it supplies weight that was not requested";
    } else if (message->kind == PSI_SWEEP &&
               (!node->marking || message->ticket != node->collection)) {
        return "it ends a global collection that has not begun";
    } else if (message->kind == PSI_GC_DONE && !node->collections_due) {
        return "it tells of a collection that was not requested";
    }
    return psi_entries_cover(node, message) ? NULL
                                            : "a reference has no entry that covers its weight";
}

static psi_term unpack(psi_node *node, psi_packet *packet)
{
    psi_message *message = psi_message_of(packet);
    psi_parcel parcel = {psi_payload_of(message), message->payload_length,
                         psi_allocate(node, message->count * sizeof(psi_cell *)),
                         message->count - 1};
    for (size_t i = 0; i < parcel.count; i++)
        parcel.cells[i] = psi_accept(node, message->references[1 + i]);
    psi_term term = node->host->decode(node, &parcel, packet->from);
    for (size_t i = 0; i < parcel.count; i++)
        parcel.cells[i]->pins--;
    free(parcel.cells);
    return term;
}

static const char *take_answer(psi_node *node, psi_cell *reply, psi_term value)
{
    const psi_cell *next = variable_of(node, value);
    if (next && (!psi_is_import(reply) || rank_of(next) >= rank_of(reply)))
        return "its answer could close a loop of references";
    reply->awaited = false;
    if (reply->bound) /* the variable for an object's copy is one like any other */
        psi_unify(node, reply->object, value);
    else
        bind(node, reply, value);
    return NULL;
}

static void serve_entry(psi_node *node, psi_packet *packet)
{
    const psi_message *message = psi_message_of(packet);
    psi_cell *entry = psi_accept(node, message->references[0]);
    if (message->kind == PSI_READ) {
        answer(node, entry, packet->from, message->ticket);
    } else if (message->kind == PSI_UNIFY) {
        psi_unify(node, entry->object, unpack(node, packet));
    } else if (message->kind == PSI_RETURN_WEC) {
        psi_release_weight(node, entry, message->amount);
    } else {
        psi_supply_weight(node, entry, packet->from);
    }
    entry->pins--;
}

static const char *dispatch(psi_node *node, psi_packet *packet)
{
    const psi_message *message = psi_message_of(packet);
    psi_reference subject = message->references[0];
    switch (message->kind) {
    case PSI_GOAL:
        queue_goal(node, unpack(node, packet), subject, message->uncounted)->depth = message->depth;
        break;
    case PSI_ANSWER:
        return take_answer(node, node->cells[message->ticket], unpack(node, packet));
    case PSI_SUPPLY_WEC:
        psi_find_keyed(node, subject.pe, subject.entry)->requested = false;
        psi_accept(node, subject)->pins--;
        break;
    case PSI_BEGIN_MARK:
        psi_mark_roots(node, message->ticket);
        break;
    case PSI_MARK:
        psi_mark_entry(node, message->ticket, subject.entry);
        break;
    case PSI_SWEEP:
        psi_sweep_imports(node);
        break;
    case PSI_REQUEST_GC:
        collect_on_request(node, packet->from, message->ticket);
        break;
    case PSI_GC_DONE:
        node->collections_due--;
        break;
    default:
        serve_entry(node, packet);
    }
    return NULL;
}

const char *psi_receive(psi_node *node, psi_packet *packet)
{
    const char *fault = psi_check_packet(packet, node->pe_count);
    if (!fault)
        fault = check_against_tables(node, psi_message_of(packet));
    if (!fault)
        fault = dispatch(node, packet);
    node->counts.refused += fault != NULL;
    return fault;
}
