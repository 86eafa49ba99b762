#include "eus/cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>

/* Signals belong to the process, so this is the command's only global state. */
static eus_context *_Atomic target;
static atomic_bool interrupted, continued;
static atomic_int handlers_running;

static void on_signal(int number)
{
    if (number == SIGPIPE)
        return;
    int saved = errno;
    handlers_running++;
    *(number == SIGCONT ? &continued : &interrupted) = true;
    eus_context *ctx = target;
    if (ctx)
        eus_interrupt(ctx);
    handlers_running--;
    errno = saved;
}

/* Leaves alone a signal that is ignored, or that the program has taken. */
static void set_handler(int number, void (*handler)(int), int flags)
{
    struct sigaction action;
    sigaction(number, NULL, &action);
    if (action.sa_handler != SIG_DFL && action.sa_handler != on_signal)
        return;
    action = (struct sigaction){.sa_handler = handler, .sa_flags = SA_RESTART | flags};
    sigaction(number, &action, NULL);
}

void cli_catch_signals(eus_context *ctx)
{
    target = ctx;
    set_handler(SIGINT, on_signal, (int)SA_RESETHAND);
    set_handler(SIGPIPE, on_signal, 0); /* unlike SIG_IGN, child processes do not inherit it */
}

void cli_keep_catching_interrupts(void)
{
    set_handler(SIGINT, on_signal, 0);
}

void cli_release_signals(void)
{
    set_handler(SIGINT, SIG_DFL, 0);
    target = NULL;
    while (handlers_running)
        continue;
}

bool cli_was_interrupted(void)
{
    return interrupted;
}

void cli_watch_continuation(bool on)
{
    set_handler(SIGCONT, on ? on_signal : SIG_DFL, 0);
}

bool cli_was_continued(void)
{
    return atomic_exchange(&continued, false);
}
