#include "dsp/util/sized.h"

#include <errno.h>
#include <string.h>

const void *sized_widen(const void *given, size_t size, void *zeroed, size_t our_size,
                        struct pinna_error *error)
{
    if (size < our_size)
        return memcpy(zeroed, given, size);
    for (size_t i = our_size; i < size; i++) {
        if (((const unsigned char *)given)[i]) {
            pinna_fail(error, -E2BIG, "a setting needs a newer libpinna than " PINNA_VERSION);
            return NULL;
        }
    }
    return given;
}

void sized_write(void *wanted, size_t size, const void *ours, size_t our_size)
{
    memset(wanted, 0, size);
    memcpy(wanted, ours, size < our_size ? size : our_size);
}
