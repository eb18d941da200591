#include "dsp/hrtf/bank.h"

#include <errno.h>

#include "dsp/signal/fft.h"
#include "dsp/util/alloc.h"
#include "dsp/util/parallel.h"

/* The kernels' bins are among those of an ordinary transform of this size. */
#define PADDED_FRAMES (4 * BLOCK_FRAMES)

struct job {
    struct hrtf_bank *bank;
    const float *responses;
    int phases[BLOCK_FRAMES];
};

static int transform_partitions(void *context, int begin, int end)
{
    const struct job *job = context;
    struct fft *fft = fft_new(PADDED_FRAMES);
    if (!fft)
        return -ENOMEM;
    float *padded = fft->signal;
    float complex *bins = fft->spectrum;
    for (int partition = begin; partition < end; partition++) {
        /* Scaled to undo the gain of the inverse transform. */
        for (int i = 0; i < BLOCK_FRAMES; i++)
            padded[i] = job->responses[(size_t)partition * BLOCK_FRAMES + i] / BLOCK_FRAMES;
        fft_forward(fft, padded, bins);

        struct spectrum *spectrum = &job->bank->spectra[partition];
        for (int i = 0; i < BLOCK_FRAMES; i++) {
            int phase = job->phases[i];
            float complex bin =
                phase < PADDED_FRAMES / 2 ? conjf(bins[phase]) : bins[PADDED_FRAMES - phase];
            spectrum->real[i] = crealf(bin);
            spectrum->imaginary[i] = cimagf(bin);
        }
    }
    fft_free(fft);
    return 0;
}

struct hrtf_bank *hrtf_bank_new(const struct hrtf_table *table)
{
    int partitions = table->taps / BLOCK_FRAMES;
    int count = table->count * 2 * partitions;
    struct hrtf_bank *bank = alloc_aligned(1, sizeof *bank + count * sizeof *bank->spectra);
    if (!bank)
        return NULL;
    bank->partitions = partitions;

    struct job job = {.bank = bank, .responses = table->responses};
    for (int i = 0; i < BLOCK_FRAMES; i++)
        job.phases[i] = spectrum_bin_phase(kernels_chosen()->lanes, i);
    if (parallel_for(count, transform_partitions, &job) < 0) {
        free(bank);
        return NULL;
    }
    return bank;
}
