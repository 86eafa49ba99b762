/* A fiber: a C stack that a thread can run on, leave and come back to. Plain C.
 *
 * Any thread may open or close one, but all resuming is done by the same thread. */
#ifndef TARGETS_MULTIPSI_FIBER_H
#define TARGETS_MULTIPSI_FIBER_H

#include <stdbool.h>
#include <stddef.h>
#include <ucontext.h>

/* Address space only: a page costs memory once a recursion has reached it. */
enum { PSI_FIBER_BYTES = 16 << 20 };

typedef struct psi_fiber {
    char *lowest; /* of the stack */
    bool ended;   /* the body has returned */
    /* The rest is private. */
    void (*body)(void *data);
    void *data;
    ucontext_t registers;
    struct psi_resumer *resumer;
    void *shadow; /* a sanitizer's */
} psi_fiber;

/* False if memory is short. The fiber must stay where it is. */
bool psi_open_fiber(psi_fiber *fiber, void (*body)(void *data), void *data);
void psi_close_fiber(psi_fiber *fiber);

/* Runs it until it leaves or ends. */
void psi_resume_fiber(psi_fiber *fiber);
/* From inside. Returns when it is resumed. */
void psi_leave_fiber(psi_fiber *fiber);

#endif
