/* Replacing a whole file at once. The new content goes into a draft beside the target, which takes
 * the target's name when it is complete. So readers, and whoever comes after a crash, find the old
 * file or the new one. Only a kill leaves a draft behind, as .draft-XXXXXXXXXXXXXXXX.
 *
 * A symbolic link stays, and the file that it leads to is replaced. That file keeps its mode, and
 * its owner where the system allows; a new one gets 0666 less the umask. What a rename cannot
 * replace is written directly: a device, a FIFO, or an open descriptor such as /dev/stdout.
 *
 * Each int result is 0 or a value of errno. All of this may wait. */
#ifndef BASE_DRAFT_H
#define BASE_DRAFT_H

#include <stddef.h>

enum {
    BASE_DRAFT_NO_SYNC = 1,      /* for what can be made again: do not wait for the disk */
    BASE_DRAFT_IF_ABSENT = 2,    /* EEXIST, at the latest on publishing, if the target exists */
    BASE_DRAFT_REGULAR_ONLY = 4, /* ENOTSUP in place of writing directly */
    BASE_DRAFT_FORCE = 8,        /* replace even a file that may not be written */
};

typedef struct base_draft {
    int descriptor; /* write here; for stdio, give fdopen a duplicate */
    char *name;     /* begins with / or ./, so it is no option; NULL if there is no draft file */
    char *target;   /* NULL unless the draft is open */
    int mode;       /* of the file that is replaced, or -1 */
    unsigned flags;
} base_draft;

/* After success, end with base_draft_publish or base_draft_discard. */
int base_draft_open(base_draft *draft, const char *path, unsigned flags);

/* Call it after another program has written to `name`, since that may have made a new file. The
 * new descriptor reads and appends. */
int base_draft_reopen(base_draft *draft);

/* Gives the draft the target's name, and discards it if that fails. A failure to flush the folder
 * comes after the rename; any other leaves the target as it was. */
int base_draft_publish(base_draft *draft);

/* Does nothing to a draft that is all zeros, has failed to open or has ended. */
void base_draft_discard(base_draft *draft);

/* Opens, writes and publishes. */
int base_replace_file(const char *path, const void *bytes, size_t length, unsigned flags);

/* Makes PATH itself a symbolic link to CONTENT, at once. It does not wait for the disk. */
int base_replace_link(const char *path, const char *content);

/* Goes on after short and interrupted writes. */
int base_write_all(int descriptor, const void *bytes, size_t length);

#endif
