/* Scheduling. There is no scheduler thread: a worker that waits serves its PE's packets itself, and
 * passes the baton only to a task that can run or to the PE whose packet arrives next. */
#include "eus/system/activity.h"
#include "targets/multipsi/machine.h"

#include <semaphore.h>
#include <stdlib.h>

enum { C_STACK_BYTES = 16 << 20, ERASED_WORDS = 4096 };

static bool is_main(const psi_worker *worker)
{
    return worker == &worker->pe->machine->main;
}

static bool has_ended(const psi_machine *machine)
{
    return machine->transport && psi_has_ended(machine->transport);
}

/* The baton */

static bool has_turn(void *data)
{
    const psi_worker *self = data;
    psi_machine *machine = self->pe->machine;
    if (machine->baton != self)
        return is_main(self) && !machine->recalled && has_ended(machine);
    return !self->listening || machine->recalled || psi_has_news(machine->transport);
}

static void await_turn(eus_context *ctx, void *self)
{
    eus_await(ctx, &(eus_wait){EUS_AWAITING_CONDITION, EUS_NIL, self, has_turn, self, NULL},
              THREAD_NEVER);
}

/* Only the main worker can be interrupted here. */
static void doze(psi_worker *self)
{
    if (is_main(self))
        await_turn(self->ctx, self);
    else
        while (eus_try(self->ctx, await_turn, self) != EUS_RETURNED)
            continue;
}

static void give_baton(psi_machine *machine, psi_worker *worker)
{
    machine->baton = worker;
    eus_wake_context(worker->ctx);
}

static void pass_baton(psi_worker *self, psi_worker *next)
{
    expect(self->pe->machine->baton == self);
    if (next == self)
        return;
    give_baton(self->pe->machine, next);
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
    worker->next = NULL;
    *(pe->ready ? &pe->last_ready->next : &pe->ready) = worker;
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

/* Tasks that have begun go before new ones. */
static psi_worker *next_to_run(psi_worker *self)
{
    expect(self->pe->machine->baton == self);
    psi_pe *pe = self->pe;
    if (pe->paused)
        return NULL;
    psi_worker *next = pe->ready;
    if (next) {
        leave_ready(next);
    } else if (pe->node.queued && (pe->idle || psi_add_worker(self->ctx, pe))) {
        next = pe->idle;
        pe->idle = next->next;
    }
    return next;
}

static void send_tick(psi_pe *pe)
{
    psi_packet *tick = psi_make_packet(pe->node.self, pe->node.self, 0);
    if (!tick)
        psi_lisp_host.exhausted(&pe->node, "there is no memory for a message");
    psi_lisp_host.send(&pe->node, tick);
}

/* Gives a worker to go on with, or NULL. */
static psi_worker *take_packet(psi_pe *pe, psi_packet *packet)
{
    if (packet->length || packet->from != packet->to) {
        psi_serve(pe, packet);
        return NULL;
    }
    free(packet);
    psi_worker *paused = pe->paused;
    pe->paused = NULL;
    return paused;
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
        return take_packet(self->pe, psi_land(&machine->network));
    pass_baton(self, machine->pes[packet->to]->attendant);
    return NULL;
}

static psi_worker *attend_transport(psi_worker *self)
{
    psi_machine *machine = self->pe->machine;
    psi_packet *packet;
    psi_news news = psi_listen(machine->transport, &packet);
    if (news == PSI_PACKET)
        return take_packet(self->pe, packet);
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
        if (!is_main(self))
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
        if (!next && !pe->paused && pe->node.queued)
            psi_run_goal(pe, psi_take_goal(&pe->node), false);
        else if (!next)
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
    if (is_main(self) && pe->machine->baton != self)
        recall_baton(self);
    if (is_main(self) && pe->machine->transport)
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
    self->waiting = self->chosen = false;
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
    if (is_main(self))
        self->pe->machine->quiet = false;
    eus_protect(self->ctx, schedule, stop_waiting, self);
}

void psi_pause(psi_worker *self)
{
    expect(self->pe->machine->baton == self);
    psi_pe *pe = self->pe;
    psi_worker *earlier = pe->paused; /* if a recall has come between */
    send_tick(pe);
    pe->paused = self;
    if (earlier)
        psi_make_ready(earlier);
    psi_wait(self, NULL);
}

/* The life of a worker */

/* Stacks are scanned conservatively, so what a task has left there could keep imports alive. */
__attribute__((noinline, no_sanitize("address"))) static void erase_last_task(eus_context *ctx)
{
    ctx->condition = ctx->thrown = EUS_NIL;
    memset(ctx->top, 0, ERASED_WORDS * sizeof(eus_value));
    explicit_bzero(__builtin_alloca(ERASED_WORDS * sizeof(eus_value)),
                   ERASED_WORDS * sizeof(eus_value));
}

static void make_idle(psi_worker *worker)
{
    worker->next = worker->pe->idle;
    worker->pe->idle = worker;
}

static void run_tasks(eus_context *ctx, void *data)
{
    psi_worker *self = data;
    psi_pe *pe = self->pe;
    doze(self);
    while (!pe->machine->closing) {
        psi_wait(self, NULL);
        psi_goal *goal = psi_take_goal(&pe->node);
        if (goal)
            psi_run_goal(pe, goal, true);
        erase_last_task(ctx);
        make_idle(self);
    }
}

typedef struct birth {
    psi_worker *worker;
    sem_t done;
} birth;

static void *live(void *data)
{
    psi_worker *self = ((birth *)data)->worker;
    eus_context *ctx = self->ctx = eus_context_open(self->pe->runtime);
    sem_post(&((birth *)data)->done);
    if (!ctx)
        return NULL;
    /* Scheduling itself fails only if memory is short, and another round may fare better. */
    while (eus_enter(ctx, run_tasks, self) == EUS_FAILED)
        continue;
    eus_context_close(ctx);
    return NULL;
}

static void give_birth(void *data)
{
    birth job = {.worker = data};
    pthread_attr_t attributes;
    sem_init(&job.done, 0, 0);
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, C_STACK_BYTES);
    if (pthread_create(&job.worker->thread, &attributes, live, &job) == 0) {
        while (sem_wait(&job.done) != 0)
            continue;
        if (!job.worker->ctx)
            pthread_join(job.worker->thread, NULL);
    }
    pthread_attr_destroy(&attributes);
    sem_destroy(&job.done);
}

bool psi_add_worker(eus_context *ctx, psi_pe *pe)
{
    psi_worker *worker = malloc(sizeof *worker);
    if (!worker)
        return false;
    *worker = (psi_worker){.pe = pe, .older = pe->machine->newest};
    eus_blocking(ctx, give_birth, worker);
    if (!worker->ctx) {
        free(worker);
        return false;
    }
    pe->machine->newest = worker;
    if (!pe->attendant)
        pe->attendant = worker;
    make_idle(worker);
    return true;
}

static void end_workers(void *data)
{
    psi_machine *machine = data;
    machine->closing = true;
    for (psi_worker *worker = machine->newest; worker; worker = worker->older) {
        /* The worker may see the baton and be gone before anybody wakes it. */
        eus_runtime *runtime = worker->pe->runtime;
        machine->baton = worker;
        thread_wake_all(eus_lot(runtime), worker);
        pthread_join(worker->thread, NULL);
    }
    machine->baton = &machine->main;
}

void psi_end_workers(eus_context *ctx, psi_machine *machine)
{
    eus_blocking(ctx, end_workers, machine);
    for (psi_worker *worker; (worker = machine->newest);) {
        machine->newest = worker->older;
        free(worker);
    }
}
