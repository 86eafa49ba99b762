/* A file of named images: one LMDB database, in which each change is one transaction.
 *
 * Processes and threads take turns through flock, so there is no lock file and what was checked is
 * what gets mapped. Nothing here touches the heap, and all of it may wait for the disk. None of it
 * waits for another process, so that the caller can wait in a way that an interrupt ends. */
#ifndef EUS_IMAGE_STORE_H
#define EUS_IMAGE_STORE_H

#include "base/draft.h"
#include "eus/image/inspect.h"

#include <lmdb.h>
#include <stdbool.h>

typedef enum { EUS_STORE_READ, EUS_STORE_CHANGE, EUS_STORE_CREATE } eus_store_access;

typedef struct eus_image_store {
    const char *path;
    base_draft draft; /* a new file, until its first transaction is in it */
    int descriptor;
    size_t size;
    MDB_env *environment;
    MDB_txn *transaction;
    MDB_cursor *cursor;
    char problem[EUS_PROBLEM_BYTES]; /* why the last call gave false */
    bool busy; /* ... was that another came first: close the store, and start again */
} eus_image_store;

/* Close the store whether or not this succeeds. */
bool eus_open_store(eus_image_store *store, const char *path, eus_store_access access);
void eus_close_store(eus_image_store *store);

/* For reading. Gives each image in the order of the names, and false after the last. */
bool eus_next_stored(eus_image_store *store, MDB_val *name, MDB_val *image);

/* Puts an image in, or with NULL takes one out. All or nothing of it happens. */
bool eus_change_store(eus_image_store *store, MDB_val *name, MDB_val *image);

#endif
