#include "dsp/signal/fft.h"

#include <fftw3.h>
#include <math.h>
#include <pthread.h>

#include "dsp/util/alloc.h"

struct fft {
    struct fft *next;
    size_t size;
    fftwf_plan forward, inverse;
};

static pthread_mutex_t plans_lock = PTHREAD_MUTEX_INITIALIZER;
static struct fft *plans;

static struct fft *plan(size_t size)
{
    struct fft *fft = calloc(1, sizeof *fft);
    float *signal = alloc_aligned(size, sizeof *signal);
    float complex *spectrum = alloc_aligned(size / 2 + 1, sizeof *spectrum);
    if (fft && signal && spectrum) {
        /* A program that embeds the library may be planning too. */
        fftwf_make_planner_thread_safe();
        /* Estimated, since measured plans would slow the start and vary from run to run. */
        fft->forward = fftwf_plan_dft_r2c_1d((int)size, signal, spectrum, FFTW_ESTIMATE);
        fft->inverse = fftwf_plan_dft_c2r_1d((int)size, spectrum, signal, FFTW_ESTIMATE);
        fft->size = size;
        fft->next = plans;
        plans = fft;
    } else {
        free(fft);
        fft = NULL;
    }
    free(signal);
    free(spectrum);
    return fft;
}

const struct fft *fft_get(size_t size)
{
    pthread_mutex_lock(&plans_lock);
    struct fft *fft = plans;
    while (fft && fft->size != size)
        fft = fft->next;
    if (!fft)
        fft = plan(size);
    pthread_mutex_unlock(&plans_lock);
    return fft;
}

void fft_forward(const struct fft *fft, const float *signal, float complex *spectrum)
{
    fftwf_execute_dft_r2c(fft->forward, (float *)signal, spectrum);
}

void fft_inverse(const struct fft *fft, float complex *spectrum, float *signal)
{
    fftwf_execute_dft_c2r(fft->inverse, spectrum, signal);
}

static float power(float complex bin)
{
    return crealf(bin) * crealf(bin) + cimagf(bin) * cimagf(bin);
}

/* By folding the real cepstrum onto its causal half (Oppenheim and Schafer). */
void fft_minimum_phase(const struct fft *fft, float complex *spectrum, float *scratch)
{
    size_t half = fft->size / 2;
    float highest = 1e-26F;
    for (size_t bin = 0; bin <= half; bin++)
        highest = power(spectrum[bin]) > highest ? power(spectrum[bin]) : highest;
    /* A floor 120 dB down keeps the logarithm of a zero finite. */
    for (size_t bin = 0; bin <= half; bin++)
        spectrum[bin] = logf(power(spectrum[bin]) + highest * 1e-12F) / (float)(2 * fft->size);

    fft_inverse(fft, spectrum, scratch);
    for (size_t i = 1; i < half; i++) {
        scratch[i] *= 2;
        scratch[half + i] = 0;
    }
    fft_forward(fft, scratch, spectrum);
    for (size_t bin = 0; bin <= half; bin++)
        spectrum[bin] = cexpf(spectrum[bin]);
}
