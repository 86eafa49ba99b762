/* The MPI transport. A progress thread makes every MPI call, so packets move and
 * the rank answers for its health while its PE computes. It sleeps when there is nothing to do.
 *
 * Rank 0 calls the roll again and again. A rank that stays silent is dead. If two calls in a row
 * find every PE listening, and the same count of packets sent as taken, the machine is quiet. */
#ifndef TARGETS_MULTIPSI_TRANSPORT_H
#define TARGETS_MULTIPSI_TRANSPORT_H

#include "targets/multipsi/message.h"

typedef struct psi_transport psi_transport;

enum { PSI_PROBLEM_ROOM = 512 };

typedef enum {
    PSI_NO_NEWS,
    PSI_PACKET,
    PSI_QUIET,  /* only on rank 0: nothing runs or is under way anywhere */
    PSI_HALTED, /* rank 0 has ended the job */
    PSI_BROKEN  /* see psi_transport_problem */
} psi_news;

/* `rouse` is called on the progress thread when a listener has news, again and again while a prompt
 * packet waits, and with `ended` when the job is halted or broken. NULL, and a text in `problem`,
 * if MPI cannot start. */
psi_transport *psi_open_transport(void (*rouse)(void *data, bool ended), void *data, unsigned *rank,
                                  unsigned *size, char problem[PSI_PROBLEM_ROOM]);
/* `rouse` is not called any more. */
void psi_mute_transport(psi_transport *transport);
/* On rank 0 this halts the others. Gives false, and a text in `problem`, if the job broke. */
bool psi_close_transport(psi_transport *transport, char problem[PSI_PROBLEM_ROOM]);

/* Takes the packet. */
void psi_dispatch(psi_transport *transport, psi_packet *packet);
/* Takes what there is, prompt packets first. A `busy` PE leaves the others for later. One that gets
 * no news counts as listening until psi_stop_listening. */
psi_news psi_listen(psi_transport *transport, bool busy, psi_packet **packet);
psi_news psi_peek(psi_transport *transport, bool busy);
void psi_stop_listening(psi_transport *transport);

bool psi_has_ended(psi_transport *transport);
/* NULL unless the job is broken. */
const char *psi_transport_problem(psi_transport *transport);
/* How long a rank may be silent. */
void psi_set_patience(psi_transport *transport, double seconds);

#endif
