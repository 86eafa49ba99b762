/* Large mappings of which little is ever used, in a process that may have called mlockall.
 *
 * That call makes every later writable mapping resident as a whole. These stay locked, but a page
 * becomes resident only when it is touched. */
#ifndef BASE_PAGES_H
#define BASE_PAGES_H

#include <stdbool.h>
#include <stddef.h>

/* Whether a mapping made now would be locked. */
bool base_locks_new_pages(void);

/* For whole pages that are mapped and not yet accessible. Returns whether they are locked. */
bool base_lock_when_touched(void *begin, size_t bytes);

/* Writable zeros for munmap to free, or NULL. */
void *base_map_sparse(size_t bytes);

/* Makes writable pages resident by writing zeros to them. */
void base_touch_pages(void *begin, size_t bytes);

#endif
