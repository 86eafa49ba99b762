/* The PSI-III's collector: marking, and sliding compaction by pointer reversal.
 *
 * Cells have no word to spare for a new address. So each reference to a word is turned round into
 * a chain that starts at that word and ends with its contents, and when the sweep knows where the
 * word goes, it walks the chain and mends them all. A sweep downward does this for the references
 * that point down, and a sweep upward does the rest and moves the words, which keep their order. */
#include "targets/psi3/memory.h"

#include <time.h>

/* In a reference's tag, while it is a link of a chain. */
enum { REVERSED = 0x80 };
/* A new-area collection that leaves less than this fraction of the heap free has not done enough.
 */
enum { ENOUGH_FREE_DIVISOR = 4 };

typedef struct collection {
    psi3_memory *memory;
    psi3_process *first, *end; /* the processes whose stacks are collected */
    size_t heap_base;          /* the heap is collected from here up */
    size_t old_top;            /* and up to here it was old */
    size_t pending, live_old_words, live_heap_words;
    uint64_t steps;
} collection;

typedef void word_visitor(collection *self, size_t address, const psi3_area *area);

static void visit_words(collection *self, size_t base, size_t top, word_visitor *visit,
                        const psi3_area *area)
{
    for (size_t address = base; address < top; address++)
        visit(self, address, area);
}

static void visit_local_stack(collection *self, const psi3_process *process, word_visitor *visit,
                              const psi3_area *area)
{
    visit_words(self, process->local.base, process->local.base + process->store.top, visit, area);
}

/* The words outside all stacks that can refer to the collected part of the heap. */
static void visit_heap_roots(collection *self, word_visitor *visit, const psi3_area *area)
{
    psi3_memory *memory = self->memory;
    visit_words(self, 0, memory->root_count, visit, area);
    for (size_t i = 0; i < memory->trail_count; i++)
        visit(self, memory->trail[i], area);
    self->steps += memory->trail_count;
}

/* Marking */

/* How many words of marks cover the addresses below that one. */
static size_t groups_below(size_t address)
{
    return (address + PSI3_MARKS_A_WORD - 1) / PSI3_MARKS_A_WORD;
}

static void reach(collection *self, size_t address, const psi3_area *unused)
{
    (void)unused;
    psi3_memory *memory = self->memory;
    exec_word word = memory->words[address];
    self->steps++;
    if (!exec_is_reference(word))
        return;
    if (exec_number(word) < memory->heap.base)
        word = memory->words[address] = psi3_direct(self->first, word);
    size_t cell = exec_number(word);
    if (cell >= memory->heap.base && cell < self->heap_base)
        return;
    self->steps++;
    uint32_t *marks = &memory->marks[cell / PSI3_MARKS_A_WORD];
    uint32_t both_words = (uint32_t)3 << cell % PSI3_MARKS_A_WORD;
    if (*marks & both_words)
        return;
    *marks |= both_words;
    memory->work[self->pending++] = cell;
    self->live_heap_words += cell >= memory->heap.base ? EXEC_CELL_WORDS : 0;
    self->live_old_words +=
        psi3_refers_to(word, memory->heap.base, self->old_top) ? EXEC_CELL_WORDS : 0;
    self->steps += 2;
}

static void mark_from(collection *self, size_t root, const psi3_area *unused)
{
    reach(self, root, unused);
    while (self->pending) {
        size_t cell = self->memory->work[--self->pending];
        self->steps++;
        reach(self, cell + EXEC_CDR, unused);
        reach(self, cell + EXEC_CAR, unused);
    }
}

/* Compaction */

static void reverse(collection *self, size_t from)
{
    exec_word *words = self->memory->words, reference = words[from];
    words[from] = words[exec_number(reference)];
    words[exec_number(reference)] = EXEC_WORD(exec_tag_of(reference) | REVERSED, from);
    self->steps += 3;
}

static void reverse_if_into(collection *self, size_t from, const psi3_area *area)
{
    self->steps++;
    if (psi3_refers_to(self->memory->words[from], area->base, area->top))
        reverse(self, from);
}

/* Points all of a word's chain at its destination, and gives the word's own contents. */
static exec_word mend_chain(collection *self, size_t address, size_t destination)
{
    exec_word *words = self->memory->words, word = words[address];
    while (exec_is_reference(word) && (word & REVERSED)) {
        exec_word link = word;
        word = words[exec_number(link)];
        words[exec_number(link)] = EXEC_WORD(exec_tag_of(link) & ~REVERSED, destination);
        self->steps += 2;
    }
    return word;
}

static void settle_downward(collection *self, const psi3_area *area, size_t address,
                            size_t destination)
{
    exec_word *words = self->memory->words, word = mend_chain(self, address, destination);
    self->steps++;
    if (psi3_refers_to(word, area->base, address)) {
        words[address] = word;
        reverse(self, address);
        return;
    }
    if (psi3_refers_to(word, address, address + 1))
        word = EXEC_WORD(exec_tag_of(word), destination);
    self->steps += word != words[address];
    words[address] = word;
}

static void sweep_down(collection *self, const psi3_area *area, size_t destination)
{
    for (size_t group = groups_below(area->top); group-- > area->base / PSI3_MARKS_A_WORD;) {
        self->steps++;
        for (uint32_t live = self->memory->marks[group]; live;) {
            unsigned bit = PSI3_MARKS_A_WORD - 1 - (unsigned)__builtin_clz(live);
            live ^= (uint32_t)1 << bit;
            settle_downward(self, area, group * PSI3_MARKS_A_WORD + bit, --destination);
        }
    }
}

static void sweep_up(collection *self, const psi3_area *area)
{
    exec_word *words = self->memory->words;
    uint32_t *marks = self->memory->marks;
    size_t destination = area->base;
    for (size_t group = area->base / PSI3_MARKS_A_WORD; group < groups_below(area->top); group++) {
        self->steps += 1 + (marks[group] != 0);
        for (; marks[group]; marks[group] &= marks[group] - 1, destination++) {
            size_t address = group * PSI3_MARKS_A_WORD + (size_t)__builtin_ctz(marks[group]);
            words[destination] = mend_chain(self, address, destination);
            self->steps += 2;
            if (psi3_refers_to(words[destination], address + 1, area->top))
                reverse(self, destination);
        }
    }
}

/* The references from outside the part have been reversed. */
static void slide(collection *self, psi3_area *whole, const psi3_area *part, size_t live_words)
{
    sweep_down(self, part, part->base + live_words);
    sweep_up(self, part);
    if (whole->touched < whole->top)
        whole->touched = whole->top;
    whole->top = part->base + live_words;
}

static void compact_global_stack(collection *self, psi3_process *process)
{
    psi3_area area = process->global;
    size_t live_words = 0;
    for (size_t group = area.base / PSI3_MARKS_A_WORD; group < groups_below(area.top); group++) {
        live_words += (size_t)__builtin_popcount(self->memory->marks[group]);
        self->steps++;
    }
    visit_local_stack(self, process, reverse_if_into, &area);
    slide(self, &process->global, &area, live_words);
}

static void compact_heap(collection *self)
{
    psi3_area area = {.base = self->heap_base, .top = self->memory->heap.top};
    for (psi3_process *process = self->first; process < self->end; process++) {
        visit_local_stack(self, process, reverse_if_into, &area);
        visit_words(self, process->global.base, process->global.top, reverse_if_into, &area);
    }
    visit_heap_roots(self, reverse_if_into, &area);
    slide(self, &self->memory->heap, &area, self->live_heap_words);
}

/* The three kinds of collection */

static uint64_t processor_nanoseconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_THREAD_CPUTIME_ID, &now);
    return (uint64_t)now.tv_sec * 1000000000 + now.tv_nsec;
}

/* Gives the words that were freed in `area`, of which `words` are collected. */
static size_t collect(collection *self, psi3_tally *tally, const psi3_area *area, size_t words)
{
    bool with_heap = area == &self->memory->heap;
    size_t top = area->top;
    uint64_t start = processor_nanoseconds();
    for (psi3_process *process = self->first; process < self->end; process++)
        visit_local_stack(self, process, mark_from, NULL);
    if (with_heap)
        visit_heap_roots(self, mark_from, NULL);
    uint64_t marked = processor_nanoseconds(), marking_steps = self->steps;
    for (psi3_process *process = self->first; process < self->end; process++) {
        tally->local_words += process->store.top;
        tally->global_words += process->global.top - process->global.base;
        compact_global_stack(self, process);
        tally->live_global_words += process->global.top - process->global.base;
    }
    tally->stack_compaction_steps += self->steps - marking_steps;
    if (with_heap)
        compact_heap(self);

    tally->collections++;
    tally->words += words;
    tally->live_words += words - (top - area->top);
    tally->old_words += self->old_top > self->heap_base ? self->old_top - self->heap_base : 0;
    tally->live_old_words += self->live_old_words;
    tally->system_words += self->memory->root_count;
    tally->marking_steps += marking_steps;
    tally->compaction_steps += self->steps - marking_steps;
    tally->marking_nanoseconds += marked - start;
    tally->compaction_nanoseconds += processor_nanoseconds() - marked;
    return top - area->top;
}

size_t psi3_collect_stack_garbage(psi3_process *process)
{
    psi3_memory *memory = process->memory;
    collection self = {memory, process, process + 1, .heap_base = memory->heap.top};
    return collect(&self, &memory->tallies[0], &process->global,
                   process->global.top - process->global.base);
}

/* Keeps the entries whose words still refer to the area from `base` up. */
static void prune_trail(psi3_memory *memory, size_t base)
{
    size_t kept = 0;
    for (size_t i = 0; i < memory->trail_count; i++) {
        size_t address = memory->trail[i];
        if (psi3_refers_to(memory->words[address], base, memory->heap.top))
            memory->trail[kept++] = address;
        else
            memory->bits[address] = 0;
    }
    memory->trail_count = kept;
}

size_t psi3_collect_garbage(psi3_memory *memory, psi3_mode mode)
{
    if (memory->trail_overflowed)
        mode = PSI3_WHOLE;
    size_t old_top = memory->new_heap_base;
    if (mode == PSI3_WHOLE) {
        prune_trail(memory, memory->heap.top);
        memory->new_heap_base = memory->heap.base;
    }
    collection self = {memory, memory->processes, memory->processes + memory->process_count,
                       .heap_base = memory->new_heap_base, .old_top = old_top};
    size_t freed =
        collect(&self, &memory->tallies[mode], &memory->heap, memory->heap.top - self.heap_base);
    if (mode != PSI3_NEW)
        memory->new_heap_base = memory->heap.top;
    prune_trail(memory, memory->new_heap_base);
    memory->trail_overflowed = memory->new_code = false;
    return freed;
}

bool psi3_manage(psi3_memory *memory, size_t words)
{
    const psi3_area *heap = &memory->heap;
    size_t enough = (heap->limit - heap->base) / ENOUGH_FREE_DIVISOR;
    bool covers_all = memory->trail_overflowed || memory->new_heap_base == heap->base;
    psi3_collect_garbage(memory, memory->new_code ? PSI3_NEW_AND_AGE : PSI3_NEW);
    size_t room = heap->limit - heap->top;
    if (!covers_all && (room < enough || room < words))
        psi3_collect_garbage(memory, PSI3_WHOLE);
    return heap->limit - heap->top >= words;
}
