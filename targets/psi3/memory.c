/* Allocating and storing on the PSI-III: the heap trail, and cells that leave a global stack. */
#include "targets/psi3/memory.h"

#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum { LOCAL_STACK_WORDS = 1 << 20, LEAST_GLOBAL_STACK_WORDS = 64, LEAST_TRAIL_WORDS = 16 };
/* As fractions of the heap. */
enum { GLOBAL_STACK_DIVISOR = 8, TRAIL_DIVISOR = 16 };

static psi3_process *process_of(exec_store *store)
{
    return (psi3_process *)store;
}

static size_t room_in(const psi3_area *area)
{
    return area->limit - area->top;
}

static size_t allot(psi3_memory *memory, psi3_area *area, const exec_word *contents)
{
    size_t address = area->top;
    memory->words[address + EXEC_CAR] = contents[EXEC_CAR];
    memory->words[address + EXEC_CDR] = contents[EXEC_CDR];
    area->top += EXEC_CELL_WORDS;
    memory->store_steps += EXEC_CELL_WORDS;
    return address;
}

/* Leaving the global stack */

static size_t list_if_on_stack(psi3_process *process, exec_word word, size_t count)
{
    psi3_memory *memory = process->memory;
    word = psi3_direct(process, word);
    if (psi3_refers_to(word, process->global.base, process->global.top) &&
        !memory->bits[exec_number(word)]) {
        memory->bits[exec_number(word)] = PSI3_LISTED;
        memory->work[count++] = exec_number(word);
    }
    return count;
}

/* Lists in `work` the cells of the global stack that the top `operands` words reach. */
static size_t list_stack_cells(psi3_process *process, size_t operands)
{
    psi3_memory *memory = process->memory;
    size_t count = 0;
    for (size_t i = 0; i < operands; i++)
        count = list_if_on_stack(process, *exec_operand(&process->store, i), count);
    for (size_t i = 0; i < count; i++)
        for (size_t half = 0; half < EXEC_CELL_WORDS; half++)
            count = list_if_on_stack(process, memory->words[memory->work[i] + half], count);
    for (size_t i = 0; i < count; i++)
        memory->bits[memory->work[i]] = 0;
    return count;
}

/* Makes the top `operands` words fit to be stored in the heap, and leaves room for `more`. */
static bool globalize(psi3_process *process, size_t operands, size_t more)
{
    psi3_memory *memory = process->memory;
    size_t count = list_stack_cells(process, operands), words = count * EXEC_CELL_WORDS + more;
    if (room_in(&memory->heap) < words) {
        if (!psi3_manage(memory, words))
            return false;
        count = list_stack_cells(process, operands);
    }
    size_t first = memory->heap.top;
    for (size_t i = 0; i < count; i++) {
        exec_word *cell = &memory->words[memory->work[i]];
        *cell = EXEC_WORD(EXEC_MOVED, allot(memory, &memory->heap, cell));
    }
    for (size_t address = first; address < memory->heap.top; address++)
        memory->words[address] = psi3_direct(process, memory->words[address]);
    for (size_t i = 0; i < operands; i++)
        *exec_operand(&process->store, i) = psi3_direct(process, *exec_operand(&process->store, i));
    memory->cells_moved_to_heap += count;
    return true;
}

/* A stack that stays more than half full would be collected too often, so it is emptied. */
static bool make_room_on_stack(psi3_process *process)
{
    psi3_area *global = &process->global;
    psi3_collect_stack_garbage(process);
    if (room_in(global) < global->top - global->base && globalize(process, process->store.top, 0))
        psi3_collect_stack_garbage(process);
    return room_in(global) > 0;
}

/* The store */

static bool make(exec_store *store, exec_tag tag, bool transient)
{
    psi3_process *process = process_of(store);
    psi3_area *area = transient ? &process->global : &process->memory->heap;
    if (transient ? !room_in(area) && !make_room_on_stack(process)
                  : !globalize(process, EXEC_CELL_WORDS, EXEC_CELL_WORDS))
        return false;
    exec_word *operands = exec_operand(store, 1);
    *operands = EXEC_WORD(tag, allot(process->memory, area, operands));
    store->top--;
    return true;
}

static void trail(psi3_memory *memory, size_t address)
{
    memory->trail_steps++; /* the comparison with the register */
    if (address >= memory->new_heap_base || (memory->bits[address] & PSI3_TRAILED) ||
        !psi3_refers_to(memory->words[address], memory->new_heap_base, memory->heap.top))
        return;
    if (memory->trail_count == memory->trail_limit) {
        memory->trail_overflowed = true;
        return;
    }
    memory->bits[address] |= PSI3_TRAILED;
    memory->trail[memory->trail_count++] = address;
    memory->trail_steps += 2;
    if (memory->trail_count > memory->longest_trail)
        memory->longest_trail = memory->trail_count;
}

static bool write_half(exec_store *store, size_t half)
{
    psi3_memory *memory = process_of(store)->memory;
    bool in_heap = exec_address(store, *exec_operand(store, 1)) >= memory->heap.base;
    if (in_heap && !globalize(process_of(store), 1, 0))
        return false;
    size_t address = exec_address(store, *exec_operand(store, 1)) + half;
    memory->words[address] = *exec_operand(store, 0);
    memory->store_steps++;
    if (in_heap)
        trail(memory, address);
    return true;
}

static bool set_root(exec_store *store, size_t index)
{
    psi3_memory *memory = process_of(store)->memory;
    if (!globalize(process_of(store), 1, 0))
        return false;
    memory->words[index] = *exec_operand(store, 0);
    memory->store_steps++;
    if (index >= memory->root_count)
        memory->root_count = index + 1;
    return true;
}

static void suspend(exec_store *store)
{
    psi3_area *local = &process_of(store)->local;
    if (local->touched < local->base + store->top)
        local->touched = local->base + store->top;
}

static void note_code(exec_store *store)
{
    process_of(store)->memory->new_code = true;
}

/* Pages */

static size_t round_up(size_t number, size_t unit)
{
    return (number + unit - 1) / unit * unit;
}

static size_t free_pages_of(psi3_memory *memory, psi3_area *area)
{
    size_t from = round_up(area->top, PSI3_PAGE_WORDS);
    size_t to = round_up(area->touched, PSI3_PAGE_WORDS);
    area->touched = area->top;
    if (to <= from)
        return 0;
    size_t host_page = (size_t)sysconf(_SC_PAGESIZE) / sizeof(exec_word);
    size_t first = round_up(from, host_page), last = to - to % host_page;
    if (first < last)
        madvise(memory->words + first, (last - first) * sizeof(exec_word), MADV_DONTNEED);
    return (to - from) / PSI3_PAGE_WORDS;
}

size_t psi3_collect_free_pages(psi3_memory *memory)
{
    size_t pages = free_pages_of(memory, &memory->heap);
    for (size_t i = 0; i < memory->process_count; i++) {
        psi3_process *process = &memory->processes[i];
        process->local.top = process->local.base + process->store.top;
        pages += free_pages_of(memory, &process->local) + free_pages_of(memory, &process->global);
    }
    memory->pages_freed += pages;
    return pages;
}

/* Statistics */

static void report_tally(const psi3_tally *tally, const char *kind, exec_figure_sink *sink,
                         void *data)
{
    const struct {
        const char *name;
        uint64_t figure;
    } rows[] = {{"collections", tally->collections},
                {"words", tally->words},
                {"live words", tally->live_words},
                {"old words", tally->old_words},
                {"live old words", tally->live_old_words},
                {"system words", tally->system_words},
                {"local stack words", tally->local_words},
                {"global stack words", tally->global_words},
                {"live global stack words", tally->live_global_words},
                {"marking steps", tally->marking_steps},
                {"compaction steps", tally->compaction_steps},
                {"stack compaction steps", tally->stack_compaction_steps},
                {"marking nanoseconds", tally->marking_nanoseconds},
                {"compaction nanoseconds", tally->compaction_nanoseconds}};
    for (size_t i = 0; i < (tally->collections ? sizeof rows / sizeof *rows : 1); i++) {
        char name[64];
        snprintf(name, sizeof name, "%s %s", kind, rows[i].name);
        sink(data, name, rows[i].figure);
    }
}

static void report(exec_store *store, exec_figure_sink *sink, void *data)
{
    static const char *const kinds[] = {"stack", "mode 1", "mode 2", "mode 3"};
    const psi3_memory *memory = process_of(store)->memory;
    sink(data, "program steps", store->instructions + store->reads + memory->store_steps);
    sink(data, "trail steps", memory->trail_steps);
    sink(data, "trail entries", memory->trail_count);
    sink(data, "longest trail", memory->longest_trail);
    sink(data, "heap words", memory->heap.limit - memory->heap.base);
    sink(data, "old words", memory->new_heap_base - memory->heap.base);
    sink(data, "new words", memory->heap.top - memory->new_heap_base);
    sink(data, "cells moved to the heap", memory->cells_moved_to_heap);
    sink(data, "pages freed", memory->pages_freed);
    for (size_t kind = 0; kind < sizeof kinds / sizeof *kinds; kind++)
        report_tally(&memory->tallies[kind], kinds[kind], sink, data);
}

/* Opening and closing */

static void free_memory(psi3_memory *memory)
{
    if (memory->words != MAP_FAILED)
        munmap(memory->words, memory->size * sizeof(exec_word));
    free(memory->bits);
    free(memory->marks);
    free(memory->trail);
    free(memory->work);
    free(memory);
}

static void close_store(exec_store *store)
{
    free_memory(process_of(store)->memory);
}

static psi3_area add_area(psi3_memory *memory, size_t words)
{
    size_t base = memory->size;
    memory->size = round_up(base + words, PSI3_PAGE_WORDS);
    return (psi3_area){base, base, base + words - words % EXEC_CELL_WORDS, base};
}

psi3_memory *psi3_open(size_t heap_words, size_t process_count)
{
    static const exec_store_type type = {"psi3",  make,      write_half, set_root,
                                         suspend, note_code, report,     close_store};
    psi3_memory *memory = process_count <= PSI3_PROCESS_LIMIT ? calloc(1, sizeof *memory) : NULL;
    if (!memory)
        return NULL;
    size_t global_words = heap_words / GLOBAL_STACK_DIVISOR + LEAST_GLOBAL_STACK_WORDS;
    add_area(memory, EXEC_ROOT_LIMIT);
    for (size_t i = 0; i < process_count; i++) {
        memory->processes[i].local = add_area(memory, LOCAL_STACK_WORDS);
        memory->processes[i].global = add_area(memory, global_words);
    }
    memory->process_count = process_count;
    memory->heap = add_area(memory, heap_words);
    memory->new_heap_base = memory->heap.base;
    memory->trail_limit = heap_words / TRAIL_DIVISOR + LEAST_TRAIL_WORDS;
    memory->words = mmap(NULL, memory->size * sizeof(exec_word), PROT_READ | PROT_WRITE,
                         MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    memory->bits = calloc(memory->size, sizeof *memory->bits);
    memory->marks = calloc(memory->size / PSI3_MARKS_A_WORD, sizeof *memory->marks);
    memory->trail = calloc(memory->trail_limit, sizeof *memory->trail);
    memory->work =
        calloc((heap_words + process_count * global_words) / EXEC_CELL_WORDS, sizeof *memory->work);
    if (memory->words == MAP_FAILED || !memory->bits || !memory->marks || !memory->trail ||
        !memory->work) {
        free_memory(memory);
        return NULL;
    }
    for (size_t i = 0; i < process_count; i++) {
        psi3_process *process = &memory->processes[i];
        process->memory = memory;
        process->store = (exec_store){.type = &type,
                                      .memory = memory->words,
                                      .roots = memory->words,
                                      .cell_limit = heap_words / EXEC_CELL_WORDS,
                                      .stack = memory->words + process->local.base,
                                      .stack_limit = LOCAL_STACK_WORDS};
    }
    return memory;
}
