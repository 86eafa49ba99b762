#include "eus/core/hash.h"

#include <string.h>

static uint64_t mix(uint64_t a, uint64_t b)
{
    __uint128_t product = (__uint128_t)a * b;
    return (uint64_t)product ^ (uint64_t)(product >> 64);
}

eus_hash eus_hash_bytes(const void *bytes, size_t length)
{
    uint64_t a = 0x9e3779b97f4a7c15 ^ length, b = 0xc2b2ae3d27d4eb4f;
    for (size_t at = 0; at < length; at += 8) {
        uint64_t word = 0;
        memcpy(&word, (const char *)bytes + at, length - at < 8 ? length - at : 8);
        a = mix(a ^ word, 0xff51afd7ed558ccd) + b;
        b = mix(b + word, 0xc4ceb9fe1a85ec53) ^ (a >> 17 | a << 47);
    }
    return (eus_hash){{a, b}};
}
