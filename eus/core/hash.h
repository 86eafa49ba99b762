/* A hash of bytes, for checksums and for naming content. Images store it, so it never changes. It
 * tells apart what nobody has made to collide, and is no defence against someone who would. */
#ifndef EUS_CORE_HASH_H
#define EUS_CORE_HASH_H

#include <stddef.h>
#include <stdint.h>

typedef struct eus_hash {
    uint64_t words[2];
} eus_hash;

eus_hash eus_hash_bytes(const void *bytes, size_t length);

#endif
