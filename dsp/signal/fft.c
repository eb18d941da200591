#include "dsp/signal/fft.h"

#include <math.h>

#include "dsp/util/alloc.h"

struct fft *fft_new(size_t size)
{
    struct fft *fft = malloc(sizeof *fft);
    if (!fft)
        return NULL;
    *fft = (struct fft){size, size / 2 + 1, alloc_aligned(size, sizeof(float)),
                        alloc_aligned(size / 2 + 1, sizeof(float complex))};
    if (!fft->signal || !fft->spectrum) {
        fft_free(fft);
        return NULL;
    }
    fft->plans = plans_make(PLANS_REAL, size, fft->signal, fft->spectrum);
    return fft;
}

void fft_free(struct fft *fft)
{
    if (!fft)
        return;
    plans_destroy(fft->plans);
    free(fft->signal);
    free(fft->spectrum);
    free(fft);
}

void fft_forward(const struct fft *fft, const float *signal, float complex *spectrum)
{
    fftwf_execute_dft_r2c(fft->plans.forward, (float *)signal, spectrum);
}

void fft_inverse(const struct fft *fft, float complex *spectrum, float *signal)
{
    fftwf_execute_dft_c2r(fft->plans.inverse, spectrum, signal);
}

/* By folding the real cepstrum onto its causal half (Oppenheim and Schafer). */
void fft_minimum_phase(const struct fft *fft, float complex *spectrum, float *scratch)
{
    size_t half = fft->size / 2;
    float highest = 1e-26F;
    for (size_t bin = 0; bin <= half; bin++)
        highest = fft_power(spectrum[bin]) > highest ? fft_power(spectrum[bin]) : highest;
    /* A floor 120 dB down keeps the logarithm of a zero finite. */
    for (size_t bin = 0; bin <= half; bin++)
        spectrum[bin] = logf(fft_power(spectrum[bin]) + highest * 1e-12F) / (float)(2 * fft->size);

    fft_inverse(fft, spectrum, scratch);
    for (size_t i = 1; i < half; i++) {
        scratch[i] *= 2;
        scratch[half + i] = 0;
    }
    fft_forward(fft, scratch, spectrum);
    for (size_t bin = 0; bin <= half; bin++)
        spectrum[bin] = cexpf(spectrum[bin]);
}
