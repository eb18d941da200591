#include "dsp/hrtf/bank.h"

#include "dsp/util/alloc.h"

struct hrtf_bank *hrtf_bank_new(const struct hrtf_table *table)
{
    int partitions = table->taps / BLOCK_FRAMES;
    size_t count = (size_t)table->count * 2 * partitions;
    struct hrtf_bank *bank = alloc_aligned(1, sizeof *bank + count * sizeof *bank->spectra);
    if (!bank)
        return NULL;
    bank->partitions = partitions;

    struct twiddles twiddles;
    twiddles_init(&twiddles);
    float window[WINDOW_FRAMES] = {0};
    for (size_t partition = 0; partition < count; partition++) {
        /* Scaled to undo the gain of the inverse transform. */
        for (int i = 0; i < BLOCK_FRAMES; i++)
            window[i] = table->responses[partition * BLOCK_FRAMES + i] / BINS;
        kernels_chosen()->transform(&bank->spectra[partition], window, BINS, &twiddles);
    }
    return bank;
}
