/* The layouts are those of LMDB's data format 1 on a 64-bit machine. */
#include "eus/image/inspect.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#define LMDB_MAGIC 0xbeefc0de
#define NO_PAGE UINT64_MAX

enum { BRANCH = 1, LEAF = 2, OVERFLOW = 4, META = 8 };
enum { FREE_PAGES, IMAGES, META_PAGES = 2, LARGE_DATA = 1, INTEGER_KEYS = 8, NO_FOLDER = 0x4000 };
enum { DEEPEST_TREE = 32, LONGEST_KEY = 511, LARGEST_PAGE = 32768 };

typedef struct page_header {
    uint64_t number;
    uint16_t padding, flags;
    union {
        struct {
            uint16_t lower, upper; /* the ends of the gap between the offsets and the nodes */
        };
        uint32_t span; /* of an overflow page */
    };
} page_header;

typedef struct tree {
    uint32_t page_size; /* in the tree of free pages only */
    uint16_t flags, depth;
    uint64_t branch_pages, leaf_pages, overflow_pages, entries, root;
} tree;

typedef struct meta_page {
    page_header header;
    uint32_t magic, version;
    uint64_t address, map_size;
    tree trees[2];
    uint64_t last_page, transaction;
} meta_page;

typedef struct node {
    uint16_t low, high, flags, key_size;
} node;

typedef struct inspection {
    int descriptor;
    size_t file_size, page_size;
    meta_page meta;
    uint8_t *claimed; /* a byte for each page */
    uint64_t entries, last_key;
    char *problem;
} inspection;

static bool fail(inspection *state, const char *what, uint64_t page)
{
    snprintf(state->problem, EUS_PROBLEM_BYTES, "it is damaged: page %lu %s", page, what);
    return false;
}

static bool read_at(inspection *state, uint64_t page, size_t offset, void *bytes, size_t count)
{
    return pread(state->descriptor, bytes, count, (off_t)(page * state->page_size + offset)) ==
               (ssize_t)count ||
           fail(state, "cannot be read", page);
}

/* Each page has one use. A free one may lie past the end of the file, since it was never written.
 */
static bool claim(inspection *state, uint64_t first, uint64_t count, bool written)
{
    if (first < META_PAGES || first > state->meta.last_page ||
        count > state->meta.last_page - first + 1)
        return fail(state, "is referred to but does not exist", first);
    for (uint64_t page = first; page < first + count; page++)
        if (state->claimed[page]++)
            return fail(state, "is used twice", page);
    if (!written || (first + count) * state->page_size <= state->file_size)
        return true;
    snprintf(state->problem, EUS_PROBLEM_BYTES,
             "it is truncated: it has %zu bytes, and needs at least %lu", state->file_size,
             (first + count) * state->page_size);
    return false;
}

/* A count, and then that many pages in falling order. */
static bool check_free_list(inspection *state, uint64_t page, size_t offset, size_t size)
{
    uint64_t *list = size >= sizeof *list && size % sizeof *list == 0 ? malloc(size) : NULL;
    bool good = list && read_at(state, page, offset, list, size) && list[0] < size / sizeof *list;
    for (uint64_t i = 1; good && i <= list[0]; i++)
        good = (i == 1 || list[i] < list[i - 1]) && claim(state, list[i], 1, false);
    free(list);
    return good || fail(state, "has a wrong list of free pages", page);
}

static bool check_leaf(inspection *state, int which, uint64_t page, const uint8_t *bytes,
                       size_t offset, node item)
{
    size_t size = item.low | (size_t)item.high << 16, data = offset + sizeof item + item.key_size;
    state->entries++;
    if ((item.flags & ~LARGE_DATA) || !item.key_size ||
        (which == FREE_PAGES && item.key_size != sizeof(uint64_t)) ||
        data + (item.flags ? sizeof page : size) > state->page_size)
        return fail(state, "has a wrong entry", page);
    if (which == FREE_PAGES) {
        /* The key is the transaction that freed the pages. */
        uint64_t previous = state->last_key;
        memcpy(&state->last_key, bytes + offset + sizeof item, sizeof state->last_key);
        if (state->last_key <= previous || state->last_key > state->meta.transaction)
            return fail(state, "has entries out of order", page);
    }
    if (item.flags) {
        page_header header;
        memcpy(&page, bytes + data, sizeof page);
        data = sizeof header;
        if (!claim(state, page, 1, true) || !read_at(state, page, 0, &header, sizeof header))
            return false;
        if (header.number != page || header.flags != OVERFLOW ||
            header.span * state->page_size < sizeof header + size)
            return fail(state, "is not the data that its entry says", page);
        if (header.span > 1 && !claim(state, page + 1, header.span - 1, true))
            return false;
    }
    return which != FREE_PAGES || check_free_list(state, page, data, size);
}

static bool check_page(inspection *state, int which, uint64_t page, int height);

static bool check_nodes(inspection *state, int which, uint64_t page, int height,
                        const uint8_t *bytes)
{
    page_header header;
    memcpy(&header, bytes, sizeof header);
    size_t least = height > 1 && which == IMAGES ? 2 : 1;
    if (header.number != page || header.flags != (height > 1 ? BRANCH : LEAF) || header.lower % 2 ||
        header.lower < sizeof header + 2 * least || header.lower > header.upper ||
        header.upper > state->page_size)
        return fail(state, "has a wrong header", page);
    size_t used = 0;
    for (size_t at = sizeof header; at < header.lower; at += sizeof(uint16_t)) {
        uint16_t offset;
        node item;
        memcpy(&offset, bytes + at, sizeof offset);
        if (offset < header.upper || offset % 2 || offset + sizeof item > state->page_size)
            return fail(state, "has an entry out of bounds", page);
        memcpy(&item, bytes + offset, sizeof item);
        if (item.key_size > LONGEST_KEY || offset + sizeof item + item.key_size > state->page_size)
            return fail(state, "has a key out of bounds", page);
        uint64_t number = item.low | (uint64_t)item.high << 16 | (uint64_t)item.flags << 32;
        if (!(height > 1 ? check_page(state, which, number, height - 1)
                         : check_leaf(state, which, page, bytes, offset, item)))
            return false;
        used += (sizeof item + item.key_size +
                 (height > 1   ? 0
                  : item.flags ? sizeof page
                               : number) +
                 1) &
                ~(size_t)1;
    }
    return used == state->page_size - header.upper || fail(state, "has entries that overlap", page);
}

static bool check_page(inspection *state, int which, uint64_t page, int height)
{
    uint8_t *bytes = malloc(state->page_size);
    bool good = (bytes || fail(state, "cannot be read for want of memory", page)) &&
                claim(state, page, 1, true) && read_at(state, page, 0, bytes, state->page_size) &&
                check_nodes(state, which, page, height, bytes);
    free(bytes);
    return good;
}

static bool check_tree(inspection *state, int which)
{
    const tree *described = &state->meta.trees[which];
    bool empty = described->root == NO_PAGE;
    state->entries = 0;
    if (described->depth > DEEPEST_TREE || empty != !described->depth)
        return fail(state, "is the root of a tree of impossible depth", described->root);
    return (empty || check_page(state, which, described->root, described->depth)) &&
           (state->entries == described->entries ||
            fail(state, "is the root of a tree that has lost entries", described->root));
}

static bool is_meta(const meta_page *meta, uint64_t number)
{
    size_t size = meta->trees[FREE_PAGES].page_size;
    return meta->header.number == number && meta->header.flags == META &&
           meta->magic == LMDB_MAGIC && meta->version == 1 && !meta->address && size >= 512 &&
           size <= LARGEST_PAGE && !(size & (size - 1)) &&
           (meta->trees[FREE_PAGES].flags & ~NO_FOLDER) == INTEGER_KEYS &&
           !meta->trees[IMAGES].flags;
}

/* The two meta pages are written in turn, and the later transaction is the file's state. */
static bool read_meta(inspection *state)
{
    meta_page pages[META_PAGES] = {0};
    if (pread(state->descriptor, pages, sizeof *pages, 0) < (ssize_t)sizeof *pages ||
        pages[0].magic != LMDB_MAGIC) {
        snprintf(state->problem, EUS_PROBLEM_BYTES, "it is not an image file");
        return false;
    }
    state->page_size = pages[0].trees[FREE_PAGES].page_size;
    if (!is_meta(pages, 0))
        return fail(state, "has a wrong header", 0);
    if (state->file_size < META_PAGES * state->page_size) {
        snprintf(state->problem, EUS_PROBLEM_BYTES, "it is truncated: it has only %zu bytes",
                 state->file_size);
        return false;
    }
    if (!read_at(state, 1, 0, &pages[1], sizeof *pages) || !is_meta(&pages[1], 1) ||
        pages[1].trees[FREE_PAGES].page_size != state->page_size)
        return fail(state, "has a wrong header", 1);
    bool later = pages[1].transaction > pages[0].transaction;
    state->meta = pages[later];
    uint64_t transaction = state->meta.transaction;
    if (transaction && (transaction % 2 != later || pages[!later].transaction != transaction - 1))
        return fail(state, "and the next disagree about the last save", 0);
    return (state->meta.last_page >= 1 && state->meta.last_page < (uint64_t)1 << 28) ||
           fail(state, "cannot be the last one", state->meta.last_page);
}

size_t eus_inspect_store(int descriptor, char problem[EUS_PROBLEM_BYTES])
{
    struct stat status;
    inspection state = {.descriptor = descriptor, .problem = problem};
    state.file_size =
        fstat(descriptor, &status) == 0 && S_ISREG(status.st_mode) ? (size_t)status.st_size : 0;
    if (!read_meta(&state))
        return 0;
    state.claimed = calloc(state.meta.last_page + 1, 1);
    bool good = (state.claimed || fail(&state, "cannot be read for want of memory", 0)) &&
                check_tree(&state, IMAGES) && check_tree(&state, FREE_PAGES);
    for (uint64_t page = META_PAGES; good && page <= state.meta.last_page; page++)
        good = state.claimed[page] || fail(&state, "is neither used nor free", page);
    free(state.claimed);
    return good ? (state.meta.last_page + 1) * state.page_size : 0;
}
