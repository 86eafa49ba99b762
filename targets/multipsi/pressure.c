/* An owner under pressure. Its exported objects go only when their importers collect, and those
 * may allocate too little ever to do so. So an owner whose heap has grown asks them to, and makes
 * nothing more until they have.
 *
 * The growth that it allows is in proportion to its live data, so the collections are paid for. */
#include "mem/control.h"
#include "targets/multipsi/machine.h"

enum { LEAST_GROWTH = 8 << 20, SHARE_OF_ROOM = 4, LEAST_ROOM_SHARE = 16 };

static size_t larger(size_t a, size_t b)
{
    return a > b ? a : b;
}

/* A heap that is nearly full of live data is not to be collected at every step. */
static size_t allowed_growth(const psi_pe *pe)
{
    size_t live = pe->relieved_bytes, limit = pe->heap_limit;
    size_t room = larger(live < limit ? limit - live : 0, limit / LEAST_ROOM_SHARE);
    size_t usual = larger(live, LEAST_GROWTH);
    return usual < room / SHARE_OF_ROOM ? usual : room / SHARE_OF_ROOM;
}

static bool collect_down_to(mem_mutator *mutator, size_t bytes)
{
    mem_collect(mutator);
    return mem_read_usage(mutator).live_bytes <= bytes;
}

void psi_relieve_pressure(psi_worker *self)
{
    psi_pe *pe = self->pe;
    mem_mutator *mutator = &self->ctx->mutator;
    size_t growth = allowed_growth(pe), enough = pe->relieved_bytes + growth / 2;
    if (!pe->node.counts.exports || pe->node.counting == PSI_UNCOLLECTED || pe->paused ||
        pe->machine->closing || mem_read_usage(mutator).live_bytes <= pe->relieved_bytes + growth)
        return;
    /* Most references die young, so the importers are first asked only for their new areas. */
    for (int round = 0; !collect_down_to(mutator, enough); round++) {
        if (round == 2) {
            pe->relieved_bytes = mem_read_usage(mutator).live_bytes;
            return;
        }
        psi_request_collections(&pe->node, round == 1);
        psi_pause(self);
    }
    size_t live = mem_read_usage(mutator).live_bytes;
    if (live < pe->relieved_bytes)
        pe->relieved_bytes = live;
}
