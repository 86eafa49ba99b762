/* The life of a worker, and the carrier: the one thread that runs all workers but the main one. */
#include "eus/core/unwind.h"
#include "eus/system/foreign.h"
#include "eus/system/interrupt.h"
#include "targets/multipsi/machine.h"

#include <stdlib.h>

enum { C_STACK_RESERVE = 512 << 10, ERASED_WORDS = 4096 };

/* It stores only where it must, so a page that was never used still costs no memory. */
__attribute__((no_sanitize("address"))) static void erase(volatile eus_value *words)
{
    for (size_t i = 0; i < ERASED_WORDS; i++)
        if (words[i])
            words[i] = 0;
}

__attribute__((noinline, no_sanitize("address"))) void psi_erase_ended_frames(eus_context *ctx)
{
    enum { BYTES = ERASED_WORDS * sizeof(eus_value) };
    ctx->condition = ctx->thrown = EUS_NIL;
    if (ctx->stack_limit - ctx->top > ERASED_WORDS)
        erase(ctx->top);
    if ((const char *)__builtin_frame_address(0) - ctx->c_stack_limit <= BYTES)
        return;
    eus_value *below = __builtin_alloca(BYTES);
    __asm__ volatile("" : "+r"(below) : : "memory"); /* what was there is the point */
    erase(below);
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
    while (!pe->machine->closing) {
        psi_wait(self, NULL);
        psi_goal *goal = psi_take_goal(&pe->node);
        if (goal) {
            self->depth = goal->depth + (goal->depth < UINT8_MAX);
            psi_run_goal(pe, goal, true);
        }
        psi_erase_ended_frames(ctx);
        psi_relieve_pressure(self);
        make_idle(self);
    }
}

/* The context was opened by whoever made the worker, with that one's thread and C stack. */
static void adopt_context(psi_worker *self)
{
    eus_context *ctx = self->ctx;
    thread_own(&ctx->owner);
    eus_identify_thread(ctx);
    ctx->c_stack_end = self->fiber.lowest;
    ctx->c_stack_reserve = C_STACK_RESERVE;
    eus_set_stack_limits(ctx, false);
}

static void live(void *data)
{
    psi_worker *self = data;
    adopt_context(self);
    /* Scheduling itself fails only if memory is short, and another round may fare better. */
    while (eus_enter(self->ctx, run_tasks, self) == EUS_FAILED)
        continue;
    eus_context_close(self->ctx);
}

/* The carrier */

static void resume(psi_worker *worker)
{
    eus_exchange_foreign_calls(worker->foreign_calls);
    psi_resume_fiber(&worker->fiber);
    worker->foreign_calls = eus_exchange_foreign_calls(NULL);
}

static void *carry(void *data)
{
    psi_machine *machine = data;
    while (!machine->closing) {
        sem_wait(&machine->carrier_called);
        for (psi_worker *worker; (worker = machine->baton) != &machine->main;)
            resume(worker);
    }
    for (psi_worker *worker = machine->newest; worker; worker = worker->older) {
        machine->baton = worker;
        while (!worker->fiber.ended)
            resume(worker);
    }
    machine->baton = &machine->main;
    return NULL;
}

static void leave_fiber(void *worker)
{
    psi_leave_fiber(&((psi_worker *)worker)->fiber);
}

void psi_hand_over(psi_worker *self, psi_worker *next)
{
    psi_machine *machine = self->pe->machine;
    expect(machine->baton == self && next != self);
    machine->baton = next;
    if (psi_is_main(next))
        eus_wake_context(next->ctx);
    if (psi_is_main(self)) {
        sem_post(&machine->carrier_called);
        return;
    }
    eus_blocking(self->ctx, leave_fiber, self);
    /* The carrier has spent that time on other workers, whose profiles have it already. */
    __atomic_store_n(&self->ctx->mutator.meter.outside_nanoseconds, 0, __ATOMIC_RELAXED);
}

/* Adding and ending */

static void give_birth(void *data)
{
    psi_worker *worker = data;
    psi_machine *machine = worker->pe->machine;
    if (!machine->has_carrier)
        machine->has_carrier = pthread_create(&machine->carrier, NULL, carry, machine) == 0;
    if (!machine->has_carrier || !psi_open_fiber(&worker->fiber, live, worker))
        return;
    worker->ctx = eus_context_open(worker->pe->runtime);
    if (!worker->ctx)
        psi_close_fiber(&worker->fiber);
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
    *psi_place_of_worker(worker->ctx) = pe->machine->newest = worker;
    if (!pe->attendant)
        pe->attendant = worker;
    make_idle(worker);
    return true;
}

static void end_carrier(void *data)
{
    psi_machine *machine = data;
    machine->closing = true;
    sem_post(&machine->carrier_called);
    pthread_join(machine->carrier, NULL);
}

void psi_end_workers(eus_context *ctx, psi_machine *machine)
{
    if (machine->has_carrier)
        eus_blocking(ctx, end_carrier, machine);
    for (psi_worker *worker; (worker = machine->newest);) {
        machine->newest = worker->older;
        psi_close_fiber(&worker->fiber);
        free(worker);
    }
}
