/* Numbers in binary formats. */
#pragma once

#include <stdint.h>

/* One of up to 8 bytes. */
static inline uint64_t bytes_little_endian(const uint8_t *bytes, int count)
{
    uint64_t value = 0;
    while (count-- > 0)
        value = value << 8 | bytes[count];
    return value;
}
