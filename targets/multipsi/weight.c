/* Weights: how references get them on their way out, and give them up on their way in. */
#include "targets/multipsi/internal.h"

#include <stdlib.h>
#include <string.h>

static uint32_t first_weight(const psi_node *node)
{
    return node->counting == PSI_WEIGHTED ? node->first_weight : 1;
}

static psi_reference export_cell(psi_node *node, psi_cell *cell)
{
    node->counts.exports += !cell->entry_weight;
    cell->entry_weight += first_weight(node);
    return (psi_reference){node->self, cell->variable, cell->number, first_weight(node)};
}

void psi_release_weight(psi_node *node, psi_cell *entry, uint64_t weight)
{
    if (node->counting == PSI_UNCOLLECTED || !weight)
        return;
    entry->entry_weight -= weight;
    node->counts.exports -= !entry->entry_weight;
}

void psi_supply_weight(psi_node *node, psi_cell *entry, unsigned to)
{
    psi_post(node, &(psi_letter){PSI_SUPPLY_WEC, to, .subject = export_cell(node, entry)});
}

/* Gives the next reference of a message its weight. False if the import has too little. */
static bool grant(psi_node *node, psi_outgoing *outgoing, psi_cell *cell)
{
    psi_message *message = psi_message_of(outgoing->packet);
    psi_reference *reference = &message->references[outgoing->granted];
    bool homeward = outgoing->packet->to == cell->owner;
    *reference = psi_name_of(cell);
    if (!psi_is_import(cell)) {
        *reference = export_cell(node, cell);
    } else if (node->counting == PSI_UNCOLLECTED) {
        reference->weight = 1;
    } else if (node->counting == PSI_ACKNOWLEDGED && message->kind == PSI_READ) {
        reference->weight = 0; /* the import outlives the read, and the answer acknowledges it */
    } else if (cell->weight > 1) {
        reference->weight = homeward ? 1 : cell->weight / 2;
        cell->weight -= reference->weight;
        node->counts.splits++;
    } else if (node->counting == PSI_WEIGHTED && !cell->variable && !outgoing->direct &&
               !homeward) {
        *reference = export_cell(node, cell);
        node->counts.indirect_exports++;
    } else {
        return false;
    }
    return true;
}

static void hold(psi_node *node, psi_outgoing *outgoing, psi_cell *import)
{
    outgoing->next = import->held;
    import->held = outgoing;
    if (import->requested)
        return;
    import->requested = true;
    psi_post(node, &(psi_letter){PSI_REQUEST_WEC, import->owner, .subject = psi_name_of(import)});
}

static void advance(psi_node *node, psi_outgoing *outgoing)
{
    psi_packet *packet = outgoing->packet;
    const psi_message *message = psi_message_of(packet);
    for (; outgoing->granted < message->count; outgoing->granted++) {
        psi_cell *cell = outgoing->cells[outgoing->granted];
        if (cell && !grant(node, outgoing, cell)) {
            hold(node, outgoing, cell);
            return;
        }
        if (cell)
            cell->pins--;
    }
    free(outgoing);
    if (packet->to != node->self && !message->uncounted) {
        node->counts.sent[message->kind]++;
        node->counts.bytes += packet->length;
    }
    node->host->send(node, packet);
}

static void fill(psi_outgoing *outgoing, const psi_letter *letter, const psi_parcel *parcel)
{
    psi_message *message = psi_message_of(outgoing->packet);
    *message = (psi_message){.version = PSI_VERSION,
                             .kind = letter->kind,
                             .uncounted = letter->uncounted,
                             .depth = letter->depth,
                             .ticket = letter->ticket,
                             .amount = letter->amount,
                             .count = 1 + parcel->count,
                             .payload_length = parcel->length};
    message->references[0] = letter->subject;
    if (parcel->length)
        memcpy(psi_payload_of(message), parcel->bytes, parcel->length);
    outgoing->direct = letter->direct;
    for (size_t i = 0; i < message->count; i++) {
        outgoing->cells[i] = i ? parcel->cells[i - 1] : letter->cell;
        if (outgoing->cells[i])
            outgoing->cells[i]->pins++;
    }
}

static psi_parcel pack(psi_node *node, const psi_letter *letter)
{
    if (letter->cell)
        letter->cell->pins++;
    psi_parcel parcel = node->host->encode(node, *letter->payload);
    if (letter->cell)
        letter->cell->pins--;
    return parcel;
}

void psi_post(psi_node *node, const psi_letter *letter)
{
    psi_parcel parcel = {0};
    if (letter->payload)
        parcel = pack(node, letter);
    size_t length = psi_message_length(1 + parcel.count, parcel.length);
    bool fits = length <= PSI_LONGEST_PACKET;
    psi_outgoing *outgoing = calloc(1, sizeof *outgoing + (1 + parcel.count) * sizeof(psi_cell *));
    psi_packet *packet = outgoing && fits ? psi_make_packet(node->self, letter->to, length) : NULL;
    if (packet) {
        outgoing->packet = packet;
        fill(outgoing, letter, &parcel);
    }
    free(parcel.bytes);
    free(parcel.cells);
    if (packet) {
        advance(node, outgoing);
        return;
    }
    free(outgoing);
    node->host->exhausted(node, fits ? "there is no memory for a message"
                                     : "a message would be longer than 2 GB");
}

/* A message may name an entry twice, so its weights are taken off and then put back. */
bool psi_entries_cover(psi_node *node, const psi_message *message)
{
    uint32_t taken = 0;
    uint64_t scale = node->counting != PSI_UNCOLLECTED;
    for (; taken < message->count; taken++) {
        psi_reference reference = message->references[taken];
        if (reference.pe != node->self || !reference.weight)
            continue;
        psi_cell *entry = psi_cell_numbered(node, reference.entry);
        if (!entry || entry->variable != reference.variable ||
            entry->entry_weight < reference.weight)
            break;
        entry->entry_weight -= scale * reference.weight;
    }
    for (uint32_t i = 0; i < taken; i++)
        if (message->references[i].pe == node->self && message->references[i].weight)
            node->cells[message->references[i].entry]->entry_weight +=
                scale * message->references[i].weight;
    return taken == message->count;
}

/* Leaves the import a first weight out of `total`. */
static void return_excess(psi_node *node, psi_cell *import, uint64_t total)
{
    import->weight = first_weight(node);
    node->counts.overflows++;
    psi_post(node, &(psi_letter){PSI_RETURN_WEC, import->owner, .subject = psi_name_of(import),
                                 .amount = total - import->weight});
}

static void add_weight(psi_node *node, psi_cell *import, uint32_t weight)
{
    uint64_t total = node->counting == PSI_UNCOLLECTED ? 1 : (uint64_t)import->weight + weight;
    if (total > UINT32_MAX)
        return_excess(node, import, total);
    else
        import->weight = total;

    psi_outgoing *held = import->held;
    import->held = NULL;
    for (psi_outgoing *next; held; held = next) {
        next = held->next;
        advance(node, held);
    }
    if (node->counting == PSI_ACKNOWLEDGED && import->weight > 1)
        return_excess(node, import, import->weight);
}

psi_cell *psi_accept(psi_node *node, psi_reference reference)
{
    bool own = reference.pe == node->self;
    psi_cell *cell =
        own ? node->cells[reference.entry] : psi_find_keyed(node, reference.pe, reference.entry);
    if (!cell) {
        cell = psi_make_cell(node, reference.variable);
        psi_add_keyed(node, cell, reference.pe, reference.entry);
        cell->weight = reference.weight;
        node->counts.imports++;
        node->host->make_object(node, cell);
        reference.weight = 0;
    }
    cell->pins++;
    if (own) {
        psi_release_weight(node, cell, reference.weight);
    } else {
        cell->marked = node->marking; /* what arrives before the sweep is alive */
        add_weight(node, cell, reference.weight);
    }
    return cell;
}
