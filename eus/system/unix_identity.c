/* Who and where this process is: its ids, its priority, its environment and its machine. */
#include "eus/system/unix.h"

#include <stdlib.h>
#include <sys/resource.h>
#include <sys/utsname.h>
#include <unistd.h>

#define DEFINE_GETTER(call, help)                                                                  \
    EUS_DEFUN(call, "unix:" #call, "()", help)                                                     \
    {                                                                                              \
        return eus_fixnum(call());                                                                 \
    }

DEFINE_GETTER(getpid, "The id of this process.")
DEFINE_GETTER(getppid, "The id of the parent process.")
DEFINE_GETTER(getpgrp, "The id of the process group.")
DEFINE_GETTER(getuid, "The real user id.")
DEFINE_GETTER(geteuid, "The effective user id.")
DEFINE_GETTER(getgid, "The real group id.")
DEFINE_GETTER(getegid, "The effective group id.")
DEFINE_GETTER(getpagesize, "The bytes in a page of memory.")

EUS_DEFUN(setpgrp, "unix:setpgrp", "()", "Makes this process lead a new group. Gives 0.")
{
    return eus_unix_result(setpgid(0, 0));
}

EUS_DEFUN(setuid, "unix:setuid", "(id)", "Sets the user id.")
{
    return eus_unix_status(setuid(eus_arg_int(ctx, args, 0)));
}

EUS_DEFUN(setgid, "unix:setgid", "(id)", "Sets the group id.")
{
    return eus_unix_status(setgid(eus_arg_int(ctx, args, 0)));
}

EUS_DEFUN(getpriority, "unix:getpriority", "(which who)",
          "The nice value of a process (0), a group (1) or a user (2); who is 0 for the caller's.")
{
    return eus_fixnum(getpriority(eus_arg_int(ctx, args, 0), eus_arg_int(ctx, args, 1)));
}

EUS_DEFUN(setpriority, "unix:setpriority", "(which who priority)", "Sets a nice value. Gives 0.")
{
    return eus_unix_result(setpriority(eus_arg_int(ctx, args, 0), eus_arg_int(ctx, args, 1),
                                       eus_arg_int(ctx, args, 2)));
}

EUS_DEFUN(uname, "unix:uname", "()", "(system host release version machine), as strings.")
{
    struct utsname names;
    uname(&names);
    return EUS_LIST(ctx, eus_c_string(ctx, names.sysname), eus_c_string(ctx, names.nodename),
                    eus_c_string(ctx, names.release), eus_c_string(ctx, names.version),
                    eus_c_string(ctx, names.machine));
}

EUS_DEFUN(gethostname, "unix:gethostname", "()", "The name of this machine.")
{
    struct utsname names;
    uname(&names);
    return eus_c_string(ctx, names.nodename);
}

/* The environment's table may move when it changes, so that happens with the other threads stopped.
 * The strings themselves stay. */

EUS_DEFUN(getenv, "unix:getenv", "(name)", "The value of an environment variable, or nil.")
{
    const char *value = getenv(eus_arg_c_string(ctx, args, 0));
    return value ? eus_c_string(ctx, value) : EUS_NIL;
}

typedef struct assignment {
    const char *name, *value;
    int failure;
} assignment;

static void assign_variable(void *data)
{
    assignment *change = data;
    int result = change->value ? setenv(change->name, change->value, 1) : unsetenv(change->name);
    change->failure = result < 0 ? errno : 0;
}

EUS_DEFUN(putenv, "unix:putenv", "(assignment)",
          "Sets an environment variable from \"NAME=value\", or removes it given \"NAME\".")
{
    char *name = eus_bytes(eus_c_string(ctx, eus_arg_c_string(ctx, args, 0)));
    char *equals = strchr(name, '=');
    if (equals)
        *equals = '\0';
    assignment change = {name, equals ? equals + 1 : NULL, 0};
    mem_exclusive(&ctx->mutator, assign_variable, &change);
    return eus_fixnum(-change.failure);
}

static size_t count_variables(void)
{
    size_t count = 0;
    while (environ && environ[count])
        count++;
    return count;
}

char **eus_copy_environment(eus_context *ctx)
{
    for (;;) {
        size_t count = count_variables();
        char **copy = eus_scratch(ctx, (count + 1) * sizeof *copy);
        if (count_variables() != count)
            continue;
        for (size_t i = 0; i < count; i++)
            copy[i] = environ[i];
        copy[count] = NULL;
        return copy;
    }
}

EUS_DEFUN(environ_list, "unix:environ", "()", "The environment, as a list of \"NAME=value\".")
{
    eus_list_builder list = EUS_EMPTY_BUILDER;
    char **variables = eus_copy_environment(ctx);
    for (size_t i = 0; variables[i]; i++)
        eus_append(ctx, &list, eus_c_string(ctx, variables[i]));
    return list.head;
}
