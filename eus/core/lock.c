/* Internal locks: a futex in one word. Its states are fixnums, so it can be a traced slot. The
 * word's upper half names the holder, to whom a real-time thread that waits lends its priority. */
#include "eus/core/registry.h"
#include "eus/core/unwind.h"
#include "thread/priority.h"

#include <linux/futex.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FREE = 0, HELD = 4, WANTED = 8, SPINS = 64 };

EUS_STATE(loans, .size = sizeof(thread_loans));

thread_loans *eus_loans(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, loans);
}

static bool is_taken(eus_value state)
{
    return (uint32_t)state == HELD || (uint32_t)state == WANTED;
}

static eus_value state_for(int32_t holder, uint32_t manner)
{
    return (eus_value)holder << 32 | manner;
}

static int32_t holder_in(eus_value state)
{
    return (int32_t)(state >> 32);
}

static bool replace(eus_value *word, eus_value from, eus_value to)
{
    return __atomic_compare_exchange_n(word, &from, to, false, __ATOMIC_SEQ_CST, __ATOMIC_RELAXED);
}

static bool try_lock(const eus_context *ctx, eus_value *word, uint32_t manner)
{
    eus_value state = __atomic_load_n(word, __ATOMIC_RELAXED);
    return !is_taken(state) && replace(word, state, state_for(ctx->mutator.reader.id, manner));
}

typedef struct waiter {
    thread_loans *loans;
    eus_value *word;
    eus_value state;
} waiter;

static bool is_unchanged(void *data)
{
    const waiter *self = data;
    return __atomic_load_n(self->word, __ATOMIC_SEQ_CST) == self->state;
}

static void wait_for_release(void *data)
{
    waiter *self = data;
    if (thread_priority())
        thread_lend(self->loans, holder_in(self->state), is_unchanged, self);
    else
        syscall(SYS_futex, self->word, FUTEX_WAIT_PRIVATE, WANTED, NULL, NULL, 0);
}

static void lock_slowly(eus_context *ctx, eus_value *word)
{
    for (int spin = 0; spin < SPINS; spin++)
        if (try_lock(ctx, word, HELD))
            return;
    while (!try_lock(ctx, word, WANTED)) {
        eus_value state = __atomic_load_n(word, __ATOMIC_RELAXED);
        waiter self = {eus_loans(ctx), word, state_for(holder_in(state), WANTED)};
        if (is_taken(state) && replace(word, state, self.state))
            eus_blocking(ctx, wait_for_release, &self);
    }
}

static inline bool holds(const eus_context *ctx, const eus_value *word)
{
    for (unsigned i = 0; i < ctx->held_count; i++)
        if (ctx->held[i] == word)
            return true;
    return false;
}

void eus_lock(eus_context *ctx, eus_value *word)
{
    expect(thread_is_owner(&ctx->owner));
    expect(!holds(ctx, word));
    if (unlikely(ctx->held_count == EUS_HELD_LOCK_LIMIT))
        abort(); /* Holders call no Lisp, so only the C code decides how deep locks nest. */
    if (unlikely(!try_lock(ctx, word, HELD)))
        lock_slowly(ctx, word);
    ctx->held[ctx->held_count++] = word;
}

void eus_unlock(eus_context *ctx, eus_value *word)
{
    expect(ctx->held_count && ctx->held[ctx->held_count - 1] == word);
    ctx->held_count--;
    if (likely((uint32_t)__atomic_exchange_n(word, FREE, __ATOMIC_SEQ_CST) != WANTED))
        return;
    syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
    thread_repay(eus_loans(ctx), ctx->mutator.reader.id);
}

void eus_release_locks(eus_context *ctx)
{
    while (ctx->held_count)
        eus_unlock(ctx, ctx->held[ctx->held_count - 1]);
}
