/* What PEs send each other. A packet's bytes are a header, its references and a payload, with
 * numbers in the little-endian order of every supported machine. */
#ifndef TARGETS_MULTIPSI_MESSAGE_H
#define TARGETS_MULTIPSI_MESSAGE_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { PSI_MOST_PES = 64, PSI_VERSION = 1, PSI_LONGEST_PACKET = INT32_MAX };

/* Each message is about its first reference, the subject. */
typedef enum {
    PSI_GOAL,        /* run the payload; if `ticket` is 1, unify the subject with the result */
    PSI_READ,        /* answer with the subject's value and this `ticket`, once it has one */
    PSI_ANSWER,      /* the payload is the value that `ticket` asked for */
    PSI_UNIFY,       /* unify the subject with the payload */
    PSI_RETURN_WEC,  /* take `amount` off the subject's entry */
    PSI_REQUEST_WEC, /* the sender cannot split its weight for the subject */
    PSI_SUPPLY_WEC,  /* the subject carries more */
    PSI_BEGIN_MARK,  /* global collection number `ticket` has begun */
    PSI_MARK,        /* the subject is alive */
    PSI_SWEEP,       /* what has not been marked is garbage */
    PSI_REQUEST_GC,  /* collect locally, and the whole heap if `ticket` is 1 */
    PSI_GC_DONE,     /* the weights that this freed have been sent */
    PSI_KINDS
} psi_kind;

/* An external reference. A weight of 0 only names an entry. */
typedef struct psi_reference {
    uint16_t pe, variable;
    uint32_t entry, weight;
} psi_reference;

typedef struct psi_message {
    uint8_t version, kind;
    uint8_t uncounted; /* it serves the statistics, and so stays out of them */
    uint8_t depth;     /* of a goal: how many goals lie between it and the script, up to 255 */
    uint32_t ticket;
    uint64_t amount;
    uint32_t count, payload_length;
    psi_reference references[];
} psi_message;

/* From malloc. One with no bytes is a tick, which a PE sends itself to let time pass. */
typedef struct psi_packet {
    struct psi_packet *next;
    unsigned from, to;
    size_t length;
    _Alignas(psi_message) uint8_t bytes[];
} psi_packet;

/* Zeroed. NULL if memory is short. */
psi_packet *psi_make_packet(unsigned from, unsigned to, size_t length);

static inline psi_message *psi_message_of(psi_packet *packet)
{
    return (psi_message *)packet->bytes;
}

static inline size_t psi_message_length(size_t count, size_t payload_length)
{
    return sizeof(psi_message) + count * sizeof(psi_reference) + payload_length;
}

static inline uint8_t *psi_payload_of(psi_message *message)
{
    return (uint8_t *)(message->references + message->count);
}

/* Whether a PE that is busy attends to it. Goals and ticks wait until it is free. */
bool psi_is_prompt(psi_packet *packet);

/* What is wrong with the form of a packet, or NULL. */
const char *psi_check_packet(psi_packet *packet, unsigned pe_count);

/* In lower case, as in "return-wec". */
const char *psi_kind_name(psi_kind kind);

#endif
