#include "eus/image/store.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

enum { SLACK_BYTES = 4 << 20 };

/* Takes LMDB's results, which are errno's values or its own. */
static bool succeeds(eus_image_store *store, int result)
{
    /* EEXIST means that another process has made the file meanwhile. */
    store->busy = result == EWOULDBLOCK || result == EEXIST;
    if (result == EIO)
        snprintf(store->problem, sizeof store->problem,
                 "a write was cut short; the disk may be full");
    else if (result)
        snprintf(store->problem, sizeof store->problem, "%s", mdb_strerror(result));
    return !result;
}

/* A new file is made under another name, so that a kill cannot leave half of one. */
static int open_draft(eus_image_store *store, unsigned flags)
{
    return base_draft_open(&store->draft, store->path, flags | BASE_DRAFT_REGULAR_ONLY);
}

/* EWOULDBLOCK if another has the file, or has replaced it since it was opened here. */
static int lock_file(eus_image_store *store, eus_store_access access)
{
    bool reading = access == EUS_STORE_READ;
    store->descriptor = open(store->path, (reading ? O_RDONLY : O_RDWR) | O_CLOEXEC | O_NONBLOCK);
    if (store->descriptor < 0)
        return errno == ENOENT && access == EUS_STORE_CREATE
                   ? open_draft(store, BASE_DRAFT_IF_ABSENT)
                   : errno;
    struct stat locked, named;
    if (flock(store->descriptor, (reading ? LOCK_SH : LOCK_EX) | LOCK_NB) != 0 ||
        fstat(store->descriptor, &locked) != 0 || stat(store->path, &named) != 0)
        return errno;
    if (locked.st_dev != named.st_dev || locked.st_ino != named.st_ino)
        return EWOULDBLOCK;
    /* An empty file, as mktemp leaves one, has nothing to lose. It stays locked until it is
     * replaced. */
    return access == EUS_STORE_CREATE && locked.st_size == 0 ? open_draft(store, 0) : 0;
}

bool eus_open_store(eus_image_store *store, const char *path, eus_store_access access)
{
    *store = (eus_image_store){.path = path};
    if (!succeeds(store, lock_file(store, access)))
        return false;
    if (!store->draft.name && !(store->size = eus_inspect_store(store->descriptor, store->problem)))
        return false;
    MDB_dbi database;
    unsigned flags = access == EUS_STORE_READ ? MDB_RDONLY : 0;
    return succeeds(store, mdb_env_create(&store->environment)) &&
           succeeds(store, mdb_env_set_mapsize(store->environment, store->size + SLACK_BYTES)) &&
           succeeds(store,
                    mdb_env_open(store->environment, store->draft.name ? store->draft.name : path,
                                 flags | MDB_NOSUBDIR | MDB_NOLOCK, 0666)) &&
           succeeds(store,
                    mdb_txn_begin(store->environment, NULL, MDB_RDONLY, &store->transaction)) &&
           succeeds(store, mdb_dbi_open(store->transaction, NULL, 0, &database)) &&
           succeeds(store, mdb_cursor_open(store->transaction, database, &store->cursor));
}

static void stop_reading(eus_image_store *store)
{
    if (store->cursor)
        mdb_cursor_close(store->cursor);
    if (store->transaction)
        mdb_txn_abort(store->transaction);
    store->cursor = NULL;
    store->transaction = NULL;
}

void eus_close_store(eus_image_store *store)
{
    stop_reading(store);
    if (store->environment)
        mdb_env_close(store->environment);
    if (store->descriptor >= 0)
        close(store->descriptor);
    base_draft_discard(&store->draft);
}

bool eus_next_stored(eus_image_store *store, MDB_val *name, MDB_val *image)
{
    return mdb_cursor_get(store->cursor, name, image, MDB_NEXT) == MDB_SUCCESS;
}

static int transact(eus_image_store *store, MDB_val *name, MDB_val *image)
{
    MDB_txn *transaction;
    MDB_dbi database;
    int result = mdb_txn_begin(store->environment, NULL, 0, &transaction);
    if (result)
        return result;
    result = mdb_dbi_open(transaction, NULL, 0, &database);
    if (!result)
        result = image ? mdb_put(transaction, database, name, image, 0)
                       : mdb_del(transaction, database, name, NULL);
    if (!result)
        return mdb_txn_commit(transaction);
    mdb_txn_abort(transaction);
    return result;
}

bool eus_change_store(eus_image_store *store, MDB_val *name, MDB_val *image)
{
    stop_reading(store);
    int result = MDB_MAP_FULL;
    for (size_t size = store->size + (image ? image->mv_size : 0) + SLACK_BYTES;
         result == MDB_MAP_FULL; size *= 2)
        if (!(result = mdb_env_set_mapsize(store->environment, size)))
            result = transact(store, name, image);
    return succeeds(store,
                    !result && store->draft.name ? base_draft_publish(&store->draft) : result);
}
