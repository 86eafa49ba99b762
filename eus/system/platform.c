/* What the library says of the machine that it was built for: features, versions and the numbers
 * that the system's headers give. */
#include "eus/core/primitive.h"

#include "eus/core/package.h"

#include <fcntl.h>
#include <signal.h>
#include <sys/socket.h>

#if defined(__x86_64__)
#define PROCESSOR ":x86_64"
#elif defined(__aarch64__)
#define PROCESSOR ":aarch64"
#endif

static const char *const features[] = {":ieee-floating-point",
                                       ":common",
                                       ":eus",
                                       ":unix",
                                       ":gcc",
                                       ":gcc3",
                                       ":linux",
                                       ":thread",
                                       ":pthread",
                                       PROCESSOR,
                                       ":word-size=64",
                                       ":geometry",
                                       ":nereus"};

typedef struct named_number {
    const char *name;
    int number;
} named_number;

static const named_number constants[] = {{"af_inet", AF_INET},
                                         {"af_unix", AF_UNIX},
                                         {"sock_stream", SOCK_STREAM},
                                         {"sock_dgram", SOCK_DGRAM},
                                         {"internal-time-units-per-second", 100},
                                         {"unix::sighup", SIGHUP},
                                         {"unix::sigint", SIGINT},
                                         {"unix::sigquit", SIGQUIT},
                                         {"unix::sigill", SIGILL},
                                         {"unix::sigtrap", SIGTRAP},
                                         {"unix::sigiot", SIGABRT},
                                         {"unix::sigabrt", SIGABRT},
                                         {"unix::sigbus", SIGBUS},
                                         {"unix::sigfpe", SIGFPE},
                                         {"unix::sigkill", SIGKILL},
                                         {"unix::sigusr1", SIGUSR1},
                                         {"unix::sigsegv", SIGSEGV},
                                         {"unix::sigusr2", SIGUSR2},
                                         {"unix::sigpipe", SIGPIPE},
                                         {"unix::sigalrm", SIGALRM},
                                         {"unix::sigterm", SIGTERM},
                                         {"unix::sigchld", SIGCHLD},
                                         {"unix::sigcont", SIGCONT},
                                         {"unix::sigstop", SIGSTOP},
                                         {"unix::sigtstp", SIGTSTP},
                                         {"unix::sigttin", SIGTTIN},
                                         {"unix::sigttou", SIGTTOU},
                                         {"unix::sigurg", SIGURG},
                                         {"unix::sigxcpu", SIGXCPU},
                                         {"unix::sigxfsz", SIGXFSZ},
                                         {"unix::sigvtalrm", SIGVTALRM},
                                         {"unix::sigprof", SIGPROF},
                                         {"unix::sigwinch", SIGWINCH},
                                         {"unix::sigio", SIGIO},
                                         {"unix::siglost", SIGIO},
                                         {"unix::sig_block", 1},
                                         {"unix::sig_unblock", 2},
                                         {"unix::sig_setmask", 3},
                                         {"unix::o_rdonly", O_RDONLY},
                                         {"unix::o_wronly", O_WRONLY},
                                         {"unix::o_rdwr", O_RDWR},
                                         {"unix::o_creat", O_CREAT},
                                         {"unix::o_excl", O_EXCL},
                                         {"unix::o_trunc", O_TRUNC},
                                         {"unix::o_append", O_APPEND},
                                         {"unix::o_nonblock", O_NONBLOCK},
                                         {"unix::o_async", O_ASYNC},
                                         {"unix::f_getfl", F_GETFL},
                                         {"unix::f_setfl", F_SETFL},
                                         {"unix::f_setown", F_SETOWN},
                                         {"unix::sol_socket", SOL_SOCKET},
                                         {"unix::so_reuseaddr", SO_REUSEADDR},
                                         {"lisp::sizeof-*", sizeof(void *)},
                                         {"lisp::sizeof-long", sizeof(long)},
                                         {"lisp::sizeof-int", sizeof(int)},
                                         {"lisp::sizeof-short", sizeof(short)},
                                         {"lisp::sizeof-char", sizeof(char)},
                                         {"lisp::sizeof-float", sizeof(float)},
                                         {"lisp::sizeof-double", sizeof(double)},
                                         {"lisp::sizeof-header-offset", 2 * sizeof(mem_word)},
                                         {"sys::*pthread-mutex-recursive*", 1},
                                         {"sys::*pthread-mutex-errorcheck*", 2},
                                         {"sys::*pthread-mutex-fast*", 3}};

static void define_platform(eus_context *ctx, void *state)
{
    (void)state;
    for (size_t i = 0; i < sizeof constants / sizeof *constants; i++)
        eus_define_constant(ctx, constants[i].name, eus_fixnum(constants[i].number));
    eus_value list = EUS_NIL;
    for (size_t i = 0; i < sizeof features / sizeof *features; i++)
        list = eus_cons(ctx, eus_intern_spelled(ctx, features[i], false), list);
    eus_define_variable(ctx, "*features*", list);
    eus_define_variable(ctx, "lisp::*nereus-version*", eus_c_string(ctx, PACKAGE_VERSION));
}

EUS_STATE(platform, .open = define_platform);
