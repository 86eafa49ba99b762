/* Scheduling. There is no scheduler thread: a worker that waits serves its PE's packets itself, and
 * passes the baton only to a task that can run or to the PE whose packet arrives next. */
#include "eus/system/activity.h"
#include "targets/multipsi/machine.h"

#include <stdlib.h>

/* A PE on which so many tasks wait is crowded. One in so many of the tasks that it starts is the
 * oldest, so that none starves. */
enum { CROWD = 16, TURN_OF_THE_OLDEST = 1024 };

static bool has_ended(const psi_machine *machine)
{
    return machine->transport && psi_has_ended(machine->transport);
}

static bool has_prompt_packet(const psi_machine *machine)
{
    return machine->transport && psi_peek(machine->transport, true) == PSI_PACKET;
}

/* The baton */

static bool has_turn(void *data)
{
    const psi_worker *self = data;
    psi_machine *machine = self->pe->machine;
    if (machine->baton != self)
        return psi_is_main(self) && !machine->recalled && has_ended(machine);
    return !self->listening || machine->recalled ||
           psi_peek(machine->transport, self->pe->paused) != PSI_NO_NEWS;
}

static void await_turn(eus_context *ctx, void *self)
{
    eus_await(ctx, &(eus_wait){EUS_AWAITING_CONDITION, EUS_NIL, self, has_turn, self, NULL},
              THREAD_NEVER);
}

/* Only the main worker can be interrupted here. */
static void doze(psi_worker *self)
{
    if (psi_is_main(self))
        await_turn(self->ctx, self);
    else
        while (eus_try(self->ctx, await_turn, self) != EUS_RETURNED)
            continue;
}

static void pass_baton(psi_worker *self, psi_worker *next)
{
    if (next == self)
        return;
    psi_hand_over(self, next);
    if (psi_is_main(self))
        doze(self);
}

void psi_rouse(void *data, bool ended)
{
    psi_machine *machine = data;
    eus_wake_context(ended ? machine->main.ctx : machine->baton->ctx);
}

/* Stops the task that runs, so that the main worker can go on with whatever has disturbed it. */
static void recall_baton(psi_worker *self)
{
    psi_machine *machine = self->pe->machine;
    machine->recalled = true;
    for (psi_worker *holder; (holder = machine->baton) != self;) {
        eus_interrupt_context(holder->ctx, EUS_INTERRUPT_STOP);
        eus_try(self->ctx, await_turn, self);
    }
    machine->recalled = false;
}

/* Choosing what runs */

void psi_make_ready(psi_worker *worker)
{
    expect(thread_is_owner(&worker->pe->machine->baton->ctx->owner));
    psi_pe *pe = worker->pe;
    if (worker->ready || !worker->waiting || pe->paused == worker)
        return;
    worker->ready = true;
    psi_worker **link = pe->ready && !worker->dealing ? &pe->last_ready->next : &pe->ready;
    worker->next = *link;
    *link = worker;
    if (!worker->next)
        pe->last_ready = worker;
}

static void leave_ready(psi_worker *worker)
{
    psi_pe *pe = worker->pe;
    psi_worker **link = &pe->ready, *before = NULL;
    for (; *link != worker; link = &before->next)
        before = *link;
    *link = worker->next;
    if (pe->last_ready == worker)
        pe->last_ready = before;
    worker->ready = false;
}

static void send_tick(psi_pe *pe)
{
    if (pe->tick_sent)
        return;
    psi_packet *tick = psi_make_packet(pe->node.self, pe->node.self, 0);
    if (!tick)
        psi_lisp_host.exhausted(&pe->node, "there is no memory for a message");
    psi_lisp_host.send(&pe->node, tick);
    pe->tick_sent = true;
}

/* A crowded PE lets a tick pass before each task, and then starts the deepest. So of a tree of
 * tasks, those that wait are a few paths and not a whole level. */
static bool choose_goal(psi_pe *pe)
{
    if (!pe->node.queued || pe->tasks_waiting < CROWD)
        return pe->node.queued;
    if (!pe->tick_arrived) {
        send_tick(pe);
        return false;
    }
    pe->tick_arrived = false;
    if (++pe->crowded_starts % TURN_OF_THE_OLDEST)
        psi_promote_deepest_goal(&pe->node);
    return true;
}

/* Tasks that have begun go before new ones. */
static psi_worker *next_to_run(psi_worker *self)
{
    expect(self->pe->machine->baton == self);
    psi_pe *pe = self->pe;
    psi_worker *next = pe->ready;
    if (next && (next->dealing || !pe->paused)) {
        leave_ready(next);
        return next;
    }
    if (pe->paused)
        return pe->node.collections_due || has_prompt_packet(pe->machine) ? NULL : pe->paused;
    while (choose_goal(pe)) {
        if (pe->idle || psi_add_worker(self->ctx, pe)) {
            next = pe->idle;
            pe->idle = next->next;
            return next;
        }
        psi_run_goal(pe, psi_take_goal(&pe->node), false);
    }
    return NULL;
}

static void take_packet(psi_pe *pe, psi_packet *packet)
{
    if (packet->length || packet->from != packet->to) {
        psi_serve(pe, packet);
        return;
    }
    free(packet);
    pe->tick_sent = false;
    pe->tick_arrived = true;
}

static psi_worker *fall_quiet(psi_machine *machine)
{
    machine->quiet = true;
    return &machine->main;
}

static psi_worker *attend_network(psi_worker *self)
{
    psi_machine *machine = self->pe->machine;
    const psi_packet *packet = psi_next_arrival(&machine->network);
    if (!packet)
        return fall_quiet(machine);
    if (packet->to == self->pe->node.self)
        take_packet(self->pe, psi_land(&machine->network));
    else
        pass_baton(self, machine->pes[packet->to]->attendant);
    return NULL;
}

static psi_worker *attend_transport(psi_worker *self)
{
    psi_machine *machine = self->pe->machine;
    psi_packet *packet;
    psi_news news = psi_listen(machine->transport, self->pe->paused, &packet);
    if (news == PSI_PACKET) {
        take_packet(self->pe, packet);
        return NULL;
    }
    if (news != PSI_NO_NEWS)
        return news == PSI_QUIET ? fall_quiet(machine) : &machine->main;
    self->listening = true;
    doze(self);
    self->listening = false;
    return NULL;
}

/* Returns when this worker has been chosen. */
static void schedule(eus_context *ctx, void *data)
{
    psi_worker *self = data;
    psi_pe *pe = self->pe;
    psi_machine *machine = pe->machine;
    while (machine->baton == self) { /* only the main worker wakes without it, at the job's end */
        if (!psi_is_main(self))
            eus_forget_interrupts(ctx);
        if (machine->closing)
            eus_abandon(ctx, EUS_EXITED, eus_fixnum(0));
        pe->attendant = self;
        if (machine->recalled) {
            if (self->chosen)
                psi_make_ready(self);
            self->chosen = false;
            send_tick(pe); /* what can run here is not to be forgotten */
            pass_baton(self, &machine->main);
            continue;
        }
        if (self->chosen)
            return;
        psi_tidy(pe);
        psi_worker *next = next_to_run(self);
        if (!next)
            next = machine->transport ? attend_transport(self) : attend_network(self);
        if (next) {
            next->chosen = true;
            pass_baton(self, next);
        }
    }
}

static void stop_waiting(eus_context *ctx, void *data)
{
    (void)ctx;
    psi_worker *self = data;
    psi_pe *pe = self->pe;
    self->listening = false;
    if (psi_is_main(self) && pe->machine->baton != self)
        recall_baton(self);
    if (psi_is_main(self) && pe->machine->transport)
        psi_stop_listening(pe->machine->transport);
    if (self->awaited) {
        psi_worker **link = (psi_worker **)&self->awaited->waiters;
        while (*link != self)
            link = &(*link)->next_waiter;
        *link = self->next_waiter;
        self->awaited = NULL;
        pe->tasks_waiting--;
    }
    if (self->ready)
        leave_ready(self);
    if (pe->paused == self)
        pe->paused = NULL;
    self->waiting = self->dealing = self->chosen = false;
}

void psi_wait(psi_worker *self, psi_cell *variable)
{
    expect(self->pe->machine->baton == self);
    if (variable) {
        self->awaited = variable;
        self->next_waiter = variable->waiters;
        variable->waiters = self;
        self->pe->tasks_waiting++;
    }
    self->waiting = true;
    if (psi_is_main(self))
        self->pe->machine->quiet = false;
    eus_protect(self->ctx, schedule, stop_waiting, self);
}

void psi_pause(psi_worker *self)
{
    expect(self->pe->machine->baton == self);
    expect(!self->pe->paused);
    self->pe->paused = self;
    psi_wait(self, NULL);
}

void psi_give_way(psi_worker *self)
{
    if (!self->pe->paused)
        return;
    self->waiting = true;
    psi_make_ready(self);
    psi_wait(self, NULL);
}

void psi_attend(eus_context *ctx)
{
    psi_worker *self = *psi_place_of_worker(ctx);
    if (!self || self->pe->machine->baton != self || self->waiting || self->in_node)
        return;
    if (has_prompt_packet(self->pe->machine) && !self->pe->paused && !self->pe->machine->closing)
        psi_pause(self);
}
