/* The course of a collection, and the FE's side of the mark phase (section 3.4). */
#include "targets/tuple/collector.h"

#include "mem/control.h"
#include "targets/tuple/code.h"

#include <stdlib.h>

enum { FE_BUFFER_WORDS = 256, SPARE_LINKS = 1024 };

/* Where the FE's mark routine leaves the pointers that it finds to the ACU, or to the PEs. */
typedef struct front_buffer {
    tuple_word words[FE_BUFFER_WORDS];
    size_t count;
} front_buffer;

static void deliver(tuple_collection *c, front_buffer *buffer)
{
    if (!buffer->count)
        return;
    bool to_acu = tuple_is_acu(buffer->words[0]);
    tuple_charge_transfer(c, to_acu ? TUPLE_COST_FE_ACU : TUPLE_COST_FE_PE, buffer->count);
    for (size_t i = 0; i < buffer->count; i++) {
        if (to_acu)
            tuple_mark_in_acu(c, buffer->words[i]);
        else
            tuple_request(c->m, buffer->words[i]);
    }
    buffer->count = 0;
}

/* Follows the links of the objects that the FE has marked since the last call. False if none. */
static bool follow_links(tuple_collection *c)
{
    front_buffer acu_buffer = {0}, pe_buffer = {0};
    size_t before = c->unseen_count, capacity = c->collector.buffered ? FE_BUFFER_WORDS : 1;
    c->unseen_count = 0;
    for (size_t i = 0; i < before; i++) {
        base_map_entry link = c->unseen_links[i];
        if (!mem_is_marked(c->tracer, link.key)) {
            c->unseen_links[c->unseen_count++] = link;
            continue;
        }
        front_buffer *buffer = tuple_is_acu(link.value) ? &acu_buffer : &pe_buffer;
        buffer->words[buffer->count++] = link.value;
        if (buffer->count == capacity)
            deliver(c, buffer);
    }
    deliver(c, &acu_buffer);
    deliver(c, &pe_buffer);
    return c->unseen_count < before;
}

static bool key_is_marked(base_map_entry entry, void *tracer)
{
    return mem_is_marked(tracer, entry.key);
}

static bool value_is_marked(base_map_entry entry, void *tracer)
{
    return mem_is_marked(tracer, entry.value);
}

/* The FE has marked from its own roots. Then comes the ACU, then the PEs, then the FE again. */
static void mark_back_end(mem_tracer *tracer, void *data)
{
    tuple_collection *c = data;
    tuple_machine *m = c->m;
    c->tracer = tracer;
    follow_links(c);
    for (const tuple_frame *frame = m->frame; frame; frame = frame->caller)
        tuple_mark_in_acu(c, tuple_word_of(m, frame->function));
    for (size_t row = TUPLE_SINK + 1; row < m->top; row++)
        tuple_mark_row(c, tuple_stack_row(m, row), tuple_written(m, row));
    do {
        tuple_mark_in_pes(c);
        tuple_flush_buffers(c);
    } while (follow_links(c));
    base_map_retain(&m->links, key_is_marked, tracer);
    base_map_retain(&m->exported, key_is_marked, tracer);
    base_map_retain(&m->references, value_is_marked, tracer);
}

static void end_collection(tuple_collection *c)
{
    free(c->unseen_links);
    free(c->buffers);
    free(c->held);
    free(c->trail);
    free(c->levels);
    free(c);
}

/* NULL if there is no memory. */
static tuple_collection *begin_collection(tuple_machine *m, tuple_collector collector)
{
    tuple_collection *c = calloc(1, sizeof *c);
    if (!c)
        return NULL;
    size_t pes = m->shape.pes, depth = collector.marking == TUPLE_MARK_BY_SCAN ? 0 : m->shape.cells;
    c->m = m;
    c->collector = collector;
    c->unseen_links = calloc(m->links.count + 1, sizeof *c->unseen_links);
    c->buffers = calloc(pes, sizeof *c->buffers);
    c->held = calloc(2 * pes, sizeof *c->held);
    c->trail = malloc((depth * pes + 1) * sizeof *c->trail);
    c->levels = calloc(depth + 1, sizeof *c->levels);
    if (!c->unseen_links || !c->buffers || !c->held || !c->trail || !c->levels) {
        end_collection(c);
        return NULL;
    }
    c->outgoing = c->held + pes;
    for (size_t i = 0; i < m->links.capacity; i++)
        if (m->links.entries[i].key)
            c->unseen_links[c->unseen_count++] = m->links.entries[i];
    return c;
}

tuple_report tuple_collect(tuple_machine *m, tuple_collector collector)
{
    expect(thread_is_owner(&m->ctx->owner));
    tuple_collection *c = begin_collection(m, collector);
    if (!c)
        eus_error(m->ctx, EUS_ERROR_HEAP, "there is no memory to collect the back end");
    uint64_t began = m->time;
    mem_collect_jointly(&m->ctx->mutator, mark_back_end, c);
    size_t front_words = mem_read_usage(&m->ctx->mutator).live_bytes / sizeof(mem_word);
    c->report.front_time = front_words * TUPLE_COST_FE_LIVE_WORD;
    m->time += c->report.front_time;
    tuple_sweep(c);
    tuple_set_link_limit(m);
    tuple_report report = c->report;
    end_collection(c);
    report.time = m->time - began;
    m->collections++;
    m->collection_time += report.time;
    return report;
}

void tuple_set_link_limit(tuple_machine *m)
{
    m->link_limit = 2 * (m->links.count + m->exported.count + m->shape.pes) + SPARE_LINKS;
}

void tuple_limit_links(tuple_machine *m)
{
    if (m->links.count + m->exported.count > m->link_limit)
        tuple_collect(m, TUPLE_PAPER_COLLECTOR);
}

static void trace_keys(const base_map *map, mem_tracer *tracer)
{
    for (size_t i = 0; i < map->capacity; i++)
        if (map->entries[i].key)
            mem_trace_word(tracer, map->entries[i].key);
}

void tuple_trace_links(const tuple_machine *m, mem_tracer *tracer)
{
    if (mem_is_joint(tracer))
        return;
    trace_keys(&m->links, tracer);
    trace_keys(&m->exported, tracer);
}
