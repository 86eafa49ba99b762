#include "eus/cli/signals.h"

#include <errno.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

/* After SIGTERM or SIGHUP, cleanups are left alone for a while. Then the program is interrupted
 * every second, which cuts short those that do not end, and at last the signal kills it. */
enum { QUIET_SECONDS = 5, LAST_SECOND = 10 };

/* Signals belong to the process, so this is the command's only global state. */
static eus_context *_Atomic target;
static atomic_bool interrupted, continued, in_repl;
static atomic_int handlers_running;
static atomic_int termination, reminders;
static pid_t own_process;

static void on_signal(int number)
{
    if (number == SIGPIPE)
        return;
    int saved = errno;
    handlers_running++;
    *(number == SIGCONT ? &continued : &interrupted) = true;
    eus_context *ctx = target;
    if (ctx && in_repl)
        eus_interrupt(ctx);
    else if (ctx)
        eus_terminate(ctx); /* which is not lost between two of the command's words */
    handlers_running--;
    errno = saved;
}

/* The system calls themselves, unlike timer_create, are safe in a handler. */
static void start_reminders(int number)
{
    struct sigevent event = {.sigev_notify = SIGEV_SIGNAL, .sigev_signo = number};
    struct itimerspec times = {.it_value.tv_sec = QUIET_SECONDS, .it_interval.tv_sec = 1};
    int timer;
    if (syscall(SYS_timer_create, CLOCK_MONOTONIC, &event, &timer) == 0)
        syscall(SYS_timer_settime, timer, 0, &times, NULL);
}

/* A second signal from outside changes nothing: timeout(1) and a closing terminal each send two.
 * The child of a unix:fork must not run the cleanups that it has from its parent. */
static void on_termination(int number, siginfo_t *cause, void *machine_state)
{
    (void)machine_state;
    int saved = errno, none = 0;
    handlers_running++;
    eus_context *ctx = target;
    bool is_reminder = cause->si_code == SI_TIMER && termination;
    if (getpid() != own_process || (!ctx && !termination) ||
        (is_reminder && QUIET_SECONDS + reminders++ >= LAST_SECOND)) {
        cli_die_of(number);
    } else if (is_reminder || atomic_compare_exchange_strong(&termination, &none, number)) {
        if (!is_reminder)
            start_reminders(number);
        if (ctx)
            eus_terminate(ctx);
    }
    handlers_running--;
    errno = saved;
}

static void catch_termination(int number)
{
    struct sigaction action;
    sigaction(number, NULL, &action);
    if (action.sa_handler != SIG_DFL)
        return;
    action =
        (struct sigaction){.sa_sigaction = on_termination, .sa_flags = SA_RESTART | SA_SIGINFO};
    sigaction(number, &action, NULL);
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
    own_process = getpid();
    catch_termination(SIGTERM);
    catch_termination(SIGHUP);
    set_handler(SIGINT, on_signal, (int)SA_RESETHAND);
    set_handler(SIGPIPE, on_signal, 0); /* unlike SIG_IGN, child processes do not inherit it */
}

void cli_keep_catching_interrupts(void)
{
    in_repl = true;
    set_handler(SIGINT, on_signal, 0);
}

void cli_release_signals(void)
{
    set_handler(SIGINT, SIG_DFL, 0);
    target = NULL;
    while (handlers_running)
        continue;
}

int cli_ending_signal(eus_status status)
{
    return termination ? termination : status == EUS_INTERRUPTED && interrupted ? SIGINT : 0;
}

void cli_die_of(int number)
{
    signal(number, SIG_DFL);
    raise(number);
}

void cli_watch_continuation(bool on)
{
    set_handler(SIGCONT, on ? on_signal : SIG_DFL, 0);
}

bool cli_was_continued(void)
{
    return atomic_exchange(&continued, false);
}
