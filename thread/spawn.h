/* Starting the runtime's own threads, so that they get in no control loop's way.
 *
 * Left to itself, a new thread has the processors and the real-time priority of the one that made
 * it, and in a process that locks its memory its whole stack is resident. */
#ifndef THREAD_SPAWN_H
#define THREAD_SPAWN_H

#include <pthread.h>
#include <sched.h>
#include <stdbool.h>
#include <stdint.h>

typedef struct thread_plan {
    /* Where it may run, at ordinary priority; NULL to take both from the calling thread. */
    const cpu_set_t *processors;
    size_t stack_bytes; /* 0 for a large stack, of which only the part in use is resident */
    bool takes_signals;
} thread_plan;

typedef struct thread_handle {
    pthread_t id;
    void *stack; /* NULL if the C library made it */
} thread_handle;

/* Gives an error number. */
int thread_spawn(thread_handle *handle, thread_plan plan, void *(*run)(void *data), void *data);
void thread_join(const thread_handle *handle);

/* The processors that have their bit in `wanted`; for 0, those of this thread and the main one. */
void thread_choose_processors(cpu_set_t *set, uint64_t wanted);
/* The only processor that the calling thread may run on, or -1. */
int thread_only_processor(void);

#endif
