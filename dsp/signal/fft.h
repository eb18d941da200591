/* Real transforms through FFTW, with plans that all threads share. */
#pragma once

#include <complex.h>
#include <stddef.h>

/* The plans for one size, kept for the life of the process. NULL when memory runs out. Not for the
 * audio thread, which may run the transforms below. */
const struct fft *fft_get(size_t size);

/* Buffers come from alloc_aligned() and do not overlap. A spectrum has size / 2 + 1 bins. */
void fft_forward(const struct fft *fft, const float *signal, float complex *spectrum);
/* Overwrites the spectrum. A round trip multiplies by the size. */
void fft_inverse(const struct fft *fft, float complex *spectrum, float *signal);

/* Replaces a spectrum with the minimum-phase one of the same magnitude. `scratch` holds one signal.
 * The size should be several times the response's length, or the cepstrum wraps round. */
void fft_minimum_phase(const struct fft *fft, float complex *spectrum, float *scratch);
