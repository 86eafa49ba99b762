/* Making processes and waiting for them. */
#include "eus/syntax/stream.h"
#include "eus/system/children.h"
#include "eus/system/fork.h"
#include "eus/system/unix.h"

#include <fcntl.h>
#include <signal.h>
#include <spawn.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

enum { STANDARD_DESCRIPTORS = 3 };

static void flush_streams(eus_context *ctx, void *data)
{
    (void)data;
    eus_flush_all(ctx);
}

void eus_end_process(eus_context *ctx, int status)
{
    eus_try(ctx, flush_streams, NULL);
    _exit(status);
}

EUS_DEFUN(exit_at_once, "unix::_exit", "(&optional (status 0))",
          "Ends the process at once, with no cleanup. Meant for the child of unix:fork.")
{
    eus_end_process(ctx, eus_arg_int_or(ctx, args, 0, 0));
}

EUS_DEFUN(exit, "unix:exit", "(&optional (status 0))", "As exit, without calling sys:*exit-hook*.")
{
    eus_abandon(ctx, EUS_EXITED, eus_fixnum(eus_arg_int_or(ctx, args, 0, 0)));
}

EUS_DEFUN(fork, "unix:fork unix:vfork", "()",
          "Copies this process, with the calling thread only. Gives 0 in the child, and the "
          "child's id in the parent.")
{
    eus_flush_all(ctx);
    return eus_unix_result(eus_fork(ctx));
}

/* Programs */

static char **arg_words(eus_context *ctx, eus_args args)
{
    /* The words' own memory follows the table, since scratch memory keeps nothing else alive. */
    size_t table_size = (args.count + 1) * sizeof(char *), size = table_size;
    for (size_t i = 0; i < args.count; i++)
        size += strlen(eus_arg_path(ctx, args, i)) + 1;
    char **words = eus_scratch(ctx, size);
    char *next = (char *)words + table_size;
    for (size_t i = 0; i < args.count; i++) {
        const char *word = eus_arg_path(ctx, args, i);
        size_t length = strlen(word) + 1;
        if (next + length > (char *)words + size)
            eus_error(ctx, EUS_ERROR_VALUE, "%N: an argument changed while it was being read");
        words[i] = memcpy(next, word, length);
        next += length;
    }
    words[args.count] = NULL;
    return words;
}

EUS_DEFUN(exec, "unix:exec", "(program &rest arguments)",
          "Replaces this process with a program, looked up in PATH. Returns only on failure.")
{
    char **words = arg_words(ctx, args);
    eus_flush_all(ctx);
    return eus_unix_result(execvp(words[0], words));
}

typedef struct launch {
    char **words, **environment;
    int descriptors[STANDARD_DESCRIPTORS];
    pid_t process;
    int failure;
} launch;

/* The child starts with no signal blocked and with SIGPIPE's default, whatever the host chose. */
static void spawn_program(void *data)
{
    launch *plan = data;
    posix_spawnattr_t attributes;
    sigset_t signals;
    posix_spawnattr_init(&attributes);
    sigemptyset(&signals);
    posix_spawnattr_setsigmask(&attributes, &signals);
    sigaddset(&signals, SIGPIPE);
    posix_spawnattr_setsigdefault(&attributes, &signals);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETSIGMASK | POSIX_SPAWN_SETSIGDEF);

    /* Copies come first, since one standard descriptor may be the source of another. */
    int copies[STANDARD_DESCRIPTORS];
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    for (int i = 0; i < STANDARD_DESCRIPTORS; i++) {
        bool moved = plan->descriptors[i] != i;
        copies[i] = moved ? fcntl(plan->descriptors[i], F_DUPFD_CLOEXEC, STANDARD_DESCRIPTORS) : -1;
        if (moved && !plan->failure)
            plan->failure =
                copies[i] < 0 ? errno : posix_spawn_file_actions_adddup2(&actions, copies[i], i);
    }
    if (!plan->failure)
        plan->failure = posix_spawnp(&plan->process, plan->words[0], &actions, &attributes,
                                     plan->words, plan->environment);
    for (int i = 0; i < STANDARD_DESCRIPTORS; i++)
        if (copies[i] >= 0)
            close(copies[i]);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
}

/* Gives the process's id, or minus errno. */
static pid_t start_program(eus_context *ctx, launch *plan)
{
    eus_flush_all(ctx);
    eus_reap_children(ctx);
    plan->environment = eus_copy_environment(ctx);
    eus_blocking(ctx, spawn_program, plan);
    return plan->failure ? -plan->failure : plan->process;
}

EUS_DEFUN(
    spawn, "unix::spawn", "(input output errors program &rest arguments)",
    "Starts a program with three descriptors as its standard ones, and gives its id. It need not be waited for.")
{
    launch plan = {0};
    for (size_t i = 0; i < STANDARD_DESCRIPTORS; i++)
        plan.descriptors[i] = eus_arg_descriptor(ctx, args, i, i ? POLLOUT : POLLIN);
    plan.words = arg_words(
        ctx, (eus_args){args.values + STANDARD_DESCRIPTORS, args.count - STANDARD_DESCRIPTORS});
    pid_t process = start_program(ctx, &plan);
    if (process > 0)
        eus_adopt_child(ctx, process);
    return eus_fixnum(process);
}

/* Waiting */

typedef struct vigil {
    pid_t process, ended;
    int options, status;
    int watch; /* a descriptor that becomes ready when the process ends, or -1 */
    bool ours; /* the process must not outlive an interrupted wait */
} vigil;

static bool try_wait(void *data)
{
    vigil *wait = data;
    wait->ended = waitpid(wait->process, &wait->status, wait->options | WNOHANG);
    return wait->ended != 0 || (wait->options & WNOHANG);
}

static void keep_vigil(eus_context *ctx, void *data)
{
    vigil *wait = data;
    if (try_wait(wait))
        return;
    if (wait->process > 0 && !wait->options)
        wait->watch = (int)syscall(SYS_pidfd_open, wait->process, 0);
    if (wait->watch >= 0)
        eus_wait_descriptor(ctx, wait->watch, POLLIN, THREAD_NEVER);
    eus_retry(ctx, try_wait, wait);
}

static void kill_and_reap(void *data)
{
    const vigil *wait = data;
    if (kill(wait->process, SIGKILL) == 0)
        waitpid(wait->process, NULL, 0);
}

static void end_vigil(eus_context *ctx, void *data)
{
    const vigil *wait = data;
    if (wait->watch >= 0)
        close(wait->watch);
    if (wait->ours && !wait->ended)
        eus_blocking(ctx, kill_and_reap, data);
}

static vigil await_process(eus_context *ctx, pid_t process, int options, bool ours)
{
    vigil wait = {.process = process, .options = options, .watch = -1, .ours = ours};
    eus_protect(ctx, keep_vigil, end_vigil, &wait);
    return wait;
}

EUS_DEFUN(wait, "wait unix:wait unix:waitpid", "(&optional (pid -1) (options 0))",
          "Waits for a child to end, and gives (pid status) as waitpid(2) does: the exit code is "
          "status / 256. pid is -1 if there is no such child.")
{
    pid_t process = eus_arg_int_or(ctx, args, 0, -1);
    /* A program that has long ended is not the one meant, as long as there is another. */
    eus_reap_children(ctx);
    vigil wait = await_process(ctx, process, eus_arg_int_or(ctx, args, 1, 0), false);
    if (wait.ended < 0)
        wait.ended = eus_take_reaped(ctx, process, &wait.status);
    return EUS_LIST(ctx, eus_fixnum(wait.ended), eus_fixnum(wait.status));
}

EUS_DEFUN(
    system, "unix:system", "(&optional command)",
    "Runs a command with /bin/sh, by default a shell, and gives its status as unix:wait does.")
{
    char *words[] = {"/bin/sh", NULL, NULL, NULL};
    if (eus_has_arg(args, 0)) {
        words[1] = "-c";
        words[2] = (char *)eus_arg_path(ctx, args, 0);
    }
    launch plan = {.words = words, .descriptors = {0, 1, 2}};
    pid_t process = start_program(ctx, &plan);
    if (process < 0)
        return eus_fixnum(process);
    vigil wait = await_process(ctx, process, 0, true);
    return eus_fixnum(wait.ended < 0 ? -1 : wait.status);
}
