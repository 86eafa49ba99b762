#include "mem/space.h"

#include "base/pages.h"

#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

enum {
    ALIGNMENT = 2 << 20,
    /* About what the library fills at start-up, where a fault for each small page is most of the
     * time. These pages are huge whatever the collector. */
    FIRST_BYTES = 4 << 20,
};

static size_t round_up(size_t bytes, size_t unit)
{
    return (bytes + unit - 1) & ~(unit - 1);
}

static size_t page_bytes(void)
{
    return sysconf(_SC_PAGESIZE);
}

static size_t marks_bytes(size_t heap_bytes)
{
    return round_up((heap_bytes >> MEM_MARK_SHIFT) + 1, page_bytes());
}

static size_t tags_bytes(size_t heap_bytes)
{
    return round_up(((heap_bytes >> MEM_TAG_SHIFT) + 1) * sizeof(mem_tag), page_bytes());
}

static size_t cards_bytes(size_t heap_bytes)
{
    return round_up((heap_bytes >> MEM_CARD_SHIFT) + 1, page_bytes());
}

/* Under a limit on address space, stacks and libraries are left half, and if the heap can spare it
 * no less than a runtime with one thread needs to start. */
static size_t share_of(size_t allowed)
{
    const size_t others = (size_t)128 << 20, small_heap = (size_t)32 << 20;
    size_t spare = allowed > others + small_heap ? allowed - others : small_heap;
    return spare < allowed / 2 ? spare : allowed / 2;
}

bool mem_space_reserve(mem_space *space, size_t bytes)
{
    struct rlimit allowed;
    if (getrlimit(RLIMIT_AS, &allowed) == 0 && bytes > share_of(allowed.rlim_cur))
        bytes = share_of(allowed.rlim_cur);

    for (; bytes >= ALIGNMENT / 2; bytes /= 2) {
        size_t reserved = round_up(bytes, ALIGNMENT);
        size_t tags = reserved + marks_bytes(reserved), cards = tags + tags_bytes(reserved);
        size_t mapped = round_up(cards + cards_bytes(reserved), ALIGNMENT);
        char *base = mmap(NULL, mapped + ALIGNMENT, PROT_NONE,
                          MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
        if (base == MAP_FAILED)
            continue;
        size_t lead = round_up((uintptr_t)base, ALIGNMENT) - (uintptr_t)base;
        if (lead)
            munmap(base, lead);
        base += lead;
        munmap(base + mapped, ALIGNMENT - lead);
        madvise(base, mapped, MADV_NOHUGEPAGE);
        madvise(base, reserved < FIRST_BYTES ? reserved : FIRST_BYTES, MADV_HUGEPAGE);
        *space = (mem_space){.base = base,
                             .marks = (uint8_t *)base + reserved,
                             .tags = (mem_tag *)(base + tags),
                             .cards = (uint8_t *)base + cards,
                             .reserved = reserved,
                             .mapped = mapped};
        return true;
    }
    return false;
}

void mem_space_destroy(mem_space *space)
{
    munmap(space->base, space->mapped);
}

void mem_space_use_huge_pages(const mem_space *space, bool use)
{
    if (use && space->reserved > FIRST_BYTES)
        madvise(space->base, space->reserved, MADV_HUGEPAGE);
}

void mem_space_leave_sparse(const mem_space *space, size_t offset)
{
    offset = round_up(offset, ALIGNMENT);
    if (offset < space->reserved)
        base_lock_when_touched(space->base + offset, space->reserved - offset);
}

/* Huge pages cost nothing more here. The advice is taken back, or the system would go on gathering
 * small pages into huge ones, which holds up whoever uses them. */
void mem_space_touch(const mem_space *space, size_t bytes)
{
    madvise(space->base, bytes & ~(size_t)(ALIGNMENT - 1), MADV_HUGEPAGE);
    base_touch_pages(space->base, bytes);
    madvise(space->base, bytes & ~(size_t)(ALIGNMENT - 1), MADV_NOHUGEPAGE);
    base_touch_pages(space->marks, marks_bytes(bytes));
    base_touch_pages(space->tags, tags_bytes(bytes));
    base_touch_pages(space->cards, cards_bytes(bytes));
}

/* Linux allows a range of no bytes, but its emulators may not. */
static bool open_pages(void *table, size_t from, size_t to)
{
    return from == to || mprotect((char *)table + from, to - from, PROT_READ | PROT_WRITE) == 0;
}

bool mem_space_extend(mem_space *space, size_t usable)
{
    if (usable > space->reserved)
        return false;
    if (!open_pages(space->base, round_up(space->usable, ALIGNMENT), round_up(usable, ALIGNMENT)) ||
        !open_pages(space->marks, 0, marks_bytes(usable)) ||
        !open_pages(space->tags, 0, tags_bytes(usable)) ||
        !open_pages(space->cards, 0, cards_bytes(usable)))
        return false;
    space->usable = usable;
    return true;
}

static void discard_pages(void *table, size_t from, size_t to)
{
    from = round_up(from, page_bytes());
    to &= ~(page_bytes() - 1);
    if (from < to)
        madvise((char *)table + from, to - from, MADV_DONTNEED);
}

void mem_space_discard(const mem_space *space, char *begin, char *end)
{
    size_t from = begin - space->base;
    size_t to = end - space->base;
    discard_pages(space->base, from, to);
    discard_pages(space->marks, (from >> MEM_MARK_SHIFT) + 1, to >> MEM_MARK_SHIFT);
    discard_pages(space->tags, ((from >> MEM_TAG_SHIFT) + 1) * sizeof(mem_tag),
                  (to >> MEM_TAG_SHIFT) * sizeof(mem_tag));
}
