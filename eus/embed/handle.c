/* The roots behind a host's values: a stack for each context, and a table for each runtime. */
#include "eus/embed/host.h"
#include "thread/priority.h"

#include <stdlib.h>

/* The table is read without a lock, so it grows by segments that double and never move. */
enum { FIRST_SEGMENT_BITS = 6, SEGMENT_LIMIT = 29 - FIRST_SEGMENT_BITS };

typedef struct retained_table {
    pthread_mutex_t lock; /* never held across a safepoint */
    eus_root *segments[SEGMENT_LIMIT];
    size_t count;
    size_t free; /* one more than the index of a free root, whose value goes on likewise */
    uint32_t serial;
} retained_table;

static eus_value make_handle(uint32_t serial, size_t index, unsigned tag)
{
    return (eus_value)serial << 32 | index << 3 | tag;
}

/* Starting apart makes it unlikely that one owner accepts another's handle. */
static uint32_t next_serial(uint32_t *serial)
{
    if (!*serial)
        *serial = (uint32_t)((uintptr_t)serial * UINT64_C(0x9e3779b97f4a7c15) >> 32);
    return ++*serial;
}

static unsigned segment_of(size_t index)
{
    return 63 - FIRST_SEGMENT_BITS - __builtin_clzll(index + (1 << FIRST_SEGMENT_BITS));
}

static size_t segment_size(unsigned segment)
{
    return (size_t)1 << (FIRST_SEGMENT_BITS + segment);
}

static eus_root *retained_root(retained_table *table, size_t index)
{
    unsigned segment = segment_of(index);
    return &table->segments[segment][index + segment_size(0) - segment_size(segment)];
}

static void open_table(eus_context *ctx, void *state)
{
    (void)ctx;
    thread_init_mutex(&((retained_table *)state)->lock, true);
}

static void close_table(void *state)
{
    retained_table *table = state;
    for (size_t i = 0; i < SEGMENT_LIMIT; i++)
        free(table->segments[i]);
    pthread_mutex_destroy(&table->lock);
}

static void trace_table(void *state, mem_tracer *tracer)
{
    retained_table *table = state;
    size_t count = __atomic_load_n(&table->count, __ATOMIC_ACQUIRE);
    for (size_t i = 0; i < count; i++)
        mem_trace_word(tracer, mem_load(&retained_root(table, i)->value));
}

static void close_host(void *state)
{
    eus_host *host = state;
    free(host->roots);
    free(host->message);
}

static void trace_host(void *state, mem_tracer *tracer)
{
    eus_host *host = state;
    size_t count = __atomic_load_n(&host->count, __ATOMIC_RELAXED);
    for (size_t i = 0; i < count; i++)
        mem_trace_word(tracer, host->roots[i].value);
}

static const eus_state_type host_state_type = {
    .size = sizeof(retained_table),
    .context_size = sizeof(eus_host),
    .context_roots = 1,
    .open = open_table,
    .close = close_table,
    .trace = trace_table,
    .close_context = close_host,
    .trace_context = trace_host,
};
const eus_state_type *const eus_host_state EUS_REGISTERED(eus_states) = &host_state_type;

static retained_table *table_of(const eus_context *ctx)
{
    return EUS_RUNTIME_STATE(ctx->runtime, eus_host_state);
}

static eus_root *find_retained(retained_table *table, eus_value handle)
{
    size_t index = eus_handle_index(handle);
    if ((handle & 7) != EUS_HANDLE_RETAINED ||
        index >= __atomic_load_n(&table->count, __ATOMIC_ACQUIRE))
        return NULL;
    eus_root *root = retained_root(table, index);
    return __atomic_load_n(&root->handle, __ATOMIC_ACQUIRE) == handle ? root : NULL;
}

eus_value eus_look_up_handle(eus_context *ctx, eus_value handle)
{
    if (eus_is_own_handle(handle))
        return handle;
    const eus_host *host = eus_host_of(ctx);
    size_t index = eus_handle_index(handle);
    if (index < host->count && host->roots[index].handle == handle)
        return host->roots[index].value;
    const eus_root *root = find_retained(table_of(ctx), handle);
    return root ? mem_load(&root->value) : EUS_ABSENT;
}

void eus_stale_handle(eus_context *ctx)
{
    eus_error(ctx, EUS_ERROR_VALUE,
              "the host gave a value that was released, is out of scope or is another context's");
}

eus_value eus_scoped_handle(eus_context *ctx, eus_value cell)
{
    expect(thread_is_inside(&ctx->mutator.reader));
    eus_host *host = eus_host_of(ctx);
    size_t index = host->count;
    if (unlikely(index == host->capacity)) {
        size_t capacity = index ? 2 * index : 32;
        mem_before_moving_roots(&ctx->mutator);
        eus_root *roots =
            capacity > EUS_HANDLE_LIMIT ? NULL : realloc(host->roots, capacity * sizeof *roots);
        if (!roots)
            eus_error(ctx, EUS_ERROR_HEAP, "no room for more than %zu values in scope", index);
        host->roots = roots;
        host->capacity = capacity;
    }
    eus_value handle = make_handle(next_serial(&host->serial), index, EUS_HANDLE_SCOPED);
    host->roots[index] = (eus_root){cell, handle};
    host->count = index + 1;
    return handle;
}

eus_scope eus_open_scope(eus_context *ctx)
{
    return eus_host_of(ctx)->count;
}

void eus_close_scope(eus_context *ctx, eus_scope scope)
{
    eus_host *host = eus_host_of(ctx);
    if (scope < host->count)
        __atomic_store_n(&host->count, scope, __ATOMIC_RELAXED);
}

static bool take_index(retained_table *table, size_t *index)
{
    if (table->free) {
        *index = table->free - 1;
        table->free = eus_fixnum_value(retained_root(table, *index)->value);
        return true;
    }
    *index = table->count;
    unsigned segment = segment_of(*index);
    if (segment == SEGMENT_LIMIT)
        return false;
    if (!table->segments[segment])
        table->segments[segment] = calloc(segment_size(segment), sizeof(eus_root));
    if (!table->segments[segment])
        return false;
    __atomic_store_n(&table->count, *index + 1, __ATOMIC_RELEASE);
    return true;
}

static void retain(eus_context *ctx, void *data)
{
    eus_value *handle = data;
    eus_value value = eus_from_host(ctx, *handle);
    retained_table *table = table_of(ctx);
    size_t index;
    pthread_mutex_lock(&table->lock);
    bool taken = take_index(table, &index);
    if (taken) {
        eus_root *root = retained_root(table, index);
        *handle = make_handle(next_serial(&table->serial), index, EUS_HANDLE_RETAINED);
        mem_store_root(&ctx->mutator, &root->value, value);
        __atomic_store_n(&root->handle, *handle, __ATOMIC_RELEASE);
    }
    pthread_mutex_unlock(&table->lock);
    if (!taken)
        eus_error(ctx, EUS_ERROR_HEAP, "no room to retain more than %zu values", index);
}

eus_status eus_retain(eus_context *ctx, eus_value value, eus_value *out)
{
    if (!out)
        return EUS_OK;
    eus_status status = eus_is_own_handle(value) ? EUS_OK : eus_run(ctx, retain, &value);
    if (status == EUS_OK)
        *out = value;
    return status;
}

void eus_release(eus_context *ctx, eus_value value)
{
    if (!eus_is_usable(ctx->runtime, ctx))
        return;
    retained_table *table = table_of(ctx);
    mem_entry entry;
    mem_enter(&ctx->mutator, &entry);
    pthread_mutex_lock(&table->lock);
    eus_root *root = find_retained(table, value);
    if (root) {
        __atomic_store_n(&root->handle, 0, __ATOMIC_RELAXED);
        mem_store_root(&ctx->mutator, &root->value, eus_fixnum((int64_t)table->free));
        table->free = eus_handle_index(value) + 1;
    }
    pthread_mutex_unlock(&table->lock);
    mem_exit(&ctx->mutator, &entry);
}
