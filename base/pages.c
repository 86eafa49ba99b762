#include "base/pages.h"

#include <errno.h>
#include <sys/mman.h>
#include <unistd.h>

static void *reserve(size_t bytes)
{
    void *begin = mmap(NULL, bytes, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    return begin == MAP_FAILED ? NULL : begin;
}

/* No call asks this outright, but the system refuses to discard locked pages. */
static bool is_locked(void *unused_page)
{
    return madvise(unused_page, 1, MADV_DONTNEED) != 0 && errno == EINVAL;
}

bool base_locks_new_pages(void)
{
    void *page = reserve(1);
    if (!page)
        return false;
    bool locked = is_locked(page);
    munmap(page, 1);
    return locked;
}

bool base_lock_when_touched(void *begin, size_t bytes)
{
    if (!bytes || !is_locked(begin))
        return false;
    mlock2(begin, bytes, MLOCK_ONFAULT);
    return true;
}

void *base_map_sparse(size_t bytes)
{
    void *begin = reserve(bytes);
    if (!begin)
        return NULL;
    base_lock_when_touched(begin, bytes);
    madvise(begin, bytes, MADV_NOHUGEPAGE);
    if (mprotect(begin, bytes, PROT_READ | PROT_WRITE) == 0)
        return begin;
    munmap(begin, bytes);
    return NULL;
}

void base_touch_pages(void *begin, size_t bytes)
{
    const size_t page_bytes = sysconf(_SC_PAGESIZE);
    for (size_t offset = 0; offset < bytes; offset += page_bytes)
        ((volatile char *)begin)[offset] = 0;
}
