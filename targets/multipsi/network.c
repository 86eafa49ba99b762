#include "targets/multipsi/network.h"

#include <stdlib.h>
#include <string.h>

/* One packet in eight is a straggler. Times are wide so that two seldom tie. */
enum { USUAL_DELAY = 1 << 24, STRAGGLERS = 8, STRAGGLER_FACTOR = 8 };

static uint64_t scramble(uint64_t bits)
{
    for (int round = 0; round < 3; round++)
        bits = (bits ^ bits >> 31) * 0x9e3779b97f4a7c15 + 1;
    return bits ^ bits >> 32;
}

static uint64_t delay_of(psi_network *network, psi_packet *packet)
{
    uint64_t kind =
        packet->length < sizeof(psi_message) ? PSI_KINDS : psi_message_of(packet)->kind % PSI_KINDS;
    uint64_t turn = network->sent[packet->from][kind]++;
    uint64_t bits = scramble(scramble(network->seed) ^ (turn << 16 | kind << 8 | packet->from));
    uint64_t delay = 1 + bits % USUAL_DELAY;
    return bits / USUAL_DELAY % STRAGGLERS ? delay : delay * STRAGGLER_FACTOR;
}

void psi_seed_network(psi_network *network, uint64_t seed)
{
    network->seed = seed;
    memset(network->sent, 0, sizeof network->sent);
}

bool psi_launch(psi_network *network, psi_packet *packet)
{
    if (network->count == network->capacity) {
        size_t capacity = 2 * network->capacity + 64;
        psi_flight *flights = realloc(network->flights, capacity * sizeof *flights);
        if (!flights) {
            free(packet);
            return false;
        }
        network->flights = flights;
        network->capacity = capacity;
    }
    psi_flight flight = {network->now + delay_of(network, packet), packet};
    size_t place = network->count++;
    for (; place && network->flights[(place - 1) / 2].arrival > flight.arrival;
         place = (place - 1) / 2)
        network->flights[place] = network->flights[(place - 1) / 2];
    network->flights[place] = flight;
    return true;
}

psi_packet *psi_next_arrival(const psi_network *network)
{
    return network->count ? network->flights[0].packet : NULL;
}

psi_packet *psi_land(psi_network *network)
{
    psi_flight *flights = network->flights, first = flights[0], last = flights[--network->count];
    size_t place = 0;
    for (size_t child; (child = 2 * place + 1) < network->count; place = child) {
        child += child + 1 < network->count && flights[child + 1].arrival < flights[child].arrival;
        if (flights[child].arrival >= last.arrival)
            break;
        flights[place] = flights[child];
    }
    flights[place] = last;
    network->now = first.arrival;
    return first.packet;
}

void psi_close_network(psi_network *network)
{
    while (network->count)
        free(network->flights[--network->count].packet);
    free(network->flights);
    *network = (psi_network){0};
}
