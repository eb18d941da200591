/* Real transforms of one size. */
#pragma once

#include "dsp/signal/plans.h"

struct fft {
    size_t size, bins;
    /* Room to work in, zeroed at first. Threads that share the transform bring their own. */
    float *signal;
    float complex *spectrum;
    struct plans plans;
};

/* Returns NULL when memory runs out. */
struct fft *fft_new(size_t size);
void fft_free(struct fft *fft);

/* Buffers come from alloc_aligned() and do not overlap. A spectrum has size / 2 + 1 bins. */
void fft_forward(const struct fft *fft, const float *signal, float complex *spectrum);
/* Overwrites the spectrum. A round trip multiplies by the size. */
void fft_inverse(const struct fft *fft, float complex *spectrum, float *signal);

/* Replaces a spectrum with the minimum-phase one of the same magnitude. `scratch` holds one signal.
 * The size should be several times the response's length, or the cepstrum wraps round. */
void fft_minimum_phase(const struct fft *fft, float complex *spectrum, float *scratch);

static inline float fft_power(float complex bin)
{
    return crealf(bin) * crealf(bin) + cimagf(bin) * cimagf(bin);
}
