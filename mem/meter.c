/* What a profiler learns from the heap. */
#include "mem/state.h"

#include <time.h>

/* Less than this is not worth a sample yet. */
enum { METER_STEP_BYTES = 2048 };

void mem_set_meter(mem_mutator *mutator, uint32_t bits)
{
    mem_heap *heap = mutator->heap;
    heap->meter_bits = bits;
    MEM_EACH_MUTATOR (each, heap) {
        each->metered_bytes = 0;
        for (mem_run *run = each->runs; run < each->runs + MEM_LOCAL_SIZES; run++)
            run->unmetered = (uint32_t)(run->end - run->next);
    }
}

size_t mem_read_meter(mem_mutator *mutator)
{
    size_t bytes = mutator->metered_bytes;
    mutator->metered_bytes = 0;
    return bytes;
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
    mutator->metered_bytes += words * sizeof(mem_word);
    if (mutator->metered_bytes >= METER_STEP_BYTES)
        mem_request_attention(mutator, mutator->heap->meter_bits);
}

uint64_t mem_manager_nanoseconds(mem_mutator *mutator)
{
    const mem_heap *heap = mutator->heap;
    clockid_t clock;
    struct timespec time;
    if (!heap->has_manager || pthread_getcpuclockid(heap->manager, &clock) != 0 ||
        clock_gettime(clock, &time) != 0)
        return 0;
    return (uint64_t)time.tv_sec * 1000000000 + (uint64_t)time.tv_nsec;
}
