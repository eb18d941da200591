/* Asking for memory ahead of its use. */
#pragma once

#include <stddef.h>

#define CACHE_LINE_BYTES 64

/* GCC drops a call to a function that only prefetches. */
#define PREFETCHER static inline __attribute__((always_inline))

PREFETCHER void prefetch(const void *start, size_t size)
{
    for (size_t i = 0; i < size; i += CACHE_LINE_BYTES)
        __builtin_prefetch((const char *)start + i);
}
