/* A C compiler that runs beside the program, at idle priority, and fills the cache.
 *
 * It is no child of the process, so a program that waits for its children never meets it and gets
 * no SIGCHLD. It holds none of the program's descriptors. It ends when the process does, however
 * that happens, because a shell beside it watches a socket whose other end only the process has.
 *
 * All of this may wait for the file system. None of it touches the heap. */
#ifndef EUS_NATIVE_BACKGROUND_H
#define EUS_NATIVE_BACKGROUND_H

#include "eus/native/build.h"
#include "eus/native/cache.h"

#include <sys/types.h>

enum { EUS_MOST_JOB_FUNCTIONS = 64 };

typedef struct eus_job {
    /* The caller's: */
    const eus_cache_folder *folder;
    eus_seal seal;
    eus_hash keys[EUS_MOST_JOB_FUNCTIONS];
    size_t count;
    /* While it runs: */
    pid_t owner; /* the process that started it, or 0 */
    pid_t group;
    int socket;
    base_draft draft;
} eus_job;

typedef enum { EUS_JOB_RUNS, EUS_JOB_SUCCEEDED, EUS_JOB_FAILED, EUS_JOB_LOST } eus_job_state;

/* `compiler` is a command whose words are parted by spaces. */
bool eus_is_installed(const char *compiler);
bool eus_start_job(eus_job *job, const char *compiler, const eus_text *source, bool idle);
/* Once the compiler has succeeded, the functions are in the cache. A job is lost to the child of a
 * fork. */
eus_job_state eus_poll_job(eus_job *job);
/* Keeps the result if it is there already. */
void eus_end_job(eus_job *job);

#endif
