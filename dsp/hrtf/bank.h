/* An HRTF table's filters as spectra, cut into partitions of BLOCK_FRAMES taps. */
#pragma once

#include <stddef.h>

#include "dsp/hrtf/table.h"
#include "dsp/signal/kernels/kernels.h"

struct hrtf_bank {
    int partitions;
    struct spectrum spectra[]; /* [entry][ear][partition] */
};

/* Returns NULL when memory runs out. Release it with free(). */
struct hrtf_bank *hrtf_bank_new(const struct hrtf_table *table);

static inline const struct spectrum *hrtf_bank_filter(const struct hrtf_bank *bank, int entry,
                                                      int ear)
{
    return &bank->spectra[(size_t)(2 * entry + ear) * bank->partitions];
}
