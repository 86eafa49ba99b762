#include "eus/native/background.h"

#include <errno.h>
#include <fcntl.h>
#include <sched.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/socket.h>
#include <sys/syscall.h>
#include <sys/wait.h>
#include <unistd.h>

/* The script's arguments are the draft, the compiler and its flags. It starts at a first line on
 * descriptor 3, and answers with the status. Unless a second line comes, it ends its own group. */
static const char script[] =
    "read -r line <&3 || exit; set -f; compiler=$1; shift\n"
    "(trap '' TERM; read -r line <&3 || { kill -TERM 0; rm -f -- \"$0\"; }) &\n"
    "TMPDIR=${0%/*} $compiler \"$@\" \"$0\" 3>&-; echo $? >&3";

enum { SOCKET_DESCRIPTOR = 3, LAUNCHER_STACK_BYTES = 128 << 10 };
/* Ours lie above those that a program is likely to be given. */
enum { LOWEST_DESCRIPTOR = 200 };

bool eus_is_installed(const char *compiler)
{
    compiler += strspn(compiler, " ");
    int length = (int)strcspn(compiler, " ");
    const char *folders = memchr(compiler, '/', (size_t)length) ? "" : getenv("PATH");
    while (folders) {
        int folder = (int)strcspn(folders, ":");
        char path[PATH_MAX];
        snprintf(path, sizeof path, "%.*s%s%.*s", folder, folders, folder ? "/" : "", length,
                 compiler);
        if (access(path, X_OK) == 0)
            return true;
        folders = folders[folder] ? folders + folder + 1 : NULL;
    }
    return false;
}

static int moved_up(int descriptor)
{
    int high = descriptor < 0 ? -1 : fcntl(descriptor, F_DUPFD_CLOEXEC, LOWEST_DESCRIPTOR);
    if (descriptor >= 0)
        close(descriptor);
    return high;
}

/* The headers of glibc 2.31 lack it. Its number is the same on every architecture. */
#ifndef SYS_close_range
#define SYS_close_range 436
#endif

typedef struct launch {
    int descriptors[SOCKET_DESCRIPTOR + 1];
    const char *arguments[EUS_COMPILER_FLAG_COUNT + 6];
    posix_spawnattr_t attributes;
    pid_t shell;
} launch;

/* Runs in a process that shares our memory while we stand still, and whose end sends no signal. */
__attribute__((no_sanitize("address", "thread"))) static int start_shell(void *data)
{
    enum { CLOSE_ON_EXEC = 4 };
    launch *plan = data;
    for (int i = 0; i <= SOCKET_DESCRIPTOR; i++)
        syscall(SYS_dup3, plan->descriptors[i], i, 0);
    if (syscall(SYS_close_range, SOCKET_DESCRIPTOR + 1, ~0U, CLOSE_ON_EXEC) != 0)
        for (int i = SOCKET_DESCRIPTOR + 1; i < FD_SETSIZE; i++)
            syscall(SYS_close, i);
    if (posix_spawn(&plan->shell, plan->arguments[0], NULL, &plan->attributes,
                    (char *const *)plan->arguments, environ) != 0)
        plan->shell = 0;
    return 0;
}

/* Gives the shell's process, or 0. */
static pid_t launch_orphan(launch *plan)
{
    char *stack = malloc(LAUNCHER_STACK_BYTES);
    if (!stack)
        return 0;
    sigset_t all, none, before;
    sigfillset(&all);
    sigemptyset(&none);
    posix_spawnattr_init(&plan->attributes);
    posix_spawnattr_setsigdefault(&plan->attributes, &all);
    posix_spawnattr_setsigmask(&plan->attributes, &none);
    posix_spawnattr_setflags(&plan->attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGDEF |
                                                    POSIX_SPAWN_SETSIGMASK);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pid_t launcher = clone(start_shell, stack + LAUNCHER_STACK_BYTES, CLONE_VM | CLONE_VFORK, plan);
    if (launcher > 0)
        waitpid(launcher, NULL, __WCLONE);
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    posix_spawnattr_destroy(&plan->attributes);
    free(stack);
    return plan->shell;
}

static void name_object(const eus_job *job, char name[EUS_HASH_DIGITS + 1])
{
    snprintf(name, EUS_HASH_DIGITS + 1, "%016lx.so", job->seal.identity);
}

static pid_t run_script(const eus_job *job, const char *compiler, const eus_text *source,
                        int socket)
{
    int input = moved_up(memfd_create("source", MFD_CLOEXEC));
    int nowhere = moved_up(open("/dev/null", O_WRONLY | O_CLOEXEC));
    launch plan = {.descriptors = {input, nowhere, nowhere, socket},
                   .arguments = {"/bin/sh", "-c", script, job->draft.name, compiler}};
    memcpy(plan.arguments + 5, eus_compiler_flags, sizeof eus_compiler_flags);
    bool ready = input >= 0 && nowhere >= 0 && socket >= 0 &&
                 base_write_all(input, source->bytes, source->length) == 0 &&
                 lseek(input, 0, SEEK_SET) == 0;
    pid_t shell = ready ? launch_orphan(&plan) : 0;
    close(input);
    close(nowhere);
    close(socket);
    return shell;
}

static void send_line(const eus_job *job)
{
    send(job->socket, "\n", 1, MSG_NOSIGNAL | MSG_DONTWAIT);
}

static void close_job(eus_job *job)
{
    close(job->socket);
    base_draft_discard(&job->draft);
    job->owner = 0;
}

bool eus_start_job(eus_job *job, const char *compiler, const eus_text *source, bool idle)
{
    char name[EUS_HASH_DIGITS + 1], path[PATH_MAX];
    name_object(job, name);
    snprintf(path, sizeof path, "%s/%s", job->folder->path, name);
    if (!eus_make_cache_folder(job->folder) || eus_draft_object(&job->draft, path) != 0)
        return false;
    job->draft.descriptor = moved_up(job->draft.descriptor);
    int ends[2] = {-1, -1};
    socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends);
    job->socket = moved_up(ends[0]);
    job->group = run_script(job, compiler, source, moved_up(ends[1]));
    if (!job->group || job->socket < 0) {
        close_job(job);
        return false;
    }
    if (idle)
        sched_setscheduler(job->group, SCHED_IDLE, &(struct sched_param){0});
    send_line(job);
    job->owner = getpid();
    return true;
}

static bool publish(eus_job *job)
{
    if (eus_seal_object(&job->draft, job->seal, "") != 0)
        return false;
    char name[EUS_HASH_DIGITS + 1], digits[EUS_HASH_DIGITS + 1], path[PATH_MAX];
    name_object(job, name);
    for (size_t i = 0; i < job->count; i++) {
        eus_spell_hash(job->keys[i], digits);
        snprintf(path, sizeof path, "%s/%s", job->folder->path, digits);
        base_replace_link(path, name);
    }
    return true;
}

eus_job_state eus_poll_job(eus_job *job)
{
    if (job->owner !=
        getpid()) { /* the draft and the descriptors are not this process's to touch */
        job->owner = 0;
        return EUS_JOB_LOST;
    }
    char status = 0;
    if (recv(job->socket, &status, 1, MSG_DONTWAIT) < 0 && errno == EAGAIN)
        return EUS_JOB_RUNS;
    send_line(job);
    bool published = status == '0' && publish(job);
    close_job(job);
    return published ? EUS_JOB_SUCCEEDED : EUS_JOB_FAILED;
}

void eus_end_job(eus_job *job)
{
    if (!job->owner || eus_poll_job(job) != EUS_JOB_RUNS)
        return;
    kill(-job->group, SIGTERM); /* the group lives while the socket is open */
    close_job(job);
}
