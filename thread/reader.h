/* A thread's place at the fence; see thread/fence.h. */
#ifndef THREAD_READER_H
#define THREAD_READER_H

#include <stdbool.h>
#include <stdint.h>

/* The lowest bit of `attention` says that a writer wants the reader out. The rest are free. */
enum { THREAD_ATTENTION_FENCE = 1 };

typedef struct thread_reader {
    uint32_t attention;
    uint32_t inside;
    struct thread_reader *next;
    int32_t id;      /* the system's number for the thread */
    bool stops_last; /* a writer asks it out only when the others have left */
} thread_reader;

static inline bool thread_is_inside(const thread_reader *reader)
{
    return __atomic_load_n(&reader->inside, __ATOMIC_RELAXED);
}

#endif
