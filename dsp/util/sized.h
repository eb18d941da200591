/* Public structs as the caller was compiled with them, which may be shorter or longer than ours.
 * They only grow at the end, and a new field's zero means what the library did without it. */
#pragma once

#include <pinna/base.h>

/* Returns `given`, or `zeroed` filled from it if it is shorter. Returns NULL if it sets a field
 * that this library does not know. */
const void *sized_widen(const void *given, size_t size, void *zeroed, size_t our_size,
                        struct pinna_error *error);

/* The same, with storage that lasts to the end of the enclosing block. */
#define SIZED_READ(type, given, size, error)                                                       \
    ((size) == sizeof(type) ? (given) : sized_widen(given, size, &(type){0}, sizeof(type), error))

/* Fills exactly `size` bytes, with zero for the fields that this library does not know. */
void sized_write(void *wanted, size_t size, const void *ours, size_t our_size);
