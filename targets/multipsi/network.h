/* The emulated network: packets in the order of the virtual times at which they arrive.
 *
 * A delay depends only on the seed, the sender, the kind of message and how many of that kind the
 * sender has sent. So a local collection that comes sooner or later moves no other message. */
#ifndef TARGETS_MULTIPSI_NETWORK_H
#define TARGETS_MULTIPSI_NETWORK_H

#include "targets/multipsi/message.h"

typedef struct psi_flight {
    uint64_t arrival;
    psi_packet *packet;
} psi_flight;

/* Ready for use when zeroed. */
typedef struct psi_network {
    psi_flight *flights; /* a binary heap */
    size_t count, capacity;
    uint64_t seed, now;
    uint32_t sent[PSI_MOST_PES][PSI_KINDS + 1];
} psi_network;

/* From now on the delays are those that this seed always gives. */
void psi_seed_network(psi_network *network, uint64_t seed);
/* Takes the packet. False if memory is short. */
bool psi_launch(psi_network *network, psi_packet *packet);
/* The packet that arrives next, or NULL. psi_land hands it over. */
psi_packet *psi_next_arrival(const psi_network *network);
psi_packet *psi_land(psi_network *network);
void psi_close_network(psi_network *network);

#endif
