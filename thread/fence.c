#include "thread/fence.h"

#include <stddef.h>
#include <unistd.h>

/* Most stops are over sooner than a sleeping thread could be woken. */
enum { SPIN_NANOSECONDS = 100000, TURNS_BEFORE_QUEUEING = 3 };

void thread_fence_init(thread_fence *fence, bool inherit)
{
    *fence = (thread_fence){.processors = thread_processors(), .inherits = inherit};
    thread_init_mutex(&fence->registry, inherit);
}

void thread_fence_destroy(thread_fence *fence)
{
    pthread_mutex_destroy(&fence->registry);
}

void thread_fence_lock_registry(thread_fence *fence)
{
    expect(!thread_fence_holds_registry(fence));
    pthread_mutex_lock(&fence->registry);
    thread_own(&fence->registry_owner);
}

void thread_fence_unlock_registry(thread_fence *fence)
{
    thread_disown(&fence->registry_owner);
    pthread_mutex_unlock(&fence->registry);
}

void thread_fence_add(thread_fence *fence, thread_reader *reader)
{
    expect(thread_fence_holds_registry(fence));
    *reader = (thread_reader){.attention = fence->closed ? THREAD_ATTENTION_FENCE : 0,
                              .next = fence->readers,
                              .id = thread_id()};
    fence->readers = reader;
}

void thread_fence_remove(thread_fence *fence, thread_reader *reader)
{
    expect(thread_fence_holds_registry(fence));
    expect(!thread_is_inside(reader));
    thread_reader **link = &fence->readers;
    while (*link != reader)
        link = &(*link)->next;
    *link = reader->next;
}

/* Spinning pays only if it keeps no other thread off a processor. */
static void wait_for(thread_fence *fence, thread_event *event, uint32_t count)
{
    bool oversubscribed = __atomic_load_n(&fence->stopped, __ATOMIC_RELAXED) >= fence->processors;
    thread_event_wait(event, count, oversubscribed ? 0 : SPIN_NANOSECONDS);
}

static bool help_writer(thread_fence *fence)
{
    uint32_t seats = __atomic_load_n(&fence->seats, __ATOMIC_SEQ_CST);
    do {
        if (seats == 0)
            return false;
    } while (!__atomic_compare_exchange_n(&fence->seats, &seats, seats - 1, false, __ATOMIC_SEQ_CST,
                                          __ATOMIC_SEQ_CST));
    fence->job(fence->job_data);
    __atomic_add_fetch(&fence->finished, 1, __ATOMIC_SEQ_CST);
    thread_event_signal(&fence->for_writer, 1);
    return true;
}

static uint32_t current_turn(const thread_fence *fence)
{
    return __atomic_load_n(&fence->serving, __ATOMIC_SEQ_CST);
}

static void await_turn(thread_fence *fence, uint32_t turn)
{
    for (;;) {
        uint32_t count = thread_event_count(&fence->for_waiters);
        /* The signed difference stays right when the tickets wrap around. */
        if ((int32_t)(current_turn(fence) - turn) >= 0)
            return;
        if (!help_writer(fence))
            wait_for(fence, &fence->for_waiters, count);
    }
}

static void queue_for_turn(thread_fence *fence, thread_reader *self)
{
    if (self)
        thread_fence_leave(fence, self);
    await_turn(fence, __atomic_fetch_add(&fence->next_ticket, 1, __ATOMIC_SEQ_CST));
}

/* Whoever has the turn can step inside unopposed. */
static void end_turn(thread_fence *fence, thread_reader *self)
{
    if (self)
        __atomic_store_n(&self->inside, true, __ATOMIC_SEQ_CST);
    __atomic_add_fetch(&fence->serving, 1, __ATOMIC_SEQ_CST);
    thread_event_signal(&fence->for_waiters, THREAD_EVERYONE);
}

typedef struct loan {
    const thread_fence *fence;
    uint32_t turn;
} loan;

static bool is_same_turn(void *data)
{
    const loan *lent = data;
    return current_turn(lent->fence) == lent->turn;
}

static void lend_to_writer(thread_fence *fence, uint32_t turn)
{
    loan lent = {fence, turn};
    while (is_same_turn(&lent))
        thread_lend(&fence->loans, __atomic_load_n(&fence->writer_id, __ATOMIC_RELAXED),
                    is_same_turn, &lent);
}

void thread_fence_yield(thread_fence *fence, thread_reader *reader)
{
    for (int turns = 0; turns < TURNS_BEFORE_QUEUEING; turns++) {
        uint32_t turn = current_turn(fence);
        if (!thread_fence_is_wanted(reader))
            return;
        thread_fence_leave(fence, reader);
        if (reader->stops_last && thread_priority())
            lend_to_writer(fence, turn);
        await_turn(fence, turn + 1);
        __atomic_store_n(&reader->inside, true, __ATOMIC_SEQ_CST);
    }
    queue_for_turn(fence, reader);
    end_turn(fence, reader);
}

static unsigned count_inside(const thread_fence *fence)
{
    expect(thread_fence_holds_registry(fence));
    unsigned count = 0;
    for (thread_reader *reader = fence->readers; reader; reader = reader->next)
        count += __atomic_load_n(&reader->inside, __ATOMIC_SEQ_CST);
    return count;
}

unsigned thread_fence_count_inside(thread_fence *fence)
{
    thread_fence_lock_registry(fence);
    unsigned count = count_inside(fence);
    thread_fence_unlock_registry(fence);
    return count;
}

static bool have_left(const thread_fence *fence)
{
    for (thread_reader *reader = fence->readers; reader; reader = reader->next)
        if (thread_fence_is_wanted(reader) && __atomic_load_n(&reader->inside, __ATOMIC_SEQ_CST))
            return false;
    return true;
}

/* The registry is unlocked during the wait, because a reader may need it to get to a safepoint.
 * Returns whether it has asked every reader. */
static bool ask_out(thread_fence *fence, bool even_the_last)
{
    bool all = true;
    for (thread_reader *reader = fence->readers; reader; reader = reader->next) {
        if (even_the_last || !__atomic_load_n(&reader->stops_last, __ATOMIC_RELAXED))
            __atomic_or_fetch(&reader->attention, THREAD_ATTENTION_FENCE, __ATOMIC_SEQ_CST);
        else
            all = false;
    }
    for (;;) {
        uint32_t count = thread_event_count(&fence->for_writer);
        if (have_left(fence))
            return all;
        thread_fence_unlock_registry(fence);
        wait_for(fence, &fence->for_writer, count);
        thread_fence_lock_registry(fence);
    }
}

static void turn_readers_out(thread_fence *fence)
{
    thread_fence_lock_registry(fence);
    fence->closed = true;
    if (fence->inherits)
        __atomic_store_n(&fence->writer_id, thread_id(), __ATOMIC_RELAXED);
    __atomic_store_n(&fence->stopped, count_inside(fence), __ATOMIC_RELAXED);
    if (!ask_out(fence, false))
        ask_out(fence, true);
    thread_own(&fence->writer);
}

void thread_fence_close(thread_fence *fence, thread_reader *self)
{
    expect(!thread_fence_holds_registry(fence));
    queue_for_turn(fence, self);
    turn_readers_out(fence);
}

bool thread_fence_try_close(thread_fence *fence, thread_reader *self)
{
    uint32_t turn = current_turn(fence);
    uint32_t ticket = turn;
    bool first = __atomic_compare_exchange_n(&fence->next_ticket, &ticket, turn + 1, false,
                                             __ATOMIC_SEQ_CST, __ATOMIC_SEQ_CST);
    thread_fence_leave(fence, self);
    if (first) {
        turn_readers_out(fence);
    } else {
        await_turn(fence, turn + 1);
        thread_fence_enter(fence, self);
    }
    return first;
}

void thread_fence_open(thread_fence *fence, thread_reader *self)
{
    thread_disown(&fence->writer);
    fence->closed = false;
    for (thread_reader *reader = fence->readers; reader; reader = reader->next)
        __atomic_and_fetch(&reader->attention, ~(uint32_t)THREAD_ATTENTION_FENCE, __ATOMIC_SEQ_CST);
    int32_t writer_id = fence->writer_id;
    thread_fence_unlock_registry(fence);
    end_turn(fence, self);
    if (writer_id)
        thread_repay(&fence->loans, writer_id);
}

void thread_fence_share(thread_fence *fence, void (*job)(void *data), void *data)
{
    expect(thread_fence_is_closed(fence));
    uint32_t seats = fence->processors - 1;
    fence->job = job;
    fence->job_data = data;
    __atomic_store_n(&fence->finished, 0, __ATOMIC_SEQ_CST);
    __atomic_store_n(&fence->seats, seats, __ATOMIC_SEQ_CST);
    if (seats)
        thread_event_signal(&fence->for_waiters, seats);
    job(data);

    uint32_t helpers = seats - __atomic_exchange_n(&fence->seats, 0, __ATOMIC_SEQ_CST);
    for (;;) {
        uint32_t count = thread_event_count(&fence->for_writer);
        if (__atomic_load_n(&fence->finished, __ATOMIC_SEQ_CST) == helpers)
            return;
        thread_event_wait(&fence->for_writer, count, SPIN_NANOSECONDS);
    }
}

void thread_fence_after_fork(thread_fence *fence, thread_reader *self)
{
    expect(thread_fence_is_closed(fence));
    for (thread_reader *reader = fence->readers; reader; reader = reader->next)
        if (reader != self)
            reader->inside = false;
    /* A lock that inherits priority knows its owner by a number that the child does not have. */
    thread_init_mutex(&fence->registry, fence->inherits);
    pthread_mutex_lock(&fence->registry);
    self->id = thread_id();
    fence->next_ticket = fence->serving + 1;
    fence->for_waiters = fence->for_writer = (thread_event){0};
}

bool thread_fence_recover(thread_fence *fence)
{
    bool unused = !fence->closed && !thread_is_locked(&fence->registry);
    for (thread_reader *reader = fence->readers; reader; reader = reader->next) {
        unused &= !reader->inside;
        reader->id = getpid(); /* that of the one thread which is left */
        reader->attention &= ~(uint32_t)THREAD_ATTENTION_FENCE;
    }
    fence->next_ticket = fence->serving;
    fence->for_waiters = fence->for_writer = (thread_event){0};
    return unused;
}
