/* Shared objects: building them, checking them and finding functions in them.
 *
 * A shared object of ours ends in a payload and a seal, which the system's loader ignores. The seal
 * says which runtime's headers it was compiled against, and holds a checksum of all before it, so
 * nothing stale, foreign or damaged ever reaches the loader. The seal and the payload are a
 * released format: every later release finds the source in them. */
#ifndef EUS_NATIVE_LIBRARY_H
#define EUS_NATIVE_LIBRARY_H

#include "eus/core/hash.h"
#include "eus/native/prelude.h"

enum { EUS_HASH_DIGITS = 32 };

void eus_spell_hash(eus_hash hash, char digits[EUS_HASH_DIGITS + 1]);

/* The C that every shared object starts with, as a string. */
eus_value eus_native_preamble(eus_context *ctx);
/* Changes whenever the preamble does. */
uint64_t eus_native_interface(eus_context *ctx);

typedef struct eus_seal {
    char magic[8];
    uint64_t interface, identity, payload_length, checksum;
} eus_seal;

#define EUS_SEAL_MAGIC "NEREUSso"

/* Whether a program has loaded a compiled file, or runs under --native. */
bool eus_has_native_code(eus_context *ctx);
/* Looks among the linked objects, and then in the cache of --native. NULL if there is none. */
eus_native_body *eus_find_native(eus_context *ctx, eus_hash hash);
/* The same with a cache folder, or NULL for none. */
eus_native_body *eus_find_cached(eus_context *ctx, const char *folder, eus_hash hash);

/* Whether the build has compiled a library function or method of that name. */
bool eus_is_precompiled(eus_context *ctx, eus_value name);
/* Only if it has. */
eus_native_body *eus_find_precompiled(eus_hash hash);

#endif
