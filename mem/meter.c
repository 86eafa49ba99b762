/* What a profiler learns from the heap. */
#include "mem/state.h"

/* Less than this is not worth a sample yet. */
enum { METER_STEP_BYTES = 2048, METER_STEP_NANOSECONDS = 100000 };

/* 0 for a thread that has ended. */
static uint64_t read_clock(clockid_t clock)
{
    struct timespec time;
    if (clock_gettime(clock, &time) != 0)
        return 0;
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}

/* A count below its step waits for its own sample, or the one that reads it would pay for it. */
static uint64_t take(uint64_t *count, uint64_t step)
{
    return MEM_PEEK(*count) >= step ? __atomic_exchange_n(count, 0, __ATOMIC_RELAXED) : 0;
}

static void add(mem_mutator *mutator, uint64_t *count, uint64_t amount, uint64_t step)
{
    if (__atomic_add_fetch(count, amount, __ATOMIC_RELAXED) >= step)
        mem_request_attention(mutator, MEM_PEEK(mutator->heap->meter_bits));
}

void mem_set_meter(mem_mutator *mutator, uint32_t bits)
{
    expect(mem_has_closed_fence(mutator));
    mem_heap *heap = mutator->heap;
    MEM_POST(heap->meter_bits, bits);
    MEM_EACH_MUTATOR (each, heap) {
        MEM_POST(each->meter.bytes, 0);
        MEM_POST(each->meter.outside_nanoseconds, 0);
        MEM_POST(each->meter.collector_nanoseconds, 0);
        for (mem_run *run = each->runs; run < each->runs + MEM_LOCAL_SIZES; run++)
            run->unmetered = (uint32_t)(run->end - run->next);
    }
}

mem_meter mem_read_meter(mem_mutator *mutator)
{
    mem_meter *meter = &mutator->meter;
    return (mem_meter){
        .bytes = take(&meter->bytes, METER_STEP_BYTES),
        .outside_nanoseconds = take(&meter->outside_nanoseconds, METER_STEP_NANOSECONDS),
        .collector_nanoseconds = take(&meter->collector_nanoseconds, METER_STEP_NANOSECONDS)};
}

void mem_meter_request(mem_mutator *mutator, size_t words, unsigned size)
{
    if (size < MEM_LOCAL_SIZES && mutator->heap->options.global_allocation) {
        words = mem_order_words(size);
    } else if (size < MEM_LOCAL_SIZES) {
        mem_run *run = &mutator->runs[size];
        uint32_t in_stock = (uint32_t)(run->end - run->next);
        words = run->unmetered - in_stock;
        run->unmetered = in_stock;
    }
    add(mutator, &mutator->meter.bytes, words * sizeof(mem_word), METER_STEP_BYTES);
}

void mem_begin_aside(mem_mutator *mutator)
{
    if (mutator->meter.aside_since)
        return;
    /* Marked first: the system likes to switch threads when it is asked for this clock. */
    MEM_POST(mutator->meter.aside_since, 1);
    MEM_POST(mutator->meter.aside_since, read_clock(CLOCK_THREAD_CPUTIME_ID));
}

void mem_end_aside(mem_mutator *mutator, uint64_t *account)
{
    mem_meter *meter = &mutator->meter;
    uint64_t now = read_clock(CLOCK_THREAD_CPUTIME_ID);
    uint64_t spent = now > meter->aside_since ? now - meter->aside_since : 0; /* a fork resets it */
    MEM_POST(meter->aside_nanoseconds, meter->aside_nanoseconds + spent);
    add(mutator, account, spent, METER_STEP_NANOSECONDS);
    __atomic_store_n(&meter->aside_since, 0, __ATOMIC_RELEASE);
}

uint64_t mem_running_nanoseconds(const mem_mutator *mutator, clockid_t clock)
{
    const mem_meter *meter = &mutator->meter;
    if (MEM_PEEK(meter->aside_since) || !MEM_PEEK(mutator->reader.inside))
        return 0;
    uint64_t now = read_clock(clock);
    if (__atomic_load_n(&meter->aside_since, __ATOMIC_ACQUIRE))
        return 0;
    uint64_t aside = MEM_PEEK(meter->aside_nanoseconds);
    return now > aside ? now - aside : 0;
}

uint64_t mem_manager_nanoseconds(mem_mutator *mutator)
{
    const mem_heap *heap = mutator->heap;
    clockid_t clock;
    bool known = heap->has_manager && pthread_getcpuclockid(heap->manager.id, &clock) == 0;
    return known ? read_clock(clock) : 0;
}
