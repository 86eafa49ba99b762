/* Running the C compiler. It gets its arguments as a list that no shell parses, and the C that it
 * reads holds nothing that a user wrote. */
#include "eus/native/build.h"

#include "base/cancel.h"
#include "eus/data/list.h"
#include "eus/syntax/file.h"
#include "eus/system/cancellable.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <spawn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

enum { REPORTER_WORDS = 4, COMPILER_WORDS = 16, LOG_BYTES = 2000 };

/* Floats round as in the runtime, and cells are read under several types as they are there. */
const char *const eus_compiler_flags[EUS_COMPILER_FLAG_COUNT] = {"-std=gnu11",
                                                                 "-O2",
                                                                 "-w",
                                                                 "-shared",
                                                                 "-fPIC",
                                                                 "-pipe",
                                                                 "-s",
                                                                 "-fvisibility=hidden",
                                                                 "-fno-strict-aliasing",
                                                                 "-ffp-contract=off",
                                                                 "-fno-math-errno",
                                                                 "-fno-stack-protector",
                                                                 "-U_FORTIFY_SOURCE",
                                                                 "-fno-tree-vectorize",
                                                                 "-nostartfiles",
                                                                 "-x",
                                                                 "c",
                                                                 "-",
                                                                 "-o"};

typedef struct build {
    const char *arguments[REPORTER_WORDS + COMPILER_WORDS + EUS_COMPILER_FLAG_COUNT + 2];
    size_t argument_count;
    const char *path;
    const char *source, *payload;
    size_t source_length;
    eus_seal seal;
    /* The outcome: */
    const char *failed; /* what could not be done, with errno in `error` */
    int error, status;
    char log[LOG_BYTES];
} build;

static bool fail(build *job, const char *what, int error)
{
    job->failed = what;
    job->error = error;
    return false;
}

static bool write_all(int descriptor, const void *bytes, size_t length)
{
    return base_write_all(descriptor, bytes, length) == 0;
}

/* waitpid gives no status where SIGCHLD is ignored, or where a host reaps every child. So a shell
 * runs the compiler and writes its status to descriptor 3. The words reach it as "$@", unparsed. */
static const char *const reporter[REPORTER_WORDS] = {"/bin/sh", "-c", "\"$@\" 3>&-; echo $? >&3",
                                                     "sh"};
enum { REPORT_DESCRIPTOR = 3, STATUS_NOT_FOUND = 127 };

/* The child leads a process group, so that an interrupt can end the compiler's own children too. */
static bool await_compiler(pid_t child)
{
    while (waitpid(child, NULL, WNOHANG) == 0) {
        if (base_is_cancelled()) {
            kill(-child, SIGTERM);
            kill(child, SIGKILL);
            waitpid(child, NULL, 0);
            return false;
        }
        poll(NULL, 0, BASE_CANCEL_MILLISECONDS);
    }
    return true;
}

static bool run_compiler(build *job, int input, int log, int report)
{
    if (input < 0 || log < 0 || report < 0 || !write_all(input, job->source, job->source_length) ||
        lseek(input, 0, SEEK_SET) != 0)
        return fail(job, "hand the C text to the compiler", errno);
    posix_spawn_file_actions_t actions;
    posix_spawn_file_actions_init(&actions);
    posix_spawn_file_actions_adddup2(&actions, input, STDIN_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDOUT_FILENO);
    posix_spawn_file_actions_adddup2(&actions, log, STDERR_FILENO);
    posix_spawn_file_actions_adddup2(&actions, report, REPORT_DESCRIPTOR);
    memcpy(job->arguments, reporter, sizeof reporter);
    posix_spawnattr_t attributes;
    posix_spawnattr_init(&attributes);
    posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP);
    pid_t child;
    int error = posix_spawn(&child, job->arguments[0], &actions, &attributes,
                            (char *const *)job->arguments, environ);
    posix_spawn_file_actions_destroy(&actions);
    posix_spawnattr_destroy(&attributes);
    if (error)
        return fail(job, "run the C compiler", error);
    if (!await_compiler(child))
        return false;
    char digits[8] = "";
    job->status =
        pread(report, digits, sizeof digits - 1, 0) > 0 ? (int)strtol(digits, NULL, 10) : -1;
    return job->status == 0 || pread(log, job->log, sizeof job->log - 1, 0) < 0;
}

int eus_draft_object(base_draft *draft, const char *path)
{
    /* An object that a power cut damages fails its checksum, and can be made again. */
    return base_draft_open(draft, path,
                           BASE_DRAFT_NO_SYNC | BASE_DRAFT_REGULAR_ONLY | BASE_DRAFT_FORCE);
}

int eus_seal_object(base_draft *draft, eus_seal seal, const char *payload)
{
    int error = base_draft_reopen(draft);
    if (error)
        return error;
    int object = draft->descriptor;
    struct stat status;
    if (!write_all(object, payload, seal.payload_length) ||
        !write_all(object, &seal, sizeof seal - sizeof seal.checksum) ||
        fstat(object, &status) != 0)
        return errno;
    void *bytes = mmap(NULL, (size_t)status.st_size, PROT_READ, MAP_PRIVATE, object, 0);
    if (bytes == MAP_FAILED)
        return errno;
    seal.checksum = eus_hash_bytes(bytes, (size_t)status.st_size).words[0];
    munmap(bytes, (size_t)status.st_size);
    return write_all(object, &seal.checksum, sizeof seal.checksum) ? base_draft_publish(draft)
                                                                   : errno;
}

static void run_build(void *data)
{
    build *job = data;
    base_draft draft;
    int error = eus_draft_object(&draft, job->path);
    if (error) {
        fail(job, "write the file", error);
        return;
    }
    job->arguments[job->argument_count] = draft.name;
    int files[] = {memfd_create("source", MFD_CLOEXEC), memfd_create("log", MFD_CLOEXEC),
                   memfd_create("status", MFD_CLOEXEC)};
    if (run_compiler(job, files[0], files[1], files[2]) && job->status == 0 &&
        (error = eus_seal_object(&draft, job->seal, job->payload)))
        fail(job, "write the file", error);
    base_draft_discard(&draft);
    for (size_t i = 0; i < sizeof files / sizeof *files; i++)
        if (files[i] >= 0)
            close(files[i]);
}

static void add_formatted(eus_context *ctx, eus_text *text, const char *format, eus_hash hash)
{
    enum { ROOM = 256 };
    text->length += (size_t)snprintf(eus_text_room(ctx, text, ROOM), ROOM, format, hash.words[0],
                                     hash.words[1]);
}

static void open_source_with(eus_context *ctx, eus_source *source, eus_value preamble)
{
    eus_text_open(&source->text);
    eus_text_open(&source->table);
    source->count = 0;
    eus_text_add_string(ctx, &source->text, preamble);
    eus_text_add_c(ctx, &source->table, "static const eus_native_function functions[] = {\n");
}

void eus_open_source(eus_context *ctx, eus_source *source)
{
    open_source_with(ctx, source, eus_native_preamble(ctx));
}

void eus_add_function(eus_context *ctx, eus_source *source, eus_hash key, const char *text,
                      size_t length)
{
    add_formatted(ctx, &source->text,
                  "#define BODY body_%1$lx_%2$lx\n#define ENTRY entry_%1$lx_%2$lx\n", key);
    eus_text_add(ctx, &source->text, text, length);
    eus_text_add_c(ctx, &source->text, "#undef BODY\n#undef ENTRY\n");
    add_formatted(ctx, &source->table, "{{0x%1$lxUL, 0x%2$lxUL}, entry_%1$lx_%2$lx},\n", key);
    source->count++;
}

eus_seal eus_close_source(eus_context *ctx, eus_source *source)
{
    uint64_t identity = eus_hash_bytes(source->table.bytes, source->table.length).words[0];
    eus_text_add(ctx, &source->text, source->table.bytes, source->table.length);
    add_formatted(ctx, &source->text,
                  "};\n__attribute__((visibility(\"default\"))) const eus_native_exports "
                  "eus_native_module = {0x%lxUL, link_services, %lu, functions};\n",
                  (eus_hash){{identity, source->count}});
    return (eus_seal){EUS_SEAL_MAGIC, eus_native_interface(ctx), identity, 0, 0};
}

static void add_texts(eus_context *ctx, eus_source *source, eus_value texts)
{
    EUS_FOR_CONSES (ctx, rest, texts) {
        eus_value text = eus_car(rest);
        if (!eus_is_string(text))
            eus_error(ctx, EUS_ERROR_TYPE, "%N wants a string of C, got %v", text);
        eus_add_function(ctx, source, eus_hash_bytes(eus_bytes(text), eus_vector_length(text)),
                         eus_bytes(text), eus_vector_length(text));
    }
}

EUS_DEFUN(native_source, "lisp::native-source", "(preamble texts)",
          "The C of those texts after a preamble, and their table, which is called functions.")
{
    eus_source source;
    open_source_with(ctx, &source, eus_arg_string(ctx, args, 0));
    add_texts(ctx, &source, eus_arg_list(ctx, args, 1));
    eus_text_add(ctx, &source.text, source.table.bytes, source.table.length);
    eus_text_add_c(ctx, &source.text, "};\n");
    return eus_text_string(ctx, &source.text);
}

static size_t add_compiler(eus_context *ctx, build *job, eus_value words)
{
    size_t count = 0;
    for (; eus_is_cons(words) && count < COMPILER_WORDS; words = eus_cdr(words)) {
        eus_value word = eus_car(words);
        if (!eus_has_kind(word, EUS_KIND_STRING))
            eus_type_error(ctx, "the C compiler's command", "a string", word);
        job->arguments[REPORTER_WORDS + count++] = eus_bytes(word);
    }
    if (!count || words != EUS_NIL)
        eus_error(ctx, EUS_ERROR_VALUE, "the C compiler's command must have 1 to %d words",
                  COMPILER_WORDS);
    return REPORTER_WORDS + count;
}

EUS_DEFUN(build_native, "lisp::build-native", "(path texts payload compiler)",
          "Compiles C texts into a sealed shared object. The compiler is a list of words.")
{
    const char *path = eus_arg_path(ctx, args, 0);
    eus_value payload = eus_arg_string(ctx, args, 2);
    eus_source source;
    eus_open_source(ctx, &source);
    add_texts(ctx, &source, eus_arg_list(ctx, args, 1));
    eus_seal seal = eus_close_source(ctx, &source);
    seal.payload_length = eus_vector_length(payload);

    build job = {.path = path,
                 .source = source.text.bytes,
                 .source_length = source.text.length,
                 .payload = eus_bytes(payload),
                 .seal = seal};
    size_t count = add_compiler(ctx, &job, args.values[3]);
    memcpy(job.arguments + count, eus_compiler_flags, sizeof eus_compiler_flags);
    job.argument_count = count + EUS_COMPILER_FLAG_COUNT;
    eus_cancellable(ctx, run_build, &job);

    if (job.status == STATUS_NOT_FOUND)
        eus_error(
            ctx, EUS_ERROR_IO,
            "cannot make %s: there is no C compiler \"%s\". Install gcc and libc6-dev, or name one in CC",
            path, job.arguments[REPORTER_WORDS]);
    if (job.failed)
        eus_error(ctx, EUS_ERROR_IO, "cannot make %s: cannot %s: %s", path, job.failed,
                  strerror(job.error));
    eus_safepoint(ctx);
    if (job.status)
        eus_error(ctx, EUS_ERROR_IO, "cannot make %s: the C compiler \"%s\" failed:\n%s", path,
                  job.arguments[REPORTER_WORDS], job.log);
    return args.values[0];
}

EUS_DEFUN(content_hash, "lisp::content-hash", "(text)",
          "The name under which the cache keeps a C text's function.")
{
    eus_value text = eus_arg_string(ctx, args, 0);
    char digits[EUS_HASH_DIGITS + 1];
    eus_spell_hash(eus_hash_bytes(eus_bytes(text), eus_vector_length(text)), digits);
    return eus_c_string(ctx, digits);
}

EUS_DEFUN(replace_link, "lisp::replace-link", "(target name)",
          "Makes NAME a symbolic link at once, in place of any file. Gives nil if it cannot.")
{
    const char *target = eus_arg_path(ctx, args, 0);
    return base_replace_link(eus_arg_path(ctx, args, 1), target) ? EUS_NIL : EUS_T;
}
