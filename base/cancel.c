#include "base/cancel.h"

typedef struct run {
    bool (*wanted)(void *asker);
    void *asker;
    bool cancelled;
} run;

static _Thread_local run *innermost;

bool base_run_cancellable(void (*work)(void *data), void *data, bool (*wanted)(void *asker),
                          void *asker)
{
    run current = {wanted, asker, false}, *outer = innermost;
    innermost = &current;
    work(data);
    innermost = outer;
    return current.cancelled;
}

bool base_is_cancelled(void)
{
    run *current = innermost;
    if (current && !current->cancelled)
        current->cancelled = current->wanted(current->asker);
    return current && current->cancelled;
}
