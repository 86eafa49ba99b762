/* Internal locks: a futex in one word. Its states are fixnums, so it can be a traced slot. */
#include "eus/core/unwind.h"

#include <linux/futex.h>
#include <stdlib.h>
#include <sys/syscall.h>
#include <unistd.h>

enum { FREE = 0, HELD = 4, WANTED = 8, SPINS = 64 };

static bool is_taken(eus_value state)
{
    return state == HELD || state == WANTED;
}

static bool try_lock(eus_value *word, eus_value taken)
{
    eus_value state = __atomic_load_n(word, __ATOMIC_RELAXED);
    return !is_taken(state) && __atomic_compare_exchange_n(word, &state, taken, false,
                                                           __ATOMIC_ACQUIRE, __ATOMIC_RELAXED);
}

static void wait_for_release(void *word)
{
    syscall(SYS_futex, word, FUTEX_WAIT_PRIVATE, WANTED, NULL, NULL, 0);
}

static void lock_slowly(eus_context *ctx, eus_value *word)
{
    for (int spin = 0; spin < SPINS; spin++)
        if (try_lock(word, HELD))
            return;
    while (is_taken(__atomic_exchange_n(word, WANTED, __ATOMIC_ACQUIRE)))
        eus_blocking(ctx, wait_for_release, word);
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
    if (unlikely(!try_lock(word, HELD)))
        lock_slowly(ctx, word);
    ctx->held[ctx->held_count++] = word;
}

void eus_unlock(eus_context *ctx, eus_value *word)
{
    expect(ctx->held_count && ctx->held[ctx->held_count - 1] == word);
    ctx->held_count--;
    if (unlikely(__atomic_exchange_n(word, FREE, __ATOMIC_RELEASE) == WANTED))
        syscall(SYS_futex, word, FUTEX_WAKE_PRIVATE, 1, NULL, NULL, 0);
}

void eus_release_locks(eus_context *ctx)
{
    while (ctx->held_count)
        eus_unlock(ctx, ctx->held[ctx->held_count - 1]);
}
