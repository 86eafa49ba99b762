/* The cache of machine code: a folder for each interface, in which each function's hash is a link
 * to the object that has it.
 *
 * Objects and links get their names by rename, once they are whole, and a name stands for what the
 * code does. So processes need no lock: at worst two of them compile the same function. */
#ifndef EUS_NATIVE_CACHE_H
#define EUS_NATIVE_CACHE_H

#include "eus/native/library.h"

#include <limits.h>

/* Leaves room for the name of a file in it. */
typedef struct eus_cache_folder {
    char path[PATH_MAX / 2];
} eus_cache_folder;

/* False if the environment names no home. */
bool eus_name_cache_folder(eus_context *ctx, eus_cache_folder *folder);
/* Gives false, with errno, if the folder is not there afterwards. */
bool eus_make_cache_folder(const eus_cache_folder *folder);

/* In bytes, for all interfaces together. */
uint64_t eus_cache_limit(eus_context *ctx);
/* Removes the objects that were used longest ago, until the rest keep within the limit. May wait.
 */
void eus_prune_cache(const eus_cache_folder *folder, uint64_t limit);

#endif
