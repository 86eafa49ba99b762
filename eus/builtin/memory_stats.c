/* The heap's statistics as Lisp data. */
#include "eus/builtin/memory.h"

static eus_value count_value(uint64_t count)
{
    return eus_fixnum((int64_t)count);
}

EUS_DEFUN(gctime, "sys:gctime", "()",
          "The number of collections, and the time spent marking and sweeping, in 1/60 seconds.")
{
    const uint64_t tick_nanoseconds = 1000000000 / 60;
    mem_stats stats;
    mem_read_stats(&ctx->mutator, &stats);
    return EUS_LIST(ctx, count_value(mem_read_usage(&ctx->mutator).collections),
                    count_value(stats.mark_nanoseconds / tick_nanoseconds),
                    count_value(stats.sweep_nanoseconds / tick_nanoseconds));
}

EUS_DEFUN(list_all_chunks, "sys:list-all-chunks", "()",
          "A list of the heap's chunks as (address words). There is one, which grows.")
{
    mem_stats stats;
    mem_read_stats(&ctx->mutator, &stats);
    return EUS_LIST(
        ctx, EUS_LIST(ctx, count_value((uintptr_t)stats.arena), eus_words_in(stats.arena_bytes)));
}

static size_t bucket_microseconds(unsigned bucket)
{
    return (size_t)1 << bucket;
}

/* ((label . count) ...), without the counts that are zero. */
static eus_value histogram(eus_context *ctx, const uint64_t *counts, unsigned length,
                           size_t (*label)(unsigned index))
{
    eus_list_builder rows = EUS_EMPTY_BUILDER;
    for (unsigned i = 0; i < length; i++)
        if (counts[i])
            eus_append(ctx, &rows, eus_cons(ctx, count_value(label(i)), count_value(counts[i])));
    return rows.head;
}

static eus_value collector_keyword(eus_context *ctx, mem_collector collector)
{
    if (collector == MEM_GC_STOP)
        return EUS_KNOWN(ctx, ":stop");
    return collector == MEM_GC_NEW_AREA ? EUS_KNOWN(ctx, ":new-area")
                                        : EUS_KNOWN(ctx, ":concurrent");
}

static eus_value share(eus_context *ctx, uint64_t part, uint64_t whole)
{
    return eus_float(ctx, whole ? (double)part / whole : 0);
}

#define ROW(name, value) eus_append(ctx, &rows, eus_cons(ctx, EUS_KNOWN(ctx, name), value))
#define COUNT_ROW(name, count) ROW(name, count_value(count))
#define SECONDS_ROW(name, nanoseconds) ROW(name, eus_float(ctx, (nanoseconds) / 1e9))

EUS_DEFUN(gc_stats, "sys:gc-stats", "(&optional key)",
          "An association list of the heap's counts, times in seconds, and sizes; or the value of "
          "one KEY in it.")
{
    mem_stats stats;
    mem_read_stats(&ctx->mutator, &stats);
    uint64_t requests = 0;
    for (unsigned size = 0; size < MEM_STATS_SIZES; size++)
        requests += stats.requests[size];

    eus_list_builder rows = EUS_EMPTY_BUILDER;
    ROW(":collector", collector_keyword(ctx, stats.collector));
    COUNT_ROW(":full-collections", stats.full_collections);
    COUNT_ROW(":keep-collections", stats.kept_collections);
    COUNT_ROW(":advance-collections", stats.advanced_collections);
    COUNT_ROW(":concurrent-collections", stats.concurrent_collections);
    SECONDS_ROW(":mark-time", stats.mark_nanoseconds);
    SECONDS_ROW(":sweep-time", stats.sweep_nanoseconds);
    COUNT_ROW(":pauses", stats.pauses);
    SECONDS_ROW(":pause-time", stats.pause_nanoseconds);
    SECONDS_ROW(":longest-pause", stats.longest_pause_nanoseconds);
    ROW(":pause-histogram",
        histogram(ctx, stats.pause_histogram, MEM_PAUSE_BUCKETS, bucket_microseconds));
    SECONDS_ROW(":safepoint-time", stats.safepoint_nanoseconds);
    SECONDS_ROW(":longest-safepoint", stats.longest_safepoint_nanoseconds);
    COUNT_ROW(":assists", stats.assists);
    COUNT_ROW(":waits", stats.waits);
    COUNT_ROW(":trailed-slots", stats.trailed_slots);
    ROW(":requests", histogram(ctx, stats.requests, MEM_STATS_SIZES, mem_stats_size_words));
    ROW(":locked-share", share(ctx, stats.locked_requests, requests));
    COUNT_ROW(":allocated-bytes", stats.allocated_bytes);
    COUNT_ROW(":live-bytes", stats.live_bytes);
    COUNT_ROW(":used-bytes", stats.used_bytes);
    COUNT_ROW(":arena-bytes", stats.arena_bytes);
    COUNT_ROW(":limit-bytes", stats.limit_bytes);
    ROW(":fragmentation",
        share(ctx, stats.fragmented_bytes, stats.fragmented_bytes + stats.live_bytes));
    ROW(":free-blocks", histogram(ctx, stats.free_blocks, MEM_STATS_SIZES, mem_stats_size_words));

    if (!eus_has_arg(args, 0))
        return rows.head;
    for (eus_value rest = rows.head; rest != EUS_NIL; rest = eus_cdr(rest))
        if (eus_car(eus_car(rest)) == args.values[0])
            return eus_cdr(eus_car(rest));
    eus_wrong_arg(ctx, args, 0, "one of the keys that (sys:gc-stats) lists");
}
