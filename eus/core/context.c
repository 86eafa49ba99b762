#include "base/pages.h"
#include "eus/core/boot.h"
#include "eus/core/error.h"
#include "eus/core/sample.h"
#include "eus/core/unwind.h"
#include "mem/control.h"

#include <stdlib.h>
#include <sys/mman.h>

/* Address space only: a page costs memory once a recursion has reached it. */
#define SPARSE_STACK_BYTES ((size_t)64 << 20)
/* So much of it is made resident at once in a process that locks its memory. */
#define LOCKED_STACK_BYTES ((size_t)128 << 10)
#define STACK_RESERVE_WORDS ((size_t)32 << 10)
/* Room for the frame headers and arguments that are written before a limit is checked. */
#define STACK_SLACK_WORDS 64
#define C_STACK_LIMIT ((size_t)256 << 20)
#define C_STACK_RESERVE ((size_t)512 << 10)
#define FIRST_EXITS 32

static size_t state_count(void)
{
    return (size_t)(__stop_eus_states - __start_eus_states);
}

static size_t state_bytes(const eus_state_type *type, bool for_context)
{
    return ((for_context ? type->context_size : type->size) + 63) & ~(size_t)63;
}

void **eus_make_states(bool for_context)
{
    size_t table_bytes = (state_count() * sizeof(void *) + 63) & ~(size_t)63;
    size_t bytes = table_bytes;
    for (size_t i = 0; i < state_count(); i++)
        bytes += state_bytes(__start_eus_states[i], for_context);
    void **states = aligned_alloc(64, bytes);
    if (!states)
        return NULL;
    memset(states, 0, bytes);
    char *next = (char *)states + table_bytes;
    for (size_t i = 0; i < state_count(); i++) {
        const eus_state_type *type = __start_eus_states[i];
        states[i] = next;
        for (size_t root = 0; root < (for_context ? type->context_roots : type->roots); root++)
            ((eus_value *)next)[root] = EUS_NIL;
        next += state_bytes(type, for_context);
    }
    return states;
}

void eus_trace_states(void **states, bool for_context, mem_tracer *tracer)
{
    for (size_t i = 0; i < state_count(); i++) {
        const eus_state_type *type = __start_eus_states[i];
        for (size_t root = 0; root < (for_context ? type->context_roots : type->roots); root++)
            mem_trace_word(tracer, ((eus_value *)states[i])[root]);
        void (*trace)(void *, mem_tracer *) = for_context ? type->trace_context : type->trace;
        if (trace)
            trace(states[i], tracer);
    }
}

void eus_trace_context(mem_mutator *mutator, mem_tracer *tracer)
{
    eus_context *ctx = (eus_context *)mutator;
    mem_trace_ambiguous(tracer, ctx->stack, ctx->top);
    for (size_t i = 0; i < ctx->binding_capacity; i++)
        mem_trace_word(tracer, ctx->bindings[i]);
    for (size_t i = 0; i < ctx->saved_count; i++) {
        mem_trace_word(tracer, ctx->saved[i].symbol);
        mem_trace_word(tracer, ctx->saved[i].value);
    }
    for (size_t i = 0; i < ctx->exit_count; i++)
        mem_trace_word(tracer, ctx->exits[i].tag);
    mem_trace_word(tracer, ctx->thrown);
    mem_trace_word(tracer, ctx->condition);
    mem_trace_word(tracer, ctx->loading);
    for (size_t i = 0; i < EUS_LAMBDA_CACHE_SIZE; i++) {
        mem_trace_word(tracer, ctx->lambdas[i][0]);
        mem_trace_word(tracer, ctx->lambdas[i][1]);
    }
    /* An entry of an older epoch can never be hit again, so it keeps nothing alive. */
    for (size_t i = 0; i < sizeof ctx->methods / sizeof *ctx->methods; i++) {
        if (ctx->methods[i].stamp < ctx->runtime->method_epoch)
            continue;
        /* An entry for a slot holds its position, and the key of its key is its name. */
        eus_value key = ctx->methods[i].selector;
        mem_trace_word(tracer, eus_is_fixnum(ctx->methods[i].function) ? eus_slot_key(key) : key);
        mem_trace_word(tracer, ctx->methods[i].function);
    }
    eus_trace_states(ctx->states, true, tracer);
}

static void find_c_stack(eus_context *ctx)
{
    const char *here = __builtin_frame_address(0);
    /* Asked once a thread: for the main one, the answer costs a reading of the process's map. */
    static _Thread_local void *lowest;
    static _Thread_local size_t size;
    pthread_attr_t attributes;
    if (!size && pthread_getattr_np(pthread_self(), &attributes) == 0) {
        pthread_attr_getstack(&attributes, &lowest, &size);
        pthread_attr_destroy(&attributes);
    }
    /* A host's coroutine has a stack that the system does not know; assume a small one. */
    bool known = here > (const char *)lowest && here < (const char *)lowest + size;
    size_t room = known ? (size_t)(here - (const char *)lowest) : (size_t)256 << 10;
    if (room > C_STACK_LIMIT)
        room = C_STACK_LIMIT;
    ctx->c_stack_end = here - room;
    ctx->c_stack_reserve = room / 2 < C_STACK_RESERVE ? room / 2 : C_STACK_RESERVE;
    ctx->native_limit = here - (room - ctx->c_stack_reserve) / 2;
}

/* A chosen size is what programs can use; the reserve comes on top. */
static size_t stack_bytes(const eus_context *ctx)
{
    size_t chosen = mem_options_of(ctx->runtime->heap).stack_bytes;
    return chosen ? (chosen & -sizeof(eus_value)) + STACK_RESERVE_WORDS * sizeof(eus_value)
                  : SPARSE_STACK_BYTES;
}

/* Gives NULL if memory is short. */
static eus_value *map_stack(const eus_context *ctx)
{
    if (mem_options_of(ctx->runtime->heap).stack_bytes) {
        void *stack = mmap(NULL, stack_bytes(ctx), PROT_READ | PROT_WRITE,
                           MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE | MAP_STACK, -1, 0);
        return stack == MAP_FAILED ? NULL : stack;
    }
    void *stack = base_map_sparse(SPARSE_STACK_BYTES);
    if (stack && base_locks_new_pages())
        base_touch_pages(stack, LOCKED_STACK_BYTES);
    return stack;
}

void eus_set_stack_limits(eus_context *ctx, bool overflowed)
{
    ctx->overflowed = overflowed;
    ctx->stack_limit = ctx->stack + stack_bytes(ctx) / sizeof(eus_value) - STACK_SLACK_WORDS -
                       (overflowed ? STACK_RESERVE_WORDS / 8 : STACK_RESERVE_WORDS);
    ctx->c_stack_limit = ctx->c_stack_end + ctx->c_stack_reserve / (overflowed ? 2 : 1);
}

void eus_recover_stacks(eus_context *ctx)
{
    eus_set_stack_limits(ctx, false);
    /* The C frame of the landing is older than its jump buffer, which the caller has checked. */
    if (ctx->top >= ctx->stack_limit) {
        eus_set_stack_limits(ctx, true);
        return;
    }
    size_t kept = ((size_t)(ctx->top - ctx->stack) * sizeof(eus_value) >> 20) + 2;
    if (kept << 20 < stack_bytes(ctx))
        madvise((char *)ctx->stack + (kept << 20), stack_bytes(ctx) - (kept << 20), MADV_DONTNEED);
}

static void free_context(eus_context *ctx)
{
    if (ctx->stack)
        munmap(ctx->stack, stack_bytes(ctx));
    free(ctx->bindings);
    free(ctx->saved);
    free(ctx->exits);
    free(ctx->states);
    free(ctx);
}

eus_context *eus_context_open(eus_runtime *runtime)
{
    eus_context *ctx = aligned_alloc(64, (sizeof *ctx + 63) & ~(size_t)63);
    if (!ctx)
        return NULL;
    memset(ctx, 0, sizeof *ctx);
    ctx->runtime = runtime;
    thread_own(&ctx->owner);
    ctx->known = runtime->known;
    ctx->stack = map_stack(ctx);
    ctx->exits = malloc(FIRST_EXITS * sizeof *ctx->exits);
    ctx->exit_capacity = FIRST_EXITS;
    ctx->states = eus_make_states(true);
    if (!ctx->stack || !ctx->exits || !ctx->states) {
        free_context(ctx);
        return NULL;
    }
    ctx->top = ctx->stack;
    ctx->thrown = ctx->condition = ctx->loading = EUS_NIL;
    find_c_stack(ctx);
    eus_identify_thread(ctx);
    eus_set_stack_limits(ctx, false);

    mem_attach(runtime->heap, &ctx->mutator);
    pthread_mutex_lock(&runtime->contexts_lock);
    ctx->next = runtime->contexts;
    runtime->contexts = ctx;
    pthread_mutex_unlock(&runtime->contexts_lock);
    return ctx;
}

void eus_context_close(eus_context *ctx)
{
    expect(!ctx->held_count);
    eus_runtime *runtime = ctx->runtime;
    pthread_mutex_lock(&runtime->contexts_lock);
    eus_context **link = &runtime->contexts;
    while (*link != ctx)
        link = &(*link)->next;
    *link = ctx->next;
    pthread_mutex_unlock(&runtime->contexts_lock);
    mem_detach(&ctx->mutator);
    for (size_t i = 0; i < state_count(); i++)
        if (__start_eus_states[i]->close_context)
            __start_eus_states[i]->close_context(ctx->states[i]);
    free_context(ctx);
}

typedef struct attendance {
    bool finished;
} attendance;

static void run_hooks(eus_context *ctx, void *data)
{
    expect(!ctx->held_count);
    for (size_t i = 0; i < state_count(); i++)
        if (__start_eus_states[i]->attend)
            __start_eus_states[i]->attend(ctx);
    ((attendance *)data)->finished = true;
}

/* A hook that leaves by an error must not cost the later ones their turn. */
static void ask_again_if_cut_short(eus_context *ctx, void *data)
{
    if (!((attendance *)data)->finished)
        eus_request_attention(ctx);
}

void eus_attend(eus_context *ctx)
{
    expect(thread_is_owner(&ctx->owner));
    mem_safepoint(&ctx->mutator);
    eus_sample_here(ctx);
    /* A half-loaded library file could not be completed later, so hooks wait for its end. */
    if (ctx->held_count || ctx->in_library)
        return;
    if (mem_attention(&ctx->mutator) & EUS_ATTENTION_POSTPONED)
        eus_serve_requests(ctx);
    if (!(mem_attention(&ctx->mutator) & EUS_ATTENTION_HOOKS))
        return;
    mem_clear_attention(&ctx->mutator, EUS_ATTENTION_HOOKS);
    attendance progress = {false};
    eus_protect(ctx, run_hooks, ask_again_if_cut_short, &progress);
}
