#include "targets/multipsi/message.h"

#include <stdlib.h>

typedef enum { NOBODY, ANYBODY, RECEIVER, SENDER } party;
typedef enum { NO_WEIGHT, SOME_WEIGHT, ANY_WEIGHT } weight_rule;

static const struct form {
    const char *name;
    party owner; /* of the subject */
    weight_rule weight;
    bool payload;
} forms[PSI_KINDS] = {
    [PSI_GOAL] = {"goal", ANYBODY, SOME_WEIGHT, true},
    [PSI_READ] = {"read", RECEIVER, ANY_WEIGHT, false},
    [PSI_ANSWER] = {"answer", NOBODY, NO_WEIGHT, true},
    [PSI_UNIFY] = {"unify", RECEIVER, SOME_WEIGHT, true},
    [PSI_RETURN_WEC] = {"return-wec", RECEIVER, NO_WEIGHT, false},
    [PSI_REQUEST_WEC] = {"request-wec", RECEIVER, NO_WEIGHT, false},
    [PSI_SUPPLY_WEC] = {"supply-wec", SENDER, SOME_WEIGHT, false},
    [PSI_BEGIN_MARK] = {"begin-mark", NOBODY, NO_WEIGHT, false},
    [PSI_MARK] = {"mark", RECEIVER, NO_WEIGHT, false},
    [PSI_SWEEP] = {"sweep", NOBODY, NO_WEIGHT, false},
    [PSI_REQUEST_GC] = {"request-gc", NOBODY, NO_WEIGHT, false},
    [PSI_GC_DONE] = {"gc-done", NOBODY, NO_WEIGHT, false},
};

const char *psi_kind_name(psi_kind kind)
{
    return forms[kind].name;
}

psi_packet *psi_make_packet(unsigned from, unsigned to, size_t length)
{
    psi_packet *packet = calloc(1, sizeof *packet + length);
    if (packet)
        *packet = (psi_packet){.from = from, .to = to, .length = length};
    return packet;
}

bool psi_is_prompt(psi_packet *packet)
{
    return packet->length >= sizeof(psi_message) && psi_message_of(packet)->kind != PSI_GOAL;
}

static const char *check_subject(psi_packet *packet)
{
    const psi_message *message = psi_message_of(packet);
    struct form form = forms[message->kind];
    psi_reference subject = message->references[0];
    if (message->kind == PSI_GOAL && !message->ticket)
        form = (struct form){.owner = NOBODY, .weight = NO_WEIGHT};
    if ((form.owner == RECEIVER && subject.pe != packet->to) ||
        (form.owner == SENDER && subject.pe != packet->from))
        return "its subject belongs to another PE";
    if (form.weight != ANY_WEIGHT && (subject.weight != 0) != (form.weight == SOME_WEIGHT))
        return "its subject has a wrong weight";
    if ((message->kind == PSI_UNIFY || form.owner == ANYBODY) && !subject.variable)
        return "its subject is no variable";
    if ((message->amount != 0) != (message->kind == PSI_RETURN_WEC))
        return "it has a wrong amount";
    return NULL;
}

const char *psi_check_packet(psi_packet *packet, unsigned pe_count)
{
    const psi_message *message = psi_message_of(packet);
    if (packet->length < psi_message_length(1, 0))
        return "it is too short";
    if (message->version != PSI_VERSION)
        return "it is of another version of the protocol";
    if (message->kind >= PSI_KINDS)
        return "it is of an unknown kind";
    if (!message->count ||
        packet->length != psi_message_length(message->count, message->payload_length))
        return "its parts do not add up to its length";
    if (!forms[message->kind].payload && (message->count > 1 || message->payload_length))
        return "it has a payload that its kind does not take";
    for (size_t i = 0; i < message->count; i++) {
        psi_reference reference = message->references[i];
        if (reference.pe >= pe_count || reference.variable > 1)
            return "a reference is out of range";
        if (i && !reference.weight)
            return "a reference has no weight";
    }
    return check_subject(packet);
}
