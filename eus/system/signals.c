#include "eus/system/signals.h"

#include "eus/data/number.h"
#include "eus/system/locks.h"
#include "eus/system/unix.h"

#include <math.h>
#include <sched.h>
#include <signal.h>
#include <sys/time.h>

/* Signals belong to the process, so their routes are the library's one piece of global state. It
 * is untouched until a program calls unix:signal, and the last runtime to ask gets the signal. */
typedef struct route {
    eus_context *_Atomic receiver;
    _Atomic eus_value semaphore; /* posted at once in place of calling a function, or 0 */
    _Atomic int deliveries;      /* handlers that are using the two above right now */
    struct sigaction original;
} route;

static route routes[NSIG];
static pthread_mutex_t routes_lock = PTHREAD_MUTEX_INITIALIZER;

typedef struct handlers {
    eus_value of_signal[NSIG];
} handlers;

typedef struct inbox {
    _Atomic uint64_t arrived; /* bit n - 1 for signal n */
    uint64_t being_handled;
    eus_context *owner; /* set once it has received a route */
} inbox;

static void close_inbox(void *state);

EUS_STATE(signal_state, .size = sizeof(handlers), .roots = NSIG, .context_size = sizeof(inbox),
          .close_context = close_inbox);

static inbox *inbox_of(const eus_context *ctx)
{
    return EUS_CONTEXT_STATE(ctx, signal_state);
}

static eus_value *handler_of(const eus_context *ctx, int number)
{
    return &((handlers *)EUS_RUNTIME_STATE(ctx->runtime, signal_state))->of_signal[number];
}

static uint64_t signal_bit(int number)
{
    return (uint64_t)1 << (number - 1);
}

static void deliver(int number, siginfo_t *info, void *machine_state)
{
    (void)machine_state;
    route *way = &routes[number];
    bool is_fault = number == SIGSEGV || number == SIGBUS || number == SIGILL || number == SIGFPE;
    if (is_fault && info->si_code > 0) { /* there will be no safepoint: let it strike again */
        sigaction(number, &way->original, NULL);
        return;
    }
    way->deliveries++;
    eus_context *receiver = way->receiver;
    eus_value semaphore = way->semaphore;
    if (receiver && semaphore) {
        eus_post_semaphore(eus_lot(receiver->runtime), semaphore);
    } else if (receiver) {
        inbox_of(receiver)->arrived |= signal_bit(number);
        eus_request(receiver, EUS_REQUEST_SIGNALS);
    }
    way->deliveries--;
}

static void redirect(route *way, eus_context *receiver, eus_value semaphore)
{
    way->semaphore = 0;
    way->receiver = receiver;
    way->semaphore = semaphore;
    while (way->deliveries)
        sched_yield();
}

static void stop_timer_of(int number)
{
    const struct itimerval stopped = {{0, 0}, {0, 0}};
    if (number == SIGALRM || number == SIGVTALRM || number == SIGPROF)
        setitimer(number == SIGALRM     ? ITIMER_REAL
                  : number == SIGVTALRM ? ITIMER_VIRTUAL
                                        : ITIMER_PROF,
                  &stopped, NULL);
}

/* A timer or an asynchronous stream that outlived its handler would kill the process. */
static void close_inbox(void *state)
{
    const eus_context *owner = ((inbox *)state)->owner;
    if (!owner)
        return;
    pthread_mutex_lock(&routes_lock);
    for (int number = 1; number < NSIG; number++) {
        route *way = &routes[number];
        if (way->receiver != owner)
            continue;
        stop_timer_of(number);
        if (number == SIGIO && way->original.sa_handler == SIG_DFL)
            way->original.sa_handler = SIG_IGN;
        sigaction(number, &way->original, NULL);
        redirect(way, NULL, 0);
    }
    pthread_mutex_unlock(&routes_lock);
}

void eus_signals_after_fork(eus_context *ctx)
{
    pthread_mutex_init(&routes_lock, NULL);
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    eus_context *heir = eus_main_context(ctx->runtime);
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    if (!heir || eus_activity_of(ctx)->in_pool)
        heir = ctx;
    for (eus_context *other = ctx->runtime->contexts; other; other = other->next)
        inbox_of(other)->arrived = 0;
    for (int number = 1; number < NSIG; number++) {
        route *way = &routes[number];
        way->deliveries = 0;
        if (way->receiver && way->receiver->runtime == ctx->runtime &&
            eus_activity_of(way->receiver)->lost)
            way->receiver = inbox_of(heir)->owner = heir;
    }
}

/* Running handlers. A signal that comes during its own handler waits until that has ended. */

static void call_handler(eus_context *ctx, void *data)
{
    int number = *(const int *)data;
    eus_value handler = mem_load(handler_of(ctx, number));
    if (handler != EUS_NIL && !eus_is_semaphore(handler))
        EUS_FUNCALL(ctx, handler, eus_fixnum(number), eus_fixnum(0));
}

static void end_handler(eus_context *ctx, void *data)
{
    inbox *mail = inbox_of(ctx);
    mail->being_handled &= ~signal_bit(*(const int *)data);
    if (mail->arrived & ~mail->being_handled)
        eus_request(ctx, EUS_REQUEST_SIGNALS);
}

void eus_run_signal_handlers(eus_context *ctx)
{
    inbox *mail = inbox_of(ctx);
    uint64_t due = mail->arrived & ~mail->being_handled;
    if (!due)
        return;
    int number = __builtin_ctzll(due) + 1;
    mail->arrived &= ~signal_bit(number);
    mail->being_handled |= signal_bit(number);
    eus_activity_of(ctx)->signals_handled++;
    eus_protect(ctx, call_handler, end_handler, &number);
}

static int arg_signal(eus_context *ctx, eus_args args, size_t index)
{
    int64_t number = eus_arg_fixnum(ctx, args, index);
    if (number < 1 || number >= NSIG)
        eus_wrong_arg(ctx, args, index, "the number of a signal");
    return (int)number;
}

/* Gives sigaction's result. The receiver is NULL for the system's own two ways. */
static int install(int number, eus_value handler, eus_context *receiver)
{
    struct sigaction action = {.sa_handler = handler == eus_fixnum(1) ? SIG_IGN : SIG_DFL};
    if (receiver)
        action = (struct sigaction){.sa_sigaction = deliver, .sa_flags = SA_SIGINFO | SA_RESTART};
    route *way = &routes[number];
    pthread_mutex_lock(&routes_lock);
    int result = way->receiver ? 0 : sigaction(number, NULL, &way->original);
    if (result == 0 && receiver) {
        inbox_of(receiver)->owner = receiver;
        redirect(way, receiver, eus_is_semaphore(handler) ? handler : 0);
    }
    if (result == 0)
        result = sigaction(number, &action, NULL);
    if (result < 0 || !receiver)
        redirect(way, NULL, 0);
    pthread_mutex_unlock(&routes_lock);
    return result;
}

EUS_DEFUN(signal, "unix:signal", "(signal &optional handler option)",
          "Gives a signal's handler, and replaces it if one is given: a function of the signal and "
          "a code, a semaphore to post, 1 to ignore the signal, or 0 or nil for the default. A "
          "function runs at a safepoint of the thread that installed it, or of the main thread if "
          "that was the pool's.")
{
    int number = arg_signal(ctx, args, 0);
    eus_value previous = mem_load(handler_of(ctx, number));
    if (!eus_has_arg(args, 1))
        return previous;
    eus_value handler = args.values[1];
    bool routed = handler != EUS_NIL && handler != eus_fixnum(0) && handler != eus_fixnum(1);
    if (routed && !eus_is_symbol(handler) && !eus_is_semaphore(handler))
        eus_arg_function(ctx, args, 1);

    mem_store_root(&ctx->mutator, handler_of(ctx, number), routed ? handler : EUS_NIL);
    pthread_mutex_lock(&ctx->runtime->contexts_lock);
    eus_context *first = eus_activity_of(ctx)->in_pool ? eus_main_context(ctx->runtime) : NULL;
    int result = install(number, handler, !routed ? NULL : first ? first : ctx);
    pthread_mutex_unlock(&ctx->runtime->contexts_lock);
    if (result == 0)
        return previous;
    mem_store_root(&ctx->mutator, handler_of(ctx, number), previous);
    return eus_unix_status(result);
}

EUS_DEFUN(kill, "unix:kill", "(pid signal)", "Sends a signal to a process. Gives 0, or else -1.")
{
    int result = kill(eus_arg_int(ctx, args, 0), eus_arg_int(ctx, args, 1));
    eus_safepoint(ctx);
    return eus_fixnum(result);
}

EUS_DEFUN(pause, "unix:pause", "()", "Waits until a signal handler has run.")
{
    eus_sleep_until(ctx, THREAD_NEVER);
    return eus_fixnum(-1);
}

/* Signal sets are bit-vectors, where bit n - 1 stands for signal n. */

static uint64_t *arg_signal_set(eus_context *ctx, eus_args args, size_t index)
{
    eus_value set = eus_arg_of_kind(ctx, args, index, EUS_KIND_BIT_VECTOR, "a bit-vector");
    if (eus_vector_length(set) < 32)
        eus_wrong_arg(ctx, args, index, "a bit-vector of at least 32 bits");
    return eus_vector_data(set);
}

EUS_DEFUN(sigaddset, "unix:sigaddset", "(set signal)", "Adds a signal to a bit-vector.")
{
    *arg_signal_set(ctx, args, 0) |= signal_bit(arg_signal(ctx, args, 1));
    return args.values[0];
}

EUS_DEFUN(sigdelset, "unix:sigdelset", "(set signal)", "Takes a signal out of a bit-vector.")
{
    *arg_signal_set(ctx, args, 0) &= ~signal_bit(arg_signal(ctx, args, 1));
    return args.values[0];
}

EUS_DEFUN(sigprocmask, "unix:sigprocmask", "(how set &optional old-set)",
          "Changes which signals this thread blocks: how is unix::sig_block, unix::sig_unblock or "
          "unix::sig_setmask.")
{
    static const int manners[] = {SIG_BLOCK, SIG_UNBLOCK, SIG_SETMASK};
    int64_t how = eus_arg_fixnum(ctx, args, 0);
    if (how < 1 || how > 3)
        eus_wrong_arg(ctx, args, 0, "1, 2 or 3");
    uint64_t bits = *arg_signal_set(ctx, args, 1);
    uint64_t *old_bits = eus_arg_is_true(args, 2) ? arg_signal_set(ctx, args, 2) : &bits;
    sigset_t set, old;
    sigemptyset(&set);
    for (int number = 1; number < NSIG; number++)
        if (bits & signal_bit(number))
            sigaddset(&set, number);
    pthread_sigmask(manners[how - 1], &set, &old);
    *old_bits = 0;
    for (int number = 1; number < NSIG; number++)
        if (sigismember(&old, number) == 1)
            *old_bits |= signal_bit(number);
    eus_safepoint(ctx);
    return EUS_T;
}

/* Timers */

static eus_value timer_list(eus_context *ctx, struct itimerval timer)
{
    return EUS_LIST(ctx, eus_float(ctx, eus_timeval_seconds(timer.it_value)),
                    eus_float(ctx, eus_timeval_seconds(timer.it_interval)));
}

/* Rounded up, since zero would stop the timer. */
static struct timeval arg_timeval(eus_context *ctx, eus_args args, size_t index, double unit)
{
    double seconds = eus_has_arg(args, index) ? eus_arg_double(ctx, args, index) * unit : 0;
    if (!(seconds >= 0 && seconds < 1e9))
        eus_wrong_arg(ctx, args, index, "a time from 0 to 1e9 seconds");
    int64_t microseconds = seconds > 0 ? llround(fmax(seconds * 1e6, 1)) : 0;
    return (struct timeval){microseconds / 1000000, microseconds % 1000000};
}

EUS_DEFUN(getitimer, "unix:getitimer", "(timer)",
          "(seconds-left interval) of timer 0 (real), 1 (user time) or 2 (user and system time).")
{
    struct itimerval timer;
    return getitimer(eus_arg_int(ctx, args, 0), &timer) < 0 ? eus_unix_status(-1)
                                                            : timer_list(ctx, timer);
}

EUS_DEFUN(setitimer, "unix:setitimer", "(timer seconds interval)",
          "Starts an interval timer, or stops it if seconds is 0. Gives what unix:getitimer gave.")
{
    struct itimerval old;
    struct itimerval timer = {arg_timeval(ctx, args, 2, 1), arg_timeval(ctx, args, 1, 1)};
    return setitimer(eus_arg_int(ctx, args, 0), &timer, &old) < 0 ? eus_unix_status(-1)
                                                                  : timer_list(ctx, old);
}

static eus_value set_alarm(eus_context *ctx, eus_args args, double unit)
{
    struct itimerval old;
    struct itimerval timer = {arg_timeval(ctx, args, 1, unit), arg_timeval(ctx, args, 0, unit)};
    setitimer(ITIMER_REAL, &timer, &old);
    double left = eus_timeval_seconds(old.it_value) / unit;
    return eus_fixnum(left > 0 ? llround(fmax(left, 1)) : 0);
}

EUS_DEFUN(alarm, "unix:alarm", "(seconds)",
          "Has SIGALRM sent after a time, or never if that is 0. Gives the seconds that were left.")
{
    return set_alarm(ctx, args, 1);
}

EUS_DEFUN(ualarm, "unix:ualarm", "(microseconds &optional interval)",
          "As unix:alarm in microseconds, and then again at each interval.")
{
    return set_alarm(ctx, args, 1e-6);
}
